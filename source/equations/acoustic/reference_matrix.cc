// The acoustic equation as a deal.II tutorial would assemble it. This file defines the weak form for a
// reader, and a test compares the fast operator with it.
//
// With x~(x) the complex coordinates of the PML, J = dx~/dx and w the damped angular frequency, the form is
//
//     a(u, v) = integral of det J [(J^-1 grad v) . K (J^-1 grad u) - w^2 m u v]
//               - i w (integral over the faces with an impedance Z of u v / Z),
//
// where K = 1/rho and m = 1/(rho c^2). In an axisymmetric problem of azimuthal order n, the integrals have
// the weight 2 pi r~, and the volume term gains K n^2 u v / r~^2. In a 2.5D problem it gains K k_y^2 u v, and
// in a sound-soft region K mu u v; see SoftPenalty. With an Anisotropy there may be a second field. Each pair
// of fields then has such a form with a tensor K of its own, and only that of the pressure has m and Z.

#include <lsweeps/base/compatibility.h>
#include <lsweeps/equations/acoustic/acoustic_system.h>
#include <lsweeps/equations/acoustic/projection.h>
#include <lsweeps/mesh/triangulation.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_q_cache.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/petsc_sparse_matrix.h>
#include <deal.II/lac/sparsity_tools.h>

namespace lsweeps
{
namespace
{
template <int dim>
class ReferenceAssembly
{
public:
  ReferenceAssembly(const AcousticSystem &system, const MeshPlan &plan, Medium &medium)
      : system(system), plan(plan), medium(medium), triangulation(system.comm.handle()),
        dof_handler(triangulation), fe(plan.degree), mapping(std::max(2, mapping_degree(plan))),
        projection(system.anisotropy
                       ? system.anisotropy->projector(medium, system.damped_omega())
                       : std::make_unique<Projection>(system.element, medium, system.damped_omega()))
  {
  }

  void run(Mat *result)
  {
    set_up();
    assemble();
    restrict_to_unknowns(result);
  }

private:
  using Iterator = typename dealii::DoFHandler<dim>::active_cell_iterator;

  void set_up()
  {
    build_triangulation(triangulation, plan, medium, system.comm);
    // The coordinates of a box's triangulation count its base cells, which may differ in size.
    const auto to_domain = [&](const typename dealii::Triangulation<dim>::cell_iterator &,
                               const dealii::Point<dim> &x) {
      return plan.is_box ? from_point<dim>(plan.box_at({to_point(x), to_point(x)}).lower) : x;
    };
    mapping.initialize(dealii::MappingQ<dim>(mapping_degree(plan)), triangulation, to_domain, false);

    dof_handler.distribute_dofs(fe);
    const dealii::IndexSet relevant_nodes = dealii::DoFTools::extract_locally_relevant_dofs(dof_handler);
    dealii::AffineConstraints<double> of_nodes;
    compatibility::reinit(of_nodes, dof_handler.locally_owned_dofs(), relevant_nodes);
    dealii::DoFTools::make_hanging_node_constraints(dof_handler, of_nodes);
    of_nodes.close();

    // The fields of a node have consecutive numbers, as in Cells::with_components().
    const dealii::IndexSet owned =
        dof_handler.locally_owned_dofs().tensor_product(dealii::complete_index_set(fields));
    const dealii::IndexSet relevant = relevant_nodes.tensor_product(dealii::complete_index_set(fields));
    compatibility::reinit(constraints, owned, relevant);
    for (const auto &line : of_nodes.get_lines())
      for (unsigned int field = 0; field < fields; ++field)
      {
        constraints.add_line(line.index * fields + field);
        for (const auto &[master, weight] : line.entries)
          constraints.add_entry(line.index * fields + field, master * fields + field, weight);
      }
    constraints.close();

    dealii::DynamicSparsityPattern pattern(relevant);
    for (const Iterator &cell : dof_handler.active_cell_iterators())
      if (cell->is_locally_owned())
        constraints.add_entries_local_to_global(dofs_of(cell), pattern, false);
    dealii::SparsityTools::distribute_sparsity_pattern(pattern, owned, system.comm.handle(), relevant);
    for (dealii::PETScWrappers::MPI::SparseMatrix &part : parts)
      part.reinit(owned, owned, pattern, system.comm.handle());
  }

  void assemble()
  {
    const auto flags = dealii::update_values | dealii::update_quadrature_points | dealii::update_JxW_values;
    dealii::FEValues<dim> values(mapping, fe, tensor_quadrature<dim>(system.element.quadrature),
                                 flags | dealii::update_gradients);
    dealii::FEFaceValues<dim> face_values(mapping, fe, dealii::QGaussLobatto<dim - 1>(fe.degree + 1),
                                          flags | dealii::update_normal_vectors);
    const std::map<GroupId, BoundaryCondition> conditions = conditions_by_id(plan);
    dealii::FullMatrix<Complex> matrix(fields * fe.n_dofs_per_cell(), fields * fe.n_dofs_per_cell());
    system.comm.together(
        [&]
        {
          load_medium(triangulation, plan, medium);
          for (const Iterator &cell : dof_handler.active_cell_iterators())
            if (const Box box = box_of(*cell, plan);
                cell->is_locally_owned() && plan.rim.outer.contains(box.centre()))
            {
              matrix = 0;
              values.reinit(cell);
              add_volume_terms(values, box, GroupId(cell->material_id()), matrix);
              for (const unsigned int face : cell->face_indices())
                if (const std::optional<BoundaryCondition> condition =
                        condition_on(*cell, face, plan, conditions);
                    condition && condition->admittance != 0.)
                {
                  face_values.reinit(cell, face);
                  add_impedance(face_values, box, condition->admittance, matrix);
                }
              distribute(cell, matrix);
            }
          medium.unload();
        });
    for (dealii::PETScWrappers::MPI::SparseMatrix &part : parts)
      part.compress(dealii::VectorOperation::add);
  }

  void add_volume_terms(const dealii::FEValues<dim> &values, const Box &box, GroupId material,
                        dealii::FullMatrix<Complex> &matrix)
  {
    // The medium enters by its projection onto the quadrature points, since samples would miss its detail.
    std::vector<Point> points;
    for (const dealii::Point<dim> &point : values.get_quadrature_points())
      points.push_back(to_point(point));
    Cell cell{box};
    cell.material = material;
    if (!plan.is_box && !is_own_box(*values.get_cell(), box))
    {
      cell.points = points;
      for (const Point &point : points)
        cell.box.extend(point);
    }
    projection->project(cell);

    for (int row = 0; row < system.components; ++row)
      for (int column = 0; column < system.components; ++column)
        add_block(values, cell, {row, column}, matrix);
  }

  TensorField tensors_of(const Cell &cell, FieldPair block) const
  {
    TensorField tensors{std::vector<SymmetricTensor>(system.element.size)};
    if (system.anisotropy)
      system.anisotropy->tensors(cell, block, tensors);
    else
      for (int q = 0; q < system.element.size; ++q)
      {
        const Matrix k = inverse_density_tensor(cell, q);
        tensors.values[q] = {k[0][0], k[1][1], k[2][2], k[0][1], k[0][2], k[1][2]};
      }
    return tensors;
  }

  void add_block(const dealii::FEValues<dim> &values, const Cell &cell, FieldPair block,
                 dealii::FullMatrix<Complex> &matrix) const
  {
    const TensorField tensors = tensors_of(cell, block);
    const unsigned int first_row = block.row * fe.n_dofs_per_cell();
    const unsigned int first_column = block.column * fe.n_dofs_per_cell();
    const Complex omega = system.damped_omega();
    std::vector<dealii::Tensor<1, dim, Complex>> gradients(fe.n_dofs_per_cell());
    for (const unsigned int q : values.quadrature_point_indices())
    {
      const Point point = to_point(values.quadrature_point(q));
      const Stretch::Jacobian jacobian = system.stretch.jacobian(point, dim);
      dealii::Tensor<2, dim, Complex> inverse_jacobian;
      dealii::Tensor<2, dim, Complex> k;
      for (int a = 0; a < dim; ++a)
        for (int b = 0; b < dim; ++b)
        {
          inverse_jacobian[a][b] = jacobian.inverse[a][b];
          k[a][b] = tensors.at(q)[entry_of(a, b)];
        }
      const Complex radius = system.stretch.radius(point, cell.box.extent(0));
      const Complex weight = values.JxW(q) * jacobian.determinant * circumference(radius);
      const Complex mass = block.tensor() > 0 ? 0 : omega * omega * compressibility_at(cell, q);
      const Complex potential =
          tensors.at(q)[entry_of(2, 2)] *
              (std::pow(double(system.order()) / radius, 2) + system.acoustic_form().transverse_squared) +
          value_at(inverse_density_of(cell), q) * value_at(penalty_of(cell), q) - mass;

      for (const unsigned int i : values.dof_indices())
        gradients[i] = inverse_jacobian * values.shape_grad(i, q);
      for (const unsigned int i : values.dof_indices())
      {
        const dealii::Tensor<1, dim, Complex> flux = k * gradients[i];
        for (const unsigned int j : values.dof_indices())
          matrix(first_row + i, first_column + j) +=
              weight *
              (flux * gradients[j] + potential * (values.shape_value(i, q) * values.shape_value(j, q)));
      }
    }
  }

  void add_impedance(const dealii::FEFaceValues<dim> &values, const Box &box, Complex admittance,
                     dealii::FullMatrix<Complex> &matrix) const
  {
    for (const unsigned int q : values.quadrature_point_indices())
    {
      // A face is stretched along the axes that lie in it.
      const Point point = to_point(values.quadrature_point(q));
      Complex determinant = 1;
      Complex across = 0;
      for (int axis = 0; axis < dim; ++axis)
      {
        determinant *= system.stretch(axis, point[axis]);
        across += std::pow(values.normal_vector(q)[axis], 2) / system.stretch(axis, point[axis]);
      }
      const Complex weight =
          values.JxW(q) * determinant * across * circumference(system.stretch.radius(point, box.extent(0)));
      for (const unsigned int i : values.dof_indices())
        for (const unsigned int j : values.dof_indices())
          matrix(i, j) -= Complex(0, 1) * system.damped_omega() * admittance * weight *
                          (values.shape_value(i, q) * values.shape_value(j, q));
    }
  }

  Complex circumference(Complex radius) const { return system.is_axisymmetric() ? 2 * pi * radius : 1; }

  std::vector<dealii::types::global_dof_index> dofs_of(const Iterator &cell) const
  {
    std::vector<dealii::types::global_dof_index> nodes(fe.n_dofs_per_cell());
    cell->get_dof_indices(nodes);
    std::vector<dealii::types::global_dof_index> dofs;
    for (unsigned int field = 0; field < fields; ++field)
      for (const dealii::types::global_dof_index node : nodes)
        dofs.push_back(node * fields + field);
    return dofs;
  }

  void distribute(const Iterator &cell, const dealii::FullMatrix<Complex> &matrix)
  {
    const std::vector<dealii::types::global_dof_index> dofs = dofs_of(cell);
    dealii::FullMatrix<double> numbers(dofs.size(), dofs.size());
    for (const std::size_t part : {0, 1})
    {
      for (const auto &entry : matrix)
        numbers(entry.row(), entry.column()) = part == 0 ? entry.value().real() : entry.value().imag();
      constraints.distribute_local_to_global(numbers, dofs, parts[part]);
    }
  }

  /// Drops the DoFs that are fixed or hang, and orders the others as the patches hold them.
  void restrict_to_unknowns(Mat *result)
  {
    std::vector<PetscInt> ids;
    for (Index dof = 0; dof < count(system.cells.dofs); ++dof)
      if (system.numbering.owns(dof))
        ids.push_back(PetscInt(system.cells.dofs[dof].id));
    LSWEEPS_ASSERT(count(ids) == system.numbering.owned());
    create_real_form(parts[0], parts[1], ids, result);
  }

  const AcousticSystem &system;
  const MeshPlan &plan;
  Medium &medium;
  dealii::parallel::distributed::Triangulation<dim> triangulation;
  dealii::DoFHandler<dim> dof_handler;
  dealii::FE_Q<dim> fe;
  /// Its degree is at least 2. At degree 1, FEValues on one thread reuses the last cell's Jacobians if the
  /// two cells are alike in the triangulation, though the mapping may give them different sizes.
  dealii::MappingQCache<dim> mapping;
  dealii::AffineConstraints<double> constraints;
  std::unique_ptr<Projector> projection;
  const unsigned int fields = system.components;
  /// The real and the imaginary part of the matrix.
  std::array<dealii::PETScWrappers::MPI::SparseMatrix, 2> parts;
};
} // namespace

void AcousticSystem::assemble_reference(const MeshPlan &plan, Medium &medium, Mat *result) const
{
  if (plan.dim == 2)
    ReferenceAssembly<2>(*this, plan, medium).run(result);
  else
    ReferenceAssembly<3>(*this, plan, medium).run(result);
}
} // namespace lsweeps
