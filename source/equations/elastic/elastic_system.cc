#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/equations/acoustic/diagonalisation/board_lattice.h>
#include <lsweeps/equations/elastic/columns/column_board.h>
#include <lsweeps/equations/elastic/elastic_sampler.h>
#include <lsweeps/equations/elastic/elastic_system.h>

#include <utility>

namespace lsweeps
{
namespace
{
/// Staggered elements slide along the walls behind their vertical PMLs, so only the normal displacement is
/// held there.
void hold_normal_displacements(Cells &cells, const Element &element, const Box &outer)
{
  for (Index number = 0; number < cells.size(); ++number)
    for (int face = 0; face < 4; ++face)
      if (const int axis = face / 2; face % 2 == 0 ? cells.box(number).lower[axis] == outer.lower[axis]
                                                   : cells.box(number).upper[axis] == outer.upper[axis])
        for (int node = 0; node < element.size; ++node)
          if (element.is_on_face(node, face))
            cells.dofs[cells[number].dofs[(1 + axis) * element.size + node]].is_clamped = true;
}
} // namespace

void choose_elastic_unknowns(Cells &cells, const Element &element, const MeshPlan &plan,
                             const Communicator &comm)
{
  if (plan.is_staggered)
    hold_normal_displacements(cells, element, plan.rim.outer);

  // Other ranks' cells share the nodes, so those count their fluid and their solid cells in a vector, as the
  // real and the imaginary part of one entry.
  const auto for_each_node = [&](const Cell &cell, const auto &visit)
  {
    cell.for_each_weight(
        [&](Index local, Index slot, double)
        {
          if (local < element.size)
            visit(cell.dofs[slot]);
        });
  };
  std::vector<bool> is_node(cells.dofs.size(), false);
  std::vector<bool> is_soft(cells.dofs.size(), false);
  for (Index cell = 0; cell < cells.size(); ++cell)
    for_each_node(cells[cell], [&](Index dof) { is_node[dof] = true; });
  for (std::size_t dof = 0; dof < cells.dofs.size(); ++dof)
    is_soft[dof] = std::exchange(cells.dofs[dof].is_fixed, false);
  const Numbering numbering(cells.dofs, is_node, comm);
  std::vector<float> owned(2 * std::size_t(numbering.owned()), 0.F);
  std::vector<float> ghosts(2 * std::size_t(numbering.ghosts()), 0.F);
  const SplitVector<float> counts{owned, ghosts};
  for (Index number = 0; number < cells.size(); ++number)
  {
    const ElasticCell view(cells[number]);
    for_each_node(cells[number],
                  [&](Index dof)
                  {
                    counts[2 * std::size_t(numbering.rows()[dof])] += float(view.has_fluid());
                    counts[2 * std::size_t(numbering.rows()[dof]) + 1] += float(view.has_solid());
                  });
  }
  numbering.collect(counts, Lanes::one);
  numbering.fetch<float>(owned, ghosts, Lanes::one);

  // A node's displacements follow its pressure in the table.
  for (std::size_t dof = 0, row = 0; dof < cells.dofs.size(); ++dof)
  {
    row = is_node[dof] ? numbering.rows()[dof] : row;
    Dof &own = cells.dofs[dof];
    const bool is_touched = own.support.low[0] <= own.support.high[0];
    own.is_fixed =
        !is_touched || counts.main.size() + counts.ghosts.size() == 0 ||
        (is_node[dof] ? is_soft[dof] || counts[2 * row] == 0 : own.is_clamped || counts[2 * row + 1] == 0);
  }
}

ElasticSystem::ElasticSystem(CellShare share, const Element &own_element, const MeshPlan &plan,
                             const Communicator &comm)
    : EquationSystem(std::move(share), own_element, plan, comm),
      frame{element,
            {PointRule(element, false, plan.is_staggered), PointRule(element, true, plan.is_staggered)},
            strains_in(element.dim, geometry),
            omega,
            1 / (omega * std::sqrt(plan.waves.least_density * plan.waves.greatest_density * speed_range[0] *
                                   speed_range[1])),
            {}},
      across{is_axisymmetric()}, planned_shares(solid_shares())
{
  constexpr int odd_component = 3;
  for (std::size_t dof = 0; dof < cells.dofs.size(); ++dof)
  {
    frame.is_free.push_back(!cells.dofs[dof].is_fixed);
    if (element.dim == 2 && cells.dofs[dof].id % components == odd_component &&
        numbering.rows()[dof] != no_index)
      odd_rows.push_back(numbering.rows()[dof]);
  }
  comm.together(
      [&]
      {
        for (const Index number : home)
          for (const BoundaryNode &node : cells[number].boundary)
            if (node.condition.admittance != 0. && planned_shares[number] > 0)
              throw InputError(text(
                  "Domain/Impedance boundaries do not go with a solid, but one lies on such a wall near ",
                  point_text(domain.nearest(node.position), element.dim), "."));
      });
  set_form(std::make_unique<ElasticForm>(frame, across));
  if (!plan.is_staggered)
    return;
  frame.laws = LatticeLaw::all(element, damped_omega());
  frame.divergence.emplace(element);
  double_tops.emplace(*this);
}

void ElasticSystem::project_loads(Span<double> loads, Span<double> scratch, SourceBatch batch) const
{
  for (int block = 0; block < batch.blocks && double_tops; ++block)
    double_tops->project_load(batch.block(loads, block), batch.block(scratch, block));
}

void ElasticSystem::project_solutions(Span<double> solutions, Span<double> scratch, SourceBatch batch) const
{
  for (int block = 0; block < batch.blocks && double_tops; ++block)
    double_tops->project_solution(batch.block(solutions, block), batch.block(scratch, block));
}

std::vector<float> ElasticSystem::solid_shares() const
{
  std::vector<float> shares(cells.size());
  const PointRule &fine = frame.rules[1];
  for (Index number = 0; number < cells.size(); ++number)
  {
    const ElasticCell view(cells[number]);
    shares[number] = view.has_fluid() ? 0 : 1;
    for (int q = 0; q < fine.size && view.is_cut(); ++q)
      shares[number] += float(fine.weight(q) * view.indicator(q));
  }
  return shares;
}

std::unique_ptr<Sampler> ElasticSystem::sampler(const Locator &locator, const MeshPlan &plan,
                                                const Medium & /*planned_medium*/) const
{
  constexpr double rounding = 1e-5;
  const std::vector<float> shares = solid_shares();
  comm.together(
      [&]
      {
        for (const Index number : home)
          if (std::abs(shares[number] - planned_shares[number]) > rounding)
            throw InputError(
                text("Medium/Shear speed: near ",
                     point_text(domain.nearest(cells.box(number).centre()), element.dim),
                     " the fluid meets the solid elsewhere than in the medium for which the mesh was made."));
      });
  return std::make_unique<ElasticSampler>(*this, locator, plan);
}

std::pair<Patches, InnerTolerance> ElasticSystem::diagonalise(const Checkerboard &board,
                                                              const Distribution &distribution,
                                                              const MeshPlan &plan,
                                                              const DiagonalisationOptions &options) const
{
  if (plan.is_staggered)
    return {column_patches(*this, board, distribution, plan), InnerTolerance()};
  const auto is_foreign = [&](const Cell &cell) { return !ElasticCell(cell).is_plain(element); };
  return BoardLattice(*this, nullptr, board, distribution, plan, is_foreign).diagonalise(options);
}

void ElasticSystem::set_across(Complex wavenumber)
{
  if (std::exchange(across.wavenumber, wavenumber) == wavenumber)
    return;
  set_form(std::make_unique<ElasticForm>(frame, across));
  sum_operator();
}

void ElasticSystem::set_order(int order, bool /*has_rings*/)
{
  LSWEEPS_ASSERT(is_axisymmetric() && order >= 0);
  azimuthal_order = order;
  set_across(order);
}

void ElasticSystem::set_transverse_wavenumber(Complex wavenumber)
{
  LSWEEPS_ASSERT(geometry == Geometry::two_and_a_half);
  samples_sums = false;
  set_across(wavenumber);
}

AcrossPlane ElasticSystem::across_for(int order) const
{
  return is_axisymmetric() ? AcrossPlane{true, std::max(order, 1)}
                           : AcrossPlane{false, samples_sums ? 1 : across.wavenumber};
}

bool ElasticSystem::is_solid_at(Index cell, const Point &point) const
{
  const Cell own = cells[cell];
  const ElasticCell view(own);
  return view.is_cut() ? solids->holds(point, own.material) : view.has_solid();
}
} // namespace lsweeps
