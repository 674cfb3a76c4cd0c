// HDF5, and so MATLAB 7.3 and netCDF-4.

#include <lsweeps/formats/container.h>
#include <lsweeps/formats/hdf5_handle.h>

#include <filesystem>

namespace lsweeps
{
namespace
{
using Name = std::array<char, 4096>;

bool is_real(hid_t type)
{
  // h5py stores booleans as an enumeration.
  const H5T_class_t kind = H5Tget_class(type);
  return kind == H5T_FLOAT || kind == H5T_INTEGER || kind == H5T_ENUM;
}

std::optional<std::vector<std::size_t>> numeric_shape(hid_t dataset)
{
  const Hdf5Handle type(H5Dget_type(dataset));
  const Hdf5Handle space(H5Dget_space(dataset));
  std::array<hsize_t, H5S_MAX_RANK> lengths{};
  const int rank = H5Sget_simple_extent_dims(space, lengths.data(), nullptr);
  if (rank < 0 || !is_real(type) || H5Sget_simple_extent_type(space) == H5S_NULL)
    return std::nullopt;
  return std::vector<std::size_t>(lengths.begin(), lengths.begin() + rank);
}

/// More values than this are no description of an array.
constexpr hssize_t longest_attribute = 100;

/// Those of an attribute of text, of fixed or of variable length.
std::vector<std::string> strings_of(hid_t attribute)
{
  const Hdf5Handle type(H5Aget_type(attribute));
  const hssize_t size = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
  std::vector<std::string> strings;
  if (H5Tget_class(type) != H5T_STRING || size < 1 || size > longest_attribute)
    return strings;
  if (H5Tis_variable_str(type) > 0)
  {
    std::vector<char *> pointers(size, nullptr);
    if (H5Aread(attribute, type, pointers.data()) < 0)
      return strings;
    for (char *letters : pointers)
    {
      strings.emplace_back(letters != nullptr ? letters : "");
      H5free_memory(letters);
    }
    return strings;
  }
  const std::size_t length = H5Tget_size(type);
  if (length >= Name().size())
    return strings;
  std::string letters(size * length, '\0');
  if (H5Aread(attribute, type, letters.data()) < 0)
    return strings;
  for (std::size_t at = 0; at < letters.size(); at += length)
    strings.push_back(letters.substr(at, std::min(length, letters.find('\0', at) - at)));
  return strings;
}

Container::Attribute attribute_of(hid_t object, const std::string &name)
{
  const Hdf5Handle attribute(H5Aopen(object, name.c_str(), H5P_DEFAULT));
  if (!attribute.is_valid())
    return {};
  const Hdf5Handle type(H5Aget_type(attribute));
  const hssize_t size = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
  Container::Attribute found{join(strings_of(attribute), " "), {}, H5Tget_class(type) == H5T_INTEGER};
  if (is_real(type) && size > 0 && size <= longest_attribute)
  {
    found.numbers.resize(size);
    if (H5Aread(attribute, H5T_NATIVE_DOUBLE, found.numbers.data()) < 0)
      found.numbers.clear();
  }
  return found;
}

/// The paths of the dimension scales that are attached to each axis of a dataset; or none.
std::vector<std::vector<std::string>> scales_of(hid_t dataset)
{
  const Hdf5Handle attribute(H5Aopen(dataset, "DIMENSION_LIST", H5P_DEFAULT));
  const hssize_t rank = H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(attribute)));
  if (!attribute.is_valid() || rank < 1 || rank > H5S_MAX_RANK)
    return {};
  std::vector<hvl_t> lists(rank, hvl_t{});
  if (H5Aread(attribute, Hdf5Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()) < 0)
    return {};
  std::vector<std::vector<std::string>> scales;
  for (const hvl_t &list : lists)
  {
    std::vector<std::string> &paths = scales.emplace_back();
    for (const hobj_ref_t &reference : Span<const hobj_ref_t>(static_cast<hobj_ref_t *>(list.p), list.len))
      if (Name name{}; H5Rget_name(dataset, H5R_OBJECT, &reference, name.data(), name.size()) > 1)
        paths.emplace_back(name.data() + (name[0] == '/' ? 1 : 0));
    H5free_memory(list.p);
  }
  return scales;
}

/// The other files that hold a dataset's values: behind a link, as raw storage, or as virtual sources.
std::vector<std::string> files_behind(hid_t dataset, hid_t file, const std::string &path)
{
  std::vector<std::string> files;
  Name own{};
  Name name{};
  H5Fget_name(file, own.data(), own.size());
  H5Fget_name(dataset, name.data(), name.size());
  const bool is_linked = own != name;
  const std::filesystem::path folder = std::filesystem::path(is_linked ? name.data() : path).parent_path();
  const auto add = [&](const std::filesystem::path &named)
  {
    std::error_code unreadable;
    for (const std::filesystem::path &place : {folder / named, folder / named.filename(), named})
      if (std::filesystem::is_regular_file(place, unreadable))
        return files.push_back(std::filesystem::absolute(place));
    refuse_file(path, "the dataset's values lie in ", excerpt(named.string()), ", which is missing.");
  };
  if (is_linked)
    files.push_back(std::filesystem::absolute(name.data()));
  const Hdf5Handle layout(H5Dget_create_plist(dataset));
  for (int i = 0; i < H5Pget_external_count(layout); ++i)
    if (name = {}; H5Pget_external(layout, i, name.size() - 1, name.data(), nullptr, nullptr) >= 0)
      add(name.data());
  std::size_t sources = 0;
  if (H5Pget_layout(layout) == H5D_VIRTUAL)
    H5Pget_virtual_count(layout, &sources);
  for (std::size_t i = 0; i < sources; ++i)
    if (name = {};
        H5Pget_virtual_filename(layout, i, name.data(), name.size()) > 0 && name.data() != std::string("."))
      add(name.data());
  sort_unique(files);
  return files;
}

class Hdf5Array : public SlabArray
{
public:
  using SlabArray::SlabArray;

  /// It keeps the file open.
  Hdf5Handle dataset;

private:
  void read_block(const std::vector<std::size_t> &start, const std::vector<std::size_t> &lengths,
                  Span<double> values) override
  {
    const std::vector<hsize_t> first(start.begin(), start.end());
    const std::vector<hsize_t> counts(lengths.begin(), lengths.end());
    const Hdf5Handle in_file(H5Dget_space(dataset));
    const Hdf5Handle in_memory(H5Screate_simple(count(counts), counts.data(), nullptr));
    if ((!counts.empty() &&
         H5Sselect_hyperslab(in_file, H5S_SELECT_SET, first.data(), nullptr, counts.data(), nullptr) < 0) ||
        H5Dread(dataset, H5T_NATIVE_DOUBLE, in_memory, in_file, H5P_DEFAULT, values.data()) < 0)
      refuse_file(
          path, "the dataset cannot be read: it is damaged, or packed with a filter that is not installed.");
  }
};

class Hdf5File : public Container
{
public:
  explicit Hdf5File(ByteStream &stream)
      : path(stream.path()), bytes(double(stream.size())), is_matlab(stream.read(0, 6) == "MATLAB")
  {
    Hdf5Handle::silence_library();
    file.reset(H5Fopen(UnpackedFile(stream).path(), H5F_ACC_RDONLY, H5P_DEFAULT));
    if (!file.is_valid())
      refuse_file(path,
                  "this is not an HDF5 file, or it is damaged, cut short, or open for writing elsewhere.");
    const bool is_netcdf = H5Aexists(file, "_NCProperties") > 0;
    format = is_matlab ? "MATLAB 7.3" : is_netcdf ? "netCDF-4" : "HDF5";
    // Raw storage with a relative name lies beside the file.
    H5Pset_efile_prefix(access, "${ORIGIN}");
    list(file, "", 0);
  }

  std::unique_ptr<ArrayFile> open(const std::string &name) override
  {
    auto array = std::make_unique<Hdf5Array>(path);
    array->dataset.reset(H5Dopen2(file, name.c_str(), access));
    if (!array->dataset.is_valid())
      refuse_broken_link(file, name);
    const auto shape = array->dataset.is_valid() ? shape_of_values(array->dataset) : std::nullopt;
    if (!shape)
      return nullptr;
    array->header.shape = *shape;
    array->header.depth_is_fastest = array->header.is_column_major = is_matlab;
    array->paths = {path};
    double all_bytes = bytes;
    for (const std::string &other : files_behind(array->dataset, file, path))
    {
      array->paths.push_back(other);
      all_bytes += double(std::filesystem::file_size(other));
    }
    check_claimed_size(path, *shape, all_bytes);
    return array;
  }

  Attribute attribute(const std::string &variable, const std::string &name) override
  {
    const Hdf5Handle object(variable.empty() ? H5Gopen2(file, "/", H5P_DEFAULT)
                                             : H5Dopen2(file, variable.c_str(), access));
    return object.is_valid() ? attribute_of(object, name) : Attribute();
  }

  std::vector<Dimension> dimensions(const std::string &variable) override
  {
    const Hdf5Handle dataset(H5Dopen2(file, variable.c_str(), access));
    const std::vector<std::string> labels =
        strings_of(Hdf5Handle(H5Aopen(dataset, "DIMENSION_LABELS", H5P_DEFAULT)));
    const std::vector<std::vector<std::string>> scales = scales_of(dataset);
    std::vector<Dimension> found(std::max(labels.size(), scales.size()));
    for (std::size_t i = 0; i < labels.size(); ++i)
      found[i].name = labels[i];
    for (std::size_t i = 0; i < scales.size(); ++i)
      found[i].scales = scales[i];
    return found;
  }

  Storage storage(const std::string &variable) override
  {
    using Kind = NumberType::Kind;
    const Hdf5Handle dataset(H5Dopen2(file, variable.c_str(), access));
    const Hdf5Handle stored(H5Dget_type(dataset));
    const NumberType type{H5Tget_class(stored) == H5T_FLOAT     ? Kind::floating
                          : H5Tget_sign(stored) == H5T_SGN_NONE ? Kind::unsigned_integer
                                                                : Kind::signed_integer,
                          int(H5Tget_size(stored))};
    // Any other fill value than netCDF's may be a background, and so data.
    double fill = 0;
    H5Pget_fill_value(Hdf5Handle(H5Dget_create_plist(dataset)), H5T_NATIVE_DOUBLE, &fill);
    return {type, fill == default_fill_of(type) ? std::optional(fill) : std::nullopt};
  }

private:
  /// Neither MATLAB's text nor the placeholder of a netCDF dimension holds values.
  static std::optional<std::vector<std::size_t>> shape_of_values(hid_t dataset)
  {
    return attribute_of(dataset, "MATLAB_class").words == "char" ||
                   starts_with(attribute_of(dataset, "NAME").words, "This is a netCDF dimension but not")
               ? std::nullopt
               : numeric_shape(dataset);
  }

  void refuse_broken_link(hid_t group, const std::string &name) const
  {
    H5L_info_t link{};
    Name value{};
    const char *target = nullptr;
    if (H5Lget_info(group, name.c_str(), &link, H5P_DEFAULT) >= 0 && link.type == H5L_TYPE_EXTERNAL &&
        link.u.val_size < value.size() &&
        H5Lget_val(group, name.c_str(), value.data(), value.size(), H5P_DEFAULT) >= 0 &&
        H5Lunpack_elink_val(value.data(), link.u.val_size, nullptr, &target, nullptr) >= 0 &&
        H5Oexists_by_name(group, name.c_str(), H5P_DEFAULT) <= 0)
      refuse_file(path, excerpt(name), " is a link into ", excerpt(target),
                  ", which is missing or lacks it.");
  }

  void list(hid_t group, const std::string &prefix, int depth)
  {
    // Links may form cycles.
    constexpr int deepest = 6;
    constexpr int most_links = 2000;
    H5G_info_t info{};
    if (depth > deepest || H5Gget_info(group, &info) < 0)
      return;
    for (hsize_t i = 0; i < info.nlinks && ++links < most_links; ++i)
    {
      Name name{};
      if (H5Lget_name_by_idx(group, ".", H5_INDEX_NAME, H5_ITER_INC, i, name.data(), name.size(),
                             H5P_DEFAULT) < 0)
        return;
      const Hdf5Handle object(H5Oopen(group, name.data(), H5P_DEFAULT));
      if (!object.is_valid() && depth == 0 && info.nlinks == 1)
        refuse_broken_link(group, name.data());
      if (object.is_valid() && H5Iget_type(object) == H5I_GROUP && name[0] != '#')
        list(object, prefix + name.data() + "/", depth + 1);
      else if (object.is_valid() && H5Iget_type(object) == H5I_DATASET)
        if (const auto shape = shape_of_values(object))
          variables.push_back({prefix + name.data(), *shape});
    }
  }

  std::string path;
  double bytes;
  bool is_matlab;
  int links = 0;
  Hdf5Handle file;
  Hdf5Handle access{H5Pcreate(H5P_DATASET_ACCESS)};
};
} // namespace

std::unique_ptr<ArrayFile> open_hdf5(ByteStream stream, const ArrayRequest &settings)
{
  Hdf5File file(stream);
  return open_variable(file, settings);
}
} // namespace lsweeps
