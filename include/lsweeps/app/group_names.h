#pragma once

#include <lsweeps/app/parameters.h>

namespace lsweeps
{
/// Puts the numbers of the mesh file's physical groups in place of their names.
void replace_group_names(Parameters &parameters);
} // namespace lsweeps
