#include <lsweeps/app/program.h>

int main(int argc, char **argv)
{
  return int(lsweeps::run_program({argv, argv + argc}));
}
