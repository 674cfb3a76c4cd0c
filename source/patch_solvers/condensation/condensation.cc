#include <lsweeps/base/interruption.h>
#include <lsweeps/patch_solvers/condensation/condensation.h>

namespace lsweeps
{
namespace
{
/// Bounds the entries of L by its inverse, and with them the growth of rounding errors.
constexpr float pivot_threshold = 0.1F;
/// The root has no parent to take its refused rows, so it lowers the threshold, down to this.
constexpr float least_threshold = 5e-5F;
/// Beside a great jump in density, pivots are small because their rows are, and no parent would take them. So
/// beyond this many, a pivot also passes if its updates are no larger than the front's diagonal.
constexpr Index few_refused = 24;
/// Where the diagonal vanishes, refused rows would pile up until the whole patch were one dense front.
constexpr Index most_refused = 300;

template <typename Visit>
void for_each_row(const CellMatrices &matrices, const Dissection &tree, Index cell, const Visit &visit)
{
  const Span<const Index> dofs = matrices.dofs_of(cell);
  for (Index i = 0; i < count(dofs); ++i)
    if (dofs[i] != no_index)
      visit(tree.place[dofs[i]], i);
}
} // namespace

void Condensation::Slot::allocate(bool is_real)
{
  front = {nullptr, dofs.data(), count(dofs), is_real};
  first_byte = pile->top;
  // Packing reads whole vectors from any row, so a cache line is left spare.
  constexpr std::size_t line = 64;
  pile->top += (front.floats() * sizeof(float) + 2 * line - 1) / line * line;
  pile->memory.reserve(pile->top);
  front.values = pile->memory.at<float>(first_byte);
}

Front Condensation::Slot::release()
{
  pile->top = std::min(pile->top, first_byte);
  // The pile may have moved as it grew.
  Front moved = front;
  moved.values = pile->memory.at<float>(first_byte);
  return moved;
}

void Condensation::number_rows(const Slot &slot)
{
  for (Index row = 0; row < count(slot.dofs); ++row)
    row_in_front[slot.dofs[row]] = row;
}

void Condensation::assemble_leaf(const CellMatrices &matrices, const Dissection &tree,
                                 const Dissection::Node &node, Slot &slot)
{
  slot.dofs.clear();
  for (Index c = node.first_cell; c < node.end_cell; ++c)
    for_each_row(matrices, tree, tree.cells[c], [&](Index dof, Index) { slot.dofs.push_back(dof); });
  sort_unique(slot.dofs);
  number_rows(slot);

  bool is_real = true;
  for (Index c = node.first_cell; c < node.end_cell; ++c)
    is_real = is_real && matrices.is_real[tree.cells[c]];
  slot.allocate(is_real);
  const Front front = slot.front;
  front.clear();
  for (Index c = node.first_cell; c < node.end_cell; ++c)
  {
    // The cell's rows in the front's order, so that each column adds to the lower triangle alone.
    sorted.resize(slot.dofs.size());
    std::fill(sorted.begin(), sorted.end(), std::pair(no_index, no_index));
    for_each_row(matrices, tree, tree.cells[c],
                 [&](Index dof, Index i) {
                   sorted[row_in_front[dof]] = {row_in_front[dof], i};
                 });
    const auto end = std::remove(sorted.begin(), sorted.end(), std::pair(no_index, no_index));
    const CellMatrix &matrix = matrices.matrix(tree.cells[c]);
    rows.resize(end - sorted.begin());
    for (Index i = 0; i < count(rows); ++i)
      rows[i] = matrix.column_offsets[sorted[i].second];
    for (std::size_t part = 0; part < (matrix.is_real ? 1U : 2U); ++part)
      for (Index j = 0, n = count(rows); j < n; ++j)
      {
        const double *from = &matrix.parts[part][matrix.row_offsets[sorted[j].second]];
        float *to = front.column(sorted[j].first) + part * front.stride();
        for (Index i = j; i < n; ++i)
          to[sorted[i].first] += float(from[rows[i]]);
      }
  }
}

void Condensation::assemble_parent(Span<Slot> children, Slot &slot)
{
  // Refused rows first, then the rest in the order of elimination: each child's rows then ascend in the
  // parent.
  slot.dofs.clear();
  bool is_real = true;
  for (const Slot &child : children)
  {
    merged.clear();
    std::set_union(slot.dofs.begin(), slot.dofs.end(), child.dofs.begin() + child.candidates,
                   child.dofs.end(), std::back_inserter(merged));
    slot.dofs.swap(merged);
    is_real = is_real && child.front.is_real;
  }
  for (const Slot &child : children)
    slot.dofs.insert(slot.dofs.begin(), child.dofs.begin() + child.pivots,
                     child.dofs.begin() + child.candidates);
  number_rows(slot);
  slot.allocate(is_real);
  complements.resize(std::max(complements.size(), children.size()));
  for (std::size_t c = 0; c < children.size(); ++c)
  {
    Slot &child = children[c];
    Complement &complement = complements[c];
    complement.front = child.release();
    complement.first = child.pivots;
    complement.rows.resize(child.dofs.size() - child.pivots);
    std::transform(child.dofs.begin() + child.pivots, child.dofs.end(), complement.rows.begin(),
                   [&](Index dof) { return row_in_front[dof]; });
  }
  slot.front.assemble({complements.data(), children.size()});
}

std::unique_ptr<PatchSolver> Condensation::factorise(const CellMatrices &matrices,
                                                     const std::vector<Index> &seam_dofs)
{
  LSWEEPS_ASSERT(count(matrices.centres) == matrices.cells() && count(matrices.is_real) == matrices.cells());
  const Dissection tree(matrices);
  writer.begin(tree.place, seam_dofs);
  row_in_front.resize(matrices.unknowns);
  piles[0].top = piles[1].top = 0;
  // Parents come after their children.
  std::vector<bool> is_odd(tree.nodes.size(), false);
  for (Index n = count(tree.nodes) - 1; n >= 0; --n)
    is_odd[n] = tree.nodes[n].parent != no_index && !is_odd[tree.nodes[n].parent];
  std::size_t waiting = 0;
  for (Index n = 0; n < count(tree.nodes); ++n)
  {
    Interruption::check();
    const Dissection::Node &node = tree.nodes[n];
    if (stack.size() == waiting)
      stack.emplace_back();
    Slot &slot = stack[waiting];
    slot.pile = &piles[is_odd[n] ? 1 : 0];
    if (node.children == 0)
      assemble_leaf(matrices, tree, node, slot);
    else
      assemble_parent({&stack[waiting - node.children], std::size_t(node.children)}, slot);

    slot.candidates = Index(std::partition_point(slot.dofs.begin(), slot.dofs.end(),
                                                 [&](Index dof) { return dof < node.end_pivot; }) -
                            slot.dofs.begin());
    float threshold = pivot_threshold;
    slot.pivots = slot.front.eliminate(0, slot.candidates, threshold, scratch);
    if (slot.candidates - slot.pivots > few_refused)
      slot.pivots = slot.front.eliminate(slot.pivots, slot.candidates, least_threshold, scratch,
                                         slot.front.largest_diagonal(slot.pivots));
    if (slot.candidates - slot.pivots > most_refused + slot.pivots)
      return nullptr;
    while (node.parent == no_index && slot.pivots < slot.candidates)
    {
      threshold /= 10;
      if (threshold < least_threshold)
        return nullptr;
      slot.pivots = slot.front.eliminate(slot.pivots, slot.candidates, threshold, scratch);
    }
    writer.append(slot.front, slot.pivots, node.children);
    std::swap(stack[waiting], stack[waiting - node.children]);
    waiting = waiting + 1 - node.children;
  }
  return writer.finish(tree.place);
}
} // namespace lsweeps
