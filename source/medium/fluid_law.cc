#include <lsweeps/base/boundary_ids.h>
#include <lsweeps/base/values.h>
#include <lsweeps/formats/quantity_columns.h>
#include <lsweeps/medium/fluid_law.h>
#include <lsweeps/medium/formula.h>
#include <lsweeps/medium/property_kind.h>

namespace lsweeps
{
namespace
{
struct FluidRow
{
  double frequency;
  ComplexFluid fluid;
};

std::optional<double> hertz_in(const std::string &unit)
{
  const std::map<std::string, double> known{{"hz", 1}, {"khz", 1e3}, {"mhz", 1e6}, {"rad/s", 1 / (2 * pi)}};
  const auto found = known.find(lower_case(unit));
  return found == known.end() ? std::nullopt : std::optional(found->second);
}

std::vector<FluidRow> read_fluid_rows(const std::string &path, const Log &log)
{
  const std::string speed = "c ceq ceff speed velocity celerity";
  const std::string density = "rho rhoeq rhoeff density dens";
  const std::string real = "re real r";
  const std::string imaginary = "im imag imaginary i";
  const auto of_speed = [](const std::string &unit) { return PropertyKind::wave_speed().factor_of(unit); };
  const auto of_density = [](const std::string &unit) { return PropertyKind::density().factor_of(unit); };
  const std::vector<WantedColumn> wanted{{"the frequency", {"f freq frequency frequencies"}, "", hertz_in},
                                         {"Re c", {speed, real}, "", of_speed},
                                         {"Im c", {speed, imaginary}, "", of_speed},
                                         {"Re rho", {density, real}, "", of_density},
                                         {"Im rho", {density, imaginary}, "", of_density}};
  // Tables of the characteristic impedance and the wavenumber have five columns too.
  std::vector<FluidRow> rows;
  for (const std::vector<double> &row : read_quantities(path, wanted, wanted.size(), Untitled::refused, log))
    rows.push_back({row[0], {{row[1], row[2]}, {row[3], row[4]}}});
  std::sort(rows.begin(), rows.end(),
            [](const FluidRow &a, const FluidRow &b) { return a.frequency < b.frequency; });
  for (std::size_t i = 1; i < rows.size(); ++i)
    if (rows[i].frequency == rows[i - 1].frequency)
      refuse_file(path, "the frequency ", rows[i].frequency, " Hz is listed twice.");
  return rows;
}

ComplexFluid between_rows(const std::vector<FluidRow> &rows, double frequency, const std::string &name)
{
  constexpr double rounding = 1e-6;
  require(frequency >= (1 - rounding) * rows.front().frequency &&
              frequency <= (1 + rounding) * rows.back().frequency,
          text(name, ": ", frequency, " Hz lies outside its table, which runs from ", rows.front().frequency,
               " to ", rows.back().frequency, " Hz."));
  const auto next = std::partition_point(rows.begin(), rows.end(),
                                         [&](const FluidRow &row) { return row.frequency < frequency; });
  if (next == rows.begin() || next == rows.end())
    return (next == rows.begin() ? rows.front() : rows.back()).fluid;
  const FluidRow &before = *(next - 1);
  const double share = (frequency - before.frequency) / (next->frequency - before.frequency);
  return {before.fluid.speed + share * (next->fluid.speed - before.fluid.speed),
          before.fluid.density + share * (next->fluid.density - before.fluid.density)};
}

/// Splits a text at the commas that no bracket encloses.
std::vector<std::string> outer_parts(std::string_view value)
{
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char letter : value)
  {
    depth += letter == '(' ? 1 : letter == ')' ? -1 : 0;
    if (letter == ',' && depth == 0)
      parts.emplace_back();
    else
      parts.back() += letter;
  }
  return parts;
}

double value_at_frequency(const std::string &formula, double frequency, const std::string &name)
{
  const Formula own(at_frequency(formula, frequency), 2, name);
  constexpr Point elsewhere{.3, .7, 0};
  require(!(std::abs(own(elsewhere) - own({})) > 0),
          text(name, ": ", excerpt(trim(formula)), " may depend on f, but not on the position."));
  return own({});
}

/// Returns the numbers in the brackets of a named model, whose `meanings` say what they must be.
std::vector<double> model_arguments(const std::string &stated, const std::vector<std::string> &meanings,
                                    const std::string &name)
{
  std::vector<double> numbers;
  for (const std::string_view word : words(std::string_view(stated).substr(stated.find('(') + 1), ",) \t"))
    numbers.push_back(parse_number(word).value_or(0));
  require(
      numbers.size() == meanings.size() &&
          std::all_of(numbers.begin(), numbers.end(), [](double own) { return own > 0 && own < infinity; }),
      text(name, ": ", excerpt(stated), " needs, in its brackets and above zero: ", join(meanings, "; "),
           "."));
  return numbers;
}
} // namespace

FluidLaw::FluidLaw(const std::string &stated, const PoreGas &gas, const std::string &name,
                   const Communicator &comm, const Log &log)
{
  const std::string model = join(words(lower_case(stated.substr(0, stated.find('('))), " -_"), "-");
  const std::string resistivity = "the flow resistivity in Pa s/m^2";
  const std::string in_gas = text(", in a gas of ", gas.speed, " m/s and ", gas.density, " kg/m^3");
  if (model == "miki" || model == "delany-bazley")
  {
    const double sigma = model_arguments(stated, {resistivity}, name)[0];
    at = [gas, sigma, law = model == "miki" ? miki : delany_bazley](double frequency)
    { return law(gas, sigma, frequency); };
    description = stated + in_gas;
    fitted = {sigma / 100, sigma};
  }
  else if (model == "jca" || model == "johnson-champoux-allard")
  {
    const std::vector<double> given = model_arguments(
        stated,
        {resistivity, "the porosity", "the tortuosity", "the viscous length in m", "the thermal length in m"},
        name);
    const Pores pores{given[0], given[1], given[2], given[3], given[4]};
    constexpr double widest_pore = .1;
    require(
        pores.porosity <= 1 && pores.tortuosity >= 1 &&
            std::max(pores.viscous_length, pores.thermal_length) < widest_pore,
        text(name, ": in ", excerpt(stated),
             " the porosity must be at most 1, the tortuosity at least 1, and the two lengths in metres."));
    at = [gas, pores](double frequency) { return johnson_champoux_allard(gas, pores, frequency); };
    description = stated + in_gas;
  }
  else if (looks_like_a_path(stated))
  {
    std::vector<FluidRow> rows;
    comm.on_root([&] { rows = read_fluid_rows(stated, log); });
    comm.broadcast(rows);
    at = [rows, name](double frequency) { return between_rows(rows, frequency, name); };
    description = text("a table from ", rows.front().frequency, " to ", rows.back().frequency, " Hz");
  }
  else
  {
    const std::vector<std::string> parts = outer_parts(stated);
    require(parts.size() == 4, text(name, ": ", excerpt(stated),
                                    " is none of miki(...), delany-bazley(...), jca(...), a table's file, or "
                                    "'Re c, Im c, Re rho, Im rho' as four numbers or formulas in f."));
    at = [parts, name](double frequency) -> ComplexFluid
    {
      const auto part = [&](std::size_t i) { return value_at_frequency(parts[i], frequency, name); };
      return {{part(0), part(1)}, {part(2), part(3)}};
    };
    description = text("c = (", trim(parts[0]), ", ", trim(parts[1]), ") m/s and rho = (", trim(parts[2]),
                       ", ", trim(parts[3]), ") kg/m^3");
  }
}
} // namespace lsweeps
