#include <lsweeps/api/exposure.h>
#include <lsweeps/base/components.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/whole_file.h>
#include <lsweeps/output/curves.h>
#include <lsweeps/output/quantity_files.h>

namespace lsweeps
{
namespace
{
std::string csv_cells(const std::vector<double> &numbers)
{
  std::string cells;
  for (const double number : numbers)
    cells += "," + (std::isnan(number) ? "nan" : exact(number));
  return cells;
}

std::string csv_cells(const Point &point, int dim)
{
  return csv_cells({point.begin(), point.begin() + dim});
}

std::string axis_titles(const std::string &prefix, int dim)
{
  return text(",", prefix, "x", dim == 3 ? "," + prefix + "y" : "", ",", prefix, "z");
}

/// The one axis along which the receivers ascend, or else descend.
std::optional<int> axis_of_line(const std::vector<Point> &receivers)
{
  Box box;
  for (const Point &point : receivers)
    box.extend(point);
  for (int axis = 0; axis < 3; ++axis)
  {
    const auto is_before = [&](const Point &a, const Point &b) { return a[axis] < b[axis]; };
    if (box.extent(axis) == box.longest_extent() &&
        (std::is_sorted(receivers.begin(), receivers.end(), is_before) ||
         std::is_sorted(receivers.rbegin(), receivers.rend(), is_before)))
      return axis;
  }
  return std::nullopt;
}

/// The particle velocities that one solve has recorded, by position. They are NaN along any other axis.
using Velocities = std::map<Point, std::array<Complex, 3>>;

Velocities velocities_in(const Results &results, int source, const std::vector<Complex> &values)
{
  const double none = std::nan("");
  Velocities found;
  for (std::size_t i = 0; i < values.size(); ++i)
    if (const std::size_t receiver = results.receiver_number(source, i);
        is_velocity(results.components[receiver]) &&
        axis_of(results.components[receiver], results.dim) < results.dim)
      found.try_emplace(results.receivers[receiver], std::array<Complex, 3>{none, none, none})
          .first->second[axis_of(results.components[receiver], results.dim)] = values[i];
  return found;
}

/// Returns the cells of the flux Re(p conj(v)) / 2 along each axis, and of its size.
std::string flux_cells(Complex pressure, const Point &position, const Velocities &velocities, int dim)
{
  const auto found = velocities.find(position);
  Point flux{};
  for (int axis = 0; axis < dim; ++axis)
    flux[axis] =
        found == velocities.end() ? std::nan("") : (pressure * std::conj(found->second[axis])).real() / 2;
  return csv_cells(flux, dim) + csv_cells(std::vector{length(flux)});
}
} // namespace

void write_levels(const Results &results, const SolutionSpool &spool, const LevelMeter &meter, bool draws,
                  const std::filesystem::path &directory)
{
  // A response over the frequencies, or a curve along the receivers; of the loss where all have one.
  const bool is_response = results.runs.size() > results.receivers.size();
  const std::optional<int> axis = axis_of_line(results.receivers);
  const std::string across = is_response ? "frequency (Hz)"
                             : axis      ? text(axis_name(*axis, results.dim), " (m)")
                                         : "receiver";
  Plot levels{{across, text("level (dB re ", rounded(1e6 * meter.reference_pressure()), " uPa)")}, {}};
  Plot losses{{across, "transmission loss (dB)"}, {}, true};
  std::map<std::pair<int, std::size_t>, std::size_t> curves;
  bool has_losses = !is_response;

  const bool has_flux = std::any_of(results.components.begin(), results.components.end(), is_velocity);
  WholeFile file(directory / "levels.csv");
  file.write("frequency,source,receiver" + axis_titles("", results.dim) +
             ",amplitude,phase,level,transmission_loss,intensity,absorbed_power" +
             (has_flux ? axis_titles("flux_", results.dim) + ",flux\n" : "\n"));
  for (std::size_t f = 0; f < results.runs.size(); ++f)
    for (const auto &[source, solve] : results.runs[f].solves)
    {
      const double frequency = results.runs[f].frequency;
      const std::vector<Complex> values = spool.get(solve, 0);
      const Velocities velocities = has_flux ? velocities_in(results, source, values) : Velocities();
      for (std::size_t i = 0; i < values.size(); ++i)
      {
        const std::size_t receiver = results.receiver_number(source, i);
        if (!results.components.empty() && results.components[receiver] != Component::p)
          continue;
        const Level at = meter(values[i], source, receiver, frequency, results.runs[f].damping);
        file.write(text(exact(frequency), ",", source, ",", receiver,
                        csv_cells(results.receivers[receiver], results.dim),
                        csv_cells({at.amplitude, std::arg(values[i]), at.level, at.transmission_loss,
                                   at.intensity, at.absorbed_power}),
                        has_flux ? flux_cells(meter.is_in_solid(receiver) ? std::nan("") : values[i],
                                              results.receivers[receiver], velocities, results.dim)
                                 : "",
                        "\n"));
        const std::pair key(source, is_response ? receiver : f);
        if (draws && curves.size() < Plot::most_curves && curves.try_emplace(key, curves.size()).second)
          for (Plot *plot : {&levels, &losses})
            plot->curves.push_back({is_response ? text("source ", source, ", receiver ", receiver)
                                                : text(frequency, " Hz, source ", source),
                                    {}});
        if (curves.count(key) == 0)
          continue;
        const double x = is_response ? frequency
                         : axis      ? results.receivers[receiver][*axis]
                                     : double(receiver);
        levels.curves[curves[key]].points.push_back({x, at.level});
        losses.curves[curves[key]].points.push_back({x, at.transmission_loss});
        has_losses = has_losses && !std::isnan(at.transmission_loss);
      }
    }
  file.commit();
  (has_losses ? losses : levels).draw(directory / "levels.png");
}

void write_target_strengths(const Results &results, const Survey &survey, bool draws,
                            const std::filesystem::path &directory)
{
  const bool is_response = count(results.runs) >= results.sources;
  Plot plot{{is_response ? "frequency (Hz)" : "angle of the wave's direction from z (degrees)",
             "target strength (dB)"},
            {}};
  std::map<int, Curve> curves;
  WholeFile file(directory / "target_strength.csv");
  file.write("frequency,source" + axis_titles("", results.dim) + ",target_strength\n");
  for (int f = 0; f < count(results.runs); ++f)
    for (const auto &[source, solve] : results.runs[f].solves)
      if (const std::optional<Point> &wave = survey.sources[source].plane_wave)
      {
        const double frequency = results.runs[f].frequency;
        const Point direction = 1 / length(*wave) * *wave;
        // A record of release 1.0 has none.
        const double strength = solve.backscatter ? target_strength(*solve.backscatter) : std::nan("");
        file.write(text(exact(frequency), ",", source, csv_cells(direction, results.dim),
                        csv_cells(std::vector{strength}), "\n"));
        const double angle =
            results.dim == 2 ? std::atan2(direction[0], direction[1]) : std::acos(direction[2]);
        Curve &curve = curves[is_response ? source : f];
        curve.name = is_response ? text("source ", source) : text(frequency, " Hz");
        curve.points.push_back({is_response ? frequency : 180 / pi * angle, strength});
      }
  file.commit();
  for (auto &[number, curve] : curves)
  {
    std::stable_sort(curve.points.begin(), curve.points.end(),
                     [](const auto &a, const auto &b) { return a[0] < b[0]; });
    plot.curves.push_back(std::move(curve));
  }
  if (draws)
    plot.draw(directory / "target_strength.png");
}

void write_foci(const Results &results, const std::filesystem::path &directory)
{
  WholeFile file(directory / "focus.csv");
  file.write("frequency,source" + axis_titles("", results.dim) + ",amplitude" +
             axis_titles("width_", results.dim) + ",volume,shift,intensity,flux,mechanical_index\n");
  for (const FrequencyResult &run : results.runs)
    for (const auto &[source, solve] : run.solves)
      if (const std::optional<Focus> &focus = solve.focus)
        file.write(text(exact(run.frequency), ",", source, csv_cells(focus->position, results.dim),
                        csv_cells(std::vector{focus->amplitude}), csv_cells(focus->widths, results.dim),
                        csv_cells(std::vector{focus->volume, focus->shift, focus->intensity, focus->flux,
                                              mechanical_index(focus->amplitude, run.frequency)}),
                        "\n"));
  file.commit();
}
} // namespace lsweeps
