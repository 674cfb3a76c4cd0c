#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/strings.h>

/// The checks in this file throw an InputError, which names the parameter, for a value out of range or a
/// combination that makes no sense.
namespace lsweeps
{
class Equation;
class Medium;

void check_settings(const Settings &settings);
/// Returns the first solver setting that rules out diagonalised patches, spelled as in a parameter file, or
/// nothing if there is none.
std::optional<std::string> setting_that_needs_factors(const SolverSettings &solver);
void check_frequency(double frequency, const Settings &settings);
void check_survey(const Survey &survey, int dim, Geometry geometry = Geometry::cartesian);
/// Refuses the sources and the results that the geometry does not have. A survey that only outlines a plan
/// may have them.
void check_geometry(Geometry geometry, const Survey &survey);
/// Refuses plane waves under a Domain/Surface that is not flat, and over Interfaces that are not flat round
/// the domain's edge.
void check_plane_waves(const Survey &survey, const Medium &medium, Geometry geometry);

/// Refuses a component that the whole fields of this dimension lack. `parameter` begins the message.
void check_field_component(Component component, int dim, const std::string &parameter);

/// These refuse what needs a Feature that the equation lacks.
void check_features(const Equation &equation, const Settings &settings);
void check_features(const Equation &equation, const Survey &survey);
} // namespace lsweeps
