#include <lsweeps/base/strings.h>
#include <lsweeps/solver/estimate/advice.h>

namespace lsweeps
{
std::string advice(const ErrorEstimate &estimate, const Settings &settings)
{
  using Cause = ErrorEstimate::Cause;
  const auto largest = std::max_element(estimate.parts.begin(), estimate.parts.end(),
                                        [](const auto &a, const auto &b) { return a.second < b.second; });
  const DiscretizationSettings &mesh = settings.discretization;
  const std::string finer =
      mesh.cell_size ? "Lower Cell size or raise Degree" : "Raise Points per wavelength or Degree";
  const std::string locally =
      mesh.cell_size || !settings.domain.mesh_file.empty() ? finer : "Raise Local refinement";
  const std::map<Cause, std::string> words{
      {Cause::mesh, "a mesh that is too coarse for the waves or the medium. " + finer},
      {Cause::interfaces, "a jump in density that runs through cells. " + locally},
      {Cause::near_sources, "receivers that lie within a cell or two of a source. " + locally},
      {Cause::absorbing_layer,
       "reflection from the absorbing layer. Raise Absorbing cells, with Absorbing strength = auto"},
      {Cause::tolerance, "the solver's residual. Lower Tolerance"}};
  return "The likely cause is " + words.at(largest == estimate.parts.end() ? Cause::mesh : largest->first) +
         (mesh.accuracy ? "." : "; or set Discretization/Accuracy, and leave these at auto.");
}
} // namespace lsweeps
