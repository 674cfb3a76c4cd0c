#include <lsweeps/equations/acoustic/diagonalisation/modal_solver.h>

namespace lsweeps
{
namespace
{
/// The products of the axes' segments, as cells for a direct solver.
class SegmentCells
{
public:
  SegmentCells(const PatchLattice &patch, const std::vector<PatchAxis> &axes, const CellForm &form)
      : patch(patch), axes(axes), assembler(form.assembler())
  {
    const MultiIndex unknowns{axes[0].unknowns(), axes[1].unknowns(), axes[2].unknowns()};
    cells.unknowns = Index(product(unknowns));
    for_each_node(shape,
                  [&](const MultiIndex &index)
                  {
                    const MultiIndex nodes = nodes_of(index);
                    const MultiIndex first = first_unknown(index);
                    for_each_node(nodes,
                                  [&](MultiIndex at)
                                  {
                                    bool is_free = true;
                                    for (int axis = 0; axis < 3; ++axis)
                                    {
                                      at[axis] += first[axis];
                                      is_free = is_free && at[axis] >= 0 && at[axis] < unknowns[axis];
                                    }
                                    cells.dofs.push_back(is_free ? Index(flatten(at, unknowns)) : no_index);
                                  });
                    cells.starts.push_back(cells.dofs.size());
                    Point &centre = cells.centres.emplace_back();
                    for (int axis = 0; axis < 3; ++axis)
                      centre[axis] = (first[axis] + nodes[axis] / 2.) / axes[axis].fields;
                    const Cell *own = core_cell(index);
                    cells.is_real.push_back(own != nullptr && form.is_real_on(*own, patch.stretch));
                  });
    cells.matrix = [this](Index cell) -> const CellMatrix & { return matrix_of(unflatten(cell, shape)); };
  }

  CellMatrices cells;

private:
  const PatchAxis::Segment &segment(const MultiIndex &index, int axis) const
  {
    return axes[axis].segments[index[axis]];
  }
  MultiIndex nodes_of(const MultiIndex &index) const
  {
    return {segment(index, 0).mass.rows, segment(index, 1).mass.rows,
            patch.element.dim == 3 ? segment(index, 2).mass.rows : 1};
  }
  MultiIndex first_unknown(const MultiIndex &index) const
  {
    return {segment(index, 0).first_node - 1, segment(index, 1).first_node - axes[1].fields,
            patch.element.dim == 3 ? segment(index, 2).first_node - axes[2].fields : 0};
  }
  const Cell *core_cell(MultiIndex index) const
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      if (!axes[axis].is_in_core(index[axis]))
        return nullptr;
      index[axis] -= axes[axis].tail_elements[0];
    }
    return &patch.cells[flatten(index, patch.cell_shape())];
  }

  const CellMatrix &matrix_of(const MultiIndex &index)
  {
    const MultiIndex nodes = nodes_of(index);
    const auto size = Index(product(nodes));
    std::vector<MultiIndex> places;
    for_each_node(nodes, [&](const MultiIndex &at) { places.push_back(at); });
    matrix.row_offsets.resize(size);
    matrix.column_offsets.resize(size);
    for (Index i = 0; i < size; ++i)
      matrix.row_offsets[i] = size * (matrix.column_offsets[i] = i);
    const auto fill = [&](const auto &entry)
    {
      for (std::vector<double> &part : matrix.parts)
        part.resize(std::size_t(size) * size);
      for (Index i = 0; i < size; ++i)
        for (Index j = 0; j < size; ++j)
        {
          const Complex value = entry(i, j);
          matrix.parts[0][i * size + j] = value.real();
          matrix.parts[1][i * size + j] = value.imag();
        }
    };

    if (const Cell *cell = core_cell(index))
    {
      const CellMatrix &own = assembler->on_dofs(*cell, patch.stretch);
      const MultiIndex first = first_unknown(index);
      const int z = patch.element.dim - 1;
      std::vector<double> factors;
      std::vector<Index> locals;
      for (MultiIndex place : places)
      {
        MultiIndex node = place;
        node[z] /= axes[z].fields;
        locals.push_back(place[z] % axes[z].fields * patch.element.size +
                         Index(flatten(node, patch.element.shape)));
        for (int axis = 0; axis < 3; ++axis)
          place[axis] += first[axis] - axes[axis].unknown_of(0);
        factors.push_back(std::sqrt(patch.unit()) / patch.scale_at(place));
      }
      matrix.is_real = own.is_real;
      fill([&](Index i, Index j) { return factors[i] * factors[j] * own(locals[i], locals[j]); });
      return matrix;
    }
    matrix.is_real = false;
    fill(
        [&](Index i, Index j)
        {
          Complex mass = 1;
          Complex sum = 0;
          for (int axis = 0; axis < patch.element.dim; ++axis)
          {
            const PatchAxis::Segment &along = segment(index, axis);
            const int row = places[i][axis];
            const int column = places[j][axis];
            sum = sum * along.mass(row, column) + mass * along.stiffness(row, column);
            mass *= along.mass(row, column);
          }
          return sum;
        });
    return matrix;
  }

  const PatchLattice &patch;
  const std::vector<PatchAxis> &axes;
  const MultiIndex shape{count(axes[0].segments), count(axes[1].segments), count(axes[2].segments)};
  std::unique_ptr<CellAssembler> assembler;
  CellMatrix matrix;
};

class FactorisedSolver : public ModalSolver
{
public:
  FactorisedSolver(const Modes &modes, const std::vector<PatchAxis> &axes,
                   std::unique_ptr<PatchSolver> factors)
      : modes(modes), factors(std::move(factors))
  {
    for (int axis = 0; axis < 3; ++axis)
      masses[axis] = AxisMap(axes[axis].whole(&PatchAxis::Segment::mass));
  }

  int solve(Brick &x, const InnerTolerance & /*tolerance*/, double /*amplitude*/) const override
  {
    x = apply(masses, apply(modes.to_values, x, true), true);
    std::vector<std::complex<float>> rows(product(x.shape));
    Index unknown = 0;
    for_each_node(x.shape, [&](const MultiIndex &at) { rows[factors->row_of(unknown++)] = x[at]; });
    factors->solve({reinterpret_cast<float *>(rows.data()), 2 * rows.size()}, Lanes::one, Reach::all,
                   Reach::all);
    unknown = 0;
    for_each_node(x.shape, [&](const MultiIndex &at) { x.set(at, rows[factors->row_of(unknown++)]); });
    x = apply(modes.from_values, x, false);
    return 3;
  }

  std::size_t bytes() const override { return factors->factor_bytes(); }

private:
  const Modes &modes;
  std::unique_ptr<PatchSolver> factors;
  TensorMap masses;
};
} // namespace

std::unique_ptr<ModalSolver> make_factorised_solver(const Modes &modes, const PatchLattice &patch,
                                                    const std::vector<PatchAxis> &axes, const CellForm &form,
                                                    PatchFactoriser &factoriser)
{
  return std::make_unique<FactorisedSolver>(modes, axes,
                                            factoriser.factorise(SegmentCells(patch, axes, form).cells, {}));
}
} // namespace lsweeps
