#pragma once

#include <lsweeps/formats/array_file.h>

namespace lsweeps
{
/// How one number is stored.
struct NumberType
{
  enum class Kind
  {
    floating,
    signed_integer,
    unsigned_integer
  };

  Kind kind = Kind::floating;
  int bytes = 4;
  ByteOrder order = ByteOrder::little;

  bool is_supported() const;
  void decode(std::string_view stored, Span<double> values) const;
};

/// An array of numbers of one type, stored consecutively from `offset` to the end of a file.
class BinaryArray : public ArrayFile
{
public:
  /// Throws an InputError if the file's size does not match the header. `advice` is appended to that message.
  BinaryArray(ByteStream bytes, std::uint64_t offset, NumberType type, ArrayHeader array_header,
              const std::string &advice);

  void read(std::size_t first, Span<double> values) override;

private:
  ByteStream stream;
  std::uint64_t offset;
  NumberType type;
};

/// Values that had to be parsed, and so are held whole while the file is open.
class ParsedArray : public ArrayFile
{
public:
  void read(std::size_t first, Span<double> values) override
  {
    std::copy_n(&parsed[first], values.size(), values.begin());
  }

  std::vector<double> parsed;
};
} // namespace lsweeps
