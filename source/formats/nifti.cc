// NIfTI-1 and NIfTI-2. Its library interprets the header, and the values are a plain array.

#include <lsweeps/formats/binary_array.h>

#include <format_libraries.h>
#ifdef LSWEEPS_NIFTI
#include <nifti2_io.h>
#endif

#include <cstring>

namespace lsweeps
{
#ifdef LSWEEPS_NIFTI
namespace
{
const SharedLibrary &nifti()
{
  static const SharedLibrary library(LSWEEPS_NIFTI);
  return library;
}

std::optional<NumberType> nifti_type(int code, ByteOrder order)
{
  using Kind = NumberType::Kind;
  const std::map<int, std::pair<Kind, int>> types{
      {DT_UINT8, {Kind::unsigned_integer, 1}},  {DT_INT8, {Kind::signed_integer, 1}},
      {DT_UINT16, {Kind::unsigned_integer, 2}}, {DT_INT16, {Kind::signed_integer, 2}},
      {DT_UINT32, {Kind::unsigned_integer, 4}}, {DT_INT32, {Kind::signed_integer, 4}},
      {DT_UINT64, {Kind::unsigned_integer, 8}}, {DT_INT64, {Kind::signed_integer, 8}},
      {DT_FLOAT32, {Kind::floating, 4}},        {DT_FLOAT64, {Kind::floating, 8}}};
  const auto found = types.find(code);
  return found == types.end() ? std::nullopt
                              : std::optional(NumberType{found->second.first, found->second.second, order});
}

/// What the library would complain of on the screen is refused before it sees the header.
template <typename Header, typename Swap, typename Convert>
nifti_image *interpret(ByteStream &stream, bool is_swapped, const Swap &swap, const Convert &convert)
{
  const std::string bytes = stream.read(0, sizeof(Header));
  Header header{};
  std::memcpy(&header, bytes.data(), bytes.size());
  if (is_swapped)
    swap(&header);
  const int rank = header.dim[0] >= 1 && header.dim[0] <= 7 ? int(header.dim[0]) : 0;
  if (bytes.size() < sizeof header || header.sizeof_hdr != sizeof header || rank == 0 ||
      std::any_of(header.dim + 1, header.dim + 1 + rank,
                  [](auto length) { return length < 1 || length > 1e9; }) ||
      !(double(header.vox_offset) >= 0 && double(header.vox_offset) < 2e9))
    refuse_file(stream.path(), "this is no NIfTI file, or its header is damaged or cut short.");
  if (!nifti_type(header.datatype, ByteOrder::little))
    refuse_file(stream.path(), "NIfTI's data type ", header.datatype, " is not a real number.");
  return convert(header, nullptr);
}

/// Each index runs along the direction in space that is nearest to its column of the affine map.
void label_voxels(const nifti_image &image, ArrayHeader &header)
{
  const nifti_dmat44 &map = image.sform_code > 0 ? image.sto_xyz : image.qto_xyz;
  const double metres = image.xyz_units == NIFTI_UNITS_METER    ? 1
                        : image.xyz_units == NIFTI_UNITS_MICRON ? 1e-6
                                                                : 1e-3;
  if (image.xyz_units == NIFTI_UNITS_UNKNOWN)
    header.warnings.emplace_back(
        "its header names no unit of length, so its steps are taken for millimetres.");
  header.labels.assign(header.shape.size(), {'n'});
  std::array<bool, 3> taken{};
  double tilt = 0;
  for (int index = 0; index < std::min(3, count(header.shape)); ++index)
  {
    int axis = int(std::find(taken.begin(), taken.end(), false) - taken.begin());
    for (int other = 0; other < 3; ++other)
      axis = !taken[other] && std::abs(map.m[other][index]) > std::abs(map.m[axis][index]) ? other : axis;
    taken[axis] = true;
    const double step = std::hypot(map.m[0][index], map.m[1][index], map.m[2][index]);
    tilt = std::max(tilt, std::acos(std::min(1., std::abs(map.m[axis][index]) / step)));
    header.labels[header.shape.size() - 1 - index] = {"xyz"[axis], metres * map.m[axis][3],
                                                      metres * std::copysign(step, map.m[axis][index])};
  }
  if (tilt > 1e-3)
    header.warnings.push_back(
        text("its voxels are turned by ", rounded(tilt * 180 / pi, 2),
             " degrees. That is not used: they lie along x, y and z, and the first keeps its place."));
}

class NiftiArray : public BinaryArray
{
public:
  using BinaryArray::BinaryArray;

  void read(std::size_t first, Span<double> values) override
  {
    BinaryArray::read(first, values);
    for (double &value : slope == 0 ? Span<double>() : values)
      value = slope * value + intercept;
  }

  double slope = 0;
  double intercept = 0;
};

std::unique_ptr<ArrayFile> open_image(ByteStream stream)
{
  const std::string path = stream.path();
  const std::string start = stream.read(0, 348) + std::string(348, '\0');
  // The header begins with its own length, 348 or 540.
  const bool is_swapped = start[0] == 0;
  const bool is_second = start[is_swapped ? 2 : 1] == 2;
  LSWEEPS_FROM(nifti(), nifti_set_debug_level)(0);
  const std::unique_ptr<nifti_image, decltype(&nifti_image_free)> image(
      is_second ? interpret<nifti_2_header>(stream, is_swapped, LSWEEPS_FROM(nifti(), nifti_swap_as_nifti2),
                                            LSWEEPS_FROM(nifti(), nifti_convert_n2hdr2nim))
                : interpret<nifti_1_header>(stream, is_swapped, LSWEEPS_FROM(nifti(), nifti_swap_as_nifti1),
                                            LSWEEPS_FROM(nifti(), nifti_convert_n1hdr2nim)),
      LSWEEPS_FROM(nifti(), nifti_image_free));
  if (!image)
    refuse_file(path, "the NIfTI header is damaged.");
  ArrayHeader header;
  header.format = "NIfTI";
  header.is_column_major = true;
  header.depth_is_fastest = false;
  for (auto i = image->dim[0]; i >= 1; --i)
    header.shape.push_back(std::size_t(image->dim[i]));
  label_voxels(*image, header);

  // The values of a .hdr file lie in the .img file beside it.
  const bool is_pair = start[is_second ? 5 : 345] == 'i';
  const std::string data = is_pair ? replace_all(replace_all(path, ".hdr", ".img"), ".HDR", ".IMG") : path;
  auto array = std::make_unique<NiftiArray>(
      is_pair ? ByteStream(data) : std::move(stream), image->iname_offset,
      *nifti_type(image->datatype, is_swapped ? ByteOrder::big : ByteOrder::little), header,
      "It is cut short, or its header is damaged.");
  array->slope = image->scl_slope;
  array->intercept = image->scl_inter;
  array->paths = {data};
  return array;
}
} // namespace
#endif

std::unique_ptr<ArrayFile> open_nifti(ByteStream stream, const ArrayRequest & /*settings*/)
{
#ifdef LSWEEPS_NIFTI
  check_loaded(stream.path(), nifti());
  return open_image(std::move(stream));
#else
  refuse_without_library(stream.path(), "NIfTI", "libnifti2-dev");
#endif
}
} // namespace lsweeps
