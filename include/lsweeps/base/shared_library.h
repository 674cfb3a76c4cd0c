#pragma once

#include <string>

namespace lsweeps
{
/// A library that is loaded when it is first needed, since each one slows every start. It stays loaded.
class SharedLibrary
{
public:
  /// Takes the path that the build found, which ends in the SONAME, or else that name wherever the loader
  /// finds it.
  explicit SharedLibrary(const std::string &path);

  bool is_loaded() const { return handle != nullptr; }
  /// The loader's reason, if it is not loaded.
  const std::string &failure() const { return reason; }
  /// `Function` is the type of a pointer to it. Throws a RunError if the library lacks it.
  template <typename Function>
  Function function(const char *name) const
  {
    return reinterpret_cast<Function>(address_of(name));
  }

private:
  struct Handle;
  using Address = void (*)();
  Address address_of(const char *name) const;

  Handle *handle = nullptr;
  std::string reason;
};

/// A function of `library`, with the type that its header declares.
#define LSWEEPS_FROM(library, name) (library).function<decltype(&::name)>(#name)
} // namespace lsweeps
