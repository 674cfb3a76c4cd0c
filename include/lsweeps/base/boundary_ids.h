#pragma once

#include <lsweeps/base/domain_settings.h>

#include <string_view>

/// These functions parse and print the parameters that list boundaries, which are given by a mesh's ids or by
/// the names of a box's sides.
namespace lsweeps
{
/// Returns a boundary's name for a message, such as "id 3" or "side left".
std::string boundary_text(GroupId id);
/// Returns the boundary id of a box's side. `side` is 2 * axis for the lower side, and 2 * axis + 1 for the
/// upper one.
GroupId id_of_side(int side, int dim);

void parse_boundaries(std::string_view value, std::vector<GroupId> &ids);
/// Parses a list of the form "id: value; id: real, imaginary".
void parse_boundaries(std::string_view value, std::map<GroupId, Complex> &values);
/// Parses such a list into the impedances of `domain`. Each real or imaginary part may be a formula in the
/// frequency f.
void parse_impedances(std::string_view value, DomainSettings &domain);
/// Returns `formula` with the value of `frequency` in place of its variable f.
std::string at_frequency(const std::string &formula, double frequency);
} // namespace lsweeps
