#include <lsweeps/formats/column_title.h>
#include <lsweeps/formats/coordinate.h>
#include <lsweeps/formats/units.h>

namespace lsweeps
{
namespace
{
/// By the names that models and CF give to coordinates, beside those that a column may have.
char axis_of_jargon(const std::string &name)
{
  for (const auto &[axis, names] : {std::pair('x', "xc xi xt xh xx geox inline iline west_east"),
                                    {'y', "yc yt yh yy geoy crossline xline south_north"},
                                    {'z', "zc zt zl zz geoz deptht lev level vertical model_level_number"},
                                    {'n', "forecast_period forecast_reference_time ensemble"}})
    if (is_among(name, names))
      return axis;
  const bool is_parametric =
      (starts_with(name, "ocean_") || starts_with(name, "atmosphere_")) && contains(name, "_coordinate");
  return is_parametric ? 'z' : '\0';
}

char axis_of_unit(const std::string &unit)
{
  if (is_among(unit, "degrees_east degree_east degrees_e degree_e degreese degreee"))
    return 'x';
  if (is_among(unit, "degrees_north degree_north degrees_n degree_n degreesn degreen"))
    return 'y';
  if (is_among(unit, "pa hpa kpa bar mbar millibar dbar decibar decibars atm"))
    return 'z';
  return contains(unit, " since ") ? 'n' : '\0';
}
} // namespace

Coordinate::Coordinate(std::string_view name)
{
  const ColumnTitle title(name);
  const std::string plain = join(title.words, "_");
  // Brackets may hold other things than a unit.
  if (metres_in(title.unit) || seconds_in(title.unit) || starts_with(lower_case(title.unit), "deg"))
    unit = lower_case(title.unit);
  points_up = title.axis == 'u';
  is_angle = title.axis == 'a';
  const char own = points_up ? 'z' : !is_angle ? title.axis : title.has_word("lat latitude") ? 'y' : 'x';
  // A distance from something may run along any axis.
  const bool is_vague = title.doubt >= ColumnTitle::doubt_per_word && !title.has_word("x east easting") &&
                        own == 'x' && !is_angle;
  for (const char told : {is_vague ? '\0' : own, axis_named(plain), axis_of_jargon(plain)})
    axis = told != 0 ? told : axis;
}

Coordinate::Coordinate(Container &container, const std::string &variable, std::string_view label)
    : Coordinate(container.attribute(variable, "long_name").words)
{
  const auto given = [&](const char *key)
  { return std::string(trim(container.attribute(variable, key).words)); };
  overrule(Coordinate(split(variable, '/').back()));
  if (given("CLASS") == "DIMENSION_SCALE" && container.open(variable))
    overrule(Coordinate(given("NAME")));
  overrule(Coordinate(label));
  for (const char *key : {"standard_name", "_CoordinateAxisType", "cartesian_axis", "axis"})
    overrule(Coordinate(lower_case(given(key)) == "t" ? "time" : given(key)));
  if (const std::string stated = lower_case(unit_of(container, variable)); !stated.empty())
    unit = stated;
  if (!given("formula_terms").empty() && !metres_in(unit))
    unit = "a parametric coordinate";
  if (const char told = axis_of_unit(unit); told == 'n' || (told != 0 && given("axis").empty()))
    axis = told;
  if (const std::string positive = lower_case(given("positive")); positive == "up" || positive == "down")
  {
    axis = 'z';
    points_up = positive == "up";
  }
  points_up = points_up && axis == 'z';
  is_angle = is_angle && axis != 'z';
}

void Coordinate::overrule(const Coordinate &other)
{
  axis = other.axis != 0 ? other.axis : axis;
  unit = other.unit.empty() ? unit : other.unit;
  points_up = points_up || other.points_up;
  is_angle = is_angle || other.is_angle;
}

std::optional<double> Coordinate::metres() const
{
  return unit.empty() && !is_angle ? 1 : metres_in(unit);
}
} // namespace lsweeps
