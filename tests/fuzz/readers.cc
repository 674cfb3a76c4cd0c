// The target for libFuzzer; see scripts/fuzz.

#include "read_any.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
  lsweeps::testing::read_any({reinterpret_cast<const char *>(data), size});
  return 0;
}
