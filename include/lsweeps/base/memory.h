#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace lsweeps
{
/// Bytes in a megabyte, wherever memory is reported or limited.
inline constexpr double megabyte = 1024. * 1024.;

/// Hands freed heap pages back to the system.
void trim_heap();

/// Asks the kernel to back a large allocation with huge pages, which makes its first touch several times
/// faster.
void advise_huge_pages(std::byte *first, std::size_t bytes);

/// Sets heap memory to zero by handing its whole pages back to the system, so that they take no room until
/// they are written again.
void zero_lazily(std::byte *first, std::size_t bytes);

/// Maps the pages of a new allocation on all threads, before one thread fills it.
void map_in_parallel(std::byte *first, std::size_t bytes);

template <typename T>
void reserve_huge(std::vector<T> &values, std::size_t size)
{
  values.reserve(size);
  advise_huge_pages(reinterpret_cast<std::byte *>(values.data()), size * sizeof(T));
}

/// An allocator that leaves new entries uninitialised, so that the threads that fill them are the first to
/// touch their pages.
template <typename T>
struct UnsetAllocator : std::allocator<T>
{
  template <typename U>
  struct rebind // NOLINT(readability-identifier-naming): the standard's name
  {
    using other = UnsetAllocator<U>; // NOLINT(readability-identifier-naming)
  };

  T *allocate(std::size_t size)
  {
    T *first = std::allocator<T>::allocate(size);
    advise_huge_pages(reinterpret_cast<std::byte *>(first), size * sizeof(T));
    return first;
  }
  template <typename... Value>
  void construct([[maybe_unused]] T *place, Value... value)
  {
    ((*place = value), ...);
  }
};

/// A vector for large arrays, whose new entries resize() leaves uninitialised.
template <typename T>
using LongVector = std::vector<T, UnsetAllocator<T>>;

/// Returns the bytes that Pages::move_to_disk() can take. That is zero if its directory is itself held in
/// memory.
double free_temporary_space();

/// Zeroed, page-aligned memory that grows without being copied.
class Pages
{
public:
  Pages() = default;
  ~Pages();
  Pages(Pages &&other) noexcept;
  Pages(const Pages &) = delete;
  Pages &operator=(const Pages &) = delete;

  /// Makes room for at least `bytes`. The contents stay; their address may change.
  void reserve(std::size_t bytes);
  /// Maps the first `bytes`, and a little more, in one call: that is cheaper than a fault for each page.
  void touch(std::size_t bytes);
  /// Returns all but the first `bytes` to the system.
  void shrink(std::size_t bytes);
  /// Writes the contents to an unnamed file in the directory for temporary files, and maps that in place of
  /// the memory. The contents can then only be read. Throws a RunError if the file cannot be written.
  void move_to_disk();

  /// If the contents are on disk, unmaps their pages until they are next read. The system caches them while
  /// it has room.
  void let_go() const;

  template <typename T>
  T *at(std::size_t byte = 0) const
  {
    return reinterpret_cast<T *>(address + byte);
  }

private:
  void remap(std::size_t bytes);

  std::byte *address = nullptr;
  std::size_t capacity = 0;
  std::size_t touched = 0;
  bool is_on_disk = false;
};
} // namespace lsweeps
