#include <lsweeps/base/assert.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/memory.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/threads.h>

#include <linux/magic.h>
#include <malloc.h>
#include <sys/mman.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <new>
#include <utility>

namespace lsweeps
{
void trim_heap()
{
  malloc_trim(0);
}

void advise_huge_pages(std::byte *first, std::size_t bytes)
{
  constexpr std::size_t huge = 2 << 20;
  const std::size_t before = -reinterpret_cast<std::uintptr_t>(first) % huge;
  if (bytes >= before + huge)
    madvise(first + before, (bytes - before) / huge * huge, MADV_HUGEPAGE);
}

void zero_lazily(std::byte *first, std::size_t bytes)
{
  const auto page = std::size_t(sysconf(_SC_PAGESIZE));
  const std::size_t before = std::min(bytes, -reinterpret_cast<std::uintptr_t>(first) % page);
  std::size_t dropped = (bytes - before) / page * page;
  // Locked pages are refused.
  if (dropped > 0 && madvise(first + before, dropped, MADV_DONTNEED) != 0)
    dropped = 0;
  std::fill_n(first, before, std::byte());
  std::fill(first + before + dropped, first + bytes, std::byte());
}

void map_in_parallel(std::byte *first, std::size_t bytes)
{
  constexpr std::size_t page = 4096;
  constexpr std::size_t task = 4 << 20;
  parallel_ranges(bytes, task,
                  [first](std::size_t begin, std::size_t end)
                  {
                    for (std::size_t i = begin; i < end; i += page)
                      first[i] = std::byte();
                  });
}

Pages::~Pages()
{
  if (address != nullptr)
    munmap(address, capacity);
}

Pages::Pages(Pages &&other) noexcept
    : address(std::exchange(other.address, nullptr)), capacity(std::exchange(other.capacity, 0)),
      touched(std::exchange(other.touched, 0)), is_on_disk(other.is_on_disk)
{
}

void Pages::reserve(std::size_t bytes)
{
  if (bytes > capacity)
    remap(std::max(bytes, capacity + capacity / 2));
}

void Pages::touch(std::size_t bytes)
{
  constexpr std::size_t step = 1 << 18;
  if (bytes <= touched)
    return;
  const std::size_t end = (bytes + step - 1) / step * step;
  reserve(end);
#ifdef MADV_POPULATE_WRITE
  // Advice only: an older kernel refuses it, to no harm.
  madvise(address + touched, end - touched, MADV_POPULATE_WRITE);
#endif
  touched = end;
}

void Pages::shrink(std::size_t bytes)
{
  if (bytes < capacity)
    remap(std::max<std::size_t>(bytes, 1));
}

double free_temporary_space()
{
  std::error_code no_directory;
  const std::filesystem::path directory = std::filesystem::temp_directory_path(no_directory);
  struct statfs disk
  {
  };
  const bool serves = !no_directory && access(directory.c_str(), W_OK) == 0 &&
                      statfs(directory.c_str(), &disk) == 0 && disk.f_type != TMPFS_MAGIC &&
                      disk.f_type != RAMFS_MAGIC;
  return serves ? double(disk.f_bavail) * double(disk.f_bsize) : 0;
}

void Pages::move_to_disk()
{
  LSWEEPS_ASSERT(address != nullptr && !is_on_disk);
  const std::size_t bytes = capacity;
  std::error_code no_directory;
  const std::filesystem::path directory = std::filesystem::temp_directory_path(no_directory);
  std::string name = directory / "lsweeps-XXXXXX";
  errno = ENOENT;
  const int file = no_directory ? -1 : mkstemp(name.data());
  bool is_sound = file >= 0 && unlink(name.c_str()) == 0;
  for (std::size_t done = 0; is_sound && done < bytes;)
  {
    const ssize_t written = write(file, address + done, bytes - done);
    is_sound = written > 0 || errno == EINTR;
    done += std::max<ssize_t>(written, 0);
  }
  // NOLINTNEXTLINE(performance-no-int-to-ptr): the system's macro
  is_sound = is_sound && mmap(address, bytes, PROT_READ, MAP_SHARED | MAP_FIXED, file, 0) != MAP_FAILED;
  const int cause = errno;
  if (file >= 0)
    close(file);
  if (!is_sound)
    throw RunError(text("the factors cannot be written to the directory for temporary files: ",
                        std::strerror(cause), ". Set TMPDIR to another, or Solver/Factor storage = memory."));
  is_on_disk = true;
}

void Pages::let_go() const
{
  if (is_on_disk)
    madvise(address, capacity, MADV_DONTNEED);
}

void Pages::remap(std::size_t bytes)
{
#ifdef __SANITIZE_THREAD__
  // ThreadSanitizer does not see mremap, and would take an address that another thread reuses for a race.
  if (address != nullptr)
  {
    Pages fresh;
    fresh.remap(bytes);
    std::copy_n(address, std::min(bytes, capacity), fresh.address);
    std::swap(address, fresh.address);
    std::swap(capacity, fresh.capacity);
    return;
  }
#endif
  auto *mapped = static_cast<std::byte *>(
      address == nullptr ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                         : mremap(address, capacity, bytes, MREMAP_MAYMOVE));
  if (mapped == MAP_FAILED) // NOLINT(performance-no-int-to-ptr): the system's macro
    throw std::bad_alloc();
  address = mapped;
  capacity = bytes;
}
} // namespace lsweeps
