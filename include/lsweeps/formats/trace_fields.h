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
/// 1 is seismic data, 2 a dead trace, 3 a dummy, and 4 to 10 are auxiliary.
inline constexpr HeaderField kind{29, 2, with_sign};
inline constexpr HeaderField offset{37, 4, with_sign};
inline constexpr HeaderField receiver_elevation{41, 4, with_sign};
inline constexpr HeaderField elevation_at_source{45, 4, with_sign};
inline constexpr HeaderField source_depth{49, 4, with_sign};
/// A positive scalar multiplies, a negative one divides, and zero is one.
inline constexpr HeaderField elevation_scalar{69, 2, with_sign};
inline constexpr HeaderField coordinate_scalar{71, 2, with_sign};
inline constexpr std::array<HeaderField, 2> source_position{{{73, 4, with_sign}, {77, 4, with_sign}}};
inline constexpr std::array<HeaderField, 2> receiver_position{{{81, 4, with_sign}, {85, 4, with_sign}}};
/// 1 is a length, and 2 to 4 are angles.
inline constexpr HeaderField coordinate_unit{89, 2, with_sign};
/// In milliseconds, and in microseconds.
inline constexpr HeaderField delay{109, 2, with_sign};
inline constexpr HeaderField interval{117, 2};
inline constexpr HeaderField time_scalar{215, 2, with_sign};
} // namespace lsweeps::trace_field
