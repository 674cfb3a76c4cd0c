#pragma once

#include <cstddef>

namespace lsweeps
{
/// Bytes in a megabyte, wherever memory is reported or limited.
inline constexpr double megabyte = 1024. * 1024.;

/// This process's resident bytes, now and at their highest.
double resident_memory();
double peak_memory();
/// Bytes that this node can still give, within the limit of the process's control group.
double free_memory();
/// Hands freed heap pages back to the system.
void trim_heap();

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
  /// Gives back all but the first `bytes`.
  void shrink(std::size_t bytes);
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
};
} // namespace lsweeps
