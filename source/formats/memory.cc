#include <lsweeps/formats/array_file.h>

namespace lsweeps
{
namespace
{
class MemoryArray : public ArrayFile
{
public:
  explicit MemoryArray(const ArrayRequest &settings) : stored(settings.values)
  {
    header.format = "in memory";
    header.depth_is_fastest = settings.fastest_axis == FastestAxis::z;
    header.shape.assign(settings.samples.begin(), settings.samples.end());
    if (!header.depth_is_fastest)
      std::reverse(header.shape.begin(), header.shape.end());
    header.is_flat = !settings.axes.empty();
    if (settings.samples.empty() || header.size() != stored->size())
      refuse_file(settings.file, "its ", stored->size(),
                  " values do not match Samples = ", join(settings.samples, ", "), ".");
  }

  void read(std::size_t first, Span<double> values) override
  {
    std::copy_n(&(*stored)[first], values.size(), values.begin());
  }

private:
  std::shared_ptr<const std::vector<float>> stored;
};
} // namespace

std::unique_ptr<ArrayFile> open_memory(const ArrayRequest &settings)
{
  return std::make_unique<MemoryArray>(settings);
}
} // namespace lsweeps
