#include <lsweeps/api/stored_traces.h>
#include <lsweeps/formats/trace_file.h>

namespace lsweeps
{
StoredTraces::StoredTraces(const std::string &path, FileFormat format)
{
  ByteStream stream(path);
  format = format_of_traces(stream, format);
  file = std::make_unique<TraceFile>(std::move(stream), format, Log(nullptr));
}

StoredTraces::StoredTraces(StoredTraces &&) noexcept = default;
StoredTraces &StoredTraces::operator=(StoredTraces &&) noexcept = default;
StoredTraces::~StoredTraces() = default;

bool StoredTraces::is_su() const
{
  return file->is_su;
}

bool StoredTraces::is_big_endian() const
{
  return file->layout.type.order == ByteOrder::big;
}

std::size_t StoredTraces::traces() const
{
  return file->layout.traces(file->path());
}

std::size_t StoredTraces::samples_per_trace() const
{
  return file->layout.samples;
}

std::string StoredTraces::file_header()
{
  return file->stored_file_header();
}

std::string StoredTraces::headers(const std::vector<std::size_t> &numbers)
{
  std::string bytes;
  for (const std::size_t number : numbers)
    bytes += file->stored_trace(number, file->layout.header_bytes);
  return bytes;
}

std::vector<float> StoredTraces::samples(const std::vector<std::size_t> &numbers)
{
  file->check_room_for(numbers.size());
  std::vector<float> values;
  values.reserve(numbers.size() * file->layout.samples);
  for (const std::size_t number : numbers)
  {
    const std::vector<double> trace = file->samples(number);
    values.insert(values.end(), trace.begin(), trace.end());
  }
  return values;
}
} // namespace lsweeps
