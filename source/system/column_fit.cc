#include <lsweeps/system/column_fit.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace lsweeps
{
namespace
{
/// Where two surfaces cross, a face bends between the places of either, so a column has even samples too.
constexpr int even_samples_per_degree = 2;

/// Returns the integrals from 0 to x of the first Legendre polynomials on [0, 1].
Rule::Values legendre_integrals(int number, double x)
{
  Rule::Values integrals{x};
  double before = 1;
  double present = 2 * x - 1;
  for (int m = 1; m < number; ++m)
  {
    const double next = ((2 * m + 1) * (2 * x - 1) * present - m * before) / (m + 1);
    integrals[m] = (next - before) / (4 * m + 2);
    before = std::exchange(present, next);
  }
  return integrals;
}
} // namespace

ColumnFit::ColumnFit(const Rule &nodes, const std::vector<double> &lines, const std::vector<double> &places)
    : samples{lines[0]}, degree(count(nodes.points) - 1), starts{0}
{
  // Samples closer than this share of a column would only add rounding errors.
  constexpr double least_step = 1e-9;
  std::vector<Rule::Values> at_nodes;
  for (const double x : nodes.points)
    at_nodes.push_back(legendre_integrals(degree, x));
  for (std::size_t column = 0; column + 1 < lines.size(); ++column)
  {
    const double start = lines[column];
    const double width = lines[column + 1] - start;
    std::vector<double> own(std::upper_bound(places.begin(), places.end(), start),
                            std::upper_bound(places.begin(), places.end(), start + width));
    for (int i = 1; i < even_samples_per_degree * degree; ++i)
      own.push_back(start + width * i / (even_samples_per_degree * degree));
    std::sort(own.begin(), own.end());
    for (const double x : own)
      if (x - samples.back() > least_step * width && start + width - x > least_step * width)
        samples.push_back(x);
    samples.push_back(lines[column + 1]);

    // The fit's slope is the Legendre series of the function's, to the degree below.
    for (std::size_t i = starts.back(); i + 1 < samples.size(); ++i)
    {
      const Rule::Values from = legendre_integrals(degree, (samples[i] - start) / width);
      const Rule::Values to = legendre_integrals(degree, (samples[i + 1] - start) / width);
      for (int node = 1; node <= degree; ++node)
      {
        double &share = shares.emplace_back(0);
        for (int m = 0; m < degree; ++m)
          share += (2 * m + 1) * (to[m] - from[m]) / (to[0] - from[0]) * at_nodes[node][m];
      }
    }
    starts.push_back(samples.size() - 1);
  }
}

std::vector<double> ColumnFit::operator()(const std::vector<double> &values) const
{
  LSWEEPS_ASSERT(values.size() == samples.size());
  std::vector<double> fit{values[0]};
  for (std::size_t column = 0; column + 1 < starts.size(); ++column)
  {
    for (int node = 1; node < degree; ++node)
    {
      double &value = fit.emplace_back(values[starts[column]]);
      for (std::size_t i = starts[column]; i < starts[column + 1]; ++i)
        value += (values[i + 1] - values[i]) * shares[i * degree + node - 1];
    }
    fit.push_back(values[starts[column + 1]]);
  }
  return fit;
}
} // namespace lsweeps
