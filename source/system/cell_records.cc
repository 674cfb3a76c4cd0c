#include <lsweeps/base/compatibility.h>
#include <lsweeps/base/interruption.h>
#include <lsweeps/element/cell_geometry.h>
#include <lsweeps/element/projection_queue.h>
#include <lsweeps/mesh/triangulation.h>
#include <lsweeps/system/box_records.h>
#include <lsweeps/system/cell_records.h>
#include <lsweeps/system/terrain.h>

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
template <int dim>
class Recorder
{
public:
  Recorder(const dealii::DoFHandler<dim> &dof_handler, const dealii::Mapping<dim> &mapping,
           const Element &element, const MeshPlan &plan,
           const std::map<GroupId, BoundaryCondition> &conditions, const Medium &medium,
           const MakeProjector &make, int rank)
      : cells(plan.domain.lower), rank(rank), element(element), plan(plan), conditions(conditions),
        owned(dof_handler.locally_owned_dofs()),
        lexicographic(dealii::FETools::lexicographic_to_hierarchic_numbering<dim>(element.n - 1)),
        geometry(mapping, nothing, tensor_quadrature<dim>(element.quadrature),
                 dealii::update_quadrature_points),
        queue(element, medium, make, [this](const Cell &cell) { keep(cell); }), ids(element.size)
  {
    const dealii::Triangulation<dim> &triangulation = dof_handler.get_triangulation();
    relevant = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
    compatibility::reinit(constraints, owned, relevant);
    has_hanging_nodes = triangulation.has_hanging_nodes();
    if (has_hanging_nodes)
      dealii::DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    constraints.close();
    cells.dofs.reserve(relevant.n_elements());
    for (auto range = relevant.begin_intervals(); range != relevant.end_intervals(); ++range)
      for (GlobalIndex id = *range->begin(); id <= range->last(); ++id)
        cells.dofs.push_back(Dof::untouched(id));
    first_owned = owned.n_elements() > 0 ? owned.nth_index_in_set(0) : 0;
    n_owned = owned.n_elements();
    owned_place = n_owned > 0 ? Index(relevant.index_within_set(first_owned)) : 0;
  }

  void add(const typename dealii::DoFHandler<dim>::active_cell_iterator &source)
  {
    Cell cell{box_of(*source, plan)};
    if (!plan.rim.outer.contains(cell.box.centre()))
      return;

    cell.material = GroupId(source->material_id());
    record_geometry(source, cell);
    record_boundary(source, cell);
    record_dofs(source, cell);
    queue.push(cell, cell.material);
  }

  /// While the medium is still loaded.
  void flush() { queue.flush(); }

  Cells finish(const Communicator &comm)
  {
    cells.merge_shared_dofs(first_owned, n_owned, comm);
    return std::move(cells);
  }

private:
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  void keep(const Cell &cell)
  {
    cells.add(cell);
    cells.extend_supports(cells.size() - 1, rank);
  }

  Index place_of(GlobalIndex id) const
  {
    return id - first_owned < n_owned ? owned_place + Index(id - first_owned)
                                      : Index(relevant.index_within_set(id));
  }

  void record_geometry(const Iterator &source, Cell &cell)
  {
    if (plan.terrain)
      plan.terrain->bend(cell, element, points);
    if (plan.is_box || is_own_box(*source, cell.box))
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

  void record_boundary(const Iterator &source, Cell &cell)
  {
    using Kind = BoundaryCondition::Kind;
    boundary.clear();
    fixed.assign(element.size, 0);
    clamped.assign(element.size, 0);
    const CellGeometry map(element, cell);
    for (int face = 0; face < 2 * dim; ++face)
      if (const std::optional<BoundaryCondition> condition = condition_on(*source, face, plan, conditions))
      {
        for (int i = 0; i < element.size; ++i)
          if (element.is_on_face(i, face))
          {
            fixed[i] |= std::uint8_t(condition->is_fixed());
            clamped[i] |= std::uint8_t(condition->clamps());
          }
        if (condition->kind != Kind::absorbing && condition->kind != Kind::axis)
          map.add_face_nodes(face, *condition, boundary);
      }
    cell.boundary = boundary;
  }

  void record_dofs(const Iterator &source, Cell &cell)
  {
    source->get_dof_indices(ids);
    // A solid moves where the pressure is fixed, so its nodes hang there too.
    const auto hangs = [&](int i)
    {
      return has_hanging_nodes && (fixed[i] == 0 || plan.solids != nullptr) &&
             constraints.is_constrained(ids[lexicographic[i]]);
    };
    const auto hold = [&](Index dof, int i)
    {
      cells.dofs[dof].is_fixed |= fixed[i] != 0;
      cells.dofs[dof].is_clamped |= clamped[i] != 0;
    };
    dofs.clear();
    weights.clear();
    for (int i = 0; i < element.size; ++i)
      if (!hangs(i))
      {
        dofs.push_back(place_of(ids[lexicographic[i]]));
        hold(dofs.back(), i);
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
          hold(dofs[slot], i);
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
  std::vector<std::uint8_t> clamped;
  std::vector<Index> dofs;
  std::vector<Weight> weights;
  std::vector<Point> points;
  std::vector<BoundaryNode> boundary;
};

template <int dim>
Cells triangulate(const MeshPlan &plan, const Element &element, Medium &medium, const MakeProjector &make,
                  const Communicator &comm)
{
  dealii::parallel::distributed::Triangulation<dim> triangulation(comm.handle());
  build_triangulation(triangulation, plan, medium, comm);
  Interruption::check();
  dealii::DoFHandler<dim> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_Q<dim>(element.n - 1));
  Interruption::check();
  return record_cells<dim>(dof_handler, dealii::MappingQ<dim>(mapping_degree(plan)), element, plan,
                           conditions_by_id(plan), medium, make, comm);
}
} // namespace

template <int dim>
Cells record_cells(const dealii::DoFHandler<dim, dim> &dof_handler, const dealii::Mapping<dim, dim> &mapping,
                   const Element &element, const MeshPlan &plan,
                   const std::map<GroupId, BoundaryCondition> &conditions, Medium &medium,
                   const MakeProjector &make, const Communicator &comm)
{
  Recorder<dim> recorder(dof_handler, mapping, element, plan, conditions, medium, make, comm.rank());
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
                               const std::map<GroupId, BoundaryCondition> &, Medium &, const MakeProjector &,
                               const Communicator &);
template Cells record_cells<3>(const dealii::DoFHandler<3, 3> &, const dealii::Mapping<3, 3> &,
                               const Element &, const MeshPlan &,
                               const std::map<GroupId, BoundaryCondition> &, Medium &, const MakeProjector &,
                               const Communicator &);

Cells triangulate_cells(const MeshPlan &plan, const Element &element, Medium &medium,
                        const MakeProjector &make, const Communicator &comm)
{
  return plan.dim == 2 ? triangulate<2>(plan, element, medium, make, comm)
                       : triangulate<3>(plan, element, medium, make, comm);
}

Cells build_cells(const MeshPlan &plan, const Element &element, Medium &medium, const MakeProjector &make,
                  const Communicator &comm)
{
  return plan.is_lattice() ? record_box(plan, element, medium, make, comm)
                           : triangulate_cells(plan, element, medium, make, comm);
}
} // namespace lsweeps
