#include <lsweeps/api/survey_input.h>
#include <lsweeps/app/scan_setting.h>
#include <lsweeps/base/errors.h>

namespace lsweeps
{
namespace
{
void check_beside_scan(const Job &job)
{
  const MediumSettings &medium = job.settings.medium;
  const DomainSettings &domain = job.settings.domain;
  require(job.settings.dimension == 3, "Medium/CT: a scan needs Dimension = 3.");
  require(!medium.wave_speed.is_stated() && !medium.density.is_stated() &&
              !medium.quality_factor.is_stated() && !medium.attenuation.is_stated() &&
              !medium.attenuation_exponent && medium.complex_materials.empty() &&
              std::none_of(medium.further.begin(), medium.further.end(),
                           [](const auto &own) { return own.second.is_stated(); }),
          "Medium/CT: the scan gives all properties, so no other may be stated. Change its Mapping instead.");
  require(domain.mesh_file.empty() && !domain.has_ground(),
          "Medium/CT: a scan does not go with a Mesh file, a Surface or Interfaces.");
  require(job.survey.wavelet.empty(),
          "Medium/CT: the program gives no time traces in a scan. Python's traces() does.");
}

/// Returns the domain's corners, if they are stated.
std::optional<Box> stated_box(const DomainSettings &domain)
{
  if (domain.lower_corner.empty() && domain.upper_corner.empty())
    return std::nullopt;
  require(domain.lower_corner.size() == 3 && domain.upper_corner.size() == 3,
          "Domain: in a scan, give both corners with three coordinates each, or neither.");
  Box box;
  std::copy_n(domain.lower_corner.begin(), 3, box.lower.begin());
  std::copy_n(domain.upper_corner.begin(), 3, box.upper.begin());
  require(std::min({box.extent(0), box.extent(1), box.extent(2)}) > 0,
          "Domain: the Upper corner must lie above the Lower corner along each axis.");
  return box;
}

MediumSettings medium_of(Scan cropped, MediumSettings medium)
{
  const Voxels &voxels = cropped.voxels;
  for (auto &[property, values] : cropped.properties)
  {
    PropertySettings &own = medium.property(property);
    own.values = std::make_shared<const std::vector<float>>(std::move(values));
    own.samples.assign(voxels.shape.begin(), voxels.shape.end());
    own.origin.assign(voxels.place.origin.begin(), voxels.place.origin.end());
    own.spacing = {voxels.place.columns[0][0], voxels.place.columns[1][1], voxels.place.columns[2][2]};
    if (property == MediumProperty::attenuation || property == MediumProperty::shear_attenuation)
      own.unit = "dB/cm/MHz";
  }
  medium.attenuation_exponent = cropped.exponent;
  return medium;
}
} // namespace

std::optional<ScanSetting> ScanSetting::of(Job &job, const Communicator &comm, std::ostream &stream)
{
  require(!job.ct.file.empty() || (job.ct.mapping == CtSettings().mapping && job.ct.scale.empty() &&
                                   !job.ct.exponent && !job.ct.has_shear && job.ct.keeps_air),
          "Medium/CT: its other parameters are given, but no File that they could belong to.");
  if (job.ct.file.empty())
    return std::nullopt;
  check_beside_scan(job);
  ScanSetting setting;
  Survey survey = setting.survey = read_survey(job, Box(), comm.handle(), &stream);
  if (const std::vector<double> &focus = job.survey.transducer.focus; focus.size() == 3)
    for (Source &source : survey.sources)
      source.aim =
          source.transducers.empty() ? std::nullopt : std::optional(Point{focus[0], focus[1], focus[2]});
  std::ostream *log = comm.is_root() ? &stream : nullptr;
  comm.together(
      [&]
      {
        setting.scan = scan_of_ct(read_volume(job.ct.file, log), job.ct, log);
        const OutputSettings &output = job.output;
        const DomainSettings &domain = job.settings.domain;
        const bool has_sides = domain.free_surface || domain.sound_soft.size() + domain.sound_hard.size() +
                                                              domain.impedances.size() +
                                                              domain.impedance_formulas.size() >
                                                          0;
        const bool may_turn =
            !output.vtu && !output.npy && !output.hdf5 && output.field_components.empty() && !has_sides;
        const std::optional<Box> stated = stated_box(domain);
        const std::vector<double> &frequencies = job.survey.frequencies;
        setting.placement =
            stated ? Placement{{}, *stated}
                   : place_survey(setting.scan.voxels, survey,
                                  *std::max_element(frequencies.begin(), frequencies.end()), may_turn, log);
        Scan cropped = setting.scan.resampled(setting.placement.box, setting.placement.to_scanner);
        setting.soft_parts = cropped.soft_parts();
        setting.medium = medium_of(std::move(cropped), job.settings.medium);
      });
  job.settings = setting.applied_to(job.settings);
  return setting;
}

Settings ScanSetting::applied_to(Settings settings) const
{
  settings.medium = medium;
  settings.domain.lower_corner.assign(placement.box.lower.begin(), placement.box.lower.end());
  settings.domain.upper_corner.assign(placement.box.upper.begin(), placement.box.upper.end());
  return settings;
}
} // namespace lsweeps
