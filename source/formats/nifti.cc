// NIfTI-1 and NIfTI-2. Its library interprets the header, and the values are a plain array.

#include <lsweeps/base/tensor.h>
#include <lsweeps/formats/binary_array.h>
#include <lsweeps/formats/resampling.h>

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
    refuse_file(stream.path(), "this is not a NIfTI file, or its header is damaged or cut short.");
  if (!nifti_type(header.datatype, ByteOrder::little))
    refuse_file(stream.path(), "NIfTI's data type ", header.datatype, " is not a real number.");
  return convert(header, nullptr);
}

Affine affine_of(const nifti_dmat44 &map, double metres)
{
  Affine place;
  for (int axis = 0; axis < 3; ++axis)
  {
    place.origin[axis] = metres * map.m[axis][3];
    for (int index = 0; index < 3; ++index)
      place.columns[index][axis] = metres * map.m[axis][index];
  }
  return place;
}

/// The sform is taken where the header has one, as nibabel and FSL do, and else the qform.
Voxels voxels_of(const nifti_image &image, const std::string &path, std::vector<std::string> &warnings)
{
  const double metres = image.xyz_units == NIFTI_UNITS_METER    ? 1
                        : image.xyz_units == NIFTI_UNITS_MICRON ? 1e-6
                                                                : 1e-3;
  if (image.xyz_units == NIFTI_UNITS_UNKNOWN)
    warnings.emplace_back("its header names no unit of length, so its steps are taken for millimetres.");
  const bool has_sform = image.sform_code > 0;
  if (!has_sform && image.qform_code <= 0)
    warnings.emplace_back("it has neither an sform nor a qform, so its first voxel is put at the origin, and "
                          "its indices along x, y and z.");
  Voxels voxels{{},
                affine_of(has_sform ? image.sto_xyz : image.qto_xyz, metres),
                std::max(1, has_sform ? image.sform_code : image.qform_code),
                metres};
  for (int index = 0; index < 3; ++index)
  {
    voxels.shape[index] = index < image.dim[0] ? int(image.dim[index + 1]) : 1;
    // An image of one slice may leave the slice's own axis out.
    if (Point &column = voxels.place.columns[index]; voxels.shape[index] == 1 && length(column) == 0)
      column =
          1 / metres * cross(voxels.place.columns[(index + 1) % 3], voxels.place.columns[(index + 2) % 3]);
  }
  const std::array<Point, 3> &columns = voxels.place.columns;
  constexpr double flat = 1e-3;
  if (!(voxels.place.volume() > flat * length(columns[0]) * length(columns[1]) * length(columns[2])) ||
      !std::isfinite(length(voxels.place.origin)))
    refuse_file(path, "its ", has_sform ? "sform" : "qform",
                " is singular or not finite, so the voxels have no positions.");
  double apart = 0;
  for (int corner = 0; corner < 8 && has_sform && image.qform_code > 0; ++corner)
  {
    const Point indices{(corner & 1) * (voxels.shape[0] - 1.), (corner >> 1 & 1) * (voxels.shape[1] - 1.),
                        (corner >> 2) * (voxels.shape[2] - 1.)};
    apart = std::max(apart, length(voxels.place(indices) - affine_of(image.qto_xyz, metres)(indices)));
  }
  constexpr double share_of_voxel = .1;
  if (apart > share_of_voxel * std::min({length(columns[0]), length(columns[1]), length(columns[2])}))
    warnings.push_back(text("its sform and its qform place the voxels up to ", rounded(1e3 * apart),
                            " mm apart. The sform is used."));
  return voxels;
}

/// Names each index after the direction in space that is nearest to its column of the affine map. Returns the
/// greatest angle between the two, in degrees.
double label_axes(const Voxels &voxels, ArrayHeader &header)
{
  header.labels.assign(header.shape.size(), {'n'});
  std::array<bool, 3> taken{};
  double tilt = 0;
  for (int index = 0; index < std::min(3, count(header.shape)); ++index)
  {
    const Point &column = voxels.place.columns[index];
    int axis = int(std::find(taken.begin(), taken.end(), false) - taken.begin());
    for (int other = 0; other < 3; ++other)
      axis = !taken[other] && std::abs(column[other]) > std::abs(column[axis]) ? other : axis;
    taken[axis] = true;
    tilt = std::max(tilt, std::acos(std::min(1., std::abs(column[axis]) / length(column))));
    header.labels[header.shape.size() - 1 - index] = {"xyz"[axis], voxels.place.origin[axis],
                                                      std::copysign(length(column), column[axis])};
  }
  return tilt * 180 / pi;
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
  header.voxels = voxels_of(*image, path, header.warnings);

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

/// Reads the volume with this number, of those that the file has one after another.
std::vector<float> values_of(ArrayFile &image, const std::string &path, std::size_t volume)
{
  const MultiIndex shape = image.header.voxels.value().shape;
  check_room(path, double(sizeof(float)) * double(product(shape)), "Crop it to the part that is needed.");
  std::vector<float> values(product(shape));
  std::vector<double> slice(std::size_t(shape[0]) * shape[1]);
  for (std::size_t first = 0; first < values.size(); first += slice.size())
  {
    image.read(volume * values.size() + first, slice);
    std::copy(slice.begin(), slice.end(), &values[first]);
  }
  return values;
}

/// A mask's labels are each a kind of their own.
std::vector<int> kinds_of(const std::vector<float> &values, const ArrayRequest &settings)
{
  if (settings.materials.empty() && settings.apart == ArrayRequest::Apart::none)
    return {};
  // Air has under this share of the speed of water, and far less of its density.
  constexpr float low_share = .3;
  std::vector<float> sorted = values;
  const auto end =
      std::remove_if(sorted.begin(), sorted.end(), [](float value) { return !std::isfinite(value); });
  const auto middle = sorted.begin() + (end - sorted.begin()) / 2;
  std::nth_element(sorted.begin(), middle, end);
  const float limit = settings.apart == ArrayRequest::Apart::zeros ? 0 : low_share * *middle;
  std::vector<int> kinds(values.size());
  std::transform(
      values.begin(), values.end(), kinds.begin(),
      [&](float value) {
        return settings.materials.empty() ? int(value <= limit) : std::abs(value) < 2e9 ? int(value) : 0;
      });
  return kinds;
}

/// Returns the image on a lattice along the scanner's axes. Its nearest voxels fill the corners of that.
std::unique_ptr<ArrayFile> resampled(ArrayFile &image, ArrayRequest settings)
{
  const Voxels voxels = image.header.voxels.value();
  const std::size_t volumes = image.header.size() / product(voxels.shape);
  if (volumes > 1 ? settings.index.size() != 1 || std::size_t(settings.index[0]) >= volumes
                  : settings.index > std::vector{0})
    refuse_file(settings.file, "it holds ", volumes, " oblique ", volumes > 1 ? "volumes" : "volume",
                ". Give the Index of one, counted from 0.");
  const std::vector<float> values = values_of(image, settings.file, volumes > 1 ? settings.index[0] : 0);
  const Resampler resampler(voxels, voxels.bounds());
  const Lattice &lattice = resampler.lattice;
  const double bytes = 3. * sizeof(float) * double(product(lattice.shape));
  check_room(settings.file, bytes, "Crop it to the part that is needed.");
  const std::vector<int> kinds = kinds_of(values, settings);
  settings.values = std::make_shared<const std::vector<float>>(resampler(values, kinds, std::nullopt));
  settings.samples.assign(lattice.shape.begin(), lattice.shape.end());
  settings.fastest_axis = FastestAxis::x;
  std::unique_ptr<ArrayFile> array = open_memory(settings);
  for (const int axis : {2, 1, 0})
    array->header.labels.push_back({"xyz"[axis], lattice.origin[axis], lattice.spacing[axis]});
  array->header.format = text("NIfTI, resampled from ", join(voxels.shape, " x "), " oblique voxels");
  array->header.warnings = image.header.warnings;
  array->header.voxels = voxels;
  array->header.reading_bytes = bytes;
  array->paths = image.paths;
  return array;
}
} // namespace
#endif

std::unique_ptr<ArrayFile> open_nifti(ByteStream stream, [[maybe_unused]] const ArrayRequest &settings)
{
#ifdef LSWEEPS_NIFTI
  check_loaded(stream.path(), nifti());
  std::unique_ptr<ArrayFile> image = open_image(std::move(stream));
  ArrayHeader &header = image->header;
  const Voxels voxels = header.voxels.value();
  const double tilt = label_axes(voxels, header);
  const bool is_overruled = !settings.spacing.empty() || !settings.origin.empty() || !settings.axes.empty();
  const bool is_volume =
      settings.dimension == 3 && *std::min_element(voxels.shape.begin(), voxels.shape.end()) > 1;
  // Over a thousand voxels this angle moves none by a fiftieth of its size.
  constexpr double negligible_degrees = 1e-3;
  if (tilt > negligible_degrees && is_volume && !is_overruled)
    return resampled(*image, settings);
  if (tilt > negligible_degrees)
    header.warnings.push_back(text("its voxels are turned by ", rounded(tilt, 2),
                                   " degrees. That is not used, since ",
                                   is_overruled ? "Spacing, Origin or Axes is given" : "the model is a plane",
                                   ": they lie along the axes, and the first keeps its place."));
  if (is_overruled || !is_volume)
    header.voxels.reset();
  return image;
#else
  refuse_without_library(stream.path(), "NIfTI", "libnifti2-dev");
#endif
}

Volume read_nifti_volume(const std::string &path, [[maybe_unused]] std::vector<std::string> &warnings)
{
#ifdef LSWEEPS_NIFTI
  check_loaded(path, nifti());
  const std::unique_ptr<ArrayFile> image = open_image(ByteStream(path));
  const Voxels voxels = image->header.voxels.value();
  if (image->header.size() != product(voxels.shape) || long_axes(image->header.shape) != 3)
    refuse_file(path, "a scan is one volume of three axes, but its shape is ",
                join(image->header.shape, " x "), ".");
  warnings = image->header.warnings;
  return {voxels, values_of(*image, path, 0)};
#else
  refuse_without_library(path, "NIfTI", "libnifti2-dev");
#endif
}
} // namespace lsweeps
