// MATLAB's formats 5 to 7, through matio. Format 7.3 is HDF5.

#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/container.h>

#include <format_libraries.h>
#ifdef LSWEEPS_MATIO
#include <matio.h>
#endif

namespace lsweeps
{
#ifdef LSWEEPS_MATIO
namespace
{
const SharedLibrary &matio()
{
  static const SharedLibrary library(LSWEEPS_MATIO);
  return library;
}

using MatVariable = std::shared_ptr<matvar_t>;

MatVariable owned(matvar_t *variable)
{
  return {variable, LSWEEPS_FROM(matio(), Mat_VarFree)};
}

std::optional<NumberType> type_of(const matvar_t &variable)
{
  using Kind = NumberType::Kind;
  const std::map<matio_classes, NumberType> types{
      {MAT_C_DOUBLE, {Kind::floating, 8}},      {MAT_C_SINGLE, {Kind::floating, 4}},
      {MAT_C_INT8, {Kind::signed_integer, 1}},  {MAT_C_UINT8, {Kind::unsigned_integer, 1}},
      {MAT_C_INT16, {Kind::signed_integer, 2}}, {MAT_C_UINT16, {Kind::unsigned_integer, 2}},
      {MAT_C_INT32, {Kind::signed_integer, 4}}, {MAT_C_UINT32, {Kind::unsigned_integer, 4}},
      {MAT_C_INT64, {Kind::signed_integer, 8}}, {MAT_C_UINT64, {Kind::unsigned_integer, 8}}};
  const auto found = types.find(variable.class_type);
  return found == types.end() || variable.isComplex != 0 || variable.dims == nullptr
             ? std::nullopt
             : std::optional(found->second);
}

/// matio holds a whole variable, as its class's type.
class MatlabArray : public ArrayFile
{
public:
  MatlabArray(MatVariable owner, const matvar_t &variable)
      : owner(std::move(owner)), type(*type_of(variable)),
        bytes(static_cast<const char *>(variable.data), variable.nbytes)
  {
    header.shape.assign(std::reverse_iterator(variable.dims + variable.rank),
                        std::reverse_iterator(variable.dims));
    header.is_column_major = true;
    header.reading_bytes = double(bytes.size());
  }

  bool is_whole() const { return bytes.data() != nullptr && bytes.size() == header.size() * type.bytes; }
  void read(std::size_t first, Span<double> values) override
  {
    type.decode(bytes.substr(first * type.bytes), values);
  }

private:
  MatVariable owner;
  NumberType type;
  std::string_view bytes;
};

class MatlabFile : public Container
{
public:
  explicit MatlabFile(ByteStream &stream) : path(stream.path()), bytes(double(stream.size()))
  {
    format = "MATLAB";
    check_elements(stream);
    // matio tells of damage only in its log.
    const auto set_log = LSWEEPS_FROM(matio(), Mat_LogInitFunc);
    set_log("lsweeps", [](int level, auto * /*message*/)
            { is_damaged = is_damaged || level <= MATIO_LOG_LEVEL_CRITICAL; });
    is_damaged = false;
    file.reset(LSWEEPS_FROM(matio(), Mat_Open)(UnpackedFile(stream).path(), MAT_ACC_RDONLY));
    check(file != nullptr);
    while (const MatVariable variable = owned(LSWEEPS_FROM(matio(), Mat_VarReadNextInfo)(file.get())))
      if (variable->name != nullptr)
        list(*variable, variable->name, variable->name, 0);
    check(!variables.empty() || !is_damaged);
  }

  std::unique_ptr<ArrayFile> open(const std::string &name) override
  {
    if (std::none_of(variables.begin(), variables.end(),
                     [&](const Variable &known) { return known.name == name; }))
      return nullptr;
    const std::vector<std::string_view> parts = split(name, '/');
    const std::string top(parts[0]);
    check_room(path, sizes[top]);
    is_damaged = false;
    const MatVariable owner = owned(LSWEEPS_FROM(matio(), Mat_VarRead)(file.get(), top.c_str()));
    matvar_t *variable = owner.get();
    for (std::size_t i = 1; i < parts.size() && variable != nullptr; ++i)
      variable =
          LSWEEPS_FROM(matio(), Mat_VarGetStructFieldByName)(variable, std::string(parts[i]).c_str(), 0);
    check(variable != nullptr && !is_damaged && type_of(*variable));
    auto array = std::make_unique<MatlabArray>(owner, *variable);
    check(array->header.size() == 0 || array->is_whole());
    return array;
  }

private:
  struct Close
  {
    void operator()(mat_t *handle) const { LSWEEPS_FROM(matio(), Mat_Close)(handle); }
  };

  void check(bool holds) const
  {
    if (!holds)
      refuse_file(path, "this is not a MATLAB file of format 5 or later, or it is damaged or cut short.");
  }

  /// After 128 bytes of header, each variable starts with its type and its length.
  void check_elements(ByteStream &stream) const
  {
    const NumberType word{NumberType::Kind::unsigned_integer, 4,
                          stream.read(126, 2) == "IM" ? ByteOrder::little : ByteOrder::big};
    check(bytes >= 128);
    double at = 128;
    for (double length = 0; at + 8 <= bytes; at += 8 + length)
    {
      word.decode(stream.read(std::uint64_t(at) + 4, 4), {&length, 1});
      check(at + 8 + length <= bytes);
    }
    check(stream.read(std::uint64_t(at), 8).find_first_not_of('\0') == std::string::npos);
  }

  void list(matvar_t &variable, const std::string &top, const std::string &name, int depth)
  {
    if (variable.dims == nullptr)
      return;
    const std::vector<std::size_t> shape(std::reverse_iterator(variable.dims + variable.rank),
                                         std::reverse_iterator(variable.dims));
    double values = 1;
    for (const std::size_t length : shape)
      values *= double(length);
    if (const std::optional<NumberType> type = type_of(variable))
    {
      check_claimed_size(path, shape, bytes);
      sizes[top] += values * type->bytes;
      variables.push_back({name, shape});
    }
    if (variable.class_type != MAT_C_STRUCT || values != 1 || depth > 4)
      return;
    for (unsigned i = 0; i < LSWEEPS_FROM(matio(), Mat_VarGetNumberOfFields)(&variable); ++i)
      if (matvar_t *field = LSWEEPS_FROM(matio(), Mat_VarGetStructFieldByIndex)(&variable, i, 0);
          field != nullptr && field->name != nullptr)
        list(*field, top, name + "/" + field->name, depth + 1);
  }

  static inline thread_local bool is_damaged = false;
  std::string path;
  double bytes;
  std::unique_ptr<mat_t, Close> file;
  /// The bytes of each variable in memory.
  std::map<std::string, double> sizes;
};
} // namespace
#endif

std::unique_ptr<ArrayFile> open_matlab(ByteStream stream, const ArrayRequest &settings)
{
  if (is_hdf5(stream.read(0, 4096)))
    return open_hdf5(std::move(stream), settings);
#ifdef LSWEEPS_MATIO
  check_loaded(stream.path(), matio());
  MatlabFile file(stream);
  return open_variable(file, settings);
#else
  refuse_without_library(stream.path(), "a MATLAB file", "libmatio-dev");
#endif
}
} // namespace lsweeps
