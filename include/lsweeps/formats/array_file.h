#pragma once

#include <lsweeps/base/settings.h>
#include <lsweeps/base/shared_library.h>
#include <lsweeps/formats/byte_stream.h>

namespace lsweeps
{
/// What the user says of a file, and what is sought in it.
struct ArrayRequest : PropertySettings
{
  /// The names under which a file of several arrays or columns usually holds the one wanted, with '|' before
  /// the less likely ones.
  std::string usual_names;
  int dimension = 2;
};

/// What a file says of one axis of its array.
struct AxisLabel
{
  /// x, y or z; n for an axis that is no direction in space; zero if the file does not tell.
  char name = 0;
  /// In metres. The step is zero if the file does not tell, and negative if the axis descends.
  double origin = 0;
  double step = 0;
  /// In place of these: the position of each sample, in either order.
  std::vector<double> positions = {};
  /// Whether the samples run against the axis, where no distance shows it.
  bool descends = false;
  /// The unit of steps that are no distances.
  std::string other_unit = {};
};

/// The axis that a name such as "depth", "X" or "lon" stands for, as in AxisLabel.
char axis_named(std::string_view name);

/// How many axes have more than one sample.
int long_axes(const std::vector<std::size_t> &shape);

/// What a file says of its array. Every list runs from the slowest axis in the file to the fastest.
struct ArrayHeader
{
  std::vector<std::size_t> shape;
  /// One per axis, or none.
  std::vector<AxisLabel> labels;
  /// Steps that the file gives by the axis's name, and not by its place.
  std::map<char, double> named_steps;
  /// Whether the format leaves it open that the steps are in metres, or are meant at all.
  bool steps_are_presumed = false;
  /// Of the values, as the file spells it.
  std::string unit;
  /// Whether, in this format, depth is by habit the fastest axis, or the slowest.
  bool depth_is_fastest = true;
  /// With depth fastest in 3D: whether y is the slowest axis, or x.
  bool y_before_x = false;
  /// Whether its users write the fastest index first, as in MATLAB.
  bool is_column_major = false;
  /// Whether the arrays of a batch are by habit counted by the fastest axes, or by the slowest.
  bool batch_is_fastest = false;
  /// Whether the values are a plain list, to which only Samples gives a shape.
  bool is_flat = false;
  /// Whether the shape may only be how a list is wrapped into lines of text.
  bool may_be_wrapped = false;
  /// What reading holds at once, if that is not just a piece.
  double reading_bytes = 0;
  /// The format's name, for the log.
  std::string format;
  /// What had to be guessed, or is not used. Each continues a sentence that starts with the file's name.
  std::vector<std::string> warnings;

  std::size_t size() const;
};

/// An array of real numbers in a file, read piece by piece so that no rank need hold it all.
class ArrayFile
{
public:
  virtual ~ArrayFile() = default;

  /// Reads consecutive values, in the file's order, from number `first` on. A missing value is NaN.
  virtual void read(std::size_t first, Span<double> values) = 0;
  std::vector<double> read_all();

  ArrayHeader header;
  FileFormat format = FileFormat::automatic;
  /// Every file that the array depends on.
  std::vector<std::string> paths;
};

/// The format that a file's content or its extension shows.
FileFormat detect_format(ByteStream &stream);

/// Opens `settings.values`, or `settings.file` in its stated or its detected format.
std::unique_ptr<ArrayFile> open_array(const ArrayRequest &settings);

/// Refuses a shape that a file of this size cannot hold, however well it is packed.
void check_claimed_size(const std::string &path, const std::vector<std::size_t> &shape, double file_bytes);
/// Refuses a file of which so many bytes cannot be held.
void check_room(const std::string &path, double bytes);
/// For a format whose library the build did not find.
[[noreturn]] void refuse_without_library(const std::string &path, const std::string &format,
                                         const std::string &package);
/// Refuses a file whose library the build found, but the loader does not accept.
void check_loaded(const std::string &path, const SharedLibrary &library);

// One file of source/formats/ defines each of these.
std::unique_ptr<ArrayFile> open_memory(const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_raw(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_fortran(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_npy(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_npz(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_text(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_segy(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_su(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_rsf(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_hdf5(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_matlab(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_netcdf(ByteStream stream, const ArrayRequest &settings);
std::unique_ptr<ArrayFile> open_nifti(ByteStream stream, const ArrayRequest &settings);
/// Null unless the text is a table of Bellhop's sound speeds.
std::unique_ptr<ArrayFile> open_bellhop(const std::string &path, std::string_view contents);

/// Whether Fortran's record markers lead from the start of a file to its end.
bool has_fortran_records(ByteStream &stream);
/// Whether a file starts with the signature of HDF5, which MATLAB 7.3 and netCDF-4 use.
bool is_hdf5(std::string_view start);
} // namespace lsweeps
