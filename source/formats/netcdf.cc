// The classic formats of netCDF, through its library. netCDF-4 is HDF5.

#include <lsweeps/formats/container.h>

#include <format_libraries.h>
#ifdef LSWEEPS_NETCDF
#include <netcdf.h>
#endif

#include <filesystem>

namespace lsweeps
{
#ifdef LSWEEPS_NETCDF
namespace
{
const SharedLibrary &netcdf()
{
  static const SharedLibrary library(LSWEEPS_NETCDF);
  return library;
}

struct NetcdfHandle
{
  explicit NetcdfHandle(ByteStream &stream) : path(stream.path())
  {
    // An absolute path is never taken for an address on the network.
    check(LSWEEPS_FROM(netcdf(), nc_open)(std::filesystem::absolute(UnpackedFile(stream).path()).c_str(),
                                          NC_NOWRITE, &id));
  }
  ~NetcdfHandle() { LSWEEPS_FROM(netcdf(), nc_close)(id); }
  NetcdfHandle(const NetcdfHandle &) = delete;
  NetcdfHandle &operator=(const NetcdfHandle &) = delete;

  void check(int status) const
  {
    if (status != NC_NOERR)
      refuse_file(path, "this is not a netCDF file, or it is damaged or cut short (",
                  LSWEEPS_FROM(netcdf(), nc_strerror)(status), ").");
  }

  std::string path;
  int id = -1;
};

class NetcdfArray : public SlabArray
{
public:
  NetcdfArray(std::shared_ptr<NetcdfHandle> handle, int variable)
      : SlabArray(handle->path), file(std::move(handle)), variable(variable)
  {
  }

private:
  void read_block(const std::vector<std::size_t> &start, const std::vector<std::size_t> &lengths,
                  Span<double> values) override
  {
    file->check(LSWEEPS_FROM(netcdf(), nc_get_vara_double)(file->id, variable, start.data(), lengths.data(),
                                                           values.data()));
  }

  std::shared_ptr<NetcdfHandle> file;
  int variable;
};

class NetcdfFile : public Container
{
public:
  explicit NetcdfFile(ByteStream &stream) : file(std::make_shared<NetcdfHandle>(stream))
  {
    format = "netCDF";
    int n_dimensions = 0;
    int n_variables = 0;
    int n_attributes = 0;
    file->check(
        LSWEEPS_FROM(netcdf(), nc_inq)(file->id, &n_dimensions, &n_variables, &n_attributes, nullptr));
    least_bytes = 32 + attribute_bytes(NC_GLOBAL, n_attributes);
    std::vector<std::pair<std::string, std::size_t>> axes(n_dimensions);
    for (int i = 0; i < n_dimensions; ++i)
    {
      Name name{};
      file->check(LSWEEPS_FROM(netcdf(), nc_inq_dim)(file->id, i, name.data(), &axes[i].second));
      axes[i].first = name.data();
      least_bytes += 8 + padded(double(axes[i].first.size()));
    }
    for (int id = 0; id < n_variables; ++id)
      add_variable(id, axes);
    // The library gives zeros for what lies beyond the end.
    if (double(stream.size()) < least_bytes)
      refuse_file(file->path, "the file is cut short: its header needs ", rounded(least_bytes),
                  " bytes, and it holds ", stream.size(), ".");
  }

  std::unique_ptr<ArrayFile> open(const std::string &name) override
  {
    const auto found = entries.find(name);
    if (found == entries.end())
      return nullptr;
    auto array = std::make_unique<NetcdfArray>(file, found->second.id);
    array->header.shape = found->second.shape;
    array->header.depth_is_fastest = false;
    return array;
  }

  Attribute attribute(const std::string &variable, const std::string &name) override
  {
    const auto entry = entries.find(variable);
    if (entry == entries.end() && !variable.empty())
      return {};
    const int id = variable.empty() ? NC_GLOBAL : entry->second.id;
    nc_type type = NC_NAT;
    std::size_t length = 0;
    Attribute found;
    if (LSWEEPS_FROM(netcdf(), nc_inq_att)(file->id, id, name.c_str(), &type, &length) != NC_NOERR)
      return found;
    if (type == NC_CHAR)
    {
      std::vector<char> letters(length + 1, '\0');
      file->check(LSWEEPS_FROM(netcdf(), nc_get_att_text)(file->id, id, name.c_str(), letters.data()));
      found.words = letters.data();
    }
    else
    {
      found.numbers.resize(length);
      file->check(
          LSWEEPS_FROM(netcdf(), nc_get_att_double)(file->id, id, name.c_str(), found.numbers.data()));
      found.has_integer_type = type != NC_FLOAT && type != NC_DOUBLE;
    }
    return found;
  }

  std::vector<Dimension> dimensions(const std::string &variable) override
  {
    return entries.count(variable) > 0 ? entries.at(variable).dimensions : std::vector<Dimension>();
  }

  Storage storage(const std::string &variable) override
  {
    using Kind = NumberType::Kind;
    const nc_type stored = entries.at(variable).type;
    const bool is_signed = stored == NC_BYTE || stored == NC_SHORT || stored == NC_INT || stored == NC_INT64;
    const NumberType type{stored == NC_FLOAT || stored == NC_DOUBLE ? Kind::floating
                          : is_signed                               ? Kind::signed_integer
                                                                    : Kind::unsigned_integer,
                          int(bytes_of(stored))};
    return {type, default_fill_of(type)};
  }

private:
  using Name = std::array<char, NC_MAX_NAME + 1>;

  struct Entry
  {
    int id = 0;
    nc_type type = NC_NAT;
    std::vector<Dimension> dimensions;
    std::vector<std::size_t> shape;
  };

  static double padded(double bytes) { return 4 * std::ceil(bytes / 4); }

  double bytes_of(nc_type type) const
  {
    std::size_t bytes = 0;
    file->check(LSWEEPS_FROM(netcdf(), nc_inq_type)(file->id, type, nullptr, &bytes));
    return double(bytes);
  }

  double attribute_bytes(int variable, int attributes) const
  {
    double bytes = 0;
    for (int i = 0; i < attributes; ++i)
    {
      Name name{};
      nc_type type = NC_NAT;
      std::size_t length = 0;
      file->check(LSWEEPS_FROM(netcdf(), nc_inq_attname)(file->id, variable, i, name.data()));
      file->check(LSWEEPS_FROM(netcdf(), nc_inq_att)(file->id, variable, name.data(), &type, &length));
      bytes +=
          12 + padded(double(std::string_view(name.data()).size())) + padded(double(length) * bytes_of(type));
    }
    return bytes;
  }

  void add_variable(int id, const std::vector<std::pair<std::string, std::size_t>> &axes)
  {
    Entry entry;
    entry.id = id;
    Name name{};
    int rank = 0;
    int attributes = 0;
    file->check(LSWEEPS_FROM(netcdf(), nc_inq_varndims)(file->id, id, &rank));
    std::vector<int> own_axes(rank);
    file->check(LSWEEPS_FROM(netcdf(), nc_inq_var)(file->id, id, name.data(), &entry.type, nullptr,
                                                   own_axes.data(), &attributes));
    double bytes = bytes_of(entry.type);
    for (const int axis : own_axes)
    {
      file->check(axis >= 0 && axis < count(axes) ? NC_NOERR : NC_EBADDIM);
      entry.dimensions.push_back({axes[axis].first, {axes[axis].first}});
      entry.shape.push_back(axes[axis].second);
      bytes *= double(axes[axis].second);
    }
    least_bytes += 28 + padded(double(std::string_view(name.data()).size())) + 4. * rank +
                   attribute_bytes(id, attributes) + bytes;
    if (entry.type == NC_CHAR)
      return;
    variables.push_back({name.data(), entry.shape});
    entries[name.data()] = entry;
  }

  std::shared_ptr<NetcdfHandle> file;
  std::map<std::string, Entry> entries;
  /// Of the header and the values, by the format's grammar.
  double least_bytes = 0;
};
} // namespace
#endif

std::unique_ptr<ArrayFile> open_netcdf(ByteStream stream, const ArrayRequest &settings)
{
  if (is_hdf5(stream.read(0, 4096)))
    return open_hdf5(std::move(stream), settings);
  if (stream.read(0, 3) != "CDF")
    refuse_file(stream.path(), "this is not a netCDF file.");
#ifdef LSWEEPS_NETCDF
  check_loaded(stream.path(), netcdf());
  NetcdfFile file(stream);
  return open_variable(file, settings);
#else
  refuse_without_library(stream.path(), "classic netCDF", "libnetcdf-dev");
#endif
}
} // namespace lsweeps
