#include <lsweeps/base/strings.h>
#include <lsweeps/medium/grid_copy.h>

#include <unistd.h>

#include <cstring>
#include <filesystem>

namespace lsweeps
{
std::int64_t GridCopy::offset_of(const MultiIndex &node) const
{
  std::int64_t place = 0;
  for (const int axis : order)
    place = place * (nodes.second[axis] - nodes.first[axis] + 1) + node[axis] - nodes.first[axis];
  return place * std::int64_t(sizeof(float));
}

std::unique_ptr<GridCopy> GridCopy::make(const Lattice &lattice, const MultiIndex &order, const Box &domain,
                                         const Lines &lines, const Communicator &comm)
{
  auto copy = std::make_unique<GridCopy>();
  copy->lattice = lattice;
  copy->order = order;
  copy->nodes = GridWindow::nodes_for(lattice, domain);
  const Communicator node = comm.of_node();
  std::error_code no_directory;
  std::string name = std::filesystem::temp_directory_path(no_directory) / "lsweeps-XXXXXX";
  if (node.is_root())
    copy->file.reset(no_directory ? nullptr : fdopen(mkstemp(name.data()), "w+b"));
  node.broadcast(name);
  if (!node.is_root())
    copy->file.reset(std::fopen(name.c_str(), "rb"));
  bool has_failed = node.any(!copy->file);
  if (node.is_root() && copy->file)
    unlink(name.c_str());
  comm.together(
      [&]
      {
        if (!node.is_root() || has_failed)
          return;
        lines(copy->nodes.first, copy->nodes.second,
              [&](const MultiIndex &start, int, Span<double> line)
              {
                const std::vector<float> values(line.begin(), line.end());
                const auto bytes = ssize_t(values.size() * sizeof(float));
                has_failed = has_failed || pwrite(fileno(copy->file.get()), values.data(), bytes,
                                                  copy->offset_of(start)) != bytes;
              });
      });
  return node.any(has_failed) ? nullptr : std::move(copy);
}

std::optional<GridWindow> GridCopy::load(const Box &box) const
{
  const auto [first, last] = GridWindow::nodes_for(lattice, box);
  Lattice part{{}, lattice.point(first), lattice.spacing};
  for (int axis = 0; axis < 3; ++axis)
  {
    if (first[axis] < nodes.first[axis] || last[axis] > nodes.second[axis])
      return std::nullopt;
    part.shape[axis] = last[axis] - first[axis] + 1;
  }
  std::vector<float> values(product(part.shape));
  std::vector<float> line(part.shape[order[2]]);
  MultiIndex starts = part.shape;
  starts[order[2]] = 1;
  for (std::size_t i = 0; i < product(starts); ++i)
  {
    MultiIndex at = unflatten(i, starts);
    const auto bytes = ssize_t(line.size() * sizeof(float));
    if (pread(fileno(file.get()), line.data(), bytes,
              offset_of({first[0] + at[0], first[1] + at[1], first[2] + at[2]})) != bytes)
      throw RunError(text("cannot read the unpacked model: ", std::strerror(errno), "."));
    for (const float value : line)
    {
      values[flatten(at, part.shape)] = value;
      ++at[order[2]];
    }
  }
  return GridWindow(part, std::move(values));
}
} // namespace lsweeps
