#include <lsweeps/equations/acoustic/acoustic_assembler.h>
#include <lsweeps/equations/acoustic/diagonalisation/modal_solver.h>

namespace lsweeps
{
namespace
{
/// The products of the axes' segments, as cells for a direct solver.
class SegmentCells
{
public:
  SegmentCells(const PatchLattice &patch, const std::vector<PatchAxis> &axes, const Stretch &stretch)
      : patch(patch), axes(axes), stretch(stretch), assembler({patch.element, std::abs(patch.omega)})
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
                    cells.centres.push_back(
                        {first[0] + nodes[0] / 2., first[1] + nodes[1] / 2., first[2] + nodes[2] / 2.});
                    const Cell *own = core_cell(index);
                    cells.is_real.push_back(own != nullptr && Coefficients::is_real_on(*own, stretch));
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
    return {segment(index, 0).first_node - 1, segment(index, 1).first_node - 1,
            patch.element.dim == 3 ? segment(index, 2).first_node - 1 : 0};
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
      const CellMatrix &own = assembler.on_shape_functions(*cell, stretch);
      const MultiIndex first = first_unknown(index);
      std::vector<double> factors(
          size, std::sqrt(std::pow(patch.wavenumber, patch.element.dim - 2) / patch.inverse_density));
      for (Index i = 0; i < size && !patch.scales.empty(); ++i)
      {
        MultiIndex node = places[i];
        for (int axis = 0; axis < 3; ++axis)
          node[axis] += first[axis] - axes[axis].unknown_of(0);
        factors[i] /= patch.scales[node].real();
      }
      matrix.is_real = own.is_real;
      fill([&](Index i, Index j) { return factors[i] * factors[j] * own(i, j); });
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
  const Stretch &stretch;
  const MultiIndex shape{count(axes[0].segments), count(axes[1].segments), count(axes[2].segments)};
  AcousticAssembler assembler;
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
                                                    const std::vector<PatchAxis> &axes,
                                                    const Stretch &stretch, PatchFactoriser &factoriser)
{
  return std::make_unique<FactorisedSolver>(
      modes, axes, factoriser.factorise(SegmentCells(patch, axes, stretch).cells, {}));
}
} // namespace lsweeps
