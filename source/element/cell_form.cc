#include <lsweeps/element/cell_form.h>

namespace lsweeps
{
const CellMatrix &on_dofs_of(const Cell &cell, const CellMatrix &local, CellMatrix &resolved)
{
  if (cell.weights.empty())
    return local;

  const Index slots = count(cell.dofs);
  resolved.is_real = local.is_real;
  resolved.row_offsets.resize(slots);
  resolved.column_offsets.resize(slots);
  for (Index slot = 0; slot < slots; ++slot)
  {
    resolved.row_offsets[slot] = slot * slots;
    resolved.column_offsets[slot] = slot;
  }
  for (int part = 0; part < (local.is_real ? 1 : 2); ++part)
  {
    std::vector<double> half(local.row_offsets.size() * slots, 0.);
    for (Index i = 0; i < count(local.row_offsets); ++i)
      for (const Weight &w : cell.weights)
        half[i * slots + w.slot] +=
            w.weight * local.parts[part][local.row_offsets[i] + local.column_offsets[w.local]];
    resolved.parts[part].assign(std::size_t(slots) * slots, 0.);
    for (const Weight &w : cell.weights)
      for (Index slot = 0; slot < slots; ++slot)
        resolved.parts[part][w.slot * slots + slot] += w.weight * half[w.local * slots + slot];
  }
  return resolved;
}

} // namespace lsweeps
