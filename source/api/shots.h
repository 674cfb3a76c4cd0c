#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/settings.h>

namespace lsweeps
{
/// Rows of one shot fire together, and the shots keep the order of their first rows. Without shots each row
/// is one, and receivers name it by its number.
Survey survey_of(const SurveyTable &sources, const SurveyTable &receivers, const Log &log);
} // namespace lsweeps
