#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/geometry.h>

#include <array>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace lsweeps
{
/// Defines one property of the medium by a function, a formula, a file or an array. In addition, `materials`
/// may give values for some materials of a mesh, or for the labels of a file that is a mask.
struct PropertySettings
{
  /// Returns whether the property is given in any of these ways.
  bool is_stated() const
  {
    return !expression.empty() || !file.empty() || !materials.empty() || !layers.empty() || values ||
           function;
  }

  std::function<double(const Point &)> function;
  std::string expression;
  std::string file;
  std::map<GroupId, double> materials;
  FileFormat format = FileFormat::automatic;
  std::vector<int> samples;
  std::vector<double> spacing;
  std::vector<double> origin;
  /// The unit of the values. If it is empty, the unit that the file states is taken, or else the SI unit.
  std::string unit;
  FastestAxis fastest_axis = FastestAxis::automatic;
  RawType raw_type = RawType::float32;
  ByteOrder byte_order = ByteOrder::little;
  std::string dataset;
  /// The values of a grid in memory, in place of a file. They must be the same on every rank, and `samples`
  /// must give their shape. They are indexed z, (y,) x, with x fastest; or x, (y,) z if `fastest_axis` is z.
  std::shared_ptr<const std::vector<float>> values = {};
  /// The order of the array's indices, such as "xz". It overrides `fastest_axis`.
  std::string axes = {};
  /// Selects one model from an array that holds a batch of them, counted from 0.
  std::vector<int> index = {};
  /// The layers between DomainSettings::interfaces whose value is a formula or a file, in place of a number
  /// among the `materials`. The keys above serve for these files too.
  std::map<GroupId, std::string> layers = {};
};

enum class MediumProperty
{
  wave_speed,
  density,
  quality_factor,
  attenuation,
  /// Thomsen's parameters, and the angles of the axis of symmetry in degrees.
  epsilon,
  delta,
  tilt,
  azimuth,
  /// The properties of solids. The last is Thomsen's third parameter.
  shear_speed,
  shear_quality_factor,
  shear_attenuation,
  gamma,
  /// The arguments of a complex speed and a complex density, in degrees.
  speed_phase,
  density_phase
};

/// Returns the name of a property's subsection under Medium, which is also its key in
/// MediumSettings::further.
inline std::string subsection_of(MediumProperty property)
{
  return std::array{
      "Wave speed",  "Density",      "Quality factor", "Attenuation",          "Epsilon",           "Delta",
      "Tilt",        "Azimuth",      "Shear speed",    "Shear quality factor", "Shear attenuation", "Gamma",
      "Speed phase", "Density phase"}
      .at(std::size_t(property));
}

/// The medium at a point, as it was given, before any discretization. The speed is in m/s, and the density in
/// kg/m^3.
struct Fluid
{
  double wave_speed = 0;
  double density = 1;
  /// The quality factor or the attenuation, whichever the medium has.
  double loss = 0;
  /// Whether the point has a shear speed too. The wave speed is then that of P waves.
  bool is_solid = false;
  /// Whether the speed or the density is complex there. The values above are then their moduli.
  bool is_complex = false;
};
} // namespace lsweeps
