#pragma once

#include <lsweeps/formats/traces.h>

/// The fields of a SEG-Y trace header that tell where and when a trace was recorded.
namespace lsweeps::trace_field
{
inline constexpr auto with_sign = NumberType::Kind::signed_integer;
inline constexpr HeaderField number_in_line{1, 4, with_sign};
inline constexpr HeaderField number_in_file{5, 4, with_sign};
inline constexpr HeaderField record{9, 4, with_sign};
inline constexpr HeaderField number_in_record{13, 4, with_sign};
inline constexpr HeaderField source_point{17, 4, with_sign};
/// The trace identification code, which is one of the values in `trace_code`.
inline constexpr HeaderField kind{29, 2, with_sign};
inline constexpr HeaderField offset{37, 4, with_sign};
inline constexpr HeaderField receiver_elevation{41, 4, with_sign};
inline constexpr HeaderField elevation_at_source{45, 4, with_sign};
inline constexpr HeaderField source_depth{49, 4, with_sign};
/// The scalars of the elevations and of the coordinates. A positive scalar multiplies, a negative one
/// divides, and zero counts as one.
inline constexpr HeaderField elevation_scalar{69, 2, with_sign};
inline constexpr HeaderField coordinate_scalar{71, 2, with_sign};
inline constexpr std::array<HeaderField, 2> source_position{{{73, 4, with_sign}, {77, 4, with_sign}}};
inline constexpr std::array<HeaderField, 2> receiver_position{{{81, 4, with_sign}, {85, 4, with_sign}}};
/// The code of the coordinates' unit: 1 is a length, and 2 to 4 are angles.
inline constexpr HeaderField coordinate_unit{89, 2, with_sign};
/// The recording delay in milliseconds, and the sample interval in microseconds.
inline constexpr HeaderField delay{109, 2, with_sign};
inline constexpr HeaderField interval{117, 2};
/// These two fields exist from revision 1 on. The sample units 5 to 7 are m, m/s and m/s^2.
inline constexpr HeaderField sample_unit{203, 2, with_sign};
inline constexpr HeaderField time_scalar{215, 2, with_sign};
} // namespace lsweeps::trace_field

/// The fields of revision 2's Trace Header Extension 1, counted from its own first byte.
namespace lsweeps::extension_field
{
inline constexpr auto real = NumberType::Kind::floating;
inline constexpr HeaderField record{17, 8, trace_field::with_sign};
inline constexpr HeaderField receiver_elevation{33, 8, real};
inline constexpr HeaderField receiver_depth{41, 8, real};
inline constexpr HeaderField elevation_at_source{49, 8, real};
inline constexpr HeaderField source_depth{57, 8, real};
inline constexpr std::array<HeaderField, 2> source_position{{{97, 8, real}, {105, 8, real}}};
inline constexpr std::array<HeaderField, 2> receiver_position{{{113, 8, real}, {121, 8, real}}};
inline constexpr HeaderField offset{129, 8, real};
inline constexpr HeaderField samples{137, 4};
/// The sample interval, in microseconds.
inline constexpr HeaderField interval{145, 8, real};
/// How many headers follow the standard one in this trace.
inline constexpr HeaderField extra_headers{157, 2};
} // namespace lsweeps::extension_field

/// The fields d1, f1, d2 and f2, which Seismic Unix (SU) keeps in the bytes that revision 0 leaves free.
namespace lsweeps::su_field
{
inline constexpr HeaderField sample_step{181, 4, NumberType::Kind::floating};
inline constexpr HeaderField first_sample{185, 4, NumberType::Kind::floating};
inline constexpr HeaderField trace_step{189, 4, NumberType::Kind::floating};
inline constexpr HeaderField first_trace{193, 4, NumberType::Kind::floating};
} // namespace lsweeps::su_field

/// The standard's trace identification codes.
namespace lsweeps::trace_code
{
inline constexpr int other = -1;
inline constexpr int unknown = 0;
inline constexpr int seismic = 1;
inline constexpr int dead = 2;
inline constexpr int dummy = 3;
inline constexpr int sweep = 6;
inline constexpr int near_field_signature = 9;
inline constexpr int far_field_signature = 10;
inline constexpr int pressure_sensor = 11;
inline constexpr int first_geophone = 12;
/// The first three are vertical, cross-line and in-line. The others have been rotated.
inline constexpr int last_axial_geophone = 14;
inline constexpr int last_geophone = 17;
inline constexpr int ground_force = 20;
inline constexpr int vibrator_reference = 21;
/// The highest code that each revision defines.
inline constexpr std::array<int, 3> last_of_revision{8, 22, 41};
/// The range of SU's own codes, which mark spectra, depth sections and packed data.
inline constexpr int first_of_su = 109;
inline constexpr int last_of_su = 202;

constexpr bool is_pressure(int code)
{
  return code == unknown || code == seismic || code == pressure_sensor;
}
} // namespace lsweeps::trace_code
