#pragma once

#include <lsweeps/base/settings.h>

#include <string_view>

/// The text of the parameters that list boundaries: a mesh's ids, or the names of a box's sides.
namespace lsweeps
{
/// Such as "id 3" or "side left".
std::string boundary_text(GroupId id);
/// The id of a box's side 2 * axis + (0 or 1).
GroupId id_of_side(int side, int dim);

void parse_boundaries(std::string_view value, std::vector<GroupId> &ids);
/// "id: value; id: real, imaginary".
void parse_boundaries(std::string_view value, std::map<GroupId, Complex> &values);
/// The same, where a part may be a formula in f.
void parse_impedances(std::string_view value, DomainSettings &domain);
/// `formula` with a number in place of its variable f.
std::string at_frequency(const std::string &formula, double frequency);
} // namespace lsweeps
