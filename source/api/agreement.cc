#include "agreement.h"

#include <lsweeps/base/settings.h>
#include <lsweeps/base/strings.h>

#include <zlib.h>

namespace lsweeps
{
namespace
{
class Fingerprint
{
public:
  template <typename... Values>
  explicit Fingerprint(const Values &...values)
  {
    add_all(values...);
  }

  std::uint32_t value() const { return std::uint32_t(sum); }

  void require_same(const char *name, const Communicator &comm) const
  {
    std::array<double, 2> extremes{double(sum), -double(sum)};
    comm.reduce(extremes, MPI_MAX);
    if (extremes[0] != -extremes[1])
      throw InputError(
          text("the ranks differ in ", name, ". A collective call takes the same arguments on all of them."));
  }

private:
  template <typename... Values>
  void add_all(const Values &...values)
  {
    (add(values), ...);
  }

  template <typename Number>
  void add_bytes(const Number *numbers, std::size_t size)
  {
    if (size > 0)
      sum = crc32_z(sum, reinterpret_cast<const Bytef *>(numbers), size * sizeof(Number));
  }

  template <typename Value>
  void add(const Value &value)
  {
    if constexpr (std::is_arithmetic_v<Value> || std::is_enum_v<Value>)
      add_bytes(&value, 1);
    else
    {
      add(value.size());
      if constexpr (std::is_arithmetic_v<typename Value::value_type>)
        add_bytes(value.data(), value.size());
      else
        for (const auto &item : value)
          add(item);
    }
  }

  template <typename Value>
  void add(const std::optional<Value> &value)
  {
    add_all(value.has_value(), value.value_or(Value()));
  }
  template <typename First, typename Second>
  void add(const std::pair<First, Second> &pair)
  {
    add_all(pair.first, pair.second);
  }
  void add(const Complex &value) { add_all(value.real(), value.imag()); }
  void add(const Source &source)
  {
    add_all(source.points, bool(source.density), source.plane_wave, source.expression, source.firings,
            source.receivers, source.transducers, source.moves_boundaries, source.aim);
  }
  void add(const Transducer &t)
  {
    add_all(t.shape, t.position, t.direction, t.diameter, t.radius_of_curvature, t.velocity, t.hole_diameter,
            t.delay);
  }
  void add(const Firing &firing)
  {
    add_all(firing.weight, firing.delay, firing.dipole, firing.is_force, firing.moment);
  }
  void add(const Fibre &fibre)
  {
    add_all(fibre.direction, fibre.gauge_length, fibre.joins_receivers, fibre.offset);
  }
  void add(const ComplexMaterial &material) { add_all(material.number, material.region, material.law); }
  void add(const PropertySettings &p)
  {
    add_all(bool(p.function), p.expression, p.file, p.materials, p.format, p.samples, p.spacing, p.origin,
            p.unit, p.fastest_axis, p.raw_type, p.byte_order, p.dataset, p.axes, p.index, p.layers);
    if (p.values)
      add(*p.values);
  }

  uLong sum = 0;
};

/// Of all that a survey holds but its sources.
Fingerprint fingerprint_of_readings(const Survey &survey)
{
  return Fingerprint(survey.receivers, survey.far_field_directions, survey.finds_focus,
                     survey.focus_region.lower, survey.focus_region.upper, survey.wants_fields,
                     survey.wants_levels, survey.components, survey.fibres);
}
} // namespace

const Settings &agreed(const Settings &settings, const Communicator &comm)
{
  const MediumSettings &m = settings.medium;
  Fingerprint(settings.dimension, settings.damping, m.wave_speed, m.density, m.quality_factor, m.attenuation,
              m.attenuation_exponent, m.reference_frequency, m.further, m.soft_below, settings.geometry,
              m.complex_materials)
      .require_same("the settings of the medium", comm);
  const DomainSettings &d = settings.domain;
  Fingerprint(d.lower_corner, d.upper_corner, d.free_surface, d.absorbing_cells, d.absorbing_strength,
              d.mesh_file, d.sound_soft, d.sound_hard, d.impedances, d.round_boundaries,
              d.absorbing_cells_by_side, d.absorbing_strength_by_side, d.impedance_formulas, d.velocities,
              d.absorbing, d.surface, d.interfaces, d.mesh_unit)
      .require_same("the settings of the domain", comm);
  const DiscretizationSettings &e = settings.discretization;
  Fingerprint(e.degree, e.points_per_wavelength, e.quadrature, e.refinement, e.accuracy, e.estimate_error,
              e.cell_size, e.local_refinement, e.chooses_degree, e.chooses_points, e.error_measure)
      .require_same("the settings of the discretization", comm);
  const SolverSettings &s = settings.solver;
  Fingerprint(s.method, s.patches, s.cuts, s.schedule, s.patch_solver, s.factor_bits, s.layer_cells,
              s.overlap_cells, s.layer_strength, s.rank_assignment, s.krylov_method, s.krylov_vectors,
              s.residual, s.tolerance, s.maximum_iterations, s.restart, s.sources_at_once, s.memory_limit,
              s.direct_precision, s.direct_ordering, s.low_rank_tolerance, s.chooses_tolerance, s.threads,
              s.groups, s.operator_kind, s.receiver_tolerance, s.factor_storage)
      .require_same("the settings of the solver", comm);
  return settings;
}

const Survey &agreed(const Survey &survey, const Communicator &comm)
{
  Fingerprint(survey.sources).require_same("the sources", comm);
  Fingerprint(fingerprint_of_readings(survey).value(), survey.wants_values_only)
      .require_same("the receivers", comm);
  return survey;
}

std::optional<std::uint32_t> checksum_of(const Survey &survey)
{
  if (std::any_of(survey.sources.begin(), survey.sources.end(),
                  [](const Source &source) { return bool(source.density); }))
    return std::nullopt;
  return Fingerprint(survey.sources, fingerprint_of_readings(survey).value()).value();
}

const Lattice &agreed(const Lattice &lattice, const Communicator &comm)
{
  Fingerprint(lattice.shape, lattice.origin, lattice.spacing).require_same("the lattice", comm);
  return lattice;
}

void require_same(const std::vector<double> &values, const char *name, const Communicator &comm)
{
  Fingerprint(values).require_same(name, comm);
}

void require_same(const std::vector<std::vector<Complex>> &values, const char *name, const Communicator &comm)
{
  Fingerprint(values).require_same(name, comm);
}

double agreed(double value, const char *name, const Communicator &comm)
{
  Fingerprint(value).require_same(name, comm);
  return value;
}
} // namespace lsweeps
