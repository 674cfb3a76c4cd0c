#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
std::unique_ptr<ArrayFile> open_raw(ByteStream stream, const ArrayRequest &settings)
{
  if (settings.samples.empty())
    refuse_file(stream.path(),
                "a raw file does not tell its shape. Give Samples, or the Format if the file is not raw.");
  const NumberType type{NumberType::Kind::floating, settings.raw_type == RawType::float32 ? 4 : 8,
                        settings.byte_order};
  ArrayHeader header;
  header.shape.assign(settings.samples.begin(), settings.samples.end());
  header.is_flat = true;
  header.format = text("raw float", 8 * type.bytes);
  return std::make_unique<BinaryArray>(std::move(stream), 0, type, header,
                                       "Check Samples and Raw type, and that the file is not cut short.");
}
} // namespace lsweeps
