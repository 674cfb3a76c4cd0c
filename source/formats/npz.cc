// NumPy's archives: a zip file of .npy files, through libzip.

#include <lsweeps/formats/container.h>
#include <lsweeps/formats/npy.h>

#include <format_libraries.h>
#ifdef LSWEEPS_ZIP
#include <zip.h>
#endif

namespace lsweeps
{
#ifdef LSWEEPS_ZIP
namespace
{
const SharedLibrary &libzip()
{
  static const SharedLibrary library(LSWEEPS_ZIP);
  return library;
}

class NpzFile : public Container
{
public:
  explicit NpzFile(ByteStream &stream) : path(stream.path())
  {
    format = "npz";
    archive.reset(LSWEEPS_FROM(libzip(), zip_open)(UnpackedFile(stream).path(), ZIP_RDONLY, nullptr));
    check(archive != nullptr);
    bool has_npy = false;
    for (zip_int64_t i = 0; i < LSWEEPS_FROM(libzip(), zip_get_num_entries)(archive.get(), 0); ++i)
    {
      zip_stat_t entry{};
      check(LSWEEPS_FROM(libzip(), zip_stat_index)(archive.get(), i, 0, &entry) == 0);
      const std::string name = entry.name;
      if (name.size() < 4 || name.substr(name.size() - 4) != ".npy")
        continue;
      has_npy = true;
      // Others than real numbers may stand beside the model.
      if (const NpyHeader header(path, next_piece(*open_member(entry), NpyHeader::most_bytes)); header.type)
      {
        check_claimed_size(path, header.array.shape, double(stream.size()));
        check(entry.size == header.bytes + header.array.size() * header.type->bytes);
        variables.push_back({name.substr(0, name.size() - 4), header.array.shape});
        members[variables.back().name] = entry;
      }
    }
    if (!has_npy)
      refuse_file(path, "this is a zip archive without .npy files, as a spreadsheet is. Unpack it, or save "
                        "the sheet as CSV.");
  }

  std::unique_ptr<ArrayFile> open(const std::string &name) override
  {
    const auto entry = members.find(name);
    if (entry == members.end())
      return nullptr;
    const Member member = open_member(entry->second);
    return open_npy(ByteStream(path, [&] { return next_piece(*member, ByteStream::piece); }), {});
  }

private:
  struct Close
  {
    void operator()(zip_t *handle) const { LSWEEPS_FROM(libzip(), zip_discard)(handle); }
    void operator()(zip_file_t *handle) const { LSWEEPS_FROM(libzip(), zip_fclose)(handle); }
  };
  using Member = std::unique_ptr<zip_file_t, Close>;

  void check(bool holds) const
  {
    if (!holds)
      refuse_file(path, "the zip archive is damaged or cut short.");
  }

  Member open_member(const zip_stat_t &entry) const
  {
    Member member(LSWEEPS_FROM(libzip(), zip_fopen_index)(archive.get(), entry.index, 0));
    check(member != nullptr);
    return member;
  }

  /// The library compares the checksum when it reaches the end.
  std::string next_piece(zip_file_t &member, std::size_t length) const
  {
    std::string bytes(length, '\0');
    const zip_int64_t taken = LSWEEPS_FROM(libzip(), zip_fread)(&member, bytes.data(), length);
    check(taken >= 0);
    bytes.resize(taken);
    return bytes;
  }

  std::string path;
  std::unique_ptr<zip_t, Close> archive;
  std::map<std::string, zip_stat_t> members;
};
} // namespace
#endif

std::unique_ptr<ArrayFile> open_npz(ByteStream stream, [[maybe_unused]] const ArrayRequest &settings)
{
#ifdef LSWEEPS_ZIP
  check_loaded(stream.path(), libzip());
  NpzFile file(stream);
  return open_variable(file, settings);
#else
  refuse_without_library(stream.path(), "a zip archive, as .npz files are", "libzip-dev");
#endif
}
} // namespace lsweeps
