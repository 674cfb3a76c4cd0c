#pragma once

#include <lsweeps/base/whole_file.h>
#include <lsweeps/formats/hdf5_handle.h>

#include <string>

namespace lsweeps
{
/// An HDF5 file that appears whole or not at all. Complex numbers are the compound (r, i) that h5py reads as
/// such.
class Hdf5Writer
{
public:
  explicit Hdf5Writer(const std::filesystem::path &path);

  using Shape = std::vector<std::size_t>;
  void write(const std::string &name, const Shape &shape, const std::vector<double> &values);
  /// `first` holds indices of the first axes. Writes whole indices of the last of these, from there on. The
  /// slab that starts at zero creates the dataset.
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
