#include <lsweeps/base/interruption.h>
#include <lsweeps/mesh/triangulation.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_description.h>

#include <set>

namespace lsweeps
{
namespace
{
template <int dim>
void create_box(dealii::Triangulation<dim> &triangulation, const MeshPlan &plan)
{
  std::vector<unsigned int> repetitions;
  Point upper{};
  for (int axis = 0; axis < dim; ++axis)
  {
    repetitions.push_back(
        unsigned(std::ceil(std::ldexp(plan.base.cells_along(axis), -plan.refinement.uniform_levels))));
    upper[axis] = std::ldexp(repetitions.back(), plan.refinement.uniform_levels);
  }
  dealii::GridGenerator::subdivided_hyper_rectangle(triangulation, repetitions, dealii::Point<dim>(),
                                                    from_point<dim>(upper));
}

/// New points of a cell of second order follow its quadratic map. Neighbours' maps agree on their common
/// face.
template <int dim>
class QuadraticManifold : public dealii::ChartManifold<dim, dim, dim>
{
public:
  explicit QuadraticManifold(CellMap map) : map(std::move(map)) {}

  std::unique_ptr<dealii::Manifold<dim, dim>> clone() const override
  {
    return std::make_unique<QuadraticManifold>(map);
  }
  dealii::Point<dim> pull_back(const dealii::Point<dim> &point) const override
  {
    return from_point<dim>(map.reference_of(to_point(point)));
  }
  dealii::Point<dim> push_forward(const dealii::Point<dim> &reference) const override
  {
    return from_point<dim>(map.position(to_point(reference)));
  }

private:
  CellMap map;
};

template <int dim>
void create_from(dealii::Triangulation<dim> &triangulation, const CoarseMesh &mesh)
{
  // deal.II wants no vertex that no cell uses.
  std::vector<dealii::Point<dim>> vertices;
  std::vector<Index> original;
  std::vector<Index> renumbered(mesh.vertices.size(), no_index);
  std::vector<dealii::CellData<dim>> cells(mesh.cells.size());
  for (std::size_t c = 0; c < cells.size(); ++c)
  {
    cells[c].material_id = mesh.cells[c].group;
    for (int v = 0; v < 1 << dim; ++v)
    {
      const Index vertex = mesh.cells[c].vertices[v];
      if (renumbered[vertex] == no_index)
      {
        renumbered[vertex] = count(vertices);
        original.push_back(vertex);
        vertices.push_back(from_point<dim>(mesh.vertices[vertex]));
      }
      cells[c].vertices[v] = renumbered[vertex];
    }
  }
  try
  {
    dealii::GridTools::consistently_order_cells(cells);
    triangulation.create_triangulation(vertices, cells, dealii::SubCellData());
    Interruption::check();
  }
  catch (const dealii::ExceptionBase &)
  {
    throw InputError("Domain/Mesh file: the cells do not form a conforming mesh whose edges can be oriented. "
                     "Look for cells that overlap or are listed twice.");
  }

  for (const auto &cell : triangulation.active_cell_iterators())
    if (const MeshElement &own = mesh.cells[cell->index()]; !own.nodes.empty())
    {
      cell->set_all_manifold_ids(count(mesh.centres) + cell->index());
      triangulation.set_manifold(cell->manifold_id(), QuadraticManifold<dim>(mesh.map_of(own)));
    }
  for (const auto &face : triangulation.active_face_iterators())
  {
    Interruption::check();
    FaceKey key;
    for (const unsigned int v : face->vertex_indices())
      key.push_back(original[face->vertex_index(v)]);
    key = key_of(key);
    if (const auto condition = mesh.boundary.find(key);
        condition != mesh.boundary.end() && face->at_boundary())
      face->set_boundary_id(condition->second);
    if (const auto round = mesh.round_faces.find(key); round != mesh.round_faces.end())
      face->set_all_manifold_ids(round->second);
  }
  for (Index i = 0; i < count(mesh.centres); ++i)
    triangulation.set_manifold(i, dealii::SphericalManifold<dim>(from_point<dim>(mesh.centres[i])));
}

/// Halves the cells that are `too_large`, at most `levels` times.
template <int dim, typename TooLarge>
void refine(dealii::parallel::distributed::Triangulation<dim> &triangulation, const MeshPlan &plan,
            Medium &medium, int levels, double reach, const Communicator &comm, const TooLarge &too_large)
{
  for (int level = 0; level < levels; ++level)
  {
    bool flagged = false;
    comm.together(
        [&]
        {
          load_medium(triangulation, plan, medium, reach);
          for (const auto &cell : triangulation.active_cell_iterators())
            if (cell->is_locally_owned())
              if (const Box box = box_of(*cell, plan);
                  plan.rim.outer.contains(box.centre()) && too_large(*cell, box))
              {
                cell->set_refine_flag();
                flagged = true;
              }
        });
    if (!comm.any(flagged))
      break;
    triangulation.execute_coarsening_and_refinement();
  }
}
} // namespace

template <int dim>
void build_triangulation(dealii::parallel::distributed::Triangulation<dim> &triangulation,
                         const MeshPlan &plan, Medium &medium, const Communicator &comm)
{
  if (plan.coarse)
    create_from(triangulation, *plan.coarse);
  else
    create_box(triangulation, plan);
  triangulation.refine_global(plan.refinement.uniform_levels);
  refine(triangulation, plan, medium, plan.refinement.wavelength_levels, 0, comm,
         [&](const dealii::CellAccessor<dim> &cell, const Box &box)
         {
           double longest_edge = plan.is_box ? box.longest_extent() : 0;
           for (unsigned int line = 0; line < cell.n_lines() && !plan.is_box; ++line)
             longest_edge = std::max(longest_edge, cell.line(line)->diameter());
           const double slowest = medium.slowest_in(interior_of(box), GroupId(cell.material_id()));
           return longest_edge > (1 + 1e-6) * plan.waves.cell_size_for(slowest);
         });
  // Cells that were judged once and kept need no second look.
  std::set<dealii::CellId> kept;
  refine(triangulation, plan, medium, plan.refinement.local.fineness > 0 ? LocalRefinement::most_levels : 0,
         plan.refinement.local.reach(), comm,
         [&](const dealii::CellAccessor<dim> &cell, const Box &box)
         {
           return plan.refinement.local.may_halve_within(box, medium) && kept.insert(cell.id()).second &&
                  plan.refinement.local.wants_halving(box, medium, LocalRefinement::View::loaded);
         });
}

template void build_triangulation<2>(dealii::parallel::distributed::Triangulation<2> &, const MeshPlan &,
                                     Medium &, const Communicator &);
template void build_triangulation<3>(dealii::parallel::distributed::Triangulation<3> &, const MeshPlan &,
                                     Medium &, const Communicator &);
} // namespace lsweeps
