// The file headers of SEG-Y, revisions 0 to 2.1. Bytes are numbered as in the standard.

#include <lsweeps/formats/trace_fields.h>

namespace lsweeps
{
namespace
{
using Kind = NumberType::Kind;

constexpr std::size_t text_bytes = 3200;
constexpr std::size_t file_header_bytes = 3600;

constexpr HeaderField interval_field{3217, 2};
constexpr HeaderField samples_field{3221, 2};
constexpr HeaderField format_field{3225, 2};
constexpr HeaderField measurement_field{3255, 2};
// From revision 1 on. A count of -1 means that a stanza ends the list.
constexpr HeaderField major_revision_field{3501, 1};
constexpr HeaderField minor_revision_field{3502, 1};
constexpr HeaderField extended_texts_field{3505, 2, Kind::signed_integer};
// From revision 2 on.
constexpr HeaderField long_samples_field{3269, 4};
constexpr HeaderField long_interval_field{3273, 8, Kind::floating};
constexpr HeaderField byte_order_field{3297, 4};
constexpr HeaderField extra_headers_field{3507, 4};
// Revision 2.1 gave the second half of that field to the type of survey.
constexpr HeaderField short_extra_headers_field{3507, 2};
constexpr HeaderField traces_field{3513, 8};
constexpr HeaderField first_trace_field{3521, 8};
constexpr HeaderField trailers_field{3529, 4, Kind::signed_integer};

constexpr int last_format_code = 16;

/// A stanza's title without blanks: in small letters of ASCII, and in capitals of EBCDIC.
struct StanzaTitle
{
  std::string_view ascii;
  std::string_view ebcdic;
};
constexpr StanzaTitle end_stanza{"((seg:endtext))",
                                 "\x4d\x4d\xe2\xc5\xc7\x7a\xc5\xd5\xc4\xe3\xc5\xe7\xe3\x5d\x5d"};
constexpr StanzaTitle layout_stanza{"((seg:layout", "\x4d\x4d\xe2\xc5\xc7\x7a\xd3\xc1\xe8\xd6\xe4\xe3"};

/// Blanks and the case of letters do not count.
bool holds_stanza(std::string record, const StanzaTitle &title)
{
  if (contains(replace_all(lower_case(record), " ", ""), title.ascii))
    return true;
  // In EBCDIC a capital has one more bit set than its small letter, and a blank is ASCII's '@'.
  for (char &letter : record)
    letter = (letter & 0x80) != 0 ? char(letter | 0x40) : letter;
  return contains(replace_all(record, "@", ""), title.ebcdic);
}

/// Format codes are small, so only one byte order makes sense of them.
ByteOrder order_of_file(std::string_view header)
{
  return format_field.read(header, ByteOrder::big) < 256 ? ByteOrder::big : ByteOrder::little;
}

class FileHeader
{
public:
  explicit FileHeader(ByteStream &stream) : stream(stream), bytes(stream.read(0, file_header_bytes))
  {
    if (bytes.size() < file_header_bytes)
      refuse_file(stream.path(), "the file is cut short: it ends within the SEG-Y headers.");
    order = order_of_file(bytes);
    int major = int(value(major_revision_field));
    int minor = int(value(minor_revision_field));
    // Some writers store the two bytes as one number, which swaps them. There is no revision 1.2.
    if (major == 0 || (major == 1 && minor == 2))
      std::swap(major, minor);
    // Revision 0 leaves these bytes to the writer.
    constexpr int last_plausible_minor = 9;
    revision = major <= 2 && minor <= last_plausible_minor ? major : 0;
    has_survey_type = revision == 2 && minor >= 1;
    if (revision == 2 && byte_order_field.read(bytes, ByteOrder::big) == 0x02010403)
      refuse_file(stream.path(), "its bytes are swapped in pairs, which is not read. Save it as big-endian.");
  }

  /// The layouts that the header allows, the likeliest first. `given` is the user's count of samples, or
  /// zero.
  std::vector<TraceLayout> layouts(std::size_t given)
  {
    std::vector<TraceLayout> result;
    for (const std::uint64_t begin : first_traces())
    {
      const std::string headers = stream.read(begin, 2 * trace_header_bytes);
      const std::string_view extension = revision == 2 ? first_extension(headers) : "";
      for (const double samples :
           {revision == 2 && value(long_samples_field) > 0 ? value(long_samples_field) : value(samples_field),
            extension_field::samples.read(extension, order), samples_in_trace.read(headers, order),
            double(given)})
        if (samples > 0)
          for (const std::size_t extra : extra_headers(extension))
            result.push_back(layout(begin, std::size_t(samples), extra));
    }
    if (result.empty())
      refuse_file(stream.path(), "the file holds no traces.");
    return result;
  }

  /// Whether one of the extended text headers before `begin` moves the fields of the trace headers.
  bool has_layout_stanza(std::uint64_t begin)
  {
    for (std::uint64_t at = file_header_bytes; revision == 2 && at + text_bytes <= begin; at += text_bytes)
      if (holds_stanza(stream.read(at, text_bytes), layout_stanza))
        return true;
    return false;
  }

private:
  double value(const HeaderField &field) const { return field.read(bytes, order); }
  /// Never beyond the file, whatever the header says.
  std::uint64_t within_file(double byte)
  {
    return std::uint64_t(std::clamp(byte, 0., double(stream.size())));
  }

  std::vector<std::uint64_t> first_traces()
  {
    if (revision == 2 && value(first_trace_field) > 0)
      return {within_file(value(first_trace_field))};
    const double texts = value(extended_texts_field);
    const std::uint64_t after_texts = within_file(file_header_bytes + text_bytes * std::max(texts, 0.));
    if (revision == 1 || revision == 2)
      return {texts < 0 ? after_last_stanza() : after_texts};
    // Revision 0 leaves these bytes to the writer, but some that fill in the count state no revision.
    return {file_header_bytes, after_texts};
  }

  std::uint64_t after_last_stanza()
  {
    for (std::uint64_t at = file_header_bytes; at < stream.size(); at += text_bytes)
      if (holds_stanza(stream.read(at, text_bytes), end_stanza))
        return at + text_bytes;
    refuse_file(stream.path(), "the file is cut short: its extended text headers have no EndText stanza.");
  }

  NumberType sample_type() const
  {
    const std::map<int, std::pair<Kind, int>> types{
        {1, {Kind::unsigned_integer, 4}},  {2, {Kind::signed_integer, 4}},
        {3, {Kind::signed_integer, 2}},    {5, {Kind::floating, 4}},
        {6, {Kind::floating, 8}},          {7, {Kind::signed_integer, 3}},
        {8, {Kind::signed_integer, 1}},    {9, {Kind::signed_integer, 8}},
        {10, {Kind::unsigned_integer, 4}}, {11, {Kind::unsigned_integer, 2}},
        {12, {Kind::unsigned_integer, 8}}, {15, {Kind::unsigned_integer, 3}},
        {16, {Kind::unsigned_integer, 1}}};
    const auto found = types.find(int(value(format_field)));
    if (found == types.end())
      refuse_file(stream.path(), "SEG-Y sample format ", value(format_field),
                  " is not read; formats 1 to 3, 5 to 12, 15 and 16 are.");
    return {found->second.first, found->second.second, order};
  }

  /// How many headers may follow the standard one, the likeliest count first. The file's header gives the
  /// most, and a trace may state its own. Writers also mix up the fields of revisions 2.0 and 2.1.
  std::vector<std::size_t> extra_headers(std::string_view extension) const
  {
    if (revision != 2)
      return {0};
    const auto in_two_bytes = std::size_t(value(short_extra_headers_field));
    const auto in_four_bytes = std::size_t(value(extra_headers_field));
    std::vector<std::size_t> counts{in_two_bytes};
    if (in_four_bytes <= std::numeric_limits<std::uint16_t>::max())
      counts.insert(has_survey_type ? counts.end() : counts.begin(), in_four_bytes);
    if (const auto own = std::size_t(extension_field::extra_headers.read(extension, order)); own > 0)
      counts.insert(counts.begin(), own);
    return counts;
  }

  TraceLayout layout(std::uint64_t begin, std::size_t samples, std::size_t extra)
  {
    TraceLayout result{begin,   stream.size(), trace_header_bytes,
                       samples, sample_type(), value(format_field) == 1};
    constexpr double feet = 2;
    result.is_in_feet = value(measurement_field) == feet;
    result.interval = value(interval_field);
    result.revision = revision;
    if (revision != 2)
      return result;
    result.interval = value(long_interval_field) > 0 ? value(long_interval_field) : result.interval;
    result.header_bytes *= 1 + extra;
    const double trailers = value(trailers_field);
    if (trailers < 0 && value(traces_field) == 0)
      refuse_file(stream.path(), "the header states the number neither of its traces nor of its trailers.");
    result.end = within_file(trailers < 0 ? double(begin) + value(traces_field) * double(result.trace_bytes())
                                          : double(stream.size()) - trailers * text_bytes);
    return result;
  }

  ByteStream &stream;
  std::string bytes;
  ByteOrder order = ByteOrder::big;
  int revision = 0;
  bool has_survey_type = false;
};
} // namespace

bool has_segy_format_code(ByteStream &stream)
{
  const std::string header = stream.read(0, file_header_bytes);
  const double code = format_field.read(header, order_of_file(header));
  return code >= 1 && code <= last_format_code;
}

std::string_view first_extension(std::string_view headers)
{
  // Each header ends in its name, here SEG00001 in ASCII or EBCDIC.
  constexpr std::size_t name_bytes = 8;
  for (std::size_t end = 2 * trace_header_bytes; end <= headers.size(); end += trace_header_bytes)
    if (const std::string_view name = headers.substr(end - name_bytes, name_bytes);
        name == "SEG00001" || name == "\xe2\xc5\xc7\xf0\xf0\xf0\xf0\xf1")
      return headers.substr(end - trace_header_bytes, trace_header_bytes);
  return {};
}

TraceLayout segy_layout(ByteStream &stream, const std::vector<int> &stated)
{
  FileHeader file_header(stream);
  const std::vector<TraceLayout> layouts = file_header.layouts(stated.empty() ? 0 : stated.back());
  // A wrong layout may fill the file by chance, but its first two traces then do not state its length.
  const auto evidence = [&](const TraceLayout &layout)
  {
    const auto states_length = [&](std::uint64_t at)
    {
      return samples_in_trace.read(stream.read(at, trace_header_bytes), layout.type.order) ==
             double(layout.samples);
    };
    const bool fits = layout.fits() && (stated.empty() || std::count(stated.begin(), stated.end(),
                                                                     std::int64_t(layout.samples)) > 0);
    return std::pair(fits, fits && states_length(layout.begin) &&
                               states_length(layout.begin + layout.trace_bytes()));
  };
  // If none fits, the header's own comes first and gives the message.
  TraceLayout best = *std::max_element(layouts.begin(), layouts.end(),
                                       [&](const TraceLayout &a, const TraceLayout &b)
                                       { return evidence(a) < evidence(b); });
  best.redefines_headers = file_header.has_layout_stanza(best.begin);
  return best;
}

std::unique_ptr<ArrayFile> open_segy(ByteStream stream, const ArrayRequest &settings)
{
  const TraceLayout layout = segy_layout(stream, settings.samples);
  std::unique_ptr<ArrayFile> array = open_traces(std::move(stream), layout, settings, "SEG-Y");
  // The interval is a time by the standard, and in depth models every writer scales it its own way.
  ArrayHeader &header = array->header;
  header.labels.resize(header.shape.size());
  if (layout.interval > 0)
    header.labels.back().other_unit =
        text("a sample interval of ", layout.interval, ", whose unit SEG-Y leaves open for depths");
  if (layout.is_in_feet && settings.unit.empty())
    header.warnings.emplace_back(
        "its header measures in feet, but its values are taken in SI units. State their Unit.");
  return array;
}
} // namespace lsweeps
