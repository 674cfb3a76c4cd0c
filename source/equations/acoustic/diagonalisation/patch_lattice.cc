#include <lsweeps/equations/acoustic/diagonalisation/patch_lattice.h>

namespace lsweeps
{
std::vector<Index> PatchLattice::places_in(const MultiIndex &cell) const
{
  const MultiIndex shape = core_shape();
  const int z = element.dim - 1;
  std::vector<Index> places;
  for (int field = 0; field < fields_along(z); ++field)
    for (MultiIndex node : element.indices)
    {
      for (int axis = 0; axis < 3; ++axis)
        node[axis] += cell[axis] * (element.n - 1);
      node[z] = node[z] * fields_along(z) + field;
      places.push_back(Index(flatten(node, shape)));
    }
  return places;
}

std::vector<Index> PatchLattice::further_rows() const
{
  std::vector<Index> rows;
  for (const auto &[place, own] : foreign)
    std::copy_if(own.rows.begin() + element.size, own.rows.end(), std::back_inserter(rows),
                 [](Index row) { return row != no_index; });
  sort_unique(rows);
  return rows;
}
} // namespace lsweeps
