#include <lsweeps/base/limits.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/text.h>
#include <lsweeps/formats/traces.h>

#include <filesystem>

namespace lsweeps
{
namespace
{
struct Reader
{
  FileFormat format;
  std::string_view extensions;
  /// Whether the start of a file proves this format.
  bool (*has_signature)(std::string_view start);
  std::unique_ptr<ArrayFile> (*open)(ByteStream, const ArrayRequest &);
};

bool holds_at(std::string_view start, std::size_t offset, std::string_view signature)
{
  return start.size() > offset && starts_with(start.substr(offset), signature);
}

bool is_npy(std::string_view start)
{
  return starts_with(start, "\x93NUMPY");
}

bool is_zip(std::string_view start)
{
  return starts_with(start, "PK\3\4");
}

bool is_matlab(std::string_view start)
{
  return starts_with(start, "MATLAB") && (holds_at(start, 126, "IM") || holds_at(start, 126, "MI"));
}

bool is_classic_netcdf(std::string_view start)
{
  return starts_with(start, "CDF\1") || starts_with(start, "CDF\2") || starts_with(start, "CDF\5");
}

bool is_nifti(std::string_view start)
{
  using namespace std::string_view_literals;
  return holds_at(start, 344, "n+1\0"sv) || holds_at(start, 344, "ni1\0"sv) ||
         holds_at(start, 4, "n+2\0\r\n"sv) || holds_at(start, 4, "ni2\0\r\n"sv);
}

bool is_rsf(std::string_view start)
{
  return contains(start, "in=") && (contains(start, "n1=") || contains(start, "data_format="));
}

/// A text header of 3200 bytes, in EBCDIC or ASCII, whose cards start with C, and then a binary one.
bool is_segy(std::string_view start)
{
  return start.size() >= 3600 && (start[0] == '\xc3' || start[0] == 'C') && start[80] == start[0] &&
         start[160] == start[0] && (start[3224] == 0) != (start[3225] == 0) &&
         (start[1] == '\x40' || start[1] == ' ' || start[1] == '\xf0' || start[1] == '0');
}

/// Files that would else be refused for their size or their numbers, which is not the cause.
void refuse_foreign(const std::string &path, std::string_view start)
{
  if (starts_with(start, "version https://git-lfs"))
    refuse_file(path, "this is Git LFS's pointer to the file. Fetch the file with 'git lfs pull'.");
  const std::string opening = lower_case(start.substr(0, 64));
  if (contains(opening, "<!doctype html") || starts_with(opening, "<html"))
    refuse_file(path, "this is a web page. Download the file itself.");
  for (const auto &[signature, name] :
       {std::pair("\x89PNG\r\n", "a PNG picture"),
        {"NRRD000", "NRRD"},
        {"# vtk DataFile", "VTK's format"},
        {"\xd0\xcf\x11\xe0\xa1\xb1", "a spreadsheet or another file of Office"}})
    if (starts_with(start, signature))
      refuse_file(path, "this is ", name, ", which is not read. Save its values as .npy or CSV.");
}

const std::array<Reader, 13> readers{{{FileFormat::npy, ".npy", is_npy, open_npy},
                                      {FileFormat::npz, ".npz", is_zip, open_npz},
                                      {FileFormat::matlab, "", is_matlab, open_matlab},
                                      {FileFormat::hdf5, ".h5 .hdf5 .hdf .he5", is_hdf5, open_hdf5},
                                      {FileFormat::netcdf, ".nc .nc4 .cdf", is_classic_netcdf, open_netcdf},
                                      {FileFormat::nifti, ".nii", is_nifti, open_nifti},
                                      {FileFormat::segy, ".sgy .segy .seg", is_segy, open_segy},
                                      {FileFormat::rsf, ".rsf .hh", is_rsf, open_rsf},
                                      {FileFormat::seplib, ".h", nullptr, open_rsf},
                                      {FileFormat::su, ".su", nullptr, open_su},
                                      {FileFormat::text, ".txt .csv .tsv .asc .xyz", nullptr, open_text},
                                      {FileFormat::fortran, "", nullptr, open_fortran},
                                      {FileFormat::raw, "", nullptr, open_raw}}};
} // namespace

bool is_hdf5(std::string_view start)
{
  // A block of the user's may come first.
  const std::array<std::size_t, 4> offsets{0, 512, 1024, 2048};
  return std::any_of(offsets.begin(), offsets.end(),
                     [&](std::size_t offset) { return holds_at(start, offset, "\x89HDF\r\n"); });
}

FileFormat detect_format(ByteStream &stream)
{
  const std::string start = stream.read(0, 4096);
  for (const Reader &reader : readers)
    if (reader.has_signature != nullptr && reader.has_signature(start))
      return reader.format;
  for (const auto &[signature, name] :
       {std::pair("BZh9", "bzip2"), {"\xfd\x37zXZ", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"}})
    if (starts_with(start, signature))
      refuse_file(stream.path(), "the file is packed with ", name, ". Unpack it, or pack it with gzip.");
  if (has_su_traces(stream))
    return FileFormat::su;
  refuse_foreign(stream.path(), start);

  std::filesystem::path name = lower_case(stream.path());
  if (name.extension() == ".gz")
    name.replace_extension();
  for (const Reader &reader : readers)
    for (const std::string_view extension : words(reader.extensions))
      if (name.extension() == extension)
        return reader.format;

  // Floats can all be printable by chance, but they are not mostly digits and separators.
  const auto decoded = decode_text(start);
  const auto is_numeric = [](char c) { return contains("0123456789 \t\n,;.-", {&c, 1}); };
  if (decoded && !decoded->empty() &&
      2 * std::count_if(decoded->begin(), decoded->end(), is_numeric) > count(*decoded) &&
      decoded->find_first_of("0123456789") != std::string::npos)
    return FileFormat::text;
  return FileFormat::raw;
}

char axis_named(std::string_view name)
{
  const std::string plain = lower_case(trim(name.substr(name.rfind('/') + 1)));
  for (const auto &[axis, names] :
       {std::pair('x', "x lon longitude easting range distance lateral offset midpoint nx"),
        {'y', "y lat latitude northing ny"},
        {'z', "z depth height elevation altitude nz"},
        {'n', "time sample batch member realization"}})
    for (const std::string_view known : words(names))
      if (plain == known)
        return axis;
  return 0;
}

int long_axes(const std::vector<std::size_t> &shape)
{
  return int(std::count_if(shape.begin(), shape.end(), [](std::size_t length) { return length > 1; }));
}

std::size_t ArrayHeader::size() const
{
  std::size_t values = 1;
  for (const std::size_t length : shape)
    values *= length;
  return values;
}

std::vector<double> ArrayFile::read_all()
{
  std::vector<double> values(header.size());
  if (!values.empty())
    read(0, values);
  return values;
}

void check_claimed_size(const std::string &path, const std::vector<std::size_t> &shape, double file_bytes)
{
  // Deflate packs a thousandfold at most.
  double values = 1;
  for (const std::size_t length : shape)
    values *= double(length);
  if (values > 1e4 * file_bytes)
    refuse_file(path, "the header claims an absurd size, ", join(shape, " x "), ", for a file of ",
                rounded(file_bytes), " bytes.");
}

void check_room(const std::string &path, double bytes, std::string_view advice)
{
  if (const double room = bytes > 16 * megabyte ? std::min(free_memory(), free_address_space()) : infinity;
      bytes > room)
    refuse_file(path, "reading it needs about ", rounded(bytes / megabyte), " MB, and ",
                rounded(room / megabyte), " MB are free. ", advice);
}

void refuse_without_library(const std::string &path, const std::string &format, const std::string &package)
{
  refuse_file(path, "this is ", format, ", whose library is missing. Install ", package,
              " and build LSweeps again, or save the array as .npy.");
}

void check_loaded(const std::string &path, const SharedLibrary &library)
{
  if (!library.is_loaded())
    refuse_file(path, "the library of its format cannot be loaded: ", printable(library.failure()),
                ". Install what is missing, or save the array as .npy.");
}

std::unique_ptr<ArrayFile> open_array(const ArrayRequest &settings)
{
  if (settings.values)
    return open_memory(settings);
  ByteStream stream(settings.file);
  if (stream.read(0, 1).empty())
    refuse_file(settings.file, "the file is empty.");
  const FileFormat format =
      settings.format == FileFormat::automatic ? detect_format(stream) : settings.format;
  std::unique_ptr<ArrayFile> array =
      std::find_if(readers.begin(), readers.end(), [&](const Reader &r) { return r.format == format; })
          ->open(std::move(stream), settings);
  array->format = format;
  if (std::count(array->paths.begin(), array->paths.end(), settings.file) == 0)
    array->paths.push_back(settings.file);
  if (array->header.size() == 0)
    refuse_file(settings.file, "the array holds no values.");
  return array;
}
} // namespace lsweeps
