#include <lsweeps/base/shared_library.h>
#include <lsweeps/base/strings.h>

#include <dlfcn.h>

namespace lsweeps
{
SharedLibrary::SharedLibrary(const std::string &path)
{
  for (const std::string &name : {path, path.substr(path.rfind('/') + 1)})
  {
    handle = static_cast<Handle *>(dlopen(name.c_str(), RTLD_LAZY | RTLD_LOCAL));
    if (handle != nullptr)
      return;
    if (const char *error = dlerror(); error != nullptr && reason.empty())
      reason = error;
  }
}

SharedLibrary::Address SharedLibrary::address_of(const char *name) const
{
  const auto address = reinterpret_cast<Address>(dlsym(handle, name));
  if (address == nullptr)
    throw RunError(text("a library lacks its function ", name, ". Build LSweeps again."));
  return address;
}

SharedLibrary::Address SharedLibrary::address_in_process(const char *name)
{
  return reinterpret_cast<Address>(dlsym(RTLD_DEFAULT, name));
}
} // namespace lsweeps
