#pragma once

#include <lsweeps/base/threads.h>
#include <lsweeps/element/projection.h>

namespace lsweeps
{
/// Projects cells on all threads, some at a time, and hands them on in the order in which they came.
class ProjectionQueue
{
public:
  ProjectionQueue(const Element &element, const Medium &medium, Complex omega,
                  std::function<void(const Cell &)> take)
      : element(element), medium(medium), omega(omega), take(std::move(take))
  {
  }

  /// Copies what the cell refers to.
  void push(const Cell &cell, GroupId material);
  /// Hands on the cells that still wait.
  void flush();

private:
  struct Entry
  {
    Cell cell;
    std::vector<Index> dofs;
    std::vector<Weight> weights;
    std::vector<Point> points;
    std::vector<BoundaryNode> boundary;
    std::array<std::vector<float>, 3> coefficients;
    std::vector<Laminate> laminates;
  };

  const Element &element;
  const Medium &medium;
  Complex omega;
  std::function<void(const Cell &)> take;
  PerThread<Projection> projections;
  /// The first ones wait; the others keep their memory.
  std::vector<Entry> entries;
  std::size_t waiting = 0;
};
} // namespace lsweeps
