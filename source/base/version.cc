#include <lsweeps/base/version.h>

namespace lsweeps
{
std::string version()
{
  return LSWEEPS_VERSION;
}
} // namespace lsweeps
