#include <lsweeps/output/journal.h>

#include <unistd.h>

#include <cstring>
#include <fstream>

namespace lsweeps
{
void Journal::read(const std::function<void(int, int, const SolveRecord &)> &take) const
{
  std::ifstream stream(path, std::ios::binary);
  std::uintmax_t whole = 0;
  for (std::string line; std::getline(stream, line) && !stream.eof(); whole += line.size() + 1)
  {
    const std::size_t start = line.find('{');
    const std::vector<std::string_view> numbers = words(std::string_view(line).substr(0, start), "[, ");
    const auto is_count = [](std::string_view word)
    { return word.size() < 10 && word.find_first_not_of("0123456789") == std::string_view::npos; };
    if (start == std::string::npos || line.back() != ']' || numbers.size() != 2 || !is_count(numbers[0]) ||
        !is_count(numbers[1]))
      throw DamagedRecord();
    take(int(*parse_number(numbers[0])), int(*parse_number(numbers[1])),
         SolveRecord::parse(line.substr(start, line.size() - start - 1)));
  }
  if (stream.is_open() && whole < std::filesystem::file_size(path))
    std::filesystem::resize_file(path, whole);
}

void Journal::append(int frequency, int source, const SolveRecord &record)
{
  // A run that is killed loses nothing that was flushed; a node that fails loses this much.
  constexpr double seconds_between_syncs = 2;
  if (!file)
    file.reset(std::fopen(path.c_str(), "ab"));
  const std::string line =
      text("[", frequency, ", ", source, ", ", replace_all(record.text(), "\n", ""), "]\n");
  const bool syncs = since_sync.seconds() > seconds_between_syncs;
  if (!file || std::fwrite(line.data(), 1, line.size(), file.get()) != line.size() ||
      std::fflush(file.get()) != 0 || (syncs && fsync(fileno(file.get())) != 0))
    throw RunError(text("cannot write '", path.string(), "': ", std::strerror(errno), "."));
  if (syncs)
    since_sync.lap();
}
} // namespace lsweeps
