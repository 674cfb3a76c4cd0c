#include <lsweeps/medium/complex_materials.h>
#include <lsweeps/medium/medium.h>
#include <lsweeps/medium/passivity.h>

#include <utility>

namespace lsweeps
{
namespace
{
constexpr const char *materials_parameter = "Medium/Complex materials";

/// A property that a complex material replaces.
struct Replaced
{
  MediumProperty property;
  PropertyKind kind;
};

std::array<Replaced, 4> replaced_properties()
{
  return {{{MediumProperty::wave_speed, PropertyKind::wave_speed()},
           {MediumProperty::density, PropertyKind::density()},
           {MediumProperty::speed_phase, PropertyKind::speed_phase()},
           {MediumProperty::density_phase, PropertyKind::density_phase()}}};
}

bool has_grid(const PropertySettings &property)
{
  return !property.file.empty() || property.values;
}

/// Returns the value in SI units of a property whose Expression is one number.
std::optional<double> lone_number(const PropertySettings &property, const PropertyKind &kind)
{
  const std::optional<double> number = parse_number(property.expression);
  const std::optional<PropertyKind::Unit> unit = kind.unit(property.unit);
  return number && unit ? std::optional(kind.to_si(*number, *unit)) : std::nullopt;
}

/// The pores hold the medium round them, if that is one gas.
PoreGas pore_gas_of(const MediumSettings &medium)
{
  constexpr double densest_gas = 20;
  const auto uniform = [](const PropertySettings &property, const PropertyKind &kind)
  {
    return property.materials.empty() && property.layers.empty() ? lone_number(property, kind) : std::nullopt;
  };
  const std::optional<double> speed = uniform(medium.wave_speed, PropertyKind::wave_speed());
  const std::optional<double> density = uniform(medium.density, PropertyKind::density());
  return speed && density && *density < densest_gas ? PoreGas{*speed, *density} : PoreGas();
}

/// Gives a property the `value`, which is in SI units, in a material's place.
void overlay(PropertySettings &property, const PropertyKind &kind, const ComplexMaterial &place, double value)
{
  const PropertyKind::Unit unit = kind.unit(property.unit).value();
  const double stated = std::pow(value / unit.factor, 1 / unit.exponent);
  if (place.number)
  {
    property.layers.erase(*place.number);
    property.materials[*place.number] = stated;
  }
  else
    property.expression = place.region.empty()
                              ? exact(stated)
                              : text("(", place.region, ") ? (", exact(stated), ") : (",
                                     property.expression.empty() ? "0" : property.expression, ")");
}

std::string complex_text(Complex value)
{
  return text(rounded(value.real(), 4), value.imag() < 0 ? " - " : " + ", rounded(std::abs(value.imag()), 4),
              "i");
}
} // namespace

ComplexMaterials::ComplexMaterials(MediumSettings settings, bool numbers_are_of_cells, int dim,
                                   const Communicator &comm, const Log &log)
    : given(std::move(settings)), numbers_are_of_cells(numbers_are_of_cells), dim(dim)
{
  require(given.density.is_stated(),
          text(materials_parameter,
               ": they need a Medium/Density for the medium round them, such as 1.204 for air."));
  bool has_numbers = false;
  for (const ComplexMaterial &material : std::exchange(given.complex_materials, {}))
  {
    const std::string name = text(materials_parameter, ", ",
                                  material.number           ? text("material ", *material.number)
                                  : material.region.empty() ? "everywhere"
                                                            : excerpt(material.region));
    has_numbers = has_numbers || material.number;
    for (const auto &[property, kind] : replaced_properties())
      if (const PropertySettings &own = given.property(property); !material.number)
        require(!has_grid(own) && !own.function && own.materials.empty() && own.layers.empty(),
                text(name, ": a region needs ", kind.parameter,
                     " to be a number or a formula. Otherwise give the material's number in a Mesh file, "
                     "between Domain/Interfaces or in a mask."));
    entries.push_back({material, name, FluidLaw(material.law, pore_gas_of(given), name, comm, log)});
    log.line(name.substr(name.find('/') + 1), ": ", entries.back().law.description);
  }
  if (has_numbers && !numbers_are_of_cells)
    prepare_labels();
  if (given.quality_factor.is_stated() || given.attenuation.is_stated())
    log.line("Note: the medium's ", given.attenuation.is_stated() ? "Attenuation" : "Quality factor",
             " acts within its complex materials too, beside their own loss.");
}

void ComplexMaterials::prepare_labels()
{
  const auto is_mask = [](const PropertySettings &own) { return has_grid(own) && !own.materials.empty(); };
  require(is_mask(given.wave_speed) || is_mask(given.density),
          text(materials_parameter,
               ": a material's number needs a Mesh file, Domain/Interfaces, or a Wave speed whose File is a "
               "mask with Materials. Otherwise give its region, such as 'z > 0.9'."));
  const std::map<GroupId, double> labels =
      (is_mask(given.wave_speed) ? given.wave_speed : given.density).materials;
  for (const auto &[property, kind] : replaced_properties())
  {
    PropertySettings &own = given.property(property);
    const std::optional<double> number = parse_number(own.expression);
    require(is_mask(own) || number || (own.expression.empty() && !has_grid(own) && !own.function),
            text(materials_parameter, ": with the labels of a mask, ", kind.parameter,
                 " must be one number or have Materials."));
    if (!number)
      continue;
    own.expression.clear();
    for (const auto &[label, value] : labels)
      own.materials.emplace(label, *number);
  }
}

MediumSettings ComplexMaterials::host() const
{
  MediumSettings medium = given;
  for (const Entry &entry : entries)
    for (PropertySettings *own : {&medium.wave_speed, &medium.density})
      if (const std::optional<GroupId> number = entry.place.number;
          number && !own->materials.empty() && own->layers.count(*number) == 0 &&
          (!numbers_are_of_cells || (own->expression.empty() && !has_grid(*own))))
        own->materials.emplace(*number, own->materials.begin()->second);
  return medium;
}

void ComplexMaterials::check_places(const Medium &host, const std::vector<GroupId> &numbers) const
{
  for (const Entry &entry : entries)
    if (const ComplexMaterial &place = entry.place; place.number)
      require(!numbers_are_of_cells || std::count(numbers.begin(), numbers.end(), *place.number) > 0,
              text(entry.name, ": the domain has no such material. It has: ", join(numbers, ", "), "."));
    else if (!place.region.empty())
      require(Formula(place.region, dim, entry.name).range(host.domain()).high > 0,
              text(entry.name, ": that condition holds nowhere in the domain, ", box_text(host.domain(), dim),
                   "."));
}

MediumSettings ComplexMaterials::at(double frequency, const Log &log)
{
  MediumSettings medium = given;
  for (Entry &entry : entries)
  {
    const auto [speed, density] = entry.law.at(frequency);
    const std::string subject = text(entry.name, ", at ", frequency, " Hz");
    const std::string values =
        text(", where c = ", complex_text(speed), " m/s and rho = ", complex_text(density), " kg/m^3");
    require(speed.real() > 0 && PropertyKind::wave_speed().allows(std::abs(speed)) &&
                PropertyKind::density().allows(std::abs(density)) &&
                (density.real() > 0 || density.imag() != 0),
            text(subject, values,
                 ": the speed needs a positive real part, and the density a positive real part or a nonzero "
                 "imaginary part."));
    const Phases phases{180 / pi * std::arg(speed), 180 / pi * std::arg(density)};
    refuse_gain(phases, subject + values);
    if (const Range &fitted = entry.law.fitted;
        (frequency < fitted.low || frequency > fitted.high) && !std::exchange(entry.has_told_of_range, true))
      log.warn(subject, ": the model was fitted only from ", fitted.low, " to ", fitted.high,
               " Hz for this flow resistivity.");
    if (has_active_modulus(phases) && !std::exchange(entry.has_told_of_modulus, true))
      log.warn(subject, ": ", active_modulus_words);
    const std::array<double, 4> own{std::abs(speed), std::abs(density), phases.of_speed, phases.of_density};
    const std::array<Replaced, 4> replaced = replaced_properties();
    for (std::size_t i = 0; i < own.size(); ++i)
      overlay(medium.property(replaced[i].property), replaced[i].kind, entry.place, own[i]);
  }
  return medium;
}
} // namespace lsweeps
