#pragma once

#include <lsweeps/base/errors.h>
#include <lsweeps/base/settings.h>
#include <lsweeps/base/strings.h>

/// Between a parameter's text and its value. A parser throws an InputError that says what is wrong with the
/// text.
namespace lsweeps
{
/// The words of an enumeration, in its order.
template <typename Enum>
std::vector<std::string_view> words_of();

#define LSWEEPS_WORDS(Enum, list)                                                                            \
  template <>                                                                                                \
  inline std::vector<std::string_view> words_of<Enum>()                                                      \
  {                                                                                                          \
    return words(list);                                                                                      \
  }
LSWEEPS_WORDS(FileFormat, "auto raw npy text segy su rsf hdf5 npz matlab netcdf nifti fortran seplib")
LSWEEPS_WORDS(Geometry, "cartesian axisymmetric")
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
LSWEEPS_WORDS(RankAssignment, "balanced rows")
LSWEEPS_WORDS(KrylovMethod, "gmres bicgstab")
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

/// Empty, or "auto".
bool is_open(std::string_view value);
/// The place of a word among `choices`, in any letter case. An empty text is the first.
std::size_t parse_choice(std::string_view value, const std::vector<std::string_view> &choices);

void parse(std::string_view value, std::string &result);
void parse(std::string_view value, bool &result);
void parse(std::string_view value, int &result);
void parse(std::string_view value, double &result);
/// "re" or "re, im".
void parse(std::string_view value, Complex &result);
/// Separated by commas or blanks; or by semicolons, and then with decimal commas too.
void parse(std::string_view value, std::vector<double> &result);
void parse(std::string_view value, std::vector<int> &result);
/// A list of numbers, among which "first:step:last" is a range.
std::vector<double> parse_ranges(std::string_view value);
/// Lists separated by semicolons.
void parse(std::string_view value, std::vector<std::vector<double>> &result);

template <typename Enum, typename = std::enable_if_t<std::is_enum_v<Enum>>>
void parse(std::string_view value, Enum &result)
{
  result = Enum(parse_choice(value, words_of<Enum>()));
}

template <typename T>
void parse(std::string_view value, std::optional<T> &result)
{
  // For a list, none is the empty one.
  if (!is_open(value) && !(std::is_arithmetic_v<T> && lower_case(value) == "none"))
    parse(value, result.emplace());
}

/// "id: value; id: value".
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
