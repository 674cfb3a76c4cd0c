#include <lsweeps/formats/binary_array.h>

#include <cmath>
#include <cstring>

namespace lsweeps
{
namespace
{
template <typename Number, typename Bits>
double from_bits(Bits bits)
{
  Number value{};
  std::memcpy(&value, &bits, sizeof value);
  return value;
}

double from_half(std::uint64_t bits)
{
  const int exponent = int(bits >> 10 & 31);
  const auto fraction = double(bits & 1023);
  const double size = exponent == 31  ? (fraction == 0 ? infinity : std::nan(""))
                      : exponent == 0 ? std::ldexp(fraction, -24)
                                      : std::ldexp(fraction + 1024, exponent - 25);
  return (bits >> 15) != 0 ? -size : size;
}
} // namespace

bool NumberType::is_supported() const
{
  return bytes == 2 || bytes == 4 || bytes == 8 ||
         (kind == Kind::floating ? bytes == sizeof(long double) && order == ByteOrder::little : bytes == 1);
}

void NumberType::decode(std::string_view stored, Span<double> values) const
{
  // Most models are floats in the processor's own byte order.
  if (kind == Kind::floating && bytes == sizeof(float) && order == ByteOrder::little &&
      __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__)
  {
    for (std::size_t i = 0; i < values.size(); ++i)
    {
      float number = 0;
      std::memcpy(&number, &stored[i * sizeof number], sizeof number);
      values[i] = number;
    }
    return;
  }
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    const char *number = &stored[i * bytes];
    if (bytes > 8)
    {
      long double extended = 0;
      std::memcpy(&extended, number, sizeof extended);
      values[i] = double(extended);
      continue;
    }
    std::uint64_t bits = 0;
    for (int b = 0; b < bytes; ++b)
      bits = bits << 8 | static_cast<unsigned char>(number[order == ByteOrder::big ? b : bytes - 1 - b]);
    const int spare = 64 - 8 * bytes;
    if (kind == Kind::unsigned_integer)
      values[i] = double(bits);
    else if (kind == Kind::signed_integer)
      values[i] = double(std::int64_t(bits << spare) >> spare);
    else
      values[i] = bytes == 8   ? from_bits<double>(bits)
                  : bytes == 4 ? from_bits<float>(std::uint32_t(bits))
                               : from_half(bits);
  }
}

BinaryArray::BinaryArray(ByteStream bytes, std::uint64_t offset, NumberType type, ArrayHeader array_header,
                         const std::string &advice)
    : stream(std::move(bytes)), offset(offset), type(type)
{
  header = std::move(array_header);
  // In floating point, so that an absurd shape cannot overflow.
  double needed = type.bytes;
  for (const std::size_t length : header.shape)
    needed *= double(length);
  const double held = double(stream.size(needed + double(offset), infinity)) - double(offset);
  if (needed != held)
    refuse_file(stream.path(), "wrong size: ", join(header.shape, " x "), " values of ", type.bytes,
                " bytes need ", rounded(needed), " bytes, but the file holds ",
                held > needed + ByteStream::piece && stream.is_gzipped() ? "more"
                                                                         : rounded(std::max(held, 0.)),
                ". ", advice);
}

void BinaryArray::read(std::size_t first, Span<double> values)
{
  type.decode(stream.read_exactly(offset + first * type.bytes, values.size() * type.bytes), values);
}
} // namespace lsweeps
