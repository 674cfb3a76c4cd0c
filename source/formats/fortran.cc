// Fortran's sequential unformatted files: each record stands between two copies of its length.

#include <lsweeps/formats/binary_array.h>

#include <numeric>

namespace lsweeps
{
namespace
{
struct Record
{
  std::uint64_t offset;
  std::uint64_t bytes;
};

struct Records
{
  std::vector<Record> list;
  ByteOrder order = ByteOrder::little;
};

std::vector<Record> follow_markers(ByteStream &stream, const NumberType &marker)
{
  const auto size = double(stream.size());
  // The pieces of a record over 2 GB have negative markers.
  const auto length_at = [&](double offset)
  {
    double length = 0;
    marker.decode(stream.read(std::uint64_t(offset), marker.bytes), {&length, 1});
    return std::abs(length);
  };
  std::vector<Record> records;
  for (double at = 0; at < size;)
  {
    const double length = at + 2 * marker.bytes <= size ? length_at(at) : 0;
    if (length == 0 || at + length + 2 * marker.bytes > size ||
        length_at(at + marker.bytes + length) != length)
      return {};
    records.push_back({std::uint64_t(at) + marker.bytes, std::uint64_t(length)});
    at += length + 2 * marker.bytes;
  }
  return records;
}

Records find_records(ByteStream &stream)
{
  for (const int bytes : {4, 8})
    for (const ByteOrder order : {ByteOrder::little, ByteOrder::big})
      if (Records found{follow_markers(stream, {NumberType::Kind::signed_integer, bytes, order}), order};
          !found.list.empty())
        return found;
  return {};
}

class FortranArray : public ArrayFile
{
public:
  FortranArray(ByteStream bytes, std::vector<Record> list, const NumberType &type)
      : stream(std::move(bytes)), records(std::move(list)), type(type)
  {
    for (const Record &record : records)
      ends.push_back((ends.empty() ? 0 : ends.back()) + record.bytes);
  }

  void read(std::size_t first, Span<double> values) override
  {
    std::string stored;
    for (const std::size_t wanted = values.size() * type.bytes; stored.size() < wanted;)
    {
      const std::uint64_t at = first * type.bytes + stored.size();
      const std::size_t i = std::upper_bound(ends.begin(), ends.end(), at) - ends.begin();
      const std::size_t length = std::min<std::size_t>(wanted - stored.size(), ends[i] - at);
      stored += stream.read_exactly(records[i].offset + records[i].bytes - (ends[i] - at), length);
    }
    type.decode(stored, values);
  }

private:
  ByteStream stream;
  std::vector<Record> records;
  std::vector<std::uint64_t> ends;
  NumberType type;
};
} // namespace

bool has_fortran_records(ByteStream &stream)
{
  return !find_records(stream).list.empty();
}

std::unique_ptr<ArrayFile> open_fortran(ByteStream stream, const ArrayRequest &settings)
{
  const std::string path = stream.path();
  Records found = find_records(stream);
  std::vector<Record> &records = found.list;
  if (records.empty())
    refuse_file(path, "the file does not hold Fortran records, or they are cut short.");
  if (settings.samples.empty())
    refuse_file(path, "Fortran's records do not tell their shape. Give Samples.");
  // Short records at the start hold the shape or the steps.
  constexpr std::uint64_t longest_header = 256;
  const auto first =
      std::find_if(records.begin(), records.end(),
                   [&](const Record &record)
                   { return record.bytes == records.back().bytes || record.bytes > longest_header; });
  const auto skipped = first - records.begin();
  records.erase(records.begin(), first);
  double bytes = 0;
  for (const Record &record : records)
    bytes += double(record.bytes);
  const double values =
      std::accumulate(settings.samples.begin(), settings.samples.end(), 1., std::multiplies<>());
  // One record of twice the size holds doubles, where two records may be two arrays.
  const bool is_double = settings.raw_type == RawType::float64 ||
                         (records.size() == 1 && bytes == 8 * values && settings.index.empty());
  const NumberType type{NumberType::Kind::floating, is_double ? 8 : 4, found.order};
  const double arrays = bytes / (values * type.bytes);
  if (arrays != std::floor(arrays) || (arrays > 1 && settings.index.empty()))
    refuse_file(path, "wrong size: ", join(settings.samples, " x "), " values of ", type.bytes,
                " bytes need ", rounded(values * type.bytes), " bytes, but its ", records.size(),
                " Fortran records hold ", rounded(bytes),
                ". Check Samples and Raw type; Index takes one of several arrays.");

  auto array = std::make_unique<FortranArray>(std::move(stream), records, type);
  ArrayHeader &header = array->header;
  header.shape.assign(settings.index.empty() ? 0 : 1, std::size_t(arrays));
  header.shape.insert(header.shape.end(), settings.samples.begin(), settings.samples.end());
  header.is_flat = true;
  header.format = text("Fortran records of float", 8 * type.bytes,
                       skipped > 0 ? text(", after ", skipped, " short ones") : "");
  // A record per row shows which axis is the fastest.
  if (const double row = double(records[0].bytes) / type.bytes;
      records.size() > 1 && row == settings.samples.front() && row != settings.samples.back())
  {
    header.depth_is_fastest = false;
    header.is_flat = false;
    std::reverse(header.shape.end() - count(settings.samples), header.shape.end());
  }
  return array;
}
} // namespace lsweeps
