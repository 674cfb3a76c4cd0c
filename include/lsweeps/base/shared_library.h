#pragma once

#include <string>

namespace lsweeps
{
/// A shared library that is loaded only when it is first needed, since every linked library slows the
/// program's start. It is never unloaded.
class SharedLibrary
{
public:
  /// Loads the library from `path`, which the build found and which ends in the SONAME. If that fails, it
  /// lets the dynamic loader search for that name.
  explicit SharedLibrary(const std::string &path);

  bool is_loaded() const { return handle != nullptr; }
  /// Returns the dynamic loader's error message, if the library could not be loaded.
  const std::string &failure() const { return reason; }
  /// Returns a pointer, of the type `Function`, to the function called `name`. Throws a RunError if the
  /// library lacks it.
  template <typename Function>
  Function function(const char *name) const
  {
    return reinterpret_cast<Function>(address_of(name));
  }

private:
  struct Handle;
  using Address = void (*)();
  Address address_of(const char *name) const;
  static Address address_in_process(const char *name);
  template <typename Function>
  friend Function loaded_function(const char *name);

  Handle *handle = nullptr;
  std::string reason;
};

/// Returns a pointer, of the type `Function`, to the function called `name` in any library that the process
/// has loaded, or null if there is none.
template <typename Function>
Function loaded_function(const char *name)
{
  return reinterpret_cast<Function>(SharedLibrary::address_in_process(name));
}

/// Looks up the function `name` in `library`, with the type that its header declares.
#define LSWEEPS_FROM(library, name) (library).function<decltype(&::name)>(#name)
} // namespace lsweeps
