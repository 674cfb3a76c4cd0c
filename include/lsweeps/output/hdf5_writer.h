#pragma once

#include <lsweeps/base/whole_file.h>
#include <lsweeps/formats/hdf5_handle.h>

#include <string>

namespace lsweeps
{
/// Writes an HDF5 file that appears whole or not at all. Complex numbers are stored as the compound type (r,
/// i), which h5py reads as complex.
class Hdf5Writer
{
public:
  explicit Hdf5Writer(const std::filesystem::path &path);

  using Shape = std::vector<std::size_t>;
  void write(const std::string &name, const Shape &shape, const std::vector<double> &values);
  /// Writes a contiguous part of the dataset `name`, whose full shape is `shape`. `first` gives the indices
  /// along the leading axes at which the part starts. The part spans the remaining axes entirely, and extends
  /// along the last of the leading axes as far as `values` reach. The part whose `first` is all zero creates
  /// the dataset, and so must come first.
  void write_slab(const std::string &name, const Shape &shape, const Shape &first,
                  const std::vector<Complex> &values);
  void commit();

private:
  template <typename Value>
  void write_values(const std::string &name, const Shape &shape, const Shape &first,
                    const std::vector<Value> &values, hid_t type);
  void check(bool succeeded) const;

  WholeFile whole;
  Hdf5Handle file;
  std::size_t reserved = 0;
};
} // namespace lsweeps
