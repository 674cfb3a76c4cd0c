#include <lsweeps/app/address_limit.h>
#include <lsweeps/app/program.h>

namespace
{
void before_the_libraries(int /*argc*/, char **argv, char **environment)
{
  lsweeps::prepare_for_address_limit(argv, environment);
}

[[gnu::section(".preinit_array"), gnu::used]] constexpr auto *first_of_all = before_the_libraries;
} // namespace

int main(int argc, char **argv)
{
  return int(lsweeps::run_program({argv, argv + argc}));
}
