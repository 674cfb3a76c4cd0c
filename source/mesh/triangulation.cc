#include <lsweeps/mesh/triangulation.h>

#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_description.h>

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
    repetitions.push_back(unsigned(std::ceil(std::ldexp(plan.cells_along(axis), -plan.uniform_levels))));
    upper[axis] =
        plan.outer.lower[axis] + std::ldexp(repetitions.back(), plan.uniform_levels) * plan.base_size[axis];
  }
  dealii::GridGenerator::subdivided_hyper_rectangle(
      triangulation, repetitions, from_point<dim>(plan.outer.lower), from_point<dim>(upper));
}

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
  }
  catch (const dealii::ExceptionBase &)
  {
    throw InputError("Domain/Mesh file: the cells do not form a conforming mesh whose edges can be oriented. "
                     "Look for cells that overlap or are listed twice.");
  }

  for (const auto &face : triangulation.active_face_iterators())
  {
    FaceKey key;
    for (const unsigned int v : face->vertex_indices())
      key.push_back(original[face->vertex_index(v)]);
    key = CoarseMesh::key_of(key);
    if (const auto condition = mesh.boundary.find(key);
        condition != mesh.boundary.end() && face->at_boundary())
      face->set_boundary_id(condition->second);
    if (const auto round = mesh.round_faces.find(key); round != mesh.round_faces.end())
      face->set_all_manifold_ids(round->second);
  }
  for (Index i = 0; i < count(mesh.centres); ++i)
    triangulation.set_manifold(i, dealii::SphericalManifold<dim>(from_point<dim>(mesh.centres[i])));
}

/// Flags the cells that are too large for their waves, and tells whether there are any.
template <int dim>
bool flag_large_cells(dealii::Triangulation<dim> &triangulation, const MeshPlan &plan, Medium &medium)
{
  load_medium(triangulation, medium);
  bool found = false;
  for (const auto &cell : triangulation.active_cell_iterators())
    if (const Box box = vertex_box(*cell); cell->is_locally_owned() && plan.outer.contains(box.centre()))
    {
      double longest_edge = 0;
      for (const unsigned int line : cell->line_indices())
        longest_edge = std::max(longest_edge, cell->line(line)->diameter());
      if (longest_edge >
          (1 + 1e-6) * plan.cell_size_for(medium.least_speed(box, GroupId(cell->material_id()))))
      {
        cell->set_refine_flag();
        found = true;
      }
    }
  return found;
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
  triangulation.refine_global(plan.uniform_levels);
  for (int level = 0; level < plan.wavelength_levels; ++level)
  {
    bool flagged = false;
    comm.together([&] { flagged = flag_large_cells(triangulation, plan, medium); });
    if (!comm.any(flagged))
      break;
    triangulation.execute_coarsening_and_refinement();
  }
}

template void build_triangulation<2>(dealii::parallel::distributed::Triangulation<2> &, const MeshPlan &,
                                     Medium &, const Communicator &);
template void build_triangulation<3>(dealii::parallel::distributed::Triangulation<3> &, const MeshPlan &,
                                     Medium &, const Communicator &);
} // namespace lsweeps
