#include <lsweeps/formats/binary_array.h>

#include <numeric>

namespace lsweeps
{
std::unique_ptr<ArrayFile> open_raw(ByteStream stream, const ArrayRequest &settings)
{
  if (settings.samples.empty())
    refuse_file(stream.path(),
                "a raw file does not tell its shape. Give Samples, or the Format if the file is not raw.");
  const NumberType type{NumberType::Kind::floating, settings.raw_type == RawType::float32 ? 4 : 8,
                        settings.byte_order};
  const double bytes = std::accumulate(settings.samples.begin(), settings.samples.end(), double(type.bytes),
                                       std::multiplies<>());
  if (double(stream.size(bytes, infinity)) != bytes && has_fortran_records(stream))
    return open_fortran(std::move(stream), settings);
  ArrayHeader header;
  if (!settings.index.empty())
    header.shape = {std::size_t(std::ceil(double(stream.size()) / bytes))};
  header.shape.insert(header.shape.end(), settings.samples.begin(), settings.samples.end());
  header.is_flat = true;
  header.format = text("raw float", 8 * type.bytes);
  return std::make_unique<BinaryArray>(std::move(stream), 0, type, header,
                                       "Check Samples and Raw type, and that the file is not cut short.");
}
} // namespace lsweeps
