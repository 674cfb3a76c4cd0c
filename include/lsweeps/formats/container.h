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
    /// With '/' after a group or a structure.
    std::string name;
    std::vector<std::size_t> shape;
  };

  /// Both are empty if there is none.
  struct Attribute
  {
    std::string words;
    std::vector<double> numbers;
    bool has_integer_type = false;
  };

  struct Dimension
  {
    /// netCDF's name of it, or HDF5's label; it may be empty.
    std::string name;
    /// The variables that would hold its coordinates, which need not exist.
    std::vector<std::string> scales;
  };

  struct Storage
  {
    NumberType type{NumberType::Kind::floating, 8};
    /// What netCDF's library left where nothing was written, unless the variable has a _FillValue.
    std::optional<double> default_fill;
  };

  virtual ~Container() = default;

  /// The array as it is stored, which may outlive this object; null if there is none of that name.
  virtual std::unique_ptr<ArrayFile> open(const std::string &name) = 0;
  /// An empty `variable` stands for the whole file.
  virtual Attribute attribute(const std::string & /*variable*/, const std::string & /*name*/) { return {}; }
  /// One for each axis of a variable, or none.
  virtual std::vector<Dimension> dimensions(const std::string & /*variable*/) { return {}; }
  virtual Storage storage(const std::string & /*variable*/) { return {}; }

  /// The variables that an attribute of `owner` lists, as `bounds` and `coordinates` do.
  std::vector<std::string> listed_in(const std::string &owner, const std::string &key);

  /// Those of real numbers.
  std::vector<Variable> variables;
  /// The format's name.
  std::string format;
};

/// The array that `settings` ask for, with all that the file says of it: by the CF conventions, or in the
/// arrays and attributes beside it.
std::unique_ptr<ArrayFile> open_variable(Container &container, const ArrayRequest &settings);

/// Sets what the file says of the axes of its variable `name`.
void label_axes(Container &container, const ArrayRequest &settings, const std::string &name,
                ArrayHeader &header);
/// The values of a variable, unpacked as by CF, with NaN for those that are missing.
std::unique_ptr<ArrayFile> open_unpacked(Container &container, const std::string &name);
/// The unit that a variable's attributes state, if any.
std::string unit_of(Container &container, const std::string &name);
/// netCDF's default fill value. Bytes have none, since all their values are data.
std::optional<double> default_fill_of(const NumberType &type);

/// The one of `names` that is usual for what is sought.
std::optional<std::size_t> usual_among(const std::vector<std::string> &names, std::string_view usual_names);

/// An array that a library reads in blocks. It keeps a slab of whole indices of the first long axis, so that
/// compressed chunks are not unpacked once per row.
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
