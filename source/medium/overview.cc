#include <lsweeps/base/interruption.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/medium/overview.h>

namespace lsweeps
{
namespace
{
constexpr double overview_points = 1.3e5;
/// A grid's mean relative slope per sample must change by this much at a node to make an interface.
constexpr double least_bend = .04;
constexpr float nothing = std::numeric_limits<float>::infinity();

double relative_change(double from, double to)
{
  return 2 * (to - from) / (to + from);
}

/// One pass over a grid, in its file's order.
class GridScan
{
public:
  GridScan(const GridFile &file, const Lattice &bins, const Box &domain)
      : minima(product(bins.shape), nothing), maxima(minima.size(), 0.F), file(file), grid(file.lattice()),
        bins(bins)
  {
    std::tie(first, last) = GridWindow::nodes_for(grid, domain);
    // Each node counts towards the overview's nearest point.
    for (int axis = 0; axis < 3; ++axis)
    {
      steps[axis].resize(grid.shape[axis], 0.);
      for (int i = 0; i < grid.shape[axis]; ++i)
        nearest[axis].push_back(int(std::clamp(
            std::round((grid.origin[axis] + i * grid.spacing[axis] - bins.origin[axis]) / bins.spacing[axis]),
            0., bins.shape[axis] - 1.)));
    }
  }

  void read(const GridFile::Convert &to_si, const Overview::Convert &check)
  {
    const MultiIndex order = file.axis_order();
    // The latest value of each line along the slowest axis.
    std::vector<double> plane(std::size_t(nodes(order[1])) * nodes(order[2]));
    file.for_each_line(first, last, to_si,
                       [&](MultiIndex node, int fast, Span<double> line)
                       {
                         Interruption::check();
                         double *latest = &plane[(node[order[1]] - first[order[1]]) * line.size()];
                         for (const double stored : line)
                         {
                           const double value = check(stored, grid.point(node));
                           const std::array<std::size_t, 3> back{0, line.size(), 1};
                           for (int k = 0; k < 3; ++k)
                             if (const int axis = order[k]; node[axis] > first[axis])
                             {
                               const double change = relative_change(*(latest - back[k]), value);
                               steps[axis][node[axis]] += change;
                               squares[axis] += change * change;
                             }
                           *latest++ = value;
                           const std::size_t bin = bin_of(node);
                           minima[bin] = std::min(minima[bin], float(value));
                           maxima[bin] = std::max(maxima[bin], float(value));
                           ++node[fast];
                         }
                       });
    fill_empty_bins();
  }

  /// The signed mean over a plane keeps what is flat, and averages out what dips or curves.
  std::vector<FlatInterface> interfaces(int axis) const
  {
    std::vector<FlatInterface> found;
    for (int i = first[axis]; i <= last[axis]; ++i)
      if (const double bend = std::abs((i < last[axis] ? steps[axis][i + 1] : 0) - steps[axis][i]) *
                              nodes(axis) / all_nodes();
          bend > least_bend)
        found.push_back({grid.origin[axis] + i * grid.spacing[axis], bend});
    return found;
  }

  double texture(int axis) const { return std::sqrt(squares[axis] / all_nodes()); }

  std::vector<float> minima;
  std::vector<float> maxima;

private:
  int nodes(int axis) const { return last[axis] - first[axis] + 1; }
  double all_nodes() const { return double(nodes(0)) * nodes(1) * nodes(2); }
  std::size_t bin_of(const MultiIndex &node) const
  {
    return flatten({nearest[0][node[0]], nearest[1][node[1]], nearest[2][node[2]]}, bins.shape);
  }

  /// A point without a node takes after the points of the nodes round it.
  void fill_empty_bins()
  {
    for (std::size_t bin = 0; bin < minima.size(); ++bin)
    {
      if (minima[bin] < nothing)
        continue;
      const Point point = bins.point(unflatten(bin, bins.shape));
      const auto [low, high] = GridWindow::nodes_for(grid, {point, point});
      for (int corner = 0; corner < 8; ++corner)
      {
        MultiIndex node{};
        for (int axis = 0; axis < 3; ++axis)
          node[axis] = std::clamp(((corner >> axis & 1) != 0 ? high : low)[axis], first[axis], last[axis]);
        minima[bin] = std::min(minima[bin], minima[bin_of(node)]);
        maxima[bin] = std::max(maxima[bin], maxima[bin_of(node)]);
      }
    }
  }

  const GridFile &file;
  const Lattice &grid;
  const Lattice &bins;
  MultiIndex first{};
  MultiIndex last{};
  std::array<std::vector<int>, 3> nearest;
  /// Per axis and node: the relative change from the node before, summed over its plane.
  std::array<std::vector<double>, 3> steps;
  Point squares{};
};

void set_extremes(Overview &overview, const Lattice &lattice, std::vector<float> minima,
                  std::vector<float> maxima)
{
  overview.least = *std::min_element(minima.begin(), minima.end());
  overview.greatest = *std::max_element(maxima.begin(), maxima.end());
  overview.minima = GridWindow(lattice, std::move(minima));
  overview.maxima = GridWindow(lattice, std::move(maxima));
}

/// Lets the points from `first` to `last` take in what is too thin for their samples.
void search_between_samples(const Formula &formula, const Lattice &lattice, const MultiIndex &first,
                            const MultiIndex &last, const GridWindow &samples,
                            const std::function<void(const MultiIndex &, const Range &)> &found)
{
  Interruption::check();
  const Box box{lattice.point(first), lattice.point(last)};
  if (!formula.bounds(box).roughness.any())
    return;
  int axis = 0;
  for (int other = 1; other < 3; ++other)
    axis = last[other] - first[other] > last[axis] - first[axis] ? other : axis;
  if (last[axis] - first[axis] > 1)
  {
    MultiIndex end_of_first = last;
    MultiIndex start_of_second = first;
    end_of_first[axis] = start_of_second[axis] = (first[axis] + last[axis]) / 2;
    search_between_samples(formula, lattice, first, end_of_first, samples, found);
    search_between_samples(formula, lattice, start_of_second, last, samples, found);
    return;
  }
  const Range sampled = samples.range(box);
  const Range searched = formula.extend_by_search(sampled, box);
  if (searched.width() > sampled.width())
    found(first, {searched.low < sampled.low ? searched.low : searched.high,
                  searched.high > sampled.high ? searched.high : searched.low});
}

std::vector<FlatInterface> flat_interfaces(const Formula &formula, const Box &domain, int axis)
{
  constexpr int halvings = 44;
  constexpr int most = 4096;
  const double hair = std::ldexp(domain.extent(axis), 6 - halvings);
  std::vector<FlatInterface> found;
  // Samples of the whole domain would pass over a plate.
  const int slabs = formula.is_only_sampled() ? 509 : 1;
  const Box inside = interior_of(domain);
  std::vector<double> positions;
  for (int i = 0; i < slabs; ++i)
  {
    Box slab = inside;
    slab.lower[axis] += inside.extent(axis) * i / slabs;
    slab.upper[axis] = inside.lower[axis] + inside.extent(axis) * (i + 1) / slabs;
    for (const double position :
         find_flat_jumps([&](const Box &box) { return formula.bounds(box).roughness; }, slab, axis,
                         halvings - std::ilogb(slabs), most))
      positions.push_back(position);
  }
  for (const double position : positions)
  {
    Interruption::check();
    Box sheet = domain;
    sheet.lower[axis] = position - hair;
    sheet.upper[axis] = position + hair;
    // The face of a small body may lie between these lines; it still counts, as the weakest.
    double strength = 1e-3;
    constexpr int lines = 40;
    for (int i = 0; i < lines; ++i)
    {
      Point before = sheet.lower;
      before[(axis + 1) % 3] += (i + .5) / lines * sheet.extent((axis + 1) % 3);
      before[(axis + 2) % 3] += (i * 17 % lines + .5) / lines * sheet.extent((axis + 2) % 3);
      Point after = before;
      after[axis] = sheet.upper[axis];
      strength = std::max(strength, std::abs(relative_change(formula(before), formula(after))));
    }
    found.push_back({position, strength});
  }
  return found;
}
} // namespace

Overview Overview::of_grid(const GridFile *file, const Lattice &grid, const Box &domain, int dim,
                           const GridFile::Convert &to_si, const Convert &check, const Communicator &comm)
{
  const bool is_small = grid.box().lower == domain.lower && grid.box().upper == domain.upper &&
                        double(product(grid.shape)) < 2 * overview_points;
  const Lattice lattice = is_small ? grid : Lattice::spanning(domain, dim, overview_points);
  Overview overview;
  std::vector<float> minima;
  std::vector<float> maxima;
  comm.on_root(
      [&]
      {
        GridScan scan(*file, lattice, domain);
        scan.read(to_si, check);
        for (int axis = 0; axis < dim; ++axis)
        {
          overview.interfaces[axis] = scan.interfaces(axis);
          overview.texture[axis] = scan.texture(axis);
        }
        minima = std::move(scan.minima);
        maxima = std::move(scan.maxima);
      });
  comm.broadcast(minima);
  comm.broadcast(maxima);
  comm.reduce(overview.texture, MPI_MAX);
  for (std::vector<FlatInterface> &list : overview.interfaces)
    comm.broadcast(list);
  set_extremes(overview, lattice, std::move(minima), std::move(maxima));
  return overview;
}

Overview Overview::of_formula(const Formula &formula, const Box &domain, int dim, const Convert &convert,
                              const Communicator &comm)
{
  const Lattice lattice = Lattice::spanning(domain, dim, overview_points);
  std::vector<double> given(product(lattice.shape), 0.);
  comm.together(
      [&]
      {
        for (std::size_t i = given.size() * comm.rank() / comm.size();
             i < given.size() * (comm.rank() + 1) / comm.size(); ++i)
        {
          Interruption::check();
          given[i] = formula(lattice.point(unflatten(i, lattice.shape)));
        }
      });
  comm.reduce(given, MPI_SUM);
  std::vector<float> minima(given.size());
  for (std::size_t i = 0; i < given.size(); ++i)
    minima[i] = float(convert(given[i], lattice.point(unflatten(i, lattice.shape))));
  std::vector<float> maxima = minima;

  Overview overview;
  comm.together(
      [&]
      {
        if (!formula.is_only_sampled())
          search_between_samples(
              formula, lattice, {}, {lattice.shape[0] - 1, lattice.shape[1] - 1, lattice.shape[2] - 1},
              GridWindow(lattice, {given.begin(), given.end()}),
              [&](const MultiIndex &corner, const Range &found)
              {
                const std::size_t i = flatten(corner, lattice.shape);
                for (const double value : {found.low, found.high})
                {
                  minima[i] = std::min(minima[i], float(convert(value, lattice.point(corner))));
                  maxima[i] = std::max(maxima[i], float(convert(value, lattice.point(corner))));
                }
              });
        for (int axis = 0; axis < dim; ++axis)
          overview.interfaces[axis] = flat_interfaces(formula, domain, axis);
      });
  set_extremes(overview, lattice, std::move(minima), std::move(maxima));
  return overview;
}

Overview Overview::of_constant(double value, const Box &domain)
{
  Overview overview;
  set_extremes(overview, {{1, 1, 1}, domain.lower, {1, 1, 1}}, {float(value)}, {float(value)});
  overview.least = overview.greatest = value;
  return overview;
}
} // namespace lsweeps
