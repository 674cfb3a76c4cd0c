#pragma once

#include <lsweeps/formats/binary_array.h>

namespace lsweeps
{
/// A file of named arrays: HDF5, netCDF, MATLAB's or NumPy's.
class Container
{
public:
  struct Variable
  {
    /// The variable's path, in which '/' follows the name of a group or a structure.
    std::string name;
    std::vector<std::size_t> shape;
  };

  /// The value of an attribute, as text or as numbers. Both are empty if the attribute does not exist.
  struct Attribute
  {
    std::string words;
    std::vector<double> numbers;
    bool has_integer_type = false;
  };

  struct Dimension
  {
    /// The dimension's name in netCDF, or its label in HDF5. It may be empty.
    std::string name;
    /// The names of the variables that would hold its coordinates. They need not exist.
    std::vector<std::string> scales;
  };

  struct Storage
  {
    NumberType type{NumberType::Kind::floating, 8};
    /// The value that netCDF's library leaves where nothing was written, unless the variable has a
    /// _FillValue.
    std::optional<double> default_fill;
  };

  virtual ~Container() = default;

  /// Returns the array as it is stored, or null if there is none of that name. The array may outlive this
  /// object.
  virtual std::unique_ptr<ArrayFile> open(const std::string &name) = 0;
  /// Returns an attribute of a variable, or of the whole file if the variable's name is empty.
  virtual Attribute attribute(const std::string & /*variable*/, const std::string & /*name*/) { return {}; }
  /// Returns one Dimension for each axis of a variable, or none if the file does not describe them.
  virtual std::vector<Dimension> dimensions(const std::string & /*variable*/) { return {}; }
  virtual Storage storage(const std::string & /*variable*/) { return {}; }

  /// Returns the variables that the attribute `key` of `owner` lists, as `bounds` and `coordinates` do.
  std::vector<std::string> listed_in(const std::string &owner, const std::string &key);

  /// The file's variables that hold real numbers.
  std::vector<Variable> variables;
  /// The format's name.
  std::string format;
};

/// Opens the array that `settings` ask for. Its header gets all that the file says about it, by the CF
/// (Climate and Forecast) conventions or in the arrays and attributes beside it.
std::unique_ptr<ArrayFile> open_variable(Container &container, const ArrayRequest &settings);

/// Fills in `header` with what the file says about the axes of the variable `name`.
void label_axes(Container &container, const ArrayRequest &settings, const std::string &name,
                ArrayHeader &header);
/// Opens a variable with CF's scale_factor and add_offset applied, and with NaN for missing values. Returns
/// null if there is none of that name.
std::unique_ptr<ArrayFile> open_unpacked(Container &container, const std::string &name);
/// Returns the unit that a variable's attributes state, or an empty string.
std::string unit_of(Container &container, const std::string &name);
/// Returns netCDF's default fill value for `type`. Single bytes have none, since all their values are data.
std::optional<double> default_fill_of(const NumberType &type);

/// Returns the index of the entry in `names` that best matches `usual_names` (see ArrayRequest::usual_names),
/// or nothing if none matches or several match equally well.
std::optional<std::size_t> usual_among(const std::vector<std::string> &names, std::string_view usual_names);

/// An array that a library reads in blocks. It caches a slab of whole slices across the first axis that has
/// more than one sample, so that compressed chunks are not unpacked once per row.
class SlabArray : public ArrayFile
{
public:
  explicit SlabArray(std::string path) : path(std::move(path)) {}
  void read(std::size_t first, Span<double> values) final;

protected:
  virtual void read_block(const std::vector<std::size_t> &start, const std::vector<std::size_t> &lengths,
                          Span<double> values) = 0;

  const std::string path;

private:
  void load(std::size_t value);

  std::size_t slab_start = 0;
  std::vector<double> slab;
};
} // namespace lsweeps
