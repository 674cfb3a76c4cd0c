#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/nifti_files.h>

#include <zlib.h>

#include <cstring>

namespace lsweeps
{
namespace
{
constexpr std::int32_t header_bytes = 348;
/// Four zeros after the header say that it has no extension.
constexpr std::size_t first_value = header_bytes + 4;

/// In this machine's byte order, which a reader tells from the first field. The numbers are the standard's
/// offsets. There is no qform, since that cannot hold a shear.
std::string header_of(const Voxels &voxels, const std::string &description)
{
  std::string header(first_value, '\0');
  const auto put = [&](std::size_t offset, auto value)
  { std::memcpy(&header[offset], &value, sizeof value); };
  constexpr std::int16_t float_code = 16;
  put(0, header_bytes);
  put(40, std::array<std::int16_t, 8>{3, std::int16_t(voxels.shape[0]), std::int16_t(voxels.shape[1]),
                                      std::int16_t(voxels.shape[2]), 1, 1, 1, 1});
  put(70, std::array<std::int16_t, 2>{float_code, 8 * sizeof(float)});
  const std::array<Point, 3> &columns = voxels.place.columns;
  const auto in_units = [&](double metres) { return float(metres / voxels.unit); };
  put(76, std::array<float, 8>{1, in_units(length(columns[0])), in_units(length(columns[1])),
                               in_units(length(columns[2])), 1, 1, 1, 1});
  put(108, std::array<float, 3>{first_value, 1, 0});
  // The codes of the metre, the millimetre and the micrometre.
  put(123, char(voxels.unit == 1 ? 1 : voxels.unit > 1e-4 ? 2 : 3));
  constexpr std::size_t longest_description = 79;
  description.copy(&header[148], longest_description);
  put(254, std::int16_t(voxels.space));
  for (int axis = 0; axis < 3; ++axis)
    put(280 + 16 * axis, std::array{in_units(columns[0][axis]), in_units(columns[1][axis]),
                                    in_units(columns[2][axis]), in_units(voxels.place.origin[axis])});
  put(344, std::array{'n', '+', '1', '\0'});
  return header;
}
} // namespace

void write_nifti(const std::filesystem::path &path, const Voxels &voxels, const std::vector<float> &values,
                 const std::string &description)
{
  if (*std::max_element(voxels.shape.begin(), voxels.shape.end()) > std::numeric_limits<std::int16_t>::max())
    throw RunError(text("cannot write '", printable(path.string()),
                        "': NIfTI-1 holds at most 32767 voxels along an axis."));
  WholeFile file(path);
  // Mode T writes the bytes as they are, and level 1 is the quickest.
  gzFile packed = gzopen(file.unfinished_path().c_str(), path.extension() == ".gz" ? "wb1" : "wbT");
  const std::string header = header_of(voxels, description);
  const bool is_written = packed != nullptr &&
                          gzfwrite(header.data(), 1, header.size(), packed) == header.size() &&
                          gzfwrite(values.data(), sizeof(float), values.size(), packed) == values.size();
  if (gzclose(packed) != Z_OK || !is_written)
    file.fail();
  file.commit();
}

void write_exposure(const std::string &stem, const Voxels &voxels, const Exposure &exposure)
{
  const std::vector<std::complex<float>> &pressure = exposure.pressure;
  std::vector<float> values(pressure.size());
  std::transform(pressure.begin(), pressure.end(), values.begin(),
                 [](std::complex<float> p) { return std::abs(p); });
  write_nifti(stem + ".amplitude.nii.gz", voxels, values, "amplitude of the pressure (Pa)");
  std::transform(pressure.begin(), pressure.end(), values.begin(),
                 [](std::complex<float> p) { return std::arg(p); });
  write_nifti(stem + ".phase.nii.gz", voxels, values, "phase of the pressure (radians), for exp(-i omega t)");
  write_nifti(stem + ".intensity.nii.gz", voxels, exposure.flux, "size of the acoustic flux (W/m^2)");
  write_nifti(stem + ".absorbed_power.nii.gz", voxels, exposure.absorbed_power, "absorbed power (W/m^3)");
}
} // namespace lsweeps
