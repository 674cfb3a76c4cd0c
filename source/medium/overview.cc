#include <lsweeps/base/interruption.h>
#include <lsweeps/base/simd.h>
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

/// One pass over a grid, in its file's order.
class GridScan
{
public:
  GridScan(const GridFile &file, const Lattice &bins, const Box &domain, ChangeScale scale)
      : minima(product(bins.shape), nothing), maxima(minima.size(), -nothing), file(file),
        grid(file.lattice()), bins(bins), relative_change(scale)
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
    file.for_each_line(
        first, last, to_si,
        [&](const MultiIndex &node, int fast, Span<double> line)
        {
          Interruption::check();
          take_extremes(node, fast, line, check);
          double *latest = &plane[(node[order[1]] - first[order[1]]) * line.size()];
          for (int k = 0; k < 2; ++k)
            if (const int axis = order[k]; node[axis] > first[axis])
              steps[axis][node[axis]] += sum_changes(axis, latest - k * line.size(), line, nullptr);
          sum_changes(fast, line.data(), line.part(1, line.size() - 1), steps[fast].data() + first[fast] + 1);
          std::copy(line.begin(), line.end(), latest);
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

  /// Takes in the values of the line along `fast` that starts at `node`, and checks them.
  void take_extremes(MultiIndex node, int fast, Span<const double> line, const Overview::Convert &check)
  {
    MultiIndex unit{};
    unit[fast] = 1;
    const std::size_t stride = flatten(unit, bins.shape);
    const std::size_t start = bin_of(node) - stride * nearest[fast][node[fast]];
    const int *own_bins = &nearest[fast][node[fast]];
    for (std::size_t i = 0; i < line.size(); ++i, ++node[fast])
    {
      // A value between two that have passed the check is sound too.
      if (!(line[i] >= checked.low && line[i] <= checked.high))
        checked.extend(check(line[i], grid.point(node)));
      const std::size_t bin = start + stride * own_bins[i];
      minima[bin] = std::min(minima[bin], float(line[i]));
      maxima[bin] = std::max(maxima[bin], float(line[i]));
    }
  }

  /// Returns the sum of the relative changes from the values at `from` to those of `to`, and adds their
  /// squares to those of `axis`. Unless `each` is null, it also adds every change to its entry there.
  double sum_changes(int axis, const double *from, Span<const double> to, double *each)
  {
    Doubles sum{};
    Doubles square{};
    vectorised(
        [&]
        {
          std::size_t i = 0;
          for (; i + 4 <= to.size(); i += 4)
          {
            const Doubles change = relative_change(load<Doubles>(from + i), load<Doubles>(&to[i]));
            sum += change;
            square += change * change;
            if (each != nullptr)
              store(each + i, load<Doubles>(each + i) + change);
          }
          for (; i < to.size(); ++i)
          {
            const double change = relative_change(from[i], to[i]);
            sum[0] += change;
            square[0] += change * change;
            if (each != nullptr)
              each[i] += change;
          }
        });
    squares[axis] += square[0] + square[1] + square[2] + square[3];
    return sum[0] + sum[1] + sum[2] + sum[3];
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
  ChangeScale relative_change;
  MultiIndex first{};
  MultiIndex last{};
  std::array<std::vector<int>, 3> nearest;
  /// Per axis and node: the relative change from the node before, summed over its plane.
  std::array<std::vector<double>, 3> steps;
  Point squares{};
  Range checked;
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

std::vector<FlatInterface> flat_interfaces(const Formula &formula, const Box &domain, int axis,
                                           ChangeScale relative_change)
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
                           const GridFile::Convert &to_si, const Convert &check, ChangeScale scale,
                           const Communicator &comm)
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
        GridScan scan(*file, lattice, domain, scale);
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
                              ChangeScale scale, const Communicator &comm)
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
          overview.interfaces[axis] = flat_interfaces(formula, domain, axis, scale);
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
