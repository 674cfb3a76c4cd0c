#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/hdf5_handle.h>

namespace lsweeps
{
namespace
{
std::vector<std::size_t> numeric_shape(hid_t dataset)
{
  const Hdf5Handle type(H5Dget_type(dataset));
  const Hdf5Handle space(H5Dget_space(dataset));
  std::array<hsize_t, H5S_MAX_RANK> lengths{};
  const int rank = H5Sget_simple_extent_dims(space, lengths.data(), nullptr);
  if (rank < 0 || (H5Tget_class(type) != H5T_FLOAT && H5Tget_class(type) != H5T_INTEGER))
    return {};
  return {lengths.begin(), lengths.begin() + rank};
}

/// The datasets of real numbers with two axes or more.
void list_arrays(hid_t group, const std::string &prefix, int depth, std::vector<std::string> &names)
{
  H5G_info_t info{};
  constexpr int deepest = 6; // links may form cycles
  if (depth > deepest || H5Gget_info(group, &info) < 0)
    return;
  for (hsize_t i = 0; i < info.nlinks && names.size() < 100; ++i)
  {
    std::array<char, 1024> name{};
    if (H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, i, name.data(), name.size(), H5P_DEFAULT) <
        0)
      return;
    const Hdf5Handle object(H5Oopen(group, name.data(), H5P_DEFAULT));
    if (object.is_valid() && H5Iget_type(object) == H5I_GROUP)
      list_arrays(object, prefix + name.data() + "/", depth + 1, names);
    else if (object.is_valid() && H5Iget_type(object) == H5I_DATASET)
      if (const auto shape = numeric_shape(object);
          std::count_if(shape.begin(), shape.end(), [](std::size_t n) { return n > 1; }) >= 2)
        names.push_back(prefix + name.data());
  }
}

class Hdf5Array : public ArrayFile
{
public:
  Hdf5Array(ByteStream &stream, std::string name, const std::string &usual_names) : path(stream.path())
  {
    Hdf5Handle::silence_library();
    file.reset(H5Fopen(UnpackedFile(stream).path(), H5F_ACC_RDONLY, H5P_DEFAULT));
    if (!file.is_valid())
      refuse_file(path,
                  "this is not an HDF5 file, or it is damaged, cut short, or open for writing elsewhere.");
    std::vector<std::string> names;
    list_arrays(file, "", 0, names);
    const std::string choices = names.empty() ? "It holds no array of real numbers."
                                              : "Set Dataset to one of: " + join(names, ", ") + ".";
    const auto usual = words(usual_names);
    const auto is_unusual = [&](const std::string &found)
    { return std::count(usual.begin(), usual.end(), lower_case(split(found, '/').back())) == 0; };
    if (names.size() > 1)
      names.erase(std::remove_if(names.begin(), names.end(), is_unusual), names.end());
    if (name.empty() && names.size() != 1)
      refuse_file(path, "there is no single dataset to take. ", choices);
    name = name.empty() ? names[0] : name;
    dataset.reset(H5Dopen2(file, name.c_str(), H5P_DEFAULT));
    if (dataset.is_valid())
      header.shape = numeric_shape(dataset);
    if (header.shape.empty())
      refuse_file(path, "there is no dataset of real numbers named ", excerpt(name), ". ", choices);
    // Deflate packs a thousandfold at most, so a larger array was never written.
    double values = 1;
    for (const std::size_t length : header.shape)
      values *= double(length);
    if (values > 1e4 * double(stream.size()))
      refuse_file(path, "the header claims an absurd size, ", join(header.shape, " x "), ", for a file of ",
                  stream.size(), " bytes.");
    header.depth_is_fastest = false;
    header.format = "HDF5 dataset " + name;
  }

  /// Keeps a slab of whole indices of the first axis, so that compressed chunks are not unpacked once per
  /// row.
  void read(std::size_t first, Span<double> values) override
  {
    for (std::size_t done = 0; done < values.size();)
    {
      if (first + done < slab_start || first + done >= slab_start + slab.size())
        load(first + done);
      const std::size_t length = std::min(values.size() - done, slab_start + slab.size() - first - done);
      std::copy_n(&slab[first + done - slab_start], length, &values[done]);
      done += length;
    }
  }

private:
  void load(std::size_t value)
  {
    constexpr std::size_t slab_values = 1 << 20;
    const std::size_t slice = header.size() / header.shape[0];
    std::vector<hsize_t> start(header.shape.size(), 0);
    std::vector<hsize_t> lengths(header.shape.begin(), header.shape.end());
    start[0] = value / slice;
    lengths[0] = std::min<hsize_t>(lengths[0] - start[0], std::max<std::size_t>(1, slab_values / slice));
    slab_start = start[0] * slice;
    slab.resize(lengths[0] * slice);
    const Hdf5Handle in_file(H5Dget_space(dataset));
    const Hdf5Handle in_memory(H5Screate_simple(count(lengths), lengths.data(), nullptr));
    if (H5Sselect_hyperslab(in_file, H5S_SELECT_SET, start.data(), nullptr, lengths.data(), nullptr) < 0 ||
        H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, slab.data()) < 0)
      refuse_file(
          path, "the dataset cannot be read: it is damaged, or packed with a filter that is not installed.");
  }

  std::string path;
  Hdf5Handle file;
  Hdf5Handle dataset;
  std::size_t slab_start = 0;
  std::vector<double> slab;
};
} // namespace

std::unique_ptr<ArrayFile> open_hdf5(ByteStream stream, const ArrayRequest &settings)
{
  return std::make_unique<Hdf5Array>(stream, settings.dataset, settings.usual_names);
}
} // namespace lsweeps
