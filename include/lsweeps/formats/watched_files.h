#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace lsweeps
{
/// Files that are read more than once, and must be the same each time.
class WatchedFiles
{
public:
  WatchedFiles() = default;
  /// Takes their checksums, unless they are given.
  explicit WatchedFiles(std::vector<std::string> files, std::vector<std::uint32_t> sums = {});

  /// Refuses a file whose content is no longer that. It is read again only if the system says that it was
  /// touched.
  void check() const;

  std::vector<std::string> paths;
  std::vector<std::uint32_t> checksums;

private:
  mutable std::vector<std::string> stamps;
};
} // namespace lsweeps
