// Prints the shape of a model file, and its least value, its greatest and their sum.

#include <lsweeps/formats/array_file.h>

#include <iomanip>
#include <iostream>
#include <numeric>

int main(int /*argc*/, char **argv)
{
  lsweeps::ArrayRequest settings;
  settings.file = argv[1];
  const std::unique_ptr<lsweeps::ArrayFile> array = lsweeps::open_array(settings);
  std::vector<double> values(array->header.size());
  array->read(0, values);
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  std::cout << std::setprecision(12) << lsweeps::join(array->header.shape, " ") << ' ' << *least << ' '
            << *greatest << ' ' << std::accumulate(values.begin(), values.end(), 0.) << '\n';
}
