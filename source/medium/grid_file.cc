#include <lsweeps/medium/grid_file.h>

namespace lsweeps
{
GridFile::GridFile(const ArrayRequest &settings, const Box &domain)
    : path(settings.file), dim(settings.dimension), file(open_array(settings)), named(file->header, settings)
{
  warnings = file->header.warnings;
  warnings.insert(warnings.end(), named.warnings.begin(), named.warnings.end());
  TensorPoints positions;
  std::string other_unit;
  std::string untold;
  bool lists_some = false;
  bool tells_some = false;
  bool covers_domain = true;
  for (int axis = 0; axis < dim; ++axis)
  {
    grid.shape[axis] = int(named.axes[axis].length);
    positions[axis] = positions_in_file(axis);
    const std::vector<double> &told = positions[axis];
    other_unit = other_unit.empty() ? named.axes[axis].label.other_unit : other_unit;
    if (told.empty() && grid.shape[axis] > 1)
      untold += axis_name(axis, dim);
    if (told.empty())
      continue;
    tells_some = true;
    lists_some = lists_some || !named.axes[axis].label.positions.empty();
    const double step = 1.001 * (told.back() - told.front()) / std::max(1, grid.shape[axis] - 1);
    covers_domain = covers_domain && !(domain.lower[axis] < told.front() - step) &&
                    !(domain.upper[axis] > told.back() + step);
  }

  const bool tells_all = untold.empty();
  const bool are_presumed = file->header.steps_are_presumed;
  if (!settings.spacing.empty())
    take_parameters(settings, positions);
  else if (tells_all && tells_some && (!are_presumed || covers_domain || lacks_an_axis()))
  {
    take_positions(positions);
    if (are_presumed)
      warnings.emplace_back("its steps have no unit, and are taken for metres. Spacing overrides them.");
  }
  else if (domain.empty() || other_unit == "degrees")
    refuse_file(path,
                other_unit == "degrees" ? "its axes are in degrees, which are no distance"
                : !other_unit.empty()   ? "the file gives its steps only in " + other_unit
                : tells_some
                    ? "the file does not tell the distance between its samples along " + join(untold, " and ")
                    : "the file does not tell the distance between its samples",
                ". Give Spacing, in metres.");
  else if (lists_some && !are_presumed && other_unit.empty())
  {
    for (int axis = 0; axis < dim; ++axis)
      if (positions[axis].empty() && grid.shape[axis] > 1)
        positions[axis] = {domain.lower[axis], domain.upper[axis]};
    take_positions(positions);
    warnings.push_back(text("it has no positions along ", join(untold, " and "),
                            ", so its samples are spread evenly over the domain there."));
  }
  else
  {
    span(domain);
    if (tells_some || !other_unit.empty())
      warnings.push_back(text("its samples are spread over the domain, since its own steps ",
                              !other_unit.empty() ? "are given in " + other_unit
                              : tells_all         ? "would not cover that"
                                                  : "are incomplete",
                              ". Give Spacing to state them."));
  }
  std::copy(settings.origin.begin(), settings.origin.end(), grid.origin.begin());
}

std::vector<double> GridFile::positions_in_file(int axis)
{
  const GridAxes::Axis &stored = named.axes[axis];
  const AxisLabel &label = stored.label;
  const std::map<char, double> &steps = file->header.named_steps;
  auto by_name = steps.find(axis_name(axis, dim));
  by_name = by_name == steps.end() && dim == 2 && axis == 1 ? steps.find('y') : by_name;
  const double step = label.step != 0 || by_name == steps.end() ? label.step : by_name->second;
  std::vector<double> positions = label.positions;
  if (positions.empty() && step != 0 && stored.length > 1)
    positions = {label.origin, label.origin + step * double(stored.length - 1)};
  const bool falls = positions.empty() ? label.descends : positions.back() < positions.front();
  descends[axis] = falls != stored.is_turned;
  if (falls)
    std::reverse(positions.begin(), positions.end());
  if (falls && !stored.is_turned)
    remarks += text(", ", axis_name(axis, dim), " descending");
  // A turned axis keeps its extent, and its samples their distances.
  if (stored.is_turned && !positions.empty())
  {
    const double both_ends = positions.front() + positions.back();
    std::reverse(positions.begin(), positions.end());
    for (double &position : positions)
      position = both_ends - position;
  }
  if (positions.size() > 1 &&
      (!std::is_sorted(positions.begin(), positions.end()) ||
       !(positions.back() - positions.front() > 1e-15) ||
       std::any_of(positions.begin(), positions.end(), [](double x) { return !(std::abs(x) < 1e15); })))
    refuse_file(path, "its positions along ", axis_name(axis, dim),
                " neither rise nor fall throughout, or some are missing.");
  return stored.length > 1 ? positions : std::vector<double>();
}

void GridFile::take_parameters(const ArrayRequest &settings, const TensorPoints &positions)
{
  std::vector<std::string> overridden;
  for (int axis = 0; axis < dim; ++axis)
  {
    const std::vector<double> &told = positions[axis];
    const double origin = told.empty() ? named.axes[axis].label.origin : told.front();
    grid.spacing[axis] = settings.spacing[axis];
    grid.origin[axis] = file->header.steps_are_presumed ? 0 : origin;
    const double step = told.empty() ? 0 : (told.back() - told.front()) / (grid.shape[axis] - 1);
    if (!told.empty() && !EvenAxis::is_even(told))
      overridden.push_back(text("uneven steps along ", axis_name(axis, dim)));
    else if (!told.empty() && std::abs(step / grid.spacing[axis] - 1) > 1e-4)
      overridden.push_back(text("step of ", rounded(step, 6), " along ", axis_name(axis, dim)));
    if (origin != grid.origin[axis] && settings.origin.empty())
      overridden.push_back(text("start at ", axis_name(axis, dim), " = ", rounded(origin, 9)));
  }
  if (!overridden.empty())
    warnings.push_back("Spacing is given, so these are not used: its " + join(overridden, ", its ") + ".");
}

void GridFile::take_positions(const TensorPoints &positions)
{
  const auto is_uneven = [](const std::vector<double> &told)
  { return !told.empty() && !EvenAxis::is_even(told); };
  const auto uneven = std::count_if(positions.begin(), positions.end(), is_uneven);
  // Even nodes may be this many times as many as the samples.
  const double growth =
      std::pow(std::max(4., 4e6 / double(product(grid.shape))), 1. / double(std::max(1L, uneven)));
  for (int axis = 0; axis < 3; ++axis)
  {
    const std::vector<double> &told = positions[axis];
    if (is_uneven(told))
    {
      resampled.emplace_back(told, std::min(growth * count(told), std::max(32768., 4. * count(told))));
      grid.shape[axis] = count(resampled.back().shares);
      remarks += text(", from ", told.size(), " uneven ones along ", axis_name(axis, dim));
    }
    else if (uneven > 0)
      resampled.emplace_back(grid.shape[axis]);
    if (told.empty())
      continue;
    grid.origin[axis] = told.front();
    grid.spacing[axis] = (told.back() - told.front()) / (grid.shape[axis] - 1);
    if (const AxisLabel &label = named.axes[axis].label; label.positions.empty() && label.step != 0)
      grid.spacing[axis] = std::abs(label.step);
    const auto is_blurred = [&](double a, double b) { return b > a && b - a < 2 * grid.spacing[axis]; };
    if (uneven > 0 && !resampled.back().is_exact &&
        std::adjacent_find(told.begin(), told.end(), is_blurred) != told.end())
      warnings.push_back(text("its samples along ", axis_name(axis, dim), " are averaged over ",
                              rounded(grid.spacing[axis]), " m, which blurs the closest of them."));
  }
}

void GridFile::span(const Box &domain)
{
  for (int axis = 0; axis < dim; ++axis)
  {
    grid.origin[axis] = domain.lower[axis];
    grid.spacing[axis] = domain.extent(axis) / std::max(1, grid.shape[axis] - 1);
  }
  remarks += ", spread over the domain";
}

bool GridFile::lacks_an_axis() const
{
  return std::any_of(named.axes.begin(), named.axes.begin() + dim,
                     [](const GridAxes::Axis &axis) { return axis.stride == 0; });
}

std::string GridFile::description() const
{
  return text(file->header.format, ", axes ", named.letters, remarks);
}

void GridFile::for_each_stored_line(const MultiIndex &first, const MultiIndex &last, const Convert &convert,
                                    const Visit &visit) const
{
  const auto [slow, middle, fast] = named.order;
  const std::size_t length = last[fast] - first[fast] + 1;
  const std::size_t stride = std::max<std::size_t>(1, named.axes[fast].stride);
  std::vector<double> line;
  MultiIndex node = first;
  for (node[slow] = first[slow]; node[slow] <= last[slow]; ++node[slow])
    for (node[middle] = first[middle]; node[middle] <= last[middle]; ++node[middle])
    {
      std::size_t start = named.offset;
      for (int axis = 0; axis < 3; ++axis)
        start +=
            named.axes[axis].stride *
            (descends[axis] ? named.axes[axis].length - 1 - (axis == fast ? last : node)[axis] : node[axis]);
      line.resize((length - 1) * stride + 1);
      file->read(start, line);
      for (std::size_t i = 1; i < length && stride > 1; ++i)
        line[i] = line[i * stride];
      line.resize(length);
      if (descends[fast])
        std::reverse(line.begin(), line.end());
      convert(line);
      visit(node, fast, line);
    }
}

void GridFile::for_each_line(const MultiIndex &first, const MultiIndex &last, const Convert &convert,
                             const Visit &visit) const
{
  if (resampled.empty())
    return for_each_stored_line(first, last, convert, visit);
  MultiIndex low{};
  MultiIndex high{};
  for (int axis = 0; axis < 3; ++axis)
  {
    low[axis] = resampled[axis].shares[first[axis]].front().sample;
    high[axis] = resampled[axis].shares[last[axis]].back().sample;
  }
  const auto [slow, middle, fast] = named.order;
  const std::size_t lines_in_plane = high[middle] - low[middle] + 1;
  std::vector<std::vector<float>> lines;
  for_each_stored_line(low, high, convert,
                       [&](const MultiIndex &, int, Span<double> line)
                       { lines.emplace_back(line.begin(), line.end()); });

  std::vector<double> line;
  MultiIndex node = first;
  for (node[slow] = first[slow]; node[slow] <= last[slow]; ++node[slow])
    for (node[middle] = first[middle]; node[middle] <= last[middle]; ++node[middle])
    {
      line.assign(last[fast] - first[fast] + 1, 0.);
      for (const EvenAxis::Share &a : resampled[slow].shares[node[slow]])
        for (const EvenAxis::Share &b : resampled[middle].shares[node[middle]])
        {
          const std::vector<float> &from =
              lines[(a.sample - low[slow]) * lines_in_plane + b.sample - low[middle]];
          for (int i = 0; i < count(line); ++i)
            for (const EvenAxis::Share &c : resampled[fast].shares[first[fast] + i])
              line[i] += a.weight * b.weight * c.weight * from[c.sample - low[fast]];
        }
      visit(node, fast, line);
    }
}
} // namespace lsweeps
