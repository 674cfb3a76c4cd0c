#include <lsweeps/base/strings.h>
#include <lsweeps/output/solution_spool.h>

#include <unistd.h>

#include <cstring>

namespace lsweeps
{
SolutionSpool::SolutionSpool(std::filesystem::path directory) : directory(std::move(directory))
{
  std::string name = this->directory / ".spool-XXXXXX";
  const int descriptor = mkstemp(name.data());
  check(descriptor >= 0 && unlink(name.c_str()) == 0);
  file.reset(fdopen(descriptor, "w+b"));
  check(file != nullptr);
}

void SolutionSpool::check(bool succeeded) const
{
  if (!succeeded)
    throw RunError(text("cannot write the values at the receivers to '", directory.string(),
                        "': ", std::strerror(errno), "."));
}

SpooledSolution SolutionSpool::put(const Solution &solution)
{
  SpooledSolution place{solution.convergence, end, {}, solution.backscatter, solution.focus};
  check(fseeko(file.get(), off_t(end), SEEK_SET) == 0);
  for (std::size_t part = 0; part < parts.size(); ++part)
  {
    const std::vector<Complex> &values = solution.*parts[part];
    check(values.empty() ||
          std::fwrite(values.data(), sizeof(Complex), values.size(), file.get()) == values.size());
    place.sizes[part] = values.size();
    end += values.size() * sizeof(Complex);
  }
  check(std::fflush(file.get()) == 0);
  return place;
}

std::vector<Complex> SolutionSpool::get(const SpooledSolution &place, std::size_t part) const
{
  std::uint64_t offset = place.offset;
  for (std::size_t before = 0; before < part; ++before)
    offset += place.sizes[before] * sizeof(Complex);
  std::vector<Complex> values(place.sizes[part]);
  check(values.empty() ||
        (fseeko(file.get(), off_t(offset), SEEK_SET) == 0 &&
         std::fread(values.data(), sizeof(Complex), values.size(), file.get()) == values.size()));
  return values;
}
} // namespace lsweeps
