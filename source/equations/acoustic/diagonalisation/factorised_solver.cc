#include <lsweeps/equations/acoustic/diagonalisation/modal_solver.h>

#include <utility>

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

    // The foreign cells have no pressure at some nodes, and their further unknowns come last.
    of_nodes.resize(product(unknowns), 0);
    for_each_node(shape,
                  [&](const MultiIndex &index)
                  {
                    const MultiIndex first = first_unknown(index);
                    if (const PatchLattice::Foreign *own = foreign_cell(index))
                      for (int i = 0; i < patch.element.size; ++i)
                        if (const std::optional<std::size_t> node = node_at(first, patch.element.indices[i]);
                            node && own->rows[i] == no_index)
                          of_nodes[*node] = no_index;
                  });
    cells.unknowns = 0;
    for (Index &unknown : of_nodes)
      unknown = unknown == no_index ? no_index : cells.unknowns++;
    const std::vector<Index> further = patch.further_rows();
    const Index first_further = std::exchange(cells.unknowns, cells.unknowns + count(further));
    for_each_node(shape,
                  [&](const MultiIndex &index)
                  {
                    const MultiIndex nodes = nodes_of(index);
                    const MultiIndex first = first_unknown(index);
                    for_each_node(nodes,
                                  [&](const MultiIndex &at)
                                  {
                                    const std::optional<std::size_t> node = node_at(first, at);
                                    cells.dofs.push_back(node ? of_nodes[*node] : no_index);
                                  });
                    if (const PatchLattice::Foreign *own = foreign_cell(index))
                      for (auto row = own->rows.begin() + patch.element.size; row != own->rows.end(); ++row)
                        cells.dofs.push_back(
                            *row == no_index ? no_index
                                             : first_further + Index(std::lower_bound(further.begin(),
                                                                                      further.end(), *row) -
                                                                     further.begin()));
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
  /// The unknown at each node of the patch, or `no_index`.
  std::vector<Index> of_nodes;

private:
  /// Returns the number of a cell's node among those of the patch, unless it lies on the patch's outer faces.
  std::optional<std::size_t> node_at(const MultiIndex &first, MultiIndex at) const
  {
    for (int axis = 0; axis < 3; ++axis)
      if (at[axis] += first[axis]; at[axis] < 0 || at[axis] >= unknowns[axis])
        return std::nullopt;
    return flatten(at, unknowns);
  }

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
  std::optional<std::size_t> place_in_core(MultiIndex index) const
  {
    for (int axis = 0; axis < 3; ++axis)
    {
      if (!axes[axis].is_in_core(index[axis]))
        return std::nullopt;
      index[axis] -= axes[axis].tail_elements[0];
    }
    return flatten(index, patch.cell_shape());
  }

  const PatchLattice::Foreign *foreign_cell(const MultiIndex &index) const
  {
    const std::optional<std::size_t> place = place_in_core(index);
    const auto found = place ? patch.foreign.find(*place) : patch.foreign.end();
    return found == patch.foreign.end() ? nullptr : &found->second;
  }

  const Cell *core_cell(const MultiIndex &index) const
  {
    const std::optional<std::size_t> place = place_in_core(index);
    const PatchLattice::Foreign *foreign = foreign_cell(index);
    return foreign != nullptr ? &foreign->cell : place ? &patch.cells[*place] : nullptr;
  }

  const CellMatrix &matrix_of(const MultiIndex &index)
  {
    const PatchLattice::Foreign *foreign = foreign_cell(index);
    const MultiIndex nodes = nodes_of(index);
    const auto size = Index(foreign != nullptr ? foreign->rows.size() : product(nodes));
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
      factors.resize(size, std::sqrt(patch.unit()));
      while (count(locals) < size)
        locals.push_back(count(locals));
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
  const MultiIndex unknowns{axes[0].unknowns(), axes[1].unknowns(), axes[2].unknowns()};
  std::unique_ptr<CellAssembler> assembler;
  CellMatrix matrix;
};

class FactorisedSolver : public ModalSolver
{
public:
  FactorisedSolver(const Modes &modes, const std::vector<PatchAxis> &axes, const SegmentCells &segments,
                   PatchFactoriser &factoriser)
      : modes(modes), factors(factoriser.factorise(segments.cells, {})), of_nodes(segments.of_nodes),
        unknowns(segments.cells.unknowns)
  {
    for (int axis = 0; axis < 3; ++axis)
      masses[axis] = AxisMap(axes[axis].whole(&PatchAxis::Segment::mass));
  }

  int solve(Brick &x, Span<std::complex<float>> further, const InnerTolerance & /*tolerance*/,
            double /*amplitude*/) const override
  {
    x = apply(masses, apply(modes.to_values, x, true), true);
    std::vector<std::complex<float>> rows(unknowns);
    const auto further_entry = [&](Index i) -> std::complex<float> &
    { return rows[factors->row_of(unknowns - count(further) + i)]; };
    auto unknown = of_nodes.begin();
    for_each_node(x.shape,
                  [&](const MultiIndex &at)
                  {
                    if (const Index own = *unknown++; own != no_index)
                      rows[factors->row_of(own)] = x[at];
                  });
    for (Index i = 0; i < count(further); ++i)
      further_entry(i) = further[i];
    factors->solve({reinterpret_cast<float *>(rows.data()), 2 * rows.size()}, Lanes::one, Reach::all,
                   Reach::all);
    unknown = of_nodes.begin();
    for_each_node(x.shape,
                  [&](const MultiIndex &at)
                  {
                    const Index own = *unknown++;
                    x.set(at, own == no_index ? 0 : rows[factors->row_of(own)]);
                  });
    for (Index i = 0; i < count(further); ++i)
      further[i] = further_entry(i);
    x = apply(modes.from_values, x, false);
    return 3;
  }

  std::size_t bytes() const override { return factors->factor_bytes(); }

private:
  const Modes &modes;
  std::unique_ptr<PatchSolver> factors;
  std::vector<Index> of_nodes;
  Index unknowns;
  TensorMap masses;
};
} // namespace

std::unique_ptr<ModalSolver> make_factorised_solver(const Modes &modes, const PatchLattice &patch,
                                                    const std::vector<PatchAxis> &axes, const CellForm &form,
                                                    PatchFactoriser &factoriser)
{
  return std::make_unique<FactorisedSolver>(modes, axes, SegmentCells(patch, axes, form), factoriser);
}
} // namespace lsweeps
