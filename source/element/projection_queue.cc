#include <lsweeps/base/interruption.h>
#include <lsweeps/element/projection_queue.h>

namespace lsweeps
{
namespace
{
/// In quadrature points: what a thread takes at once, and how many such wait for each thread.
constexpr std::size_t points_per_task = 2048;
constexpr std::size_t tasks_per_thread = 64;

template <typename T>
void keep(Span<const T> &values, std::vector<T> &store)
{
  store.assign(values.begin(), values.end());
  values = store;
}
} // namespace

void ProjectionQueue::push(const Cell &cell, GroupId material)
{
  // A vector's entries stay in place when it moves.
  Entry &entry = waiting < entries.size() ? entries[waiting] : entries.emplace_back();
  entry.cell = cell;
  entry.cell.material = material;
  keep(entry.cell.dofs, entry.dofs);
  keep(entry.cell.weights, entry.weights);
  keep(entry.cell.points, entry.points);
  keep(entry.cell.boundary, entry.boundary);
  if (++waiting * element.size >= points_per_task * tasks_per_thread * thread_count())
    flush();
}

void ProjectionQueue::flush()
{
  const auto project = [&](std::size_t begin, std::size_t end)
  {
    std::unique_ptr<Projector> &projector = projectors.get();
    if (!projector)
      projector = make(medium);
    for (Entry &entry : Span<Entry>(entries).part(begin, end - begin))
    {
      Interruption::check();
      projector->project(entry.cell);
      for (std::size_t list = 0; list < Cell::lists; ++list)
        keep(entry.cell.coefficients[list], entry.coefficients[list]);
    }
  };
  if (medium.serves_threads())
    parallel_ranges(waiting, points_per_task / element.size, project);
  else
    project(0, waiting);
  for (std::size_t i = 0; i < waiting; ++i)
    take(entries[i].cell);
  waiting = 0;
}
} // namespace lsweeps
