#include <lsweeps/api/scan.h>
#include <lsweeps/base/log.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/resampling.h>

namespace lsweeps
{
Volume read_volume(const std::string &path, std::ostream *log)
{
  std::vector<std::string> warnings;
  Volume volume = read_nifti_volume(path, warnings);
  for (const std::string &warning : warnings)
    Log(log).warn("'", printable(path), "': ", warning);
  return volume;
}

Scan Scan::resampled(const Box &box, const Affine &to_scanner) const
{
  // Air and solids meet the rest halfway between their voxels, as they do on any grid.
  const std::vector<float> &density = properties.at(MediumProperty::density);
  const auto shear = properties.find(MediumProperty::shear_speed);
  std::vector<int> kinds(density.size());
  for (std::size_t i = 0; i < kinds.size(); ++i)
    kinds[i] = density[i] < air_below ? 1 : shear != properties.end() && shear->second[i] > 0 ? 2 : 0;
  const Resampler resampler(Placement{to_scanner, box}.in_frame(voxels), box);
  check_room("the scan",
             double(sizeof(float) * (properties.size() + 2)) * double(product(resampler.lattice.shape)),
             "Check that the survey lies near it, and that its positions are in metres.");
  Scan result{Voxels::of(resampler.lattice), {}, exponent};
  for (const auto &[property, values] : properties)
    result.properties[property] = resampler(values, kinds,
                                            property == MediumProperty::wave_speed ? water_speed
                                            : property == MediumProperty::density  ? water_density
                                                                                   : 0);
  return result;
}

Volume Scan::soft_parts() const
{
  const std::vector<float> &speed = properties.at(MediumProperty::wave_speed);
  Volume mask{voxels, properties.at(MediumProperty::density)};
  for (std::size_t i = 0; i < speed.size(); ++i)
    mask.values[i] = mask.values[i] >= air_below && speed[i] < bone_from ? 1 : 0;
  return mask;
}

std::function<bool(const Point &)> mask_of(Volume mask, const Affine &to_mask)
{
  const Affine to_indices = mask.voxels.place.inverse().after(to_mask);
  return [to_indices, own = std::make_shared<const Volume>(std::move(mask))](const Point &point)
  {
    const Point indices = to_indices(point);
    MultiIndex nearest{};
    for (int axis = 0; axis < 3; ++axis)
    {
      if (!(indices[axis] > -.5 && indices[axis] < own->voxels.shape[axis] - .5))
        return false;
      nearest[axis] = int(std::lround(indices[axis]));
    }
    return std::abs(own->values[flatten(nearest, own->voxels.shape)]) > 0;
  };
}
} // namespace lsweeps
