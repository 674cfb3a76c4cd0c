#include <lsweeps/api/arrays.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/types.h>
#include <lsweeps/survey/sheet.h>

namespace lsweeps
{
ElementPoints::ElementPoints(const std::vector<Transducer> &elements, int dimension, Geometry geometry,
                             double wavelength)
    : areas(elements.size(), 0.)
{
  constexpr double points_per_wavelength = 3;
  require(geometry != Geometry::two_and_a_half,
          "Survey/Transducer: an array receives only in a Cartesian or an axisymmetric problem.");
  for (int element = 0; element < count(elements); ++element)
  {
    check_transducer(elements[element], dimension);
    const Sheet sheet(elements[element], dimension, geometry);
    require(geometry != Geometry::axisymmetric || sheet.is_coaxial(),
            "Survey/Transducer: round an axis, only coaxial elements receive. Use Dimension = 3.");
    for (const Sheet::Panel &panel : sheet.panels(wavelength / points_per_wavelength))
      for (const Sheet::Patch &patch : sheet.patches(panel))
      {
        points.push_back(patch.position);
        owners.push_back(element);
        weights.push_back(patch.area);
        areas[element] += patch.area;
      }
  }
}

std::vector<Complex> ElementPoints::means(const std::vector<Complex> &values) const
{
  std::vector<Complex> result(areas.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    result[owners[i]] += weights[i] / areas[owners[i]] * values.at(i);
  return result;
}

std::vector<Point> outline_of(const Transducer &transducer, int dimension, Geometry geometry)
{
  check_transducer(transducer, dimension);
  return Sheet(transducer, dimension, geometry).outline();
}

std::vector<Complex> reversed_weights(const std::vector<Complex> &heard, Steering steering)
{
  double loudest = 0;
  for (const Complex value : heard)
    loudest = std::max(loudest, std::abs(value));
  require(loudest > 0,
          "Survey/Transducer/Focus: no sound from there reaches the elements. It may lie in air.");
  std::vector<Complex> weights(heard.size());
  std::transform(heard.begin(), heard.end(), weights.begin(),
                 [&](Complex value)
                 {
                   return std::polar(steering == Steering::time_reversal ? std::abs(value) / loudest : 1,
                                     -std::arg(value));
                 });
  return weights;
}

std::string element_table(const Source &array, int dimension, Complex unit_velocity)
{
  std::string table = dimension == 3 ? "x,y,z,nx,ny,nz," : "x,z,nx,nz,";
  table += "diameter,hole diameter,amplitude,phase,delay";
  std::string target;
  for (int axis = 0; axis < dimension && array.aim; ++axis)
  {
    table += text(",target_", axis_name(axis, dimension));
    target += "," + exact((*array.aim)[axis]);
  }
  table += "\n";
  for (const Transducer &element : array.transducers)
  {
    for (const Point &point : {element.position, element.direction})
      for (int axis = 0; axis < dimension; ++axis)
        table += exact(point[axis]) + ",";
    const Complex weight = element.velocity / unit_velocity;
    table += text(exact(element.diameter), ",", exact(element.hole_diameter), ",", exact(std::abs(weight)),
                  ",", exact(std::arg(weight)), ",", exact(element.delay), target, "\n");
  }
  return table;
}
} // namespace lsweeps
