#include <lsweeps/output/hdf5_writer.h>

namespace lsweeps
{
Hdf5Writer::Hdf5Writer(const std::filesystem::path &path) : whole(path)
{
  Hdf5Handle::silence_library();
  file.reset(H5Fcreate(whole.unfinished_path().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, H5P_DEFAULT));
  check(file.is_valid());
}

void Hdf5Writer::check(bool succeeded) const
{
  if (!succeeded)
    whole.fail();
}

template <typename Value>
void Hdf5Writer::write_values(const std::string &name, const Shape &shape, const Shape &first,
                              const std::vector<Value> &values, hid_t type)
{
  std::vector<hsize_t> lengths(shape.begin(), shape.end());
  const Hdf5Handle in_file(H5Screate_simple(count(lengths), lengths.data(), nullptr));
  // HDF5 does not survive a failed write, so the room for the data and their description is claimed first.
  constexpr std::size_t description_bytes = 8192;
  const bool creates = std::count(first.begin(), first.end(), 0) == count(first);
  if (creates)
    whole.reserve(reserved += H5Sget_simple_extent_npoints(in_file) * sizeof(Value) + description_bytes);
  Hdf5Handle dataset(
      creates ? H5Dcreate2(file, name.c_str(), type, in_file, H5P_DEFAULT, H5P_DEFAULT, H5P_DEFAULT)
              : H5Dopen2(file, name.c_str(), H5P_DEFAULT));
  check(dataset.is_valid());
  if (!values.empty())
  {
    std::vector<hsize_t> start(shape.size(), 0);
    std::size_t slice = H5Sget_simple_extent_npoints(in_file);
    for (std::size_t axis = 0; axis < first.size(); ++axis)
    {
      slice /= shape[axis];
      start[axis] = first[axis];
      lengths[axis] = axis + 1 < first.size() ? 1 : values.size() / slice;
    }
    const Hdf5Handle in_memory(H5Screate_simple(count(lengths), lengths.data(), nullptr));
    check(H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, lengths.data(), nullptr) >= 0 &&
          H5Dwrite(dataset, type, in_memory, in_file, H5P_DEFAULT, values.data()) >= 0);
  }
  check(dataset.close());
}

void Hdf5Writer::write(const std::string &name, const Shape &shape, const std::vector<double> &values)
{
  write_values(name, shape, {0}, values, H5T_NATIVE_DOUBLE);
}

void Hdf5Writer::write_slab(const std::string &name, const Shape &shape, const Shape &first,
                            const std::vector<Complex> &values)
{
  const Hdf5Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Complex)));
  check(H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE) >= 0 &&
        H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE) >= 0);
  write_values(name, shape, first, values, type);
}

void Hdf5Writer::commit()
{
  check(file.close());
  whole.commit();
}
} // namespace lsweeps
