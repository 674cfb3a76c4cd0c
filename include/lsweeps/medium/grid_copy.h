#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/medium/grid.h>

#include <cstdio>

namespace lsweeps
{
/// The values of a packed model within a domain, unpacked into a file that has no name and that the ranks of
/// a node share. Each then reads its own part, as often as it needs to.
class GridCopy
{
public:
  /// Collective. On the first rank of each node, `lines` passes on those between two nodes of the lattice, in
  /// `order`, as GridFile does. Null where the directory for temporary files has no room.
  using Lines = std::function<void(const MultiIndex &first, const MultiIndex &last, const GridFile::Visit &)>;
  static std::unique_ptr<GridCopy> make(const Lattice &lattice, const MultiIndex &order, const Box &domain,
                                        const Lines &lines, const Communicator &comm);

  /// Empty unless it holds all of the box.
  std::optional<GridWindow> load(const Box &box) const;

private:
  struct Close
  {
    void operator()(std::FILE *stream) const { std::fclose(stream); }
  };

  /// In bytes.
  std::int64_t offset_of(const MultiIndex &node) const;

  Lattice lattice;
  /// From the slowest axis to the fastest.
  MultiIndex order{};
  std::pair<MultiIndex, MultiIndex> nodes;
  std::unique_ptr<std::FILE, Close> file;
};
} // namespace lsweeps
