#pragma once

#include <lsweeps/base/types.h>

#include <cstring>

/// These functions gather and scatter the rows of vectors. A row holds one DoF's complex values for one or
/// eight right-hand sides; see Lanes.
namespace lsweeps
{
/// Calls `function` with the row size as a constant, so that its loops over a row unroll.
template <typename Function>
void with_row_size(Lanes lanes, const Function &function)
{
  if (lanes == Lanes::one)
    function(std::integral_constant<std::size_t, 2>());
  else
    function(std::integral_constant<std::size_t, 16>());
}

template <std::size_t size>
void add_row(float *__restrict to, const float *__restrict from)
{
#pragma GCC unroll 16
  for (std::size_t i = 0; i < size; ++i)
    to[i] += from[i];
}

template <std::size_t size>
bool is_zero(const float *row)
{
  return std::all_of(row, row + size, [](float value) { return value == 0; });
}

/// Adds row rows[i] of `from` to row i of `to`, for each i.
inline void gather_add(const float *from, const std::vector<Index> &rows, float *to, Lanes lanes)
{
  with_row_size(lanes,
                [&](auto size)
                {
                  for (std::size_t i = 0; i < rows.size(); ++i)
                    add_row<size>(to + i * size, from + rows[i] * size);
                });
}

/// Adds row i of `from` to row rows[i] of `to`, for each i.
inline void scatter_add(const float *from, const std::vector<Index> &rows, float *to, Lanes lanes)
{
  with_row_size(lanes,
                [&](auto size)
                {
                  for (std::size_t i = 0; i < rows.size(); ++i)
                    add_row<size>(to + rows[i] * size, from + i * size);
                });
}
} // namespace lsweeps
