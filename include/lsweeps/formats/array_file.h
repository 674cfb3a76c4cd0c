#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/formats/byte_stream.h>

namespace lsweeps
{
/// What the user says of a file, and the names under which a file of several arrays usually holds the one
/// wanted.
struct ArrayRequest : PropertySettings
{
  std::string usual_names;
};

/// What a file says of its array. Every list runs from the slowest axis in the file to the fastest.
struct ArrayHeader
{
  std::vector<std::size_t> shape;
  /// In metres; empty where the file does not tell.
  std::vector<double> spacing;
  std::vector<double> origin;
  /// Whether, in this format, depth is by habit the fastest axis, or the slowest.
  bool depth_is_fastest = true;
  /// With depth fastest in 3D: whether y is the slowest axis, or x.
  bool y_before_x = false;
  /// Whether the values are a plain list, to which only Samples gives a shape.
  bool is_flat = false;
  /// Whether the shape may only be how a list is wrapped into lines of text.
  bool may_be_wrapped = false;
  /// The format's name, for the log.
  std::string format;

  std::size_t size() const;
};

/// An array of real numbers in a file, read piece by piece so that no rank need hold it all.
class ArrayFile
{
public:
  virtual ~ArrayFile() = default;

  /// Reads consecutive values, in the file's order, from number `first` on.
  virtual void read(std::size_t first, Span<double> values) = 0;

  ArrayHeader header;
  FileFormat format = FileFormat::automatic;
  /// Every file that the array depends on.
  std::vector<std::string> paths;
};

/// Opens `settings.values`; or `settings.file` in its stated format, or in the one that its content and
/// extension show.
std::unique_ptr<ArrayFile> open_array(const ArrayRequest &settings);

// One file of source/formats/ defines each of these.
std::unique_ptr<ArrayFile> open_memory(const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_raw(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_npy(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_text(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_segy(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_su(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_rsf(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_hdf5(ByteStream stream, const ArrayRequest &settings);
} // namespace lsweeps
