#pragma once

#include <lsweeps/base/property_settings.h>
#include <lsweeps/base/shared_library.h>
#include <lsweeps/base/voxels.h>
#include <lsweeps/formats/byte_stream.h>

namespace lsweeps
{
/// The user's settings for a file, together with a description of the array that is wanted from it.
struct ArrayRequest : PropertySettings
{
  /// The names under which a file of several arrays or columns usually holds the wanted one, separated by
  /// blanks. A '|' starts a group of less likely names.
  std::string usual_names;
  int dimension = 2;
  /// Which values stand for another material, whose contact with the rest stays sharp if the array has to be
  /// resampled: those far below the usual ones, as in a gas; or zeros, as the shear speed of a fluid is.
  enum class Apart
  {
    none,
    low_values,
    zeros
  };
  Apart apart = Apart::none;
};

/// The information that a file gives about one axis of its array.
struct AxisLabel
{
  /// The axis's name: 'x', 'y' or 'z', or 'n' if it is not a direction in space, or zero if the file does not
  /// say.
  char name = 0;
  /// The position of the first sample and the spacing, in metres. The step is zero if the file does not give
  /// it, and negative if the axis descends.
  double origin = 0;
  double step = 0;
  /// The position of each sample, in ascending or descending order. If given, they replace `origin` and
  /// `step`.
  std::vector<double> positions = {};
  /// Whether the samples run in descending order, for when no step or positions show it.
  bool descends = false;
  /// The unit of the file's steps, if they are not distances.
  std::string other_unit = {};
};

/// Returns the AxisLabel::name that a name such as "depth", "X" or "lon" stands for.
char axis_named(std::string_view name);

/// Returns the number of axes that have more than one sample.
int long_axes(const std::vector<std::size_t> &shape);

/// The information that a file gives about its array. Every list runs from the slowest axis in the file to
/// the fastest.
struct ArrayHeader
{
  std::vector<std::size_t> shape;
  /// One label per axis, or none at all.
  std::vector<AxisLabel> labels;
  /// The steps that the file gives by an axis's name, such as dx, and not by its position in the shape.
  std::map<char, double> named_steps;
  /// Whether it is only presumed that the steps are in metres, or that the writer meant them at all.
  bool steps_are_presumed = false;
  /// The unit of the values, as the file spells it.
  std::string unit;
  /// Whether depth is the fastest axis by this format's convention. Otherwise it is the slowest.
  bool depth_is_fastest = true;
  /// Whether y, and not x, is the slowest axis of a 3D array in which depth is the fastest.
  bool y_before_x = false;
  /// Whether the format's users write the fastest index first, as in MATLAB.
  bool is_column_major = false;
  /// Whether, by convention, the fastest axes index the models of a batch. Otherwise the slowest do.
  bool batch_is_fastest = false;
  /// Whether the values are a plain list, to which only Samples gives a shape.
  bool is_flat = false;
  /// Whether the shape may merely reflect how a list of values is wrapped into lines of text.
  bool may_be_wrapped = false;
  /// The bytes that the reader holds at once, or zero if it reads piece by piece.
  double reading_bytes = 0;
  /// The format's name, for the log.
  std::string format;
  /// Warnings about what had to be guessed, or is not used. Each is printed after the file's name.
  std::vector<std::string> warnings;

  /// The voxels of a NIfTI file, as its affine map places them. The array may have been resampled from them.
  std::optional<Voxels> voxels;

  std::size_t size() const;
};

/// An array of real numbers in a file, read piece by piece so that no rank need hold it all.
class ArrayFile
{
public:
  virtual ~ArrayFile() = default;

  /// Reads consecutive values in the file's order, starting at the index `first`. A missing value is NaN.
  virtual void read(std::size_t first, Span<double> values) = 0;
  std::vector<double> read_all();

  ArrayHeader header;
  FileFormat format = FileFormat::automatic;
  /// Every file that the array depends on.
  std::vector<std::string> paths;
};

/// Returns the format that a file's content or its extension indicates.
FileFormat detect_format(ByteStream &stream);

/// Opens `settings.values`, or `settings.file` in its stated or its detected format.
std::unique_ptr<ArrayFile> open_array(const ArrayRequest &settings);

/// Throws an InputError if a file of `file_bytes` bytes cannot hold an array of this shape, however well it
/// is compressed.
void check_claimed_size(const std::string &path, const std::vector<std::size_t> &shape, double file_bytes);
/// Throws an InputError if reading the file needs more `bytes` than are free.
void check_room(const std::string &path, double bytes,
                std::string_view advice = "A model in .npy is read piece by piece.");
/// Throws the InputError for a format whose library the build did not find. It tells the user to install
/// `package`.
[[noreturn]] void refuse_without_library(const std::string &path, const std::string &format,
                                         const std::string &package);
/// Throws an InputError if the library for a file's format was found by the build, but cannot be loaded now.
void check_loaded(const std::string &path, const SharedLibrary &library);

// Each of these opens one format, and is defined in its own file in source/formats/.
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
/// Reads a NIfTI file of one volume on its own voxels, and adds what had to be guessed to the `warnings`.
Volume read_nifti_volume(const std::string &path, std::vector<std::string> &warnings);
/// Returns the array in `contents` if that is a table of Bellhop's sound speeds, and otherwise null.
std::unique_ptr<ArrayFile> open_bellhop(const std::string &path, std::string_view contents);

/// Returns whether a chain of Fortran record markers leads from the start of the file to its end.
bool has_fortran_records(ByteStream &stream);
/// Returns whether the `start` of a file holds the signature of HDF5, which MATLAB 7.3 and netCDF-4 use too.
bool is_hdf5(std::string_view start);
} // namespace lsweeps
