#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/medium/grid.h>

#include <cstdio>

namespace lsweeps
{
/// A copy, within the domain, of a model whose file cannot be read in parts, such as a compressed one. It is
/// unpacked into an unnamed temporary file that the ranks of a compute node share. Each rank then reads its
/// own part as often as it needs to.
class GridCopy
{
public:
  /// make() writes the copy, and is collective. It calls `lines` on the first rank of each compute node,
  /// which must visit the grid lines from `first` to `last` in the axis order `order`, as
  /// GridFile::for_each_line() does. make() returns null if the directory for temporary files has no room.
  using Lines = std::function<void(const MultiIndex &first, const MultiIndex &last, const GridFile::Visit &)>;
  static std::unique_ptr<GridCopy> make(const Lattice &lattice, const MultiIndex &order, const Box &domain,
                                        const Lines &lines, const Communicator &comm);

  /// Returns the values that cover `box`, or nothing if the copy does not hold all of them.
  std::optional<GridWindow> load(const Box &box) const;

private:
  struct Close
  {
    void operator()(std::FILE *stream) const { std::fclose(stream); }
  };

  /// Returns the position of a node's value in the file, in bytes.
  std::int64_t offset_of(const MultiIndex &node) const;

  Lattice lattice;
  /// The axes, from the slowest in the file to the fastest.
  MultiIndex order{};
  std::pair<MultiIndex, MultiIndex> nodes;
  std::unique_ptr<std::FILE, Close> file;
};
} // namespace lsweeps
