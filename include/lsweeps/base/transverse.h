#pragma once

#include <lsweeps/base/survey.h>

#include <algorithm>

namespace lsweeps
{
/// Returns a point or a vector with its last two coordinates exchanged. A 2.5D problem keeps (x, y, z) as
/// (x, z, y), so that the first two coordinates are those of its mesh.
inline Point with_y_and_z_exchanged(const Point &point)
{
  return {point[0], point[2], point[1]};
}

/// Does the same for the rows and the columns of a tensor.
inline std::array<Point, 3> tensor_with_y_and_z_exchanged(const std::array<Point, 3> &rows)
{
  return {with_y_and_z_exchanged(rows[0]), with_y_and_z_exchanged(rows[2]), with_y_and_z_exchanged(rows[1])};
}

/// Returns the projection of a point of a 2.5D problem onto the plane of its mesh.
inline Point in_plane(const Point &point)
{
  return {point[0], point[1], 0};
}

/// Returns the coordinate y of a source in a 2.5D problem, which all its points share.
inline double y_of(const Source &source)
{
  return source.points.empty() ? 0 : source.points[0][2];
}

/// Returns the coordinate y of the plane in which a source's field is summed. It is 0 if whole fields are
/// results. Otherwise the field serves only for pictures, and the plane through the source needs fewest
/// terms.
inline double y_of_field(const Source &source, const Survey &survey)
{
  return survey.wants_fields || survey.receivers.empty() ? 0 : y_of(source);
}

/// Returns whether any source or receiver of a survey in two dimensions has a coordinate y other than 0.
inline bool leaves_plane(const Survey &survey)
{
  return std::any_of(survey.sources.begin(), survey.sources.end(),
                     [](const Source &source) { return y_of(source) != 0; }) ||
         std::any_of(survey.receivers.begin(), survey.receivers.end(),
                     [](const Point &point) { return point[2] != 0; });
}

/// Returns a 2.5D survey with its positions as (x, y, z), which is how files state them.
inline Survey in_space(Survey survey)
{
  for (Source &source : survey.sources)
    std::transform(source.points.begin(), source.points.end(), source.points.begin(), with_y_and_z_exchanged);
  std::transform(survey.receivers.begin(), survey.receivers.end(), survey.receivers.begin(),
                 with_y_and_z_exchanged);
  return survey;
}
} // namespace lsweeps
