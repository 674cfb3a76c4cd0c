#include <lsweeps/base/assert.h>

#include <stdexcept>
#include <string>

namespace lsweeps
{
void fail_assertion(const char *condition, const char *file, int line)
{
  const std::string path = file;
  throw std::logic_error("LSweeps has broken its own invariant " + std::string(condition) + " in " +
                         path.substr(path.rfind('/') + 1) + ", line " + std::to_string(line) +
                         ". Please report this.");
}
} // namespace lsweeps
