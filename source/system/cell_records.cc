#include <lsweeps/base/compatibility.h>
#include <lsweeps/base/interruption.h>
#include <lsweeps/element/projection_queue.h>
#include <lsweeps/mesh/triangulation.h>
#include <lsweeps/system/box_records.h>
#include <lsweeps/system/cell_records.h>

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_nothing.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_tools.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/affine_constraints.h>

namespace lsweeps
{
namespace
{
void merge(Dof &dof, const Dof &other)
{
  for (int axis = 0; axis < 3; ++axis)
  {
    dof.support.low[axis] = std::min(dof.support.low[axis], other.support.low[axis]);
    dof.support.high[axis] = std::max(dof.support.high[axis], other.support.high[axis]);
  }
  dof.owner = std::min(dof.owner, other.owner);
  dof.is_fixed = dof.is_fixed || other.is_fixed;
}

template <int dim>
class Recorder
{
public:
  Recorder(const dealii::DoFHandler<dim> &dof_handler, const dealii::Mapping<dim> &mapping,
           const Element &element, const MeshPlan &plan,
           const std::map<GroupId, BoundaryCondition> &conditions, const Medium &medium, int rank)
      : cells(element, plan.domain.lower), rank(rank), element(element), plan(plan), conditions(conditions),
        owned(dof_handler.locally_owned_dofs()),
        lexicographic(dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(element.n - 1)),
        geometry(mapping, nothing, quadrature(element), dealii::update_quadrature_points),
        queue(element, medium, plan.damped_omega(), [this](const Cell &cell) { keep(cell); }),
        ids(element.size)
  {
    const dealii::Triangulation<dim> &triangulation = dof_handler.get_triangulation();
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
    compatibility::reinit(constraints, owned, relevant);
    has_hanging_nodes = triangulation.has_hanging_nodes();
    if (has_hanging_nodes)
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    constraints.close();
    constexpr float far = std::numeric_limits<float>::infinity();
    cells.dofs.reserve(relevant.n_elements());
    for (auto range = relevant.begin_intervals(); range != relevant.end_intervals(); ++range)
      for (GlobalIndex id = *range->begin(); id <= range->last(); ++id)
        cells.dofs.push_back({id, {{far, far, far}, {-far, -far, -far}}});
    first_owned = owned.n_elements() > 0 ? owned.nth_index_in_set(0) : 0;
    n_owned = owned.n_elements();
    owned_place = n_owned > 0 ? Index(relevant.index_within_set(first_owned)) : 0;
  }

  void add(const typename dealii::DoFHandler<dim>::active_cell_iterator &source)
  {
    Cell cell{box_of(*source, plan)};
    if (!plan.outer.contains(cell.box.centre()))
      return;

    record_geometry(source, cell);
    record_boundary(source, cell);
    record_dofs(source, cell);
    queue.push(cell, GroupId(source->material_id()));
  }

  /// While the medium is still loaded.
  void flush() { queue.flush(); }

  /// Lets deal.II's owner of each shared DoF merge what the ranks know of it.
  Cells finish(const Communicator &comm)
  {
    std::vector<double> ends(comm.size(), 0.);
    ends[comm.rank()] = n_owned > 0 ? double(first_owned + n_owned) : 0;
    comm.reduce(ends, MPI_MAX);
    std::partial_sum(ends.begin(), ends.end(), ends.begin(),
                     [](double a, double b) { return std::max(a, b); });
    std::map<int, std::vector<Dof>> shared;
    for (const Dof &dof : cells.dofs)
      if (dof.id - first_owned >= n_owned && dof.owner == comm.rank())
        shared[int(std::upper_bound(ends.begin(), ends.end(), dof.id) - ends.begin())].push_back(dof);
    shared = comm.exchange(std::move(shared));
    for (const auto &[rank, dofs] : shared)
      for (const Dof &dof : dofs)
        merge(cells.dofs[place_of(dof.id)], dof);
    for (auto &[rank, dofs] : shared)
      for (Dof &dof : dofs)
        dof = cells.dofs[place_of(dof.id)];
    for (const auto &[rank, dofs] : comm.exchange(std::move(shared)))
      for (const Dof &dof : dofs)
        cells.dofs[place_of(dof.id)] = dof;
    return std::move(cells);
  }

private:
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  void keep(const Cell &cell)
  {
    cells.add(cell);
    const std::array<float, 3> centre = cells.centre(cells.size() - 1);
    for (const Index dof : cell.dofs)
      merge(cells.dofs[dof], {0, {centre, centre}, rank, false});
  }

  static dealii::Quadrature<dim> quadrature(const Element &element)
  {
    std::vector<dealii::Point<1>> points;
    for (const double x : element.quadrature.points)
      points.emplace_back(x);
    return dealii::Quadrature<dim>(dealii::Quadrature<1>(points, element.quadrature.weights));
  }

  Index place_of(GlobalIndex id) const
  {
    return id - first_owned < n_owned ? owned_place + Index(id - first_owned)
                                      : Index(relevant.index_within_set(id));
  }

  static bool is_own_box(const Iterator &source, const Box &box)
  {
    for (unsigned int v = 0; v < 1U << dim; ++v)
      for (int axis = 0; axis < dim; ++axis)
        if (std::abs(source->vertex(v)[axis] - ((v >> axis & 1) != 0 ? box.upper : box.lower)[axis]) >
            1e-9 * box.extent(axis))
          return false;
    for (const unsigned int line : source->line_indices())
      if (source->line(line)->manifold_id() != dealii::numbers::flat_manifold_id)
        return false;
    return true;
  }

  void record_geometry(const Iterator &source, Cell &cell)
  {
    if (plan.is_box || is_own_box(source, cell.box))
      return;
    geometry.reinit(typename dealii::Triangulation<dim>::cell_iterator(source));
    points.clear();
    for (const dealii::Point<dim> &point : geometry.get_quadrature_points())
    {
      points.push_back(to_point(point));
      cell.box.extend(points.back());
    }
    cell.points = points;
    for (int q = 0; q < element.size; ++q)
      if (!(determinant(CellGeometry(element, cell).tangents_at(q)) > 0))
        throw InputError(text("Domain/Mesh file: the cell at ", point_text(points[q], dim),
                              " is inverted once its boundary is curved. Mesh that boundary finer, or set "
                              "Round boundaries = none."));
  }

  std::optional<BoundaryCondition> condition_on(const Iterator &source, const Box &box, int face) const
  {
    const double tolerance = 1e-4 * box.longest_extent();
    if (plan.is_box)
    {
      const int axis = face / 2;
      const double gap =
          face % 2 == 0 ? box.lower[axis] - plan.outer.lower[axis] : plan.outer.upper[axis] - box.upper[axis];
      return gap < 1e-4 * box.extent(axis) ? std::optional(plan.sides[face]) : std::nullopt;
    }
    if (!source->at_boundary(face))
      return std::nullopt;
    if (const auto named = conditions.find(GroupId(source->face(face)->boundary_id()));
        named != conditions.end())
      return named->second;
    const Box face_box = vertex_box(*source->face(face));
    for (int axis = 0; axis < dim; ++axis)
      if (face_box.upper[axis] < plan.outer.lower[axis] + tolerance ||
          face_box.lower[axis] > plan.outer.upper[axis] - tolerance)
        return BoundaryCondition();
    return BoundaryCondition{BoundaryCondition::Kind::hard};
  }

  void record_boundary(const Iterator &source, Cell &cell)
  {
    using Kind = BoundaryCondition::Kind;
    boundary.clear();
    fixed.assign(element.size, 0);
    const CellGeometry map(element, cell);
    for (int face = 0; face < 2 * dim; ++face)
      if (const std::optional<BoundaryCondition> condition = condition_on(source, cell.box, face))
      {
        for (int i = 0; i < element.size && condition->is_fixed(); ++i)
          if (element.is_on_face(i, face))
            fixed[i] = 1;
        if (condition->kind != Kind::absorbing && condition->kind != Kind::axis)
          map.add_face_nodes(face, *condition, boundary);
      }
    cell.boundary = boundary;
  }

  void record_dofs(const Iterator &source, Cell &cell)
  {
    source->get_dof_indices(ids);
    const auto hangs = [&](int i)
    { return has_hanging_nodes && fixed[i] == 0 && constraints.is_constrained(ids[lexicographic[i]]); };
    dofs.clear();
    weights.clear();
    for (int i = 0; i < element.size; ++i)
      if (!hangs(i))
      {
        dofs.push_back(place_of(ids[lexicographic[i]]));
        cells.dofs[dofs.back()].is_fixed |= fixed[i] != 0;
      }
    for (int i = 0, own = 0, all_own = count(dofs); i < element.size && all_own < element.size; ++i)
      if (!hangs(i))
        weights.push_back({i, own++, 1.});
      else
        for (const auto &[master, weight] : *constraints.get_constraint_entries(ids[lexicographic[i]]))
        {
          const auto slot = Index(std::find(dofs.begin(), dofs.end(), place_of(master)) - dofs.begin());
          if (slot == count(dofs))
            dofs.push_back(place_of(master));
          weights.push_back({i, slot, weight});
        }
    cell.dofs = dofs;
    cell.weights = weights;
  }

  Cells cells;
  int rank;
  const Element &element;
  const MeshPlan &plan;
  const std::map<GroupId, BoundaryCondition> &conditions;
  dealii::IndexSet owned;
  dealii::IndexSet relevant;
  GlobalIndex first_owned = 0;
  GlobalIndex n_owned = 0;
  Index owned_place = 0;
  bool has_hanging_nodes = false;
  dealii::AffineConstraints<double> constraints;
  std::vector<unsigned int> lexicographic;
  dealii::FE_Nothing<dim> nothing;
  dealii::FEValues<dim> geometry;
  ProjectionQueue queue;

  // The lists of the current cell.
  std::vector<dealii::types::global_dof_index> ids;
  std::vector<std::uint8_t> fixed;
  std::vector<Index> dofs;
  std::vector<Weight> weights;
  std::vector<Point> points;
  std::vector<BoundaryNode> boundary;
};

template <int dim>
Cells build(const MeshPlan &plan, const Element &element, Medium &medium, const Communicator &comm)
{
  dealii::parallel::distributed::Triangulation<dim> triangulation(comm.handle());
  build_triangulation(triangulation, plan, medium, comm);
  Interruption::check();
  dealii::DoFHandler<dim> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<dim>(element.n - 1));
  Interruption::check();
  std::map<GroupId, BoundaryCondition> conditions;
  for (Index id = 0; plan.coarse && id < count(plan.coarse->conditions); ++id)
    conditions[id] = plan.coarse->conditions[id];
  const bool is_curved = plan.coarse && plan.coarse->is_curved();
  return record_cells<dim>(dof_handler, dealii::MappingQ<dim>(is_curved ? element.n - 1 : 1), element, plan,
                           conditions, medium, comm);
}
} // namespace

template <int dim>
Cells record_cells(const dealii::DoFHandler<dim, dim> &dof_handler, const dealii::Mapping<dim, dim> &mapping,
                   const Element &element, const MeshPlan &plan,
                   const std::map<GroupId, BoundaryCondition> &conditions, Medium &medium,
                   const Communicator &comm)
{
  Recorder<dim> recorder(dof_handler, mapping, element, plan, conditions, medium, comm.rank());
  comm.together(
      [&]
      {
        load_medium(dof_handler.get_triangulation(), plan, medium);
        for (const auto &cell : dof_handler.active_cell_iterators())
          if (cell->is_locally_owned())
            recorder.add(cell);
        recorder.flush();
        medium.unload();
      });
  return recorder.finish(comm);
}

template Cells record_cells<2>(const dealii::DoFHandler<2, 2> &, const dealii::Mapping<2, 2> &,
                               const Element &, const MeshPlan &,
                               const std::map<GroupId, BoundaryCondition> &, Medium &, const Communicator &);
template Cells record_cells<3>(const dealii::DoFHandler<3, 3> &, const dealii::Mapping<3, 3> &,
                               const Element &, const MeshPlan &,
                               const std::map<GroupId, BoundaryCondition> &, Medium &, const Communicator &);

Cells build_cells(const MeshPlan &plan, const Element &element, Medium &medium, const Communicator &comm)
{
  if (plan.is_lattice())
    return record_box(plan, element, medium, comm);
  return plan.dim == 2 ? build<2>(plan, element, medium, comm) : build<3>(plan, element, medium, comm);
}

} // namespace lsweeps
