#include <lsweeps/element/operator_rows.h>

namespace lsweeps
{
std::vector<Index> OperatorRows::resolve(const Cell &cell, Span<const Index> dof_rows, int size)
{
  const auto renumbered = [main = rows.main](Index row) { return row < main ? row : -2 - (row - main); };
  std::vector<Index> result(size, no_index);
  if (cell.weights.empty())
  {
    std::transform(dof_rows.begin(), dof_rows.end(), result.begin(), renumbered);
    return result;
  }
  std::vector<int> terms(size, 0);
  for (const Weight &term : cell.weights)
    ++terms[term.local];
  cell.for_each_weight(
      [&](Index local, Index slot, double weight)
      {
        const Index row = renumbered(dof_rows[slot]);
        if (weight == 1 && terms[local] <= 1)
          result[local] = row;
        else if (row != no_index)
        {
          if (result[local] == no_index)
            result[local] = -1 - extra_rows++;
          links.push_back({result[local], row, weight});
        }
      });
  return result;
}

std::size_t Colouring::next(Span<const Index> rows)
{
  Mask *const mask_of = masks.data() + extra_rows;
  mask_of[no_index] = 0;
  Mask taken = 0;
  for (const Index row : rows)
    taken |= mask_of[row];
  const int free = __builtin_ctz(~unsigned(taken));
  for (const Index row : rows)
    mask_of[row] |= Mask(1U << free);
  // A run that meets all shared colours gets one of its own.
  return free < std::numeric_limits<Mask>::digits ? free : colours++;
}
} // namespace lsweeps
