#include <lsweeps/patch_solvers/dissection.h>

#include <numeric>
#include <optional>
#include <utility>

namespace lsweeps
{
namespace
{
using Iterator = std::vector<Index>::iterator;

struct Plane
{
  int axis = 0;
  double position = 0;
};

/// A plane that about halves the items, across the axis along which they are most. Items with equal
/// coordinates stay together, so that a structured mesh is cut along its faces. Items below `position` form
/// the first half.
template <typename Coordinate>
std::optional<Plane> halving_plane(Iterator begin, Iterator end, const Coordinate &coordinate)
{
  Box box;
  for (auto item = begin; item != end; ++item)
    box.extend({coordinate(*item, 0), coordinate(*item, 1), coordinate(*item, 2)});
  int axis = 0;
  for (int other = 1; other < 3; ++other)
    if (box.extent(other) > 1.001 * box.extent(axis))
      axis = other;
  if (!(box.extent(axis) > 0))
    return std::nullopt;

  const auto middle = begin + (end - begin) / 2;
  std::nth_element(begin, middle, end,
                   [&](Index a, Index b) { return coordinate(a, axis) < coordinate(b, axis); });
  const double median = coordinate(*middle, axis);
  const double tolerance = 1e-6 * box.extent(axis);
  return Plane{axis, median - tolerance > box.lower[axis] ? median - tolerance : median + tolerance};
}

class Bisection
{
public:
  Bisection(const CellMatrices &matrices, Dissection &tree) : matrices(matrices), tree(tree)
  {
    // Low degrees gather several cells in a leaf, or the fronts would be too small to vectorise.
    constexpr double dofs_per_leaf = 20;
    const double dofs_per_cell = std::max(1., double(matrices.unknowns) / std::max(1, matrices.cells()));
    leaf_cells = std::max(1, int(dofs_per_leaf / dofs_per_cell));
    // A pair of small leaves shares too few DoFs to pay for a front of its own.
    flat_cells = dofs_per_cell < 40 ? 4 * leaf_cells : 0;
  }

  /// Adds the node of a range of cells, after its descendants.
  Index add_node(Index begin, Index end)
  {
    std::vector<Index> children;
    if (end - begin > leaf_cells)
      add_children(begin, end, end - begin <= flat_cells, children);
    for (const Index child : children)
      tree.nodes[child].parent = count(tree.nodes);
    tree.nodes.push_back({begin, end, no_index, count(children), 0});
    return count(tree.nodes) - 1;
  }

private:
  void add_children(Index begin, Index end, bool flat, std::vector<Index> &children)
  {
    const auto first = tree.cells.begin();
    const auto centre = [&](Index cell, int axis) { return matrices.centres[cell][axis]; };
    Index middle = (begin + end) / 2;
    if (const auto plane = halving_plane(first + begin, first + end, centre))
      middle = Index(std::partition(first + begin, first + end,
                                    [&](Index cell) { return centre(cell, plane->axis) < plane->position; }) -
                     first);
    if (middle == begin || middle == end)
      middle = (begin + end) / 2;
    for (const auto &[from, to] : {std::pair(begin, middle), std::pair(middle, end)})
      if (flat && to - from > leaf_cells)
        add_children(from, to, flat, children);
      else
        children.push_back(add_node(from, to));
  }

  const CellMatrices &matrices;
  Dissection &tree;
  Index leaf_cells;
  Index flat_cells;
};

/// Reorders the range to: first half, second half, separator; and so on within the halves.
void dissect(Iterator begin, Iterator end, const std::vector<Support> &supports)
{
  const auto plane =
      halving_plane(begin, end, [&](Index dof, int axis) { return double(supports[dof].high[axis]); });
  if (!plane || end - begin <= 8)
    return;
  const auto second = std::partition(
      begin, end, [&](Index dof) { return supports[dof].high[plane->axis] < plane->position; });
  const auto separator = std::partition(
      second, end, [&](Index dof) { return supports[dof].low[plane->axis] >= plane->position; });
  if (second == end || second == begin)
    return;
  dissect(begin, second, supports);
  dissect(second, separator, supports);
}
} // namespace

Dissection::Dissection(const CellMatrices &matrices)
    : cells(matrices.cells()), place(matrices.unknowns, no_index)
{
  std::iota(cells.begin(), cells.end(), 0);
  Bisection(matrices, *this).add_node(0, matrices.cells());

  // A DoF belongs to the lowest node that holds its first and its last cell.
  std::vector<Index> node_of(matrices.unknowns, no_index);
  std::vector<Index> as_met;
  as_met.reserve(matrices.unknowns);
  for (Index leaf = 0; leaf < count(nodes); ++leaf)
    for (Index c = nodes[leaf].first_cell; nodes[leaf].children == 0 && c < nodes[leaf].end_cell; ++c)
      for (const Index dof : matrices.dofs_of(cells[c]))
      {
        if (dof == no_index)
          continue;
        Index &node = node_of[dof];
        if (node == no_index)
        {
          node = leaf;
          as_met.push_back(dof);
        }
        while (nodes[node].end_cell <= c)
          node = nodes[node].parent;
      }

  for (const Index dof : as_met)
    ++nodes[node_of[dof]].end_pivot;
  Index start = 0;
  for (Node &node : nodes)
    start += std::exchange(node.end_pivot, start);
  for (const Index dof : as_met)
    place[dof] = nodes[node_of[dof]].end_pivot++;
}

std::vector<Index> dissection_order(const std::vector<Support> &supports)
{
  std::vector<Index> order(supports.size());
  std::iota(order.begin(), order.end(), 0);
  dissect(order.begin(), order.end(), supports);
  std::vector<Index> places(order.size());
  for (Index i = 0; i < count(order); ++i)
    places[order[i]] = i + 1;
  return places;
}
} // namespace lsweeps
