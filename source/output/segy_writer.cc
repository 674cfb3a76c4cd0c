#include <lsweeps/base/components.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/version.h>
#include <lsweeps/formats/trace_fields.h>
#include <lsweeps/output/segy_writer.h>

#include <cstring>
#include <iomanip>

namespace lsweeps
{
namespace
{
constexpr double largest_short = 32767;
constexpr double largest_unsigned_short = 65535;
constexpr double largest_long = 2147483647;

template <typename Bits, typename Number>
Bits bits_of(Number value)
{
  Bits bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

void put_bits(std::string &bytes, const HeaderField &field, std::uint64_t bits)
{
  for (int i = field.bytes - 1; i >= 0; --i, bits >>= 8)
    bytes[field.first_byte - 1 + i] = char(bits & 255);
}

void put(std::string &bytes, const HeaderField &field, double value)
{
  put_bits(bytes, field, std::uint64_t(std::llround(value)));
}

/// Zero for what two bytes cannot hold. Revision 2 reads intervals and counts of samples without a sign.
double as_short(double value, double largest = largest_unsigned_short)
{
  return value <= largest ? value : 0;
}

/// Capitals, digits and a few signs.
char ebcdic(char letter)
{
  constexpr std::string_view signs = ".,-:";
  if (letter >= '0' && letter <= '9')
    return char(0xf0 + letter - '0');
  if (letter >= 'A' && letter <= 'Z')
    return char(letter < 'J'   ? 0xc1 + letter - 'A'
                : letter < 'S' ? 0xd1 + letter - 'J'
                               : 0xe2 + letter - 'S');
  return contains(signs, {&letter, 1}) ? "\x4b\x6b\x60\x7a"[signs.find(letter)] : '\x40';
}

std::string text_header(bool is_revision_1)
{
  constexpr int lines = 40;
  constexpr std::size_t width = 80;
  std::vector<std::string> says{text("SIMULATED SHOT GATHERS, BY LSWEEPS ", version()),
                                "FIELD RECORD: THE SOURCE, FROM 1. TRACE NUMBER: ITS RECEIVER, FROM 1.",
                                "METRES. A RECEIVERS DEPTH IS MINUS ITS ELEVATION."};
  says.resize(lines - 2);
  says.insert(says.end(), {is_revision_1 ? "SEG Y REV1" : "SEG-Y REV2.0", "END TEXTUAL HEADER"});
  std::string header;
  for (int line = 1; line <= lines; ++line)
  {
    header += text("C", std::setw(2), line, " ", says[line - 1]);
    header.resize(line * width, ' ');
  }
  std::transform(header.begin(), header.end(), header.begin(), ebcdic);
  return header;
}

/// The standard counts the vertical, the cross-line and the in-line geophone in that order.
int code_of(Component component)
{
  return is_along_axis(component)    ? trace_code::first_geophone + 2 - axis_of(component, 3)
         : component == Component::p ? trace_code::pressure_sensor
                                     : trace_code::other;
}

/// Returns the standard's code for Pa, m or m/s. It has none for a strain.
int unit_of(Component component)
{
  constexpr std::array<int, 3> codes{1, 5, 6};
  return component == Component::strain ? 0 : codes[int(is_motion(component)) + int(is_velocity(component))];
}

/// The standard's scalar for so many units per metre.
double scalar_of(double scale)
{
  return scale > 1 ? -scale : 1 / scale;
}
} // namespace

SegyWriter::SegyWriter(const std::filesystem::path &path, int dim, const Box &extent, double step,
                       int samples, std::size_t most_traces)
    : file(path), dim(dim), samples(samples), microseconds(1e6 * step),
      fits_revision_1(std::abs(microseconds - std::round(microseconds)) < 1e-9 * microseconds &&
                      std::max<double>(microseconds, samples) <= largest_short),
      scales{1e4, 1e4}
{
  for (int axis = 0; axis < dim; ++axis)
    for (double &scale = scales[axis == dim - 1 ? 1 : 0];
         scale > 1e-4 && scale * std::max(-extent.lower[axis], extent.upper[axis]) > largest_long;)
      scale /= 10;
  std::string header = text_header(fits_revision_1);
  header.resize(3600, '\0');
  // By first byte: traces per gather, the interval, the samples, IEEE floats, traces as recorded, metres, the
  // revision, and a fixed length.
  for (const auto &[byte, value] : {std::pair(3213, as_short(double(most_traces), largest_short)),
                                    {3217, microseconds},
                                    {3221, samples},
                                    {3225, 5},
                                    {3229, 1},
                                    {3255, 1},
                                    {3501, fits_revision_1 ? 256 : 512},
                                    {3503, 1}})
    put(header, {std::size_t(byte), 2}, as_short(value));
  if (!fits_revision_1)
  {
    put(header, {3269, 4}, samples);
    put_bits(header, {3273, 8}, bits_of<std::uint64_t>(microseconds));
    put(header, {3297, 4}, 0x01020304);
  }
  file.write(header);
}

void SegyWriter::note_rounding(const Point &point)
{
  Point moved{};
  for (int axis = 0; axis < dim; ++axis)
  {
    const double scale = scales[axis == dim - 1 ? 1 : 0];
    moved[axis] = std::round(scale * point[axis]) / scale - point[axis];
  }
  farthest_move = std::max(farthest_move, length(moved));
}

void SegyWriter::add_gather(const Point &source, const std::vector<Point> &receivers,
                            const std::vector<Component> &components, Span<const float> traces)
{
  using namespace trace_field;
  ++records;
  note_rounding(source);
  std::string trace(trace_header_bytes + sizeof(float) * samples, '\0');
  for (std::size_t r = 0; r < receivers.size(); ++r)
  {
    Point apart = receivers[r] - source;
    apart[dim - 1] = 0;
    ++written;
    note_rounding(receivers[r]);
    for (const auto &[field, value] :
         {std::pair(number_in_line, double(written)),
          {number_in_file, written},
          {record, records},
          {number_in_record, r + 1},
          {source_point, records},
          {kind, components.empty() ? trace_code::seismic : code_of(components[r])},
          {sample_unit, components.empty() ? 0 : unit_of(components[r])},
          {offset, dim == 2 ? apart[0] : length(apart)},
          {receiver_elevation, -scales[1] * receivers[r][dim - 1]},
          {source_depth, scales[1] * source[dim - 1]},
          {elevation_scalar, scalar_of(scales[1])},
          {coordinate_scalar, scalar_of(scales[0])},
          {coordinate_unit, 1},
          {samples_in_trace, as_short(samples)},
          {interval, as_short(microseconds)}})
      put(trace, field, value);
    for (int axis = 0; axis < dim - 1; ++axis)
    {
      put(trace, source_position[axis], scales[0] * source[axis]);
      put(trace, receiver_position[axis], scales[0] * receivers[r][axis]);
    }
    for (std::size_t i = 0; i < std::size_t(samples); ++i)
      put_bits(trace, {trace_header_bytes + 1 + sizeof(float) * i, sizeof(float)},
               bits_of<std::uint32_t>(traces[r * samples + i]));
    file.write(trace);
  }
}
} // namespace lsweeps
