#pragma once

#include <lsweeps/base/log.h>
#include <lsweeps/base/survey.h>

namespace lsweeps
{
/// Builds a survey from the tables of sources and receivers. Source rows with the same shot label fire
/// together in one solve, and the shots are ordered by their first rows. If the sources have no shot labels,
/// each row is a shot, and the receivers refer to it by its row number.
Survey survey_of(const SurveyTable &sources, const SurveyTable &receivers, const Log &log);
} // namespace lsweeps
