#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/acoustic/diagonalisation/board_lattice.h>
#include <lsweeps/equations/acoustic/survey/acoustic_sampler.h>
#include <lsweeps/equations/acoustic/tensor_form.h>

#include <utility>

namespace lsweeps
{
AcousticSystem::AcousticSystem(
    CellShare share, const Element &element, const MeshPlan &plan, const Communicator &comm,
    const std::function<std::unique_ptr<Anisotropy>(const Element &)> &make_anisotropy)
    : EquationSystem(std::move(share), element, plan, comm),
      anisotropy(make_anisotropy ? make_anisotropy(this->element) : nullptr),
      sharpening(this->element, omega * std::sqrt(std::max(0., (stretch.phase * stretch.phase).real())),
                 anisotropy.get()),
      longest_wave(2 * pi * speed_range[1] / omega)
{
  if (is_axisymmetric())
    limit_sharpening(false);
  renew_form();
}

void AcousticSystem::renew_form()
{
  if (anisotropy)
    set_form(std::make_unique<TensorForm>(acoustic_form(), *anisotropy));
  else
    set_form(std::make_unique<AcousticForm>(acoustic_form()));
}

std::unique_ptr<Sampler> AcousticSystem::sampler(const Locator &locator, const MeshPlan &plan,
                                                 const Medium &planned_medium) const
{
  return std::make_unique<AcousticSampler>(*this, locator, plan, planned_medium);
}

std::pair<Patches, InnerTolerance> AcousticSystem::diagonalise(const Checkerboard &board,
                                                               const Distribution &distribution,
                                                               const MeshPlan &plan,
                                                               const DiagonalisationOptions &options) const
{
  return BoardLattice(*this, anisotropy.get(), board, distribution, plan).diagonalise(options);
}

void AcousticSystem::limit_sharpening(bool has_rings)
{
  // With ring sources each term is singular on their circles. That cancels only if no term is sharpened,
  // since the higher ones cannot be. Otherwise, beyond this radius, order^2 / radius^2 is under a tenth of
  // k^2.
  sharpening.least_radius = has_rings ? infinity : order() * longest_wave / 2;
}

void AcousticSystem::set_order(int order, bool has_rings)
{
  LSWEEPS_ASSERT(is_axisymmetric() && order >= 0);
  const bool changes = std::exchange(azimuthal_order, order) != order;
  limit_sharpening(has_rings);
  if (!changes)
    return;
  renew_form();
  sum_operator();
}

void AcousticSystem::set_transverse_wavenumber(Complex wavenumber)
{
  LSWEEPS_ASSERT(geometry == Geometry::two_and_a_half);
  const Complex squared = sharpening.transverse_squared = wavenumber * wavenumber;
  if (std::exchange(transverse_squared, squared) == squared)
    return;
  renew_form();
  sum_operator();
}

std::unique_ptr<CellOperator> AcousticSystem::lossless_inertia() const
{
  constexpr double negligible_loss = 1e-9;
  auto inertia = std::make_unique<AcousticOperator>(empty_operator());
  bool has_loss = false;
  for (const Index number : home)
  {
    Cell cell = scalar_cell(cells[number], components, {});
    for (const BoundaryNode &node : cell.boundary)
      has_loss = has_loss || node.condition.admittance.real() > 0;
    has_loss = has_loss || (anisotropy && anisotropy->has_complex_density(cell)) ||
               value_at(loss_of(cell), 0) > negligible_loss * value_at(compressibility_of(cell), 0);
    inverse_density_of(cell) = {};
    set_laminates(cell, {});
    cell.boundary = {};
    const std::vector<Index> rows = rows_of(cell);
    inertia->add(cell, stretch, 1, rows, rows);
  }
  return comm.any(has_loss) ? nullptr : std::move(inertia);
}
} // namespace lsweeps
