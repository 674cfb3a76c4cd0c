#pragma once

#include <lsweeps/base/threads.h>
#include <lsweeps/element/projector.h>

namespace lsweeps
{
/// Projects the medium onto cells on all threads, a batch of cells at a time, and passes the projected cells
/// to `take` in the order in which they were pushed.
class ProjectionQueue
{
public:
  ProjectionQueue(const Element &element, const Medium &medium, MakeProjector make,
                  std::function<void(const Cell &)> take)
      : element(element), medium(medium), make(std::move(make)), take(std::move(take))
  {
  }

  /// Queues a cell. The arrays that it refers to are copied, so the caller may reuse them.
  void push(const Cell &cell, GroupId material);
  /// Projects the cells that are still queued, and passes them to `take`.
  void flush();

private:
  struct Entry
  {
    Cell cell;
    std::vector<Index> dofs;
    std::vector<Weight> weights;
    std::vector<Point> points;
    std::vector<BoundaryNode> boundary;
    std::array<std::vector<float>, Cell::lists> coefficients;
  };

  const Element &element;
  const Medium &medium;
  MakeProjector make;
  std::function<void(const Cell &)> take;
  PerThread<std::unique_ptr<Projector>> projectors;
  /// The first `waiting` entries are the queued cells. The others are kept so that their memory is reused.
  std::vector<Entry> entries;
  std::size_t waiting = 0;
};
} // namespace lsweeps
