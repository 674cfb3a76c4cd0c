#include <lsweeps/krylov/batch_algebra.h>
#include <lsweeps/solver/estimate/error_estimator.h>
#include <lsweeps/survey/load.h>
#include <lsweeps/survey/moving_surfaces.h>
#include <lsweeps/survey/point_source.h>

#include <numeric>
#include <random>

namespace lsweeps
{
namespace
{
using Cause = ErrorEstimate::Cause;

constexpr int field_probes = 2000;

Complex entry(const std::vector<double> &vector, std::size_t row)
{
  return {vector[2 * row], vector[2 * row + 1]};
}

/// Of its own load, the most that a solve for the estimate leaves.
constexpr double loosest = .1;

/// An error at a jump in density falls slowly with the degree, so one more shows only part of it, the less
/// the stronger the jump. On cells that are refined for it the plain system yields too much to that load,
/// which outweighs this. Fitted to bone, steel and air.
double interface_factor(const Cell &cell, const LocalRefinement &refinement)
{
  double anisotropy = 1;
  for (int q = 0; q < count(cell.laminates); ++q)
    anisotropy = std::max(anisotropy, value_at(cell.stiffness, q) / cell.laminates[q].across);
  return 1.3 * std::pow(1 + .4 * std::log(anisotropy), refinement.fineness >= .6 ? -1 : .7);
}
} // namespace

double norm_of(const std::vector<Complex> &values)
{
  return std::sqrt(std::accumulate(values.begin(), values.end(), 0.,
                                   [](double sum, Complex v) { return sum + std::norm(v); }));
}

std::vector<Point> scattered_points(const DiscreteSystem &system, int number)
{
  const Box &domain = system.domain;
  std::mt19937 random;
  const auto fraction = [&] { return double(random()) / std::mt19937::max(); };
  std::vector<Point> points(number);
  for (int i = 0; i < number; ++i)
  {
    points[i] = domain.lower + Point{fraction() * domain.extent(0), fraction() * domain.extent(1),
                                     fraction() * domain.extent(2)};
    points[i][0] *= system.stretch.order && i % 2 == 1 ? -1 : 1;
  }
  return points;
}

double field_clearance(const DiscreteSystem &system)
{
  return std::min(2 * pi * system.speed_range[0] / system.omega, system.domain.longest_extent() / 8);
}

double distance_from(const DiscreteSystem &system, const Source &source, const Point &point)
{
  double least = infinity;
  for (const Point &at : source.points)
    least = std::min(least, length(at - point));
  for (const Transducer &transducer : source.transducers)
    least = std::min(least, sheet_in(system, transducer).distance_to(point));
  return least;
}

ErrorEstimator::ErrorEstimator(const DiscreteSystem &system, const Locator &locator,
                               const NearField &near_field, const Scattering &scattering, const RunPlan &plan,
                               Media media, Solve solve)
    : system(system), locator(locator), near_field(near_field), scattering(scattering), plan(plan),
      solve(std::move(solve)), richer(system, plan.mesh, media), richer_locator(richer.system),
      richer_scattering(richer.system, scattering)
{
}

std::vector<Point> ErrorEstimator::probes(const Source &source, std::vector<Point> receivers) const
{
  // The error next to a source, which is corrected apart, would hide all else.
  const auto is_corrected = [&](const Point &at)
  {
    return std::any_of(source.points.begin(), source.points.end(),
                       [&](const Point &from) { return near_field.covers(from, at); });
  };
  const bool has_receivers = !receivers.empty();
  receivers.erase(std::remove_if(receivers.begin(), receivers.end(), is_corrected), receivers.end());
  const bool are_all_corrected = has_receivers && receivers.empty();
  const Box &domain = system.domain;
  const double wavelength = std::min(2 * pi * system.speed_range[0] / system.omega, domain.longest_extent());
  const bool judges_field = receivers.empty();
  if (judges_field)
    receivers = scattered_points(system, field_probes);
  // On a transducer the field is finite.
  Source singular;
  singular.points = source.points;
  const double clearance = judges_field ? field_clearance(system) : coincident_wavelengths * wavelength;
  // What is then left of their error is that of the field far from the axes through the sources.
  if (are_all_corrected)
  {
    const auto off_the_axes = [&](const Point &at)
    {
      double least = infinity;
      for (const Point &from : source.points)
        for (int axis = 0; axis < plan.mesh.dim; ++axis)
          least = std::min(least, std::abs(at[axis] - from[axis]));
      return least;
    };
    std::sort(receivers.begin(), receivers.end(),
              [&](const Point &a, const Point &b) { return off_the_axes(a) > off_the_axes(b); });
    receivers.resize(field_probes / 50);
  }
  std::vector<double> found(2 * receivers.size());
  for (std::size_t i = 0; i < receivers.size(); ++i)
  {
    found[2 * i] = locator.nearest(receivers[i]).first.cell == no_index ? 0 : 1;
    found[2 * i + 1] = richer_locator.nearest(receivers[i]).first.cell == no_index ? 0 : 1;
  }
  system.comm.reduce(found, MPI_MAX);
  std::vector<Point> kept;
  for (std::size_t i = 0; i < receivers.size(); ++i)
    if (found[2 * i] * found[2 * i + 1] > 0 &&
        distance_from(system, judges_field ? source : singular, receivers[i]) > clearance)
      kept.push_back(receivers[i]);
  return kept;
}

std::array<ErrorEstimator::Vector, 2> ErrorEstimator::layer_loads(const WaveField &field) const
{
  // Small enough for a derivative, and large enough for coefficients in single precision.
  constexpr float change = 1.F / 64;
  const Stretch stronger = plan.mesh.stretch(change);
  const Numbering &numbering = system.numbering;
  CellOperator flux = system.empty_operator();
  CellOperator echo = system.empty_operator();
  Coefficients coefficients(system.cells.element, system.omega);
  for (const Index number : system.home)
    if (const Cell cell = system.cells[number]; !system.domain.contains(cell.box.centre()))
    {
      const std::vector<Index> rows = system.rows_of(cell);
      // A layer whose matrix is scaled by 1 + 2R reflects R.
      double reflection = plan.mesh.round_layer.reflection;
      for (int side = 0; side < 2 * plan.mesh.dim; ++side)
        if (const double x = cell.box.centre()[side / 2];
            side % 2 == 0 ? x < system.domain.lower[side / 2] : x > system.domain.upper[side / 2])
          reflection += plan.mesh.layers[side].reflection;
      coefficients.compute(cell, system.stretch);
      flux.add(cell, coefficients, -1, rows, rows);
      echo.add(cell, coefficients, 1 / change + float(2 * reflection), rows, rows);
      coefficients.compute(cell, stronger);
      echo.add(cell, coefficients, -1 / change, rows, rows);
    }
  Vector solution(2 * std::size_t(numbering.owned()));
  for (Index row = 0; row < numbering.owned(); ++row)
    Column<double>(solution, {}, 0).set(row, field.at_row(row));
  const auto image = [&](const CellOperator &matrix)
  {
    Vector load(solution.size());
    system.multiply<double>(matrix, solution, load, {});
    return load;
  };
  return {image(flux), image(echo)};
}

std::vector<float> ErrorEstimator::interface_factors() const
{
  // The real part sums the factors, and the imaginary part counts the cells.
  Vector sums(2 * std::size_t(system.numbering.owned()));
  sum_loads(system, {}, sums,
            [&](int, const AddLoad &add)
            {
              for (const Index number : system.home)
                if (const Cell cell = system.cells[number]; !cell.laminates.empty())
                  add(cell, std::vector<Complex>(system.cells.element.size,
                                                 {interface_factor(cell, plan.mesh.local), 1}));
            });
  std::vector<float> factors(sums.size() / 2);
  for (std::size_t row = 0; row < factors.size(); ++row)
    factors[row] = sums[2 * row + 1] == 0 ? 0 : float(std::clamp(sums[2 * row] / sums[2 * row + 1], .1, 4.));
  return factors;
}

std::optional<Deviation> ErrorEstimator::operator()(const Source &source, const WaveField &field,
                                                    std::vector<Point> receivers, double notable) const
{
  const int dim = plan.mesh.dim;
  receivers = probes(source, std::move(receivers));
  const std::vector<Location> locations = locate_or_refuse(locator, receivers, dim, "receiver");
  const std::vector<Complex> values = field.values(locations);
  if (!(norm_of(values) > 0))
    return std::nullopt;

  // The local part.
  Vector improved = richer.prolong(field);
  Vector load(improved.size());
  {
    Vector image(improved.size());
    assemble_loads(richer.system, richer_locator, richer_scattering, {&source, 1}, {}, load);
    richer.system.apply(improved, image, {});
    std::transform(load.begin(), load.end(), image.begin(), load.begin(), std::minus<>());
  }
  richer.add_surplus(improved, load);
  const Vector improved_ghosts = richer.ghosts_of(improved);
  std::vector<Complex> local =
      WaveField(richer.system, richer_scattering, {improved, {}, 0}, {improved_ghosts, {}, 0}, field.incident)
          .values(locate_or_refuse(richer_locator, receivers, dim, "receiver"));
  std::transform(local.begin(), local.end(), values.begin(), local.begin(), std::minus<>());
  release(improved);

  // The travelling part.
  load = richer.restrict_to_plain(load);
  const std::vector<float> at_interface = interface_factors();
  const std::array<Vector, 2> of_layer = layer_loads(field);
  const Vector &echo = of_layer[1];
  for (std::size_t i = 0; i < load.size(); ++i)
    load[i] = (load[i] + of_layer[0][i]) * (at_interface[i / 2] > 0 ? at_interface[i / 2] : 1) + echo[i];
  Vector response(load.size());
  Vector ghosts(2 * std::size_t(system.numbering.ghosts()));
  const BatchAlgebra algebra({}, system.comm);
  Vector source_load(load.size());
  assemble_loads(system, locator, scattering, {&source, 1}, {}, source_load);
  solve(load, response,
        std::min(loosest * algebra.norms<double>(load)[0],
                 plan.estimate_tolerance * algebra.norms<double>(source_load)[0]));
  system.numbering.fetch<double>(response, ghosts, Lanes::one);
  std::vector<Complex> error =
      WaveField(system, scattering, {response, {}, 0}, {ghosts, {}, 0}, {}).values(locations);
  std::vector<Complex> corrected = values;
  for (std::size_t i = 0; i < error.size(); ++i)
    corrected[i] += error[i] += local[i];
  ErrorEstimate estimate{norm_of(error) / norm_of(corrected), {}};
  if (!(estimate.error > notable))
    return Deviation{estimate, values, error};

  // The matrix is symmetric, so the field of the conjugated errors, sent out from the receivers, weighs each
  // row's load by what it adds to the square of the error.
  Vector weights(load.size());
  std::transform(error.begin(), error.end(), corrected.begin(),
                 [](Complex value) { return std::conj(value); });
  sum_loads(system, {}, weights,
            [&](int, const AddLoad &add)
            { load_receivers(system, locations, corrected, sharpened(system, add)); });
  solve(weights, response, plan.estimate_tolerance * algebra.norms<double>(weights)[0]);
  Vector left_over(load.size());
  for (Index row = 0; row < system.numbering.owned(); ++row)
    Column<double>(weights, {}, 0).set(row, field.at_row(row));
  system.apply(weights, left_over, {});
  std::array<double, 5> parts{};
  for (std::size_t row = 0; row < at_interface.size(); ++row)
  {
    const Complex algebraic = entry(source_load, row) - entry(left_over, row);
    const Cause cause = at_interface[row] > 0 ? Cause::interfaces : Cause::mesh;
    parts[std::size_t(cause)] +=
        (entry(response, row) * (entry(load, row) - entry(echo, row) - algebraic)).real();
    parts[std::size_t(Cause::absorbing_layer)] += (entry(response, row) * entry(echo, row)).real();
    parts[std::size_t(Cause::tolerance)] += (entry(response, row) * algebraic).real();
  }
  for (std::size_t i = 0; i < locations.size(); ++i)
    if (locations[i].cell != no_index)
    {
      const Cell cell = system.cells[locations[i].cell];
      const bool is_near = std::any_of(
          source.points.begin(), source.points.end(),
          [&](const Point &at) { return length(at - receivers[i]) < 1.5 * cell.box.longest_extent(); });
      const Cause cause = is_near                  ? Cause::near_sources
                          : cell.laminates.empty() ? Cause::mesh
                                                   : Cause::interfaces;
      parts[std::size_t(cause)] += (std::conj(error[i]) * (is_near ? error[i] : local[i])).real();
      parts[std::size_t(Cause::mesh)] -= is_near ? (std::conj(error[i]) * (error[i] - local[i])).real() : 0;
    }
  system.comm.reduce(parts, MPI_SUM);
  const double sum = std::accumulate(parts.begin(), parts.end(), 0.,
                                     [](double s, double part) { return s + std::max(part, 0.); });
  for (std::size_t cause = 0; cause < parts.size(); ++cause)
    estimate.parts[Cause(cause)] =
        sum > 0 ? estimate.error * std::max(parts[cause], 0.) / sum : estimate.error / parts.size();
  return Deviation{estimate, values, error};
}
} // namespace lsweeps
