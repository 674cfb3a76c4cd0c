#include <lsweeps/api/arrays.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/output/model_picture.h>
#include <lsweeps/output/picture.h>

namespace lsweeps
{
std::vector<std::filesystem::path> draw_model(const Simulation &simulation, int dim, const Survey &survey,
                                              const Communicator &comm,
                                              const std::filesystem::path &directory)
{
  const Box &domain = simulation.domain();
  const Point through =
      survey.sources[0].points.empty() ? domain.centre() : domain.nearest(survey.sources[0].points[0]);
  std::vector<std::filesystem::path> files;
  for (const auto &[property, name, unit] :
       {std::tuple(MediumProperty::wave_speed, "wave speed", " (m/s)"),
        {MediumProperty::shear_speed, "shear speed", " (m/s)"},
        {MediumProperty::density, "density", " (kg/m^3)"},
        {MediumProperty::quality_factor, "quality factor", ""},
        {MediumProperty::attenuation, "attenuation", ""},
        {MediumProperty::shear_quality_factor, "shear quality factor", ""},
        {MediumProperty::shear_attenuation, "shear attenuation", ""},
        {MediumProperty::gamma, "gamma", ""},
        {MediumProperty::epsilon, "epsilon", ""},
        {MediumProperty::delta, "delta", ""},
        {MediumProperty::tilt, "tilt", " (degrees)"},
        {MediumProperty::azimuth, "azimuth", " (degrees)"}})
  {
    const std::array<double, 2> range = simulation.range(property);
    if (property != MediumProperty::wave_speed && range[0] == range[1])
      continue;
    std::vector<Panel> panels;
    for (const int normal : dim == 3 ? std::vector{1, 0, 2} : std::vector{2})
    {
      PixelPlane plane(domain, dim, normal, through[normal], dim == 3 ? 380 : 800);
      plane.add_ground(simulation, dim);
      Panel &panel = panels.emplace_back(plane.empty);
      panel.speed = simulation.sample(property, plane.lattice);
      for (const Source &source : survey.sources)
      {
        for (const Point &point : source.points)
          panel.sources.push_back(plane.project(point));
        for (const Transducer &transducer : source.transducers)
          for (const Point &point : outline_of(transducer, dim, Geometry::cartesian))
            panel.transducers.push_back(plane.project(point));
      }
      for (const Point &point : survey.receivers)
        panel.receivers.push_back(plane.project(point));
    }
    files.push_back(directory / ("dry_run_" + replace_all(name, " ", "_") + ".png"));
    comm.on_root(
        [&, title = text("The ", name, " as it was read, with sources (circles) and receivers (triangles)"),
         label = text(name, unit)]
        {
          std::filesystem::create_directories(directory);
          draw_picture(title, panels, 3, files.back(), label);
        });
  }
  return files;
}
} // namespace lsweeps
