#include <lsweeps/medium/grid_axes.h>

#include <utility>

namespace lsweeps
{
namespace
{
using StoredAxes = std::vector<GridAxes::Axis>;

/// The numbers of some axes, and -1 for any other letter. In a plane y stands for the axis that is not named.
std::vector<int> axis_numbers(const std::string &names, int dim)
{
  std::vector<int> numbers;
  for (const char name : names)
    numbers.push_back(name == 'x'                         ? 0
                      : name == 'z'                       ? dim - 1
                      : name != 'y'                       ? -1
                      : dim == 3 || !contains(names, "z") ? 1
                                                          : 0);
  return numbers;
}

bool has_repeats(const std::vector<int> &numbers)
{
  return std::any_of(numbers.begin(), numbers.end(),
                     [&](int axis)
                     { return axis >= 0 && std::count(numbers.begin(), numbers.end(), axis) > 1; });
}

class AxisNamer
{
public:
  AxisNamer(const ArrayHeader &header, const ArrayRequest &settings)
      : header(header), settings(settings), dim(settings.dimension), stored(header.shape.size())
  {
    for (std::size_t i = stored.size(), stride = 1; i-- > 0; stride *= header.shape[i])
      stored[i] = {header.shape[i], stride, i < header.labels.size() ? header.labels[i] : AxisLabel()};
    read_letters();
    take_from_batch();
    if (!letters.empty())
      follow_letters();
    else if (settings.samples.empty())
      follow_header();
    else
      follow_samples();
  }

  const ArrayHeader &header;
  const ArrayRequest &settings;
  int dim;
  /// From the slowest to the fastest, with the number of each.
  StoredAxes stored;
  std::vector<int> numbers;
  std::size_t offset = 0;

  std::string labelled_names() const
  {
    std::string names;
    for (const GridAxes::Axis &axis : stored)
      names += axis.label.name == 0 ? '?' : axis.label.name;
    return names;
  }

private:
  template <typename... Parts>
  [[noreturn]] void refuse_shape(const Parts &...what) const
  {
    std::vector<std::size_t> shape = header.shape;
    if (header.is_column_major)
      std::reverse(shape.begin(), shape.end());
    refuse_file(settings.file, "the array's shape is ", shape.empty() ? "1" : join(shape, " x "), what...);
  }

  [[noreturn]] void refuse_samples() const
  {
    refuse_shape(", which does not match Samples = ", join(settings.samples, ", "),
                 letters.empty() ? "" : " with Axes = " + settings.axes,
                 ". Correct Samples, or leave it out.");
  }

  /// Drops axes of one sample, from the slowest on, until `rank` are left.
  void squeeze(std::size_t rank)
  {
    for (auto axis = stored.begin(); axis != stored.end() && stored.size() > rank;)
      axis = axis->length == 1 ? stored.erase(axis) : axis + 1;
  }

  void read_letters()
  {
    bool is_turned = false;
    for (const char letter : lower_case(settings.axes))
      if (letter == '-')
        is_turned = true;
      else if (!contains(", +", {&letter, 1}))
        letters += letter, turned.push_back(std::exchange(is_turned, false));
    if (letters.find_first_not_of("xyzn") != std::string::npos || is_turned ||
        has_repeats(axis_numbers(letters, dim)) ||
        (!letters.empty() && letters.find_first_not_of('n') == std::string::npos))
      refuse_file(settings.file, "Axes = ", excerpt(settings.axes), " is no order of ",
                  dim == 2 ? "x and z, such as xz or zx." : "x, y and z, such as xyz or zyx.");
    if (header.is_column_major)
    {
      std::reverse(letters.begin(), letters.end());
      std::reverse(turned.begin(), turned.end());
    }
    if (contains(letters, "n") && !header.is_flat)
    {
      squeeze(letters.size());
      if (stored.size() != letters.size())
        refuse_shape(", but Axes = ", settings.axes, " names ", letters.size(), " axes.");
      for (std::size_t i = 0; i < stored.size(); ++i)
        if (letters[i] == 'n' || stored[i].label.name == 'n')
          stored[i].label.name = letters[i];
    }
    // Stated axes also win over a name such as "sample", which suggests a batch.
    if (!contains(letters, "n") && settings.index.empty() && count(letters) == long_axes(header.shape))
      for (GridAxes::Axis &axis : stored)
        axis.label.name = axis.label.name == 'n' && axis.length > 1 ? '\0' : axis.label.name;
    for (std::size_t i = letters.size(); i-- > 0;)
      if (letters[i] == 'n')
        letters.erase(i, 1), turned.erase(turned.begin() + long(i));
  }

  void take_from_batch()
  {
    const auto counts_batch = [](const GridAxes::Axis &axis) { return axis.label.name == 'n'; };
    const auto batch_axes = [&]
    { return std::size_t(std::count_if(stored.begin(), stored.end(), counts_batch)); };
    std::vector<int> index = settings.index;
    if (batch_axes() != index.size())
      stored.erase(std::remove_if(stored.begin(), stored.end(),
                                  [&](const GridAxes::Axis &axis)
                                  { return counts_batch(axis) && axis.length == 1; }),
                   stored.end());
    if (batch_axes() == 0 && !index.empty())
    {
      const std::size_t rank = index.size() + (letters.empty() ? dim : letters.size());
      squeeze(rank);
      if (stored.size() != rank && std::count(index.begin(), index.end(), 0) == count(index))
        return;
      for (std::size_t i = 0; i < index.size() && stored.size() == rank; ++i)
        stored[header.batch_is_fastest ? rank - 1 - i : i].label.name = 'n';
    }
    if (batch_axes() != index.size())
      refuse_shape(index.empty()
                       ? ", which holds several models. Give the Index of one, counted from 0."
                       : text(", which leaves no ", dim, "D model for Index = ", join(index, ", "), "."));
    if (header.is_column_major)
      std::reverse(index.begin(), index.end());
    for (const int number : index)
    {
      const auto axis = std::find_if(stored.begin(), stored.end(), counts_batch);
      if (number < 0 || std::size_t(number) >= axis->length)
        refuse_shape(", so Index = ", number, " is not between 0 and ", axis->length - 1, ".");
      offset += number * axis->stride;
      stored.erase(axis);
    }
  }

  /// Gives consecutive values the shape of Samples.
  void reshape()
  {
    double values = 1;
    for (const GridAxes::Axis &axis : stored)
      values *= double(axis.length);
    for (const int length : settings.samples)
      values /= length;
    if (std::abs(values - 1) > 1e-12 || stored.empty())
      refuse_samples();
    std::size_t stride = stored.back().stride;
    stored.assign(numbers.size(), {});
    for (std::size_t i = stored.size(); i-- > 0; stride *= stored[i].length)
      stored[i] = {std::size_t(settings.samples[numbers[i]]), stride};
  }

  /// Whether each stored axis is a run of consecutive axes, as the traces of a cube are.
  bool fits_samples(const std::vector<int> &order) const
  {
    std::size_t next = 0;
    for (const GridAxes::Axis &axis : stored)
    {
      std::size_t run = next < order.size() ? settings.samples[order[next++]] : 0;
      while (run < axis.length && next < order.size() && stored.size() < order.size())
        run *= settings.samples[order[next++]];
      if (run != axis.length)
        return false;
    }
    return true;
  }

  void follow_letters()
  {
    numbers = axis_numbers(letters, dim);
    squeeze(letters.size());
    const bool has_samples = !settings.samples.empty();
    if (has_samples && !header.is_flat && !header.may_be_wrapped && stored.size() > 1 &&
        !fits_samples(numbers))
      refuse_samples();
    if (has_samples && (header.is_flat || stored.size() != letters.size() || !fits_samples(numbers)))
    {
      if (!header.is_flat && stored.size() == letters.size() && stored.back().length > longest_wrapped_line)
        refuse_samples();
      reshape();
    }
    if (stored.size() != letters.size())
      refuse_shape(", but Axes = ", settings.axes, " names ", letters.size(),
                   " axes. Give Samples, or the Index of one model.");
    for (std::size_t i = 0; i < stored.size(); ++i)
      stored[i].is_turned = turned[i];
  }

  std::vector<int> habit(bool depth_is_fastest) const
  {
    if (dim == 2)
      return depth_is_fastest ? std::vector{0, 1} : std::vector{1, 0};
    return !depth_is_fastest   ? std::vector{2, 1, 0}
           : header.y_before_x ? std::vector{1, 0, 2}
                               : std::vector{0, 1, 2};
  }

  bool is_chosen() const { return settings.fastest_axis != FastestAxis::automatic; }
  bool depth_is_fastest() const
  {
    return is_chosen() ? settings.fastest_axis == FastestAxis::z : header.depth_is_fastest;
  }

  /// The axes that the file names, and the others in the usual order.
  std::vector<int> likeliest_order() const
  {
    std::vector<int> usual = habit(depth_is_fastest());
    std::vector<int> named = axis_numbers(labelled_names(), dim);
    if (count(named) != dim || has_repeats(named))
      return usual;
    for (const int axis : usual)
      if (std::count(named.begin(), named.end(), axis) == 0)
        *std::find(named.begin(), named.end(), -1) = axis;
    return is_chosen() && (named.back() == dim - 1) != depth_is_fastest() ? usual : named;
  }

  void follow_header()
  {
    if (count(stored) != dim)
      squeeze(0);
    numbers = labelled_names() == "z" ? std::vector{dim - 1} : likeliest_order();
    if (stored.size() != numbers.size())
      refuse_shape(", but Dimension is ", dim,
                   count(stored) > dim
                       ? ". Give the Index of one model of a batch, counted from 0, or change Dimension."
                   : stored.size() == 1 ? ". Give Samples; or Axes = z for a depth profile."
                                        : ". Give Samples, or change Dimension.");
  }

  void follow_samples()
  {
    if (count(stored) != dim)
      squeeze(0);
    numbers = habit(!is_chosen() || depth_is_fastest());
    if (header.is_flat || stored.size() == 1)
      return reshape();
    const std::vector<std::vector<int>> candidates{
        likeliest_order(), habit(!depth_is_fastest()), {0, 1, 2}, {1, 0, 2}, {2, 0, 1}, {0, 2, 1}, {1, 2, 0}};
    const auto fitting = std::find_if(candidates.begin(), candidates.end(),
                                      [&](const std::vector<int> &order)
                                      { return count(order) == dim && fits_samples(order); });
    if (fitting != candidates.end())
      numbers = *fitting;
    else if (!header.may_be_wrapped || stored.back().length > longest_wrapped_line)
      refuse_samples();
    if (fitting == candidates.end() || count(stored) != dim)
      reshape();
  }

  static constexpr std::size_t longest_wrapped_line = 12;
  /// Of Axes, from the slowest axis on.
  std::string letters;
  std::vector<bool> turned;
};
} // namespace

GridAxes::GridAxes(const ArrayHeader &header, const ArrayRequest &settings)
{
  const AxisNamer namer(header, settings);
  const int dim = settings.dimension;
  const std::vector<int> named = axis_numbers(namer.labelled_names(), dim);
  offset = namer.offset;
  int next = 0;
  for (int axis = 2; axis >= 0; --axis)
    if (std::count(namer.numbers.begin(), namer.numbers.end(), axis) == 0)
      order[next++] = axis;
  for (std::size_t i = 0; i < namer.numbers.size(); ++i)
  {
    const int axis = order[next++] = namer.numbers[i];
    axes[axis] = namer.stored[i];
    if (axes[axis].length > std::size_t(1) << 30)
      refuse_file(settings.file, "the header claims an absurd size, ", axes[axis].length,
                  " samples along one axis.");
    letters.insert(header.is_column_major ? 0 : letters.size(),
                   text(axes[axis].is_turned ? "-" : "", axis_name(axis, dim)));
    if (named[i] >= 0 && named[i] != axis && warnings.empty())
      warnings.push_back(text("the axis that it calls ", axes[axis].label.name, " is taken for ",
                              axis_name(axis, dim), ", as the parameters ask."));
  }
}
} // namespace lsweeps
