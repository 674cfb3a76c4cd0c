#include <lsweeps/base/strings.h>
#include <lsweeps/solver/estimate/advice.h>

namespace lsweeps
{
namespace
{
using Cause = ErrorEstimate::Cause;

/// The changes of stated parameters that would lower a cause's error.
std::vector<std::string> remedies_for(Cause cause, const AccuracyPlan &plan)
{
  const OpenChoices open = plan.open_choices();
  const DiscretizationSettings &mesh = plan.run().settings.discretization;
  std::vector<std::string> remedies;
  const auto offer = [&](bool is_stated, const char *remedy)
  {
    if (is_stated)
      remedies.emplace_back(remedy);
  };
  if (cause == Cause::tolerance)
    offer(!open.tolerance, "Lower Tolerance");
  else if (cause == Cause::absorbing_layer)
  {
    offer(!open.layer_cells, "Raise Absorbing cells");
    offer(!open.layer_strength, "Leave Absorbing strength at auto");
  }
  else if (cause != Cause::mesh && mesh.local_refinement)
    offer(true, "Raise Local refinement");
  else
  {
    offer(!open.cells, mesh.cell_size ? "Lower Cell size" : "Raise Points per wavelength");
    offer(!open.degree && mesh.degree < highest_degree, "Raise Degree");
  }
  return remedies;
}
} // namespace

std::string advice(const ErrorEstimate &estimate, const AccuracyPlan &plan)
{
  if (estimate.parts.empty())
    return "";
  const Cause cause = std::max_element(estimate.parts.begin(), estimate.parts.end(),
                                       [](const auto &a, const auto &b) { return a.second < b.second; })
                          ->first;
  const std::map<Cause, std::string> words{
      {Cause::mesh, "a mesh that is too coarse for the waves or the medium"},
      {Cause::interfaces, "cells that are too large at a jump in density, at a corner, or next to a source"},
      {Cause::near_sources, "receivers that lie within a cell or two of a source"},
      {Cause::absorbing_layer, "reflection from the absorbing layer (PML)"},
      {Cause::tolerance, plan.run().mesh.geometry == Geometry::two_and_a_half
                             ? "the solver's residual, or the sum over the wavenumbers along y"
                             : "the solver's residual"}};
  std::vector<std::string> remedies = remedies_for(cause, plan);
  // Layers and local refinement can do only as well as the stated mesh allows.
  if (remedies.empty() && cause != Cause::tolerance)
    remedies = remedies_for(Cause::mesh, plan);
  if (!plan.accuracy())
    remedies.emplace_back(remedies.empty() ? "Set Discretization/Accuracy"
                                           : "Set Discretization/Accuracy and leave the rest at auto");
  for (std::size_t i = 1; i < remedies.size(); ++i)
    remedies[i][0] = lower_case(remedies[i])[0];
  return text(" The main cause is ", words.at(cause), ".",
              remedies.empty() ? "" : " " + join(remedies, ", or ") + ".");
}
} // namespace lsweeps
