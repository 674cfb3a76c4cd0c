#pragma once

#include <lsweeps/base/choices.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/survey.h>

/// These functions convert between a parameter's text and its value. A parser throws an InputError that says
/// what is wrong with the text.
namespace lsweeps
{
/// Returns the words by which a parameter file names the values of an enumeration, in the order of those
/// values.
template <typename Enum>
std::vector<std::string_view> words_of();

#define LSWEEPS_WORDS(Enum, list)                                                                            \
  template <>                                                                                                \
  inline std::vector<std::string_view> words_of<Enum>()                                                      \
  {                                                                                                          \
    return words(list);                                                                                      \
  }
LSWEEPS_WORDS(FileFormat, "auto raw npy text segy su rsf hdf5 npz matlab netcdf nifti fortran seplib")
LSWEEPS_WORDS(Geometry, "cartesian axisymmetric 2.5d")
LSWEEPS_WORDS(Component, "p ux uy uz vx vy vz strain div curlx curly curlz power")
LSWEEPS_WORDS(TransducerShape, "none bowl piston")
LSWEEPS_WORDS(RawType, "float32 float64")
LSWEEPS_WORDS(ByteOrder, "little big")
LSWEEPS_WORDS(FastestAxis, "usual z x")
LSWEEPS_WORDS(Quadrature, "blended gauss lobatto")
LSWEEPS_WORDS(Refinement, "uniform wavelength graded auto fitted")
LSWEEPS_WORDS(ErrorMeasure, "auto overall local")
LSWEEPS_WORDS(Method, "sweeps direct")
LSWEEPS_WORDS(ScheduleKind, "merged classic")
LSWEEPS_WORDS(PatchSolverKind, "condensation mumps diagonalisation auto")
LSWEEPS_WORDS(FactorBits, "auto 16 32")
LSWEEPS_WORDS(FactorStorage, "auto memory disk")
LSWEEPS_WORDS(RankAssignment, "balanced rows")
LSWEEPS_WORDS(KrylovMethod, "gmres bicgstab")
LSWEEPS_WORDS(OperatorKind, "matrix-free assembled")
LSWEEPS_WORDS(KrylovVectors, "auto seams full")
LSWEEPS_WORDS(Residual, "true preconditioned")
LSWEEPS_WORDS(DirectPrecision, "double single")
LSWEEPS_WORDS(DirectOrdering, "geometric amd amf pord scotch")
#undef LSWEEPS_WORDS

template <typename Enum>
std::string word_for(Enum value)
{
  return std::string(words_of<Enum>()[std::size_t(value)]);
}

/// Returns whether the text leaves the choice to LSweeps, by being empty or "auto".
bool is_open(std::string_view value);
/// Returns whether a text that may be a number, a formula or a path is a path: it has a file's extension, or
/// starts as only a path can.
bool looks_like_a_path(std::string_view value);

/// Returns the index of `value` among `choices`, ignoring letter case. An empty text selects the first
/// choice.
std::size_t parse_choice(std::string_view value, const std::vector<std::string_view> &choices);

void parse(std::string_view value, std::string &result);
void parse(std::string_view value, bool &result);
void parse(std::string_view value, int &result);
void parse(std::string_view value, double &result);
/// Parses "real" or "real, imaginary".
void parse(std::string_view value, Complex &result);
/// Parses a list of numbers that are separated by commas, blanks or semicolons. With semicolons, a comma is a
/// decimal mark.
void parse(std::string_view value, std::vector<double> &result);
void parse(std::string_view value, std::vector<int> &result);
void parse(std::string_view value, std::vector<Component> &result);

/// Parses a list of numbers, and expands each range "first:step:last" in it.
std::vector<double> parse_ranges(std::string_view value);
/// Parses several lists, which are separated by semicolons.
void parse(std::string_view value, std::vector<std::vector<double>> &result);

template <typename Enum, typename = std::enable_if_t<std::is_enum_v<Enum>>>
void parse(std::string_view value, Enum &result)
{
  result = Enum(parse_choice(value, words_of<Enum>()));
}

template <typename T>
void parse(std::string_view value, std::optional<T> &result)
{
  // For a number, "none" leaves the optional empty. For a list, it gives an empty list.
  if (!is_open(value) && !(std::is_arithmetic_v<T> && lower_case(value) == "none"))
    parse(value, result.emplace());
}

/// Parses a list of the form "id: value; id: value".
template <typename T>
void parse(std::string_view value, std::map<GroupId, T> &result)
{
  for (const std::string_view entry : words(value, ";"))
  {
    const auto parts = split(entry, ':');
    GroupId id = 0;
    if (parts.size() != 2)
      throw InputError(excerpt(entry) + " is not of the form 'id: value'.");
    parse(parts[0], id);
    if (result.count(id) > 0)
      throw InputError(text("id ", id, " is given twice."));
    // A quality factor may be infinite.
    if (parse_number(parts[1]) == infinity)
      result[id] = infinity;
    else
      parse(parts[1], result[id]);
  }
}
} // namespace lsweeps
