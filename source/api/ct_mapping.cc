#include <lsweeps/api/scan.h>
#include <lsweeps/base/errors.h>
#include <lsweeps/base/log.h>
#include <lsweeps/base/strings.h>
#include <lsweeps/base/tensor.h>
#include <lsweeps/base/types.h>
#include <lsweeps/base/values.h>
#include <lsweeps/formats/quantity_columns.h>
#include <lsweeps/medium/loss_law.h>
#include <lsweeps/medium/property_kind.h>

namespace lsweeps
{
// From the values of a CT scan to tissues. doc/scans.md gives the sources of the mappings.

namespace
{
/// The columns of a mapping. Between rows each column is interpolated linearly, and a value that stands twice
/// is a jump.
namespace column
{
constexpr int value = 0;
constexpr int speed = 1;
constexpr int density = 2;
constexpr int attenuation = 3;
constexpr int shear_speed = 4;
constexpr int shear_attenuation = 5;
constexpr int all = 6;
} // namespace column
using Tissue = std::array<double, column::all>;

struct Mapping
{
  std::vector<Tissue> rows;
  double exponent = 1;
  bool states_shear = false;
};

/// In Hounsfield units: the limits between air, soft tissue, bone and metal.
constexpr double tissue_from = -250;
constexpr double bone_from = 250;
constexpr double metal_from = 3000;
/// Where the mapping gives no shear, bone has this share of its speed, and this multiple of its attenuation.
constexpr double shear_speed_ratio = .54;
constexpr double shear_attenuation_ratio = 2;

Tissue air(double at)
{
  return {at, 343, 1.2, 0};
}

/// Returns the value of the scan's densest bone, without metal and a few outliers.
double densest_bone(const std::vector<float> &values)
{
  constexpr double share = .999;
  constexpr double least_densest = 1000;
  std::vector<float> some;
  std::copy_if(values.begin(), values.end(), std::back_inserter(some),
               [](float own) { return own >= bone_from && own < metal_from; });
  if (some.empty())
    return least_densest;
  const auto place = some.begin() + std::ptrdiff_t(share * double(some.size() - 1));
  std::nth_element(some.begin(), place, some.end());
  return std::max<double>(*place, least_densest);
}

double count_between(const std::vector<float> &values, double least, double greatest)
{
  return double(std::count_if(values.begin(), values.end(),
                              [&](float own) { return own >= least && own <= greatest; }));
}

void check_hounsfield(const std::vector<float> &values, const std::string &name)
{
  constexpr double largest_byte = 255;
  const auto [least, greatest] = std::minmax_element(values.begin(), values.end());
  const std::string start =
      text("Medium/CT: the mapping ", name, " is for Hounsfield units, but the scan's values run from ",
           rounded(*least, 5), " to ", rounded(*greatest, 5));
  require(*least < 0 || *greatest > largest_byte || *greatest == *least,
          text(start, ", as those of an 8-bit image do. Give the Scale that takes them to Hounsfield units, "
                      "or a Mapping of your own."));
  // Stored values are often 1000 or 1024 too high. There is then no air, and soft tissue outnumbers the bone.
  const bool has_air = count_between(values, -1100, -500) > 0;
  const bool peaks_high = count_between(values, 900, 1150) > count_between(values, 500, infinity) / 2;
  require(has_air || !peaks_high, text(start, ", with soft tissue near 1000. If water is at 1024, give the "
                                              "Scale 1, -1024; if they are right, 1, 0."));
}

std::optional<Mapping> published(const std::string &name, const std::vector<float> &values)
{
  if (name == "k-wave")
    return Mapping{{air(tissue_from),
                    {tissue_from, 1550, 1045, 1.03},
                    {bone_from, 1550, 1045, 1.03},
                    {bone_from, 1738, 1178.5, 13.3},
                    {1794, 3100, 2200, 13.3}},
                   2};

  if (name == "aubry2003")
    return Mapping{{air(tissue_from),
                    {tissue_from, 1500, 1000, 0},
                    {0, 1500, 1000, 0},
                    {densest_bone(values), 3100, 2200, 13.3}},
                   2};
  constexpr double cortical_from = 1200;
  if (name == "aubry2022")
    return Mapping{{air(tissue_from),
                    {tissue_from, 1560, 1040, .6},
                    {bone_from, 1560, 1040, .6},
                    {bone_from, 2300, 1700, 16},
                    {cortical_from, 2300, 1700, 16},
                    {cortical_from, 2800, 1850, 8}},
                   1};
  return std::nullopt;
}

/// Returns the factor that takes an attenuation at 1 MHz from a unit to dB/cm.
std::optional<double> decibels_per_centimetre_in(const std::string &spelling)
{
  constexpr double megahertz = 1e6;
  const std::optional<PropertyKind::Unit> named = PropertyKind::attenuation().unit(spelling);
  for (const AttenuationUnit &unit : attenuation_units)
    if (named && unit.name == named->name && unit.is_per_metre &&
        (unit.frequency == 0 || unit.frequency == megahertz))
      return unit.nepers / (100 * AttenuationUnit::decibel);
  return std::nullopt;
}

std::vector<std::vector<double>> rows_in_file(const std::string &path, const Log &log)
{
  const std::string speed = "speed velocity c c0 cp cl vp sos";
  const std::string density = "density rho rho0 dens";
  const std::string loss = "attenuation atten att alpha alpha0 absorption loss";
  const std::string shear = "shear transverse s vs cs";
  const auto as_it_is = [](const std::string &) { return std::optional(1.); };
  const auto of_speed = [](const std::string &unit) { return PropertyKind::wave_speed().factor_of(unit); };
  const auto of_density = [](const std::string &unit) { return PropertyKind::density().factor_of(unit); };
  const std::vector<WantedColumn> wanted{
      {"the scan's value",
       {"hu hounsfield value ct grey gray"},
       text(speed, " ", density, " ", loss),
       as_it_is},
      {"the speed", {speed}, shear, of_speed},
      {"the density", {density}, "", of_density},
      {"the attenuation", {loss}, text(shear, " exponent power"), decibels_per_centimetre_in},
      {"the shear speed", {shear}, loss, of_speed},
      {"the shear attenuation", {shear, loss}, "", decibels_per_centimetre_in}};
  return read_quantities(path, wanted, column::shear_speed, Untitled::in_usual_place, log);
}

Mapping own_mapping(const std::string &stated, const Log &log)
{
  const std::string form =
      "Medium/CT/Mapping: give k-wave, aubry2003 or aubry2022; or at least two rows of 'value, speed, "
      "density, attenuation', each perhaps with a shear speed and its attenuation.";
  const bool is_file = looks_like_a_path(stated);
  std::vector<std::vector<double>> rows =
      is_file ? rows_in_file(stated, log) : std::vector<std::vector<double>>();
  try
  {
    parse(is_file ? "" : stated, rows);
  }
  catch (const InputError &error)
  {
    throw InputError(text(form, " Here ", error.what()));
  }
  require(rows.size() > 1 &&
              std::all_of(rows.begin(), rows.end(),
                          [&](const auto &row) { return row.size() == rows[0].size(); }) &&
              (rows[0].size() == column::shear_speed || rows[0].size() == column::all),
          form);
  Mapping mapping{{}, 1, rows[0].size() == column::all};
  for (const std::vector<double> &given : rows)
  {
    Tissue row{};
    std::copy(given.begin(), given.end(), row.begin());
    require(mapping.rows.empty() || row[column::value] >= mapping.rows.back()[column::value],
            "Medium/CT/Mapping: the scan's values must not fall from row to row.");
    require(row[column::speed] > 100 && row[column::density] > .1 &&
                *std::min_element(row.begin() + column::attenuation, row.end()) >= 0 &&
                (row[column::density] >= Scan::air_below || row[column::speed] < 1000),
            text("Medium/CT/Mapping: the row '", join(given, ", "),
                 "' needs a speed in m/s, a density in kg/m^3, and no negative number after them."));
    mapping.rows.push_back(row);
  }
  return mapping;
}

/// Air and solids do not mix with what lies next to them in the table: the nearer row holds.
Tissue tissue_at(double at, const std::vector<Tissue> &rows)
{
  const auto next = std::upper_bound(rows.begin(), rows.end(), at,
                                     [](double own, const Tissue &row) { return own < row[column::value]; });
  if (next == rows.begin() || next == rows.end())
    return next == rows.begin() ? rows.front() : rows.back();
  const Tissue &before = *(next - 1);
  const double share = (at - before[column::value]) / ((*next)[column::value] - before[column::value]);
  const Tissue &nearer = share < .5 ? before : *next;
  if ((before[column::density] < Scan::air_below) != ((*next)[column::density] < Scan::air_below))
    return nearer;
  Tissue row = nearer;
  const bool is_contact = (before[column::shear_speed] > 0) != ((*next)[column::shear_speed] > 0);
  for (int own = column::speed; own < (is_contact ? column::shear_speed : column::all); ++own)
    row[own] = before[own] + share * ((*next)[own] - before[own]);
  return row;
}

/// Returns which voxels of air are joined to the scan's side within their own axial slice. In 3D the sinuses
/// would be joined to it too, through the nose.
std::vector<bool> air_outside(const Voxels &voxels, const std::vector<float> &densities)
{
  const std::array<Point, 3> &axes = voxels.place.columns;
  const auto upright = int(std::max_element(axes.begin(), axes.end(),
                                            [](const Point &a, const Point &b) {
                                              return std::abs(a[2]) / length(a) < std::abs(b[2]) / length(b);
                                            }) -
                           axes.begin());
  const std::array across{(upright + 1) % 3, (upright + 2) % 3};
  std::vector<bool> is_outside(densities.size());
  std::vector<MultiIndex> open;
  const auto reach = [&](const MultiIndex &index)
  {
    if (const std::size_t number = flatten(index, voxels.shape);
        densities[number] < Scan::air_below && !is_outside[number])
    {
      is_outside[number] = true;
      open.push_back(index);
    }
  };
  for (std::size_t number = 0; number < densities.size(); ++number)
  {
    if (const MultiIndex index = unflatten(number, voxels.shape);
        std::any_of(across.begin(), across.end(),
                    [&](int axis) { return index[axis] == 0 || index[axis] == voxels.shape[axis] - 1; }))
      reach(index);
    while (!open.empty())
    {
      const MultiIndex index = open.back();
      open.pop_back();
      for (const int axis : across)
        for (const int step : {-1, 1})
          if (MultiIndex next = index; (next[axis] += step) >= 0 && next[axis] < voxels.shape[axis])
            reach(next);
    }
  }
  return is_outside;
}

std::vector<float> scaled_values(const Volume &ct, const std::vector<double> &scale)
{
  require(scale.empty() || (scale.size() == 2 && scale[0] > 0),
          "Medium/CT/Scale: give a positive slope, and an intercept.");
  std::vector<float> values = ct.values;
  require(std::all_of(values.begin(), values.end(), [](float own) { return std::isfinite(own); }),
          "Medium/CT/File: some of its voxels are not finite. Give them the value of air.");
  for (float &own : values)
    own = scale.empty() ? own : float(scale[0] * own + scale[1]);
  return values;
}
} // namespace

Scan scan_of_ct(const Volume &ct, const CtSettings &settings, std::ostream *log)
{
  const std::vector<float> values = scaled_values(ct, settings.scale);
  const std::string name = lower_case(settings.mapping);
  const std::optional<Mapping> known = published(name, values);
  if (known && settings.scale.empty())
    check_hounsfield(values, name);
  const Mapping mapping = known ? *known : own_mapping(settings.mapping, Log(log));
  if (const double metal = count_between(values, metal_from, infinity); known && metal > 0)
    Log(log).warn("Medium/CT: ", metal, " voxels are above ", metal_from,
                  " HU, as metal is. They are taken for the densest bone.");
  if (const Tissue &first = mapping.rows[0]; first[column::density] >= Scan::air_below &&
                                             first[column::value] > tissue_from &&
                                             count_between(values, -infinity, 2 * tissue_from) > 0)
    Log(log).warn("Medium/CT/Mapping: it has no row for air, so the scan's air is taken for the first row's "
                  "tissue, also within the head.");

  const std::array<MediumProperty, column::all> properties{MediumProperty(),
                                                           MediumProperty::wave_speed,
                                                           MediumProperty::density,
                                                           MediumProperty::attenuation,
                                                           MediumProperty::shear_speed,
                                                           MediumProperty::shear_attenuation};
  const int used = settings.has_shear ? column::all : column::shear_speed;
  std::array<std::vector<float>, column::all> arrays;
  for (int own = column::speed; own < used; ++own)
    arrays[own].resize(values.size());
  const auto put = [&](std::size_t voxel, const Tissue &row)
  {
    for (int own = column::speed; own < used; ++own)
      arrays[own][voxel] = float(row[own]);
  };
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    Tissue row = tissue_at(values[i], mapping.rows);
    if (!mapping.states_shear && row[column::speed] >= Scan::bone_from)
      row[column::shear_speed] = shear_speed_ratio * row[column::speed],
      row[column::shear_attenuation] = shear_attenuation_ratio * row[column::attenuation];
    put(i, row);
  }
  const std::vector<bool> is_outside = air_outside(ct.voxels, arrays[column::density]);
  double air_within = 0;
  for (std::size_t i = 0; i < values.size(); ++i)
  {
    const bool is_air = arrays[column::density][i] < Scan::air_below;
    air_within += is_air && !is_outside[i] ? 1 : 0;
    if (is_air && (is_outside[i] || !settings.keeps_air))
      put(i, {0, Scan::water_speed, Scan::water_density});
  }

  const auto bone = double(std::count_if(arrays[column::speed].begin(), arrays[column::speed].end(),
                                         [](float own) { return own >= Scan::bone_from; }));
  const double millilitres = 1e6 * ct.voxels.place.volume();
  Log(log).line("CT: ", join(ct.voxels.shape, " x "), " voxels, by ",
                known ? "the mapping " + name : "your own mapping", "; ", rounded(millilitres * bone),
                " ml of bone, and ", rounded(millilitres * air_within), " ml of air within the head",
                settings.keeps_air ? "" : ", taken for water", ". The air round it is replaced by water.");
  Scan scan{ct.voxels, {}, settings.exponent.value_or(mapping.exponent)};
  for (int own = column::speed; own < used; ++own)
    scan.properties[properties[own]] = std::move(arrays[own]);
  return scan;
}
} // namespace lsweeps
