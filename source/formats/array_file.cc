#include <lsweeps/formats/array_file.h>
#include <lsweeps/formats/text.h>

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

bool is_npy(std::string_view start)
{
  return starts_with(start, "\x93NUMPY");
}

/// MATLAB puts 512 bytes of its own in front.
bool is_hdf5(std::string_view start)
{
  return starts_with(start, "\x89HDF") || (start.size() > 512 && starts_with(start.substr(512), "\x89HDF"));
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

const std::array<Reader, 7> readers{{{FileFormat::npy, ".npy", is_npy, open_npy},
                                     {FileFormat::hdf5, ".h5 .hdf5 .hdf .he5", is_hdf5, open_hdf5},
                                     {FileFormat::segy, ".sgy .segy .seg", is_segy, open_segy},
                                     {FileFormat::rsf, ".rsf .hh", is_rsf, open_rsf},
                                     {FileFormat::su, ".su", nullptr, open_su},
                                     {FileFormat::text, ".txt .csv .tsv .asc", nullptr, open_text},
                                     {FileFormat::raw, "", nullptr, open_raw}}};

FileFormat detect_format(ByteStream &stream)
{
  const std::string start = stream.read(0, 4096);
  for (const Reader &reader : readers)
    if (reader.has_signature != nullptr && reader.has_signature(start))
      return reader.format;
  if (starts_with(start, "PK\3\4"))
    refuse_file(
        stream.path(),
        "this is a zip archive, as .npz and .xlsx files are. Unpack it, or save the array as .npy or text.");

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
} // namespace

std::size_t ArrayHeader::size() const
{
  std::size_t values = 1;
  for (const std::size_t length : shape)
    values *= length;
  return values;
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
  array->paths.push_back(settings.file);
  if (array->header.size() == 0)
    refuse_file(settings.file, "the array holds no values.");
  return array;
}
} // namespace lsweeps
