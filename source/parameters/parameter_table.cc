#include <lsweeps/base/boundary_ids.h>
#include <lsweeps/base/values.h>
#include <lsweeps/equations/equation.h>
#include <lsweeps/parameters/parameter_table.h>

#include <set>

namespace lsweeps
{
namespace
{
using Kind = Parameter::Kind;

/// Declares the parameters of one subsection, which fill the members of one part of the job.
template <typename Part>
class Section
{
public:
  Section(std::vector<Parameter> &table, std::string prefix, std::function<Part &(Job &)> part)
      : table(table), prefix(std::move(prefix)), part(std::move(part))
  {
  }

  template <typename Member>
  void add(const std::string &name, Member Part::*member, const std::string &default_value,
           std::string description, Kind kind = Kind::plain) const
  {
    if constexpr (std::is_enum_v<Member>)
      description += " One of: " + join(words_of<Member>(), ", ") + ".";
    table.push_back({prefix + name, default_value, description, kind,
                     [part = part, member](std::string_view value, Job &job)
                     { parse(value, part(job).*member); }});
  }

  template <typename Member>
  void add_boundaries(const std::string &name, Member Part::*member, const std::string &description) const
  {
    table.push_back({prefix + name, "", description, Kind::plain,
                     [part = part, member](std::string_view value, Job &job)
                     { parse_boundaries(value, part(job).*member); }});
  }

  /// For a number that `auto`, its default, leaves to be chosen.
  template <typename Member>
  void add_choice(const std::string &name, Member Part::*member, std::optional<bool> Part::*is_chosen,
                  const std::string &description) const
  {
    table.push_back({prefix + name, "auto", description, Kind::per_frequency,
                     [part = part, member, is_chosen](std::string_view value, Job &job)
                     {
                       part(job).*is_chosen = is_open(value);
                       if (!is_open(value))
                         parse(value, part(job).*member);
                     }});
  }

  /// For one number, or a list with one per side.
  template <typename Number>
  void add_by_side(const std::string &name, std::optional<Number> Part::*for_all,
                   std::vector<Number> Part::*by_side, const std::string &description) const
  {
    table.push_back(
        {prefix + name, "auto",
         description + " Give one value, or one for each side in the order lower x, upper x, and so on.",
         Kind::per_frequency,
         [part = part, for_all, by_side](std::string_view value, Job &job)
         {
           // A lone comma is a decimal one.
           if (words(value, " \t;").size() > 1 || words(value, ",").size() > 2)
             parse(value, part(job).*by_side);
           else
             parse(value, part(job).*for_all);
         }});
  }

private:
  std::vector<Parameter> &table;
  std::string prefix;
  std::function<Part &(Job &)> part;
};

void parse_materials(std::string_view value, PropertySettings &property)
{
  std::string numbers;
  for (const std::string_view entry : words(value, ";"))
  {
    const std::size_t colon = entry.find(':');
    const std::string_view own = colon == std::string_view::npos ? "" : trim(entry.substr(colon + 1));
    GroupId id = 0;
    if (own.find_first_not_of("0123456789+-., ") == std::string_view::npos ||
        parse_number(replace_all(std::string(own), ",", ".")))
      numbers += text(entry, ";");
    else if (parse(trim(entry.substr(0, colon)), id); !property.layers.emplace(id, own).second)
      throw InputError(text("id ", id, " is given twice."));
  }
  parse(numbers, property.materials);
  for (const auto &[id, own] : property.layers)
    if (property.materials.count(id) > 0)
      throw InputError(text("id ", id, " is given twice."));
}

void parse_interfaces(std::string_view value, Job &job)
{
  std::vector<std::string> &interfaces = job.settings.domain.interfaces;
  for (const std::string_view entry : words(value, ";"))
    if (!trim(entry).empty())
      interfaces.emplace_back(trim(entry));
  // Entries such as "0, 200; 4000, 0" are the points of one interface.
  const auto is_point = [](const std::string &entry)
  {
    const std::vector<std::string_view> numbers = words(entry, ", \t");
    return contains(entry, " ") && numbers.size() > 1 &&
           std::all_of(numbers.begin(), numbers.end(),
                       [](std::string_view word) { return parse_number(word).has_value(); });
  };
  if (interfaces.size() > 1 && std::all_of(interfaces.begin(), interfaces.end(), is_point))
    interfaces = {std::string(value)};
}

void parse_complex_materials(std::string_view value, Job &job)
{
  std::vector<ComplexMaterial> &all = job.settings.medium.complex_materials;
  for (const std::string_view entry : words(value, ";"))
  {
    if (trim(entry).empty())
      continue;
    const std::size_t colon = entry.find(':');
    require(colon != std::string_view::npos,
            excerpt(trim(entry)) + " is not of the form 'where: law', as 'z > 0.9: miki(10000)' is.");
    const std::string_view where = trim(entry.substr(0, colon));
    ComplexMaterial material{{}, {}, std::string(trim(entry.substr(colon + 1)))};
    if (is_condition(where))
      material.region = where;
    else if (lower_case(where) != "everywhere")
    {
      require(parse_number(where).has_value(),
              excerpt(where) +
                  " is no material's number, no condition such as z > 0.9, and not 'everywhere'.");
      parse(where, material.number.emplace());
      require(std::none_of(all.begin(), all.end(),
                           [&](const ComplexMaterial &other) { return other.number == material.number; }),
              text("id ", where, " is given twice."));
    }
    all.push_back(std::move(material));
  }
}

void add_property(std::vector<Parameter> &table, const std::string &name,
                  const std::function<PropertySettings &(MediumSettings &)> &property,
                  const std::string &meaning, const std::string &units)
{
  using P = PropertySettings;
  const Section<P> section(table, "Medium/" + name + "/",
                           [property](Job &job) -> P & { return property(job.settings.medium); });
  section.add("Expression", &P::expression, "", meaning + " A number, or a formula in x, (y,) z.");
  section.add("File", &P::file, "",
              "A file that holds the model on a grid, in place of an Expression. It may be gzipped.",
              Kind::input_path);
  table.push_back(
      {"Medium/" + name + "/Materials", "",
       "One value for each material, written as 'id: value; name: value'. The materials are the physical "
       "groups of a Mesh file, or the layers between the Domain/Interfaces, and their values take precedence "
       "over an Expression or a File. A layer's value may also be a formula or a file. Without a mesh file "
       "or interfaces, the materials are the labels of a File that is a mask.",
       Kind::with_paths, [property](std::string_view value, Job &job) {
         parse_materials(value, property(job.settings.medium));
       }});
  section.add("Unit", &P::unit, "", units);
  section.add("Format", &P::format, "auto",
              "The format of the file. auto recognises it by its content and its extension.");
  section.add(
      "Samples", &P::samples, "",
      "The number of samples along each axis, in the order x, (y,) z. By default it is read from the file.");
  section.add("Spacing", &P::spacing, "",
              "The distance between samples along each axis, in metres. By default it is read from the file, "
              "or else chosen so that the samples span the stated domain.");
  section.add("Origin", &P::origin, "",
              "The position of the first sample, in metres. By default it is read from the file, or else it "
              "is zero.");
  section.add("Axes", &P::axes, "",
              "The order of the array's indices, such as xz or zyx. A minus sign reverses the axis that "
              "follows it, and n is the index of a batch of models. By default the order is read from the "
              "file, or else it is the format's usual one.");
  section.add("Index", &P::index, "", "The model to take from a batch of models, counted from 0.");
  section.add("Fastest axis", &P::fastest_axis, "usual",
              "The axis whose index runs fastest in the file. It is needed only if neither Axes nor Samples "
              "settles that.");
  section.add("Raw type", &P::raw_type, "float32", "The type of the numbers in a raw binary file.");
  section.add("Byte order", &P::byte_order, "little", "The byte order of a raw file.");
  section.add("Dataset", &P::dataset, "",
              "The name of the array or the column to read, if the file has several.");
}

void add_domain(std::vector<Parameter> &table)
{
  using D = DomainSettings;
  const Section<D> section(table, "Domain/", [](Job &job) -> D & { return job.settings.domain; });
  section.add("Lower corner", &D::lower_corner, "",
              "The corner of the domain with the least coordinates, in metres. By default it is that of the "
              "wave speed's grid, or else zero.");
  section.add("Upper corner", &D::upper_corner, "",
              "The corner of the domain with the greatest coordinates, in metres. By default it is that of "
              "the wave speed's grid.");
  section.add("Free surface", &D::free_surface, "false",
              "Whether the top, where z is least, is a free surface in place of a PML. The pressure of a "
              "fluid is zero there, and so is the traction on a solid.");
  section.add("Surface", &D::surface, "",
              "The depth z of the top of the medium, which is a free surface unless the top has another "
              "condition. It is a formula in x (and y), a file with a table of points or a grid, or a list "
              "of points such as '(0, 200) (4000, 0)'.",
              Kind::with_paths);
  table.push_back(
      {"Domain/Interfaces", "",
       "The surfaces across which the medium jumps, from the top down and with ';' between them. Each is "
       "given as the Surface is. They may meet. Materials numbers the layers from 1 at the top.",
       Kind::with_paths, parse_interfaces});
  section.add_by_side(
      "Absorbing cells", &D::absorbing_cells, &D::absorbing_cells_by_side,
      "The thickness in cells of the perfectly matched layer (PML), which lies outside the domain.");
  section.add_by_side(
      "Absorbing strength", &D::absorbing_strength, &D::absorbing_strength_by_side,
      "The strength ln(1/R) of the PML. R is its reflection coefficient at normal incidence, before "
      "discretization, for waves at the geometric mean of the slowest and the fastest speed.");
  section.add("Mesh file", &D::mesh_file, "",
              "A Gmsh mesh of the domain, in format 2.2 or 4.1. Its physical groups are referred to by their "
              "ids or their names.",
              Kind::input_path);
  section.add("Mesh unit", &D::mesh_unit, "",
              "The unit of the mesh file's coordinates, such as mm. By default it is m.");
  section.add_boundaries("Sound-soft boundaries", &D::sound_soft,
                         "The boundaries of a mesh, or the sides of a box, on which the pressure or the "
                         "traction is zero. The sides are left, right, front, back, top and bottom, and "
                         "'all' stands for all that have no other condition.");
  section.add_boundaries("Sound-hard boundaries", &D::sound_hard,
                         "The boundaries or sides on which the normal derivative of the pressure is zero. A "
                         "solid is clamped there.");
  table.push_back({"Domain/Impedance boundaries", "",
                   "The boundaries that have an acoustic impedance Z in Pa s/m, written as 'id: Z; id: real, "
                   "imaginary'. On them (1/rho) du/dn = i omega u / Z, so Z = rho c absorbs a wave at normal "
                   "incidence. Each part may be a formula in the frequency f.",
                   Kind::per_frequency,
                   [](std::string_view value, Job &job) { parse_impedances(value, job.settings.domain); }});
  section.add_boundaries(
      "Absorbing boundaries", &D::absorbing,
      "The boundaries that get a PML. The sides of a box get one by default, so this names the circle or "
      "sphere round a mesh, or the sides that are exempt from 'all' in another condition.");
  section.add("Round boundaries", &D::round_boundaries, "auto",
              "The ids of boundaries and interfaces that follow circles or spheres under refinement; auto "
              "finds them, and none keeps all faces flat.");
}

void add_medium(std::vector<Parameter> &table)
{
  using M = MediumSettings;
  const Section<M> section(table, "Medium/", [](Job &job) -> M & { return job.settings.medium; });
  section.add("Reference frequency", &M::reference_frequency, "",
              "The frequency in Hz at which the speed and the attenuation or Q have the given values. At "
              "other frequencies the speed then disperses, as causality requires. Zero means no dispersion.");
  table.push_back({"Medium/Sound-soft below", "auto",
                   "A density in kg/m^3. Where the medium is lighter than this, the pressure is held to zero "
                   "and the mesh need not resolve any waves. auto does that for a gas in a 3D box, if its "
                   "effect is within the accuracy; none always resolves the gas.",
                   Kind::plain, [](std::string_view value, Job &job) {
                     parse(lower_case(value) == "none" ? "0" : value, job.settings.medium.soft_below);
                   }});
  table.push_back({"Medium/Complex materials", "",
                   "Absorbers and porous layers, whose complex speed and density depend on the frequency, as "
                   "'where: law; where: law'. "
                   "Where is a material's number or name, a condition such as z > 0.9, or everywhere. The "
                   "law is miki(sigma), delany-bazley(sigma) or "
                   "jca(sigma, porosity, tortuosity, viscous length, thermal length), for a flow resistivity "
                   "sigma; or 'Re c, Im c, Re rho, Im rho' as "
                   "numbers or formulas in f; or a file with a table of the frequency and those four. A loss "
                   "has Im c < 0 and Im rho > 0.",
                   Kind::with_paths, parse_complex_materials});
  add_property(table, "Wave speed", std::mem_fn(&M::wave_speed), "The speed c.",
               "By default the file's own, or else m/s. Also km/s, ft/s, kft/s, cm/s, mm/us; s/m, s/km, "
               "us/m, us/ft; s^2/m^2, s^2/km^2.");
  add_property(table, "Density", std::mem_fn(&M::density), "The density rho; 1 if nothing is given.",
               "By default the file's own, or else kg/m^3. Also g/cm^3.");
  add_property(table, "Quality factor", std::mem_fn(&M::quality_factor),
               "Q, which turns 1/c into (1 + i/(2Q))/c; no attenuation if it is inf or nothing is given.",
               "Q has none.");
  add_property(
      table, "Attenuation", std::mem_fn(&M::attenuation),
      "The decay of the amplitude, in place of a quality factor; zero is none.",
      "dB/cm, dB/m, dB/km, Np/m, Np/cm; dB/wavelength; dB/cm/MHz and dB/m/kHz, with the frequency to "
      "the Exponent. By default it is the file's own, or else Np/m, with a warning.");
  section.add("Attenuation/Exponent", &M::attenuation_exponent, "",
              "The exponent y of a power law, from 0 to 2: the attenuation per metre grows as (f / Reference "
              "frequency)^y. By default it is 0 for a unit such as dB/m, and otherwise 1.");
  std::set<std::string> added;
  for (const Equation *equation : all_equations())
    for (const PropertyKind &kind : equation->further_properties())
      if (const std::string name = kind.subsection(); added.insert(name).second)
      {
        std::vector<std::string> units(kind.units.size());
        std::transform(kind.units.begin(), kind.units.end(), units.begin(),
                       std::mem_fn(&PropertyKind::Unit::name));
        add_property(
            table, name, [name](M &medium) -> PropertySettings & { return medium.further[name]; },
            kind.meaning.empty() ? "The " + kind.noun + "." : kind.meaning,
            kind.unit("dB/wavelength") ? "As for the Attenuation, whose Unit is also the default."
            : !units.at(0).empty()
                ? "By default the file's own, or else the first of: " + join(units, ", ") + "."
            : kind.unit("%") ? "None, or %."
                             : "It has none.");
      }
}

void add_ct(std::vector<Parameter> &table)
{
  using C = CtSettings;
  const Section<C> section(table, "Medium/CT/", [](Job &job) -> C & { return job.ct; });
  section.add("File", &C::file, "",
              "A CT scan in NIfTI, in place of all properties. Positions are then the scanner's, in metres, "
              "and unless the domain's corners are given it is cropped to the beam.",
              Kind::input_path);
  section.add("Mapping", &C::mapping, "k-wave",
              "From Hounsfield units to tissues: k-wave, aubry2003 or aubry2022; or rows of 'value, speed, "
              "density, attenuation' with ';' between them, or a text file of such rows. The attenuation is "
              "in dB/cm at 1 MHz, and a shear speed and its attenuation may follow.",
              Kind::with_paths);
  section.add("Exponent", &C::exponent, "",
              "The power of the frequency with which the attenuation grows. By default it is that of the "
              "mapping, and 1 for rows of your own.");
  section.add("Scale", &C::scale, "",
              "The slope and the intercept that take the scan's values to those of the mapping, if they are "
              "not the same.");
  section.add("Shear", &C::has_shear, "false", "Whether the bone is an elastic solid.");
  section.add("Air", &C::keeps_air, "true",
              "Whether the air within the head stays air. That round the head is always replaced by water.");
}

void add_transducer(std::vector<Parameter> &table)
{
  using T = TransducerSettings;
  const Section<T> section(table, "Survey/Transducer/",
                           [](Job &job) -> T & { return job.survey.transducer; });
  section.add("Shape", &T::shape, "none",
              "The shape of the transducer. It is a transparent sheet of monopoles of the density f = -2 i "
              "omega v, so its field is Rayleigh's integral.");
  section.add(
      "Position", &T::position, "",
      "The position of a bowl's apex or of a piston's centre, in metres. By default it is the origin.");
  section.add("Direction", &T::direction, "",
              "The direction in which the transducer faces. By default it faces along z.");
  section.add("Diameter", &T::diameter, "",
              "The diameter of the aperture, in metres. In a Cartesian 2D problem it is the width.");
  section.add("Radius of curvature", &T::radius_of_curvature, "",
              "The radius of curvature of a bowl, in metres.");
  section.add("Hole diameter", &T::hole_diameter, "0",
              "The diameter of an opening in the transducer's middle, in metres.");
  section.add("Velocity", &T::velocity, "1", "The normal velocity v in m/s, or 'real, imaginary'.");
  section.add("File", &T::file, "",
              "A table of an array's elements, in place of the Position. It may give them directions, "
              "diameters, weights, delays and shots.",
              Kind::input_path);
  section.add("Columns", &T::columns, "",
              "The columns of that table that hold the coordinates, written as the Source columns are.");
  section.add("Focus", &T::focus, "", "A point at which the elements' waves are to arrive together.");
  section.add("Steering speed", &T::steering_speed, "",
              "The speed with which the delays towards the Focus are computed. By default it is the wave "
              "speed at the first element.");
  table.push_back({"Survey/Transducer/Steering", "straight",
                   "How the elements are focused. straight delays them for straight paths. time reversal "
                   "solves for a source at the Focus, and drives each element with the conjugate of what it "
                   "receives; phase conjugation takes the phases of that alone. Both write elements.csv.",
                   Kind::plain,
                   [](std::string_view value, Job &job)
                   {
                     job.survey.transducer.steering =
                         Steering(parse_choice(value, {"straight", "phase conjugation", "time reversal"}));
                   }});
  table.push_back(
      {"Survey/Transducer/Role", "send",
       "send, receive or both. An element that receives records the mean pressure on its surface, in a row "
       "of its own after those of the Receivers.",
       Kind::plain, [](std::string_view value, Job &job) {
         job.survey.transducer.role = TransducerRole(parse_choice(value, {"send", "receive", "both"}));
       }});
}

void add_survey(std::vector<Parameter> &table)
{
  using S = SurveySettings;
  const Section<S> section(table, "Survey/", [](Job &job) -> S & { return job.survey; });
  table.push_back({"Survey/Frequencies", "",
                   "A list of frequencies in Hz, which may hold ranges written as first:step:last. Each "
                   "frequency gets its own mesh.",
                   Kind::plain,
                   [](std::string_view value, Job &job) { job.survey.frequencies = parse_ranges(value); }});
  Section<Settings>(table, "Survey/", [](Job &job) -> Settings & { return job.settings; })
      .add("Damping", &Settings::damping, "0",
           "The imaginary part of omega, in 1/s. The field is then the Fourier transform of the time traces "
           "times exp(-damping t), and a frequency may be 0.",
           Kind::per_frequency);
  section.add("Sources", &S::sources, "",
              "The positions of unit point sources in metres, written as 'x, z; x, z'. Each source is a "
              "shot, with a solve of its own.");
  section.add(
      "Source file", &S::source_file, "",
      "A table of point sources, in place of Sources. It may give them weights, delays, dipoles and shots.",
      Kind::input_path);
  section.add("Source columns", &S::source_columns, "",
              "The columns of that table that hold x, (y,) z, by their titles or by their numbers from 1, as "
              "in '2 (km), 4 (km)'. With 'rows' in front, each row of the table is an axis. By default they "
              "are found from its header.");
  section.add("Force", &S::force, "",
              "Makes every point source a force with these components along x, (y,) z, in newtons. A table "
              "may give each its own, in the columns fx, fy and fz.");
  section.add("Moment tensor", &S::moment_tensor, "",
              "Makes every point source the force density -div(M delta), with M in N m as 'xx, zz, xz' or as "
              "'xx, yy, zz, xy, xz, yz'. It needs a Shear speed. A table may give each its own, in the "
              "columns mxx and so on. If a Force is given too, each source is the sum of the two.");
  section.add("Source expression", &S::source_expression, "",
              "A distributed source f, as a formula. Its solve follows the point sources'.");
  Section<DomainSettings>(table, "Survey/", [](Job &job) -> DomainSettings & { return job.settings.domain; })
      .add_boundaries(
          "Boundary velocities", &DomainSettings::velocities,
          "The normal velocities in m/s with which boundaries move into the medium, written as 'id: v; id: "
          "real, imaginary'. They all move in one solve. They are sound-hard unless they have an impedance.");
  section.add("Plane waves", &S::plane_waves, "",
              "The directions in which incident waves of unit amplitude travel, as 'x, z; x, z'. Their "
              "solves come last.");
  section.add("Simultaneous sources", &S::simultaneous, "false",
              "Whether all sources fire together, in one solve.");
  section.add("Receivers", &S::receivers, "",
              "The positions in metres at which the field is reported, written as 'x, z; x, z'.");
  section.add("Receiver file", &S::receiver_file, "",
              "A table of receivers, in place of Receivers. It may give each shot its own receivers.",
              Kind::input_path);
  section.add("Receiver columns", &S::receiver_columns, "",
              "The columns of that table that hold the coordinates, written as the Source columns are.");
  section.add(
      "Components", &S::components, "",
      "What the receivers record: a list of the pressure p, the displacements ux, uy and uz, the particle "
      "velocities vx, vy and vz, and the strain along a fibre. Each receiver becomes one per component, side "
      "by side. A table's column 'component' names each row's own. By default p.");
  section.add("Gauge length", &S::gauge_length, "",
              "The length in metres over which a receiver of strain averages. A table's column "
              "'gauge_length' gives each row's own.");
  section.add("Fibre direction", &S::fibre_direction, "",
              "The direction of that strain. A table's columns direction_x and so on give each row's own. By "
              "default the fibre runs from each receiver of strain to the next.");
  table.push_back({"Survey/Depths", "absolute",
                   "'below surface' measures the depths of sources, transducers and receivers from the "
                   "Domain/Surface, or else from "
                   "the top. The outputs have absolute depths.",
                   Kind::plain,
                   [](std::string_view value, Job &job)
                   {
                     job.survey.depths = Depths(parse_choice(replace_all(std::string(value), "_", " "),
                                                             {"absolute", "below surface"}));
                   }});
  section.add("Wavelet", &S::wavelet, "",
              "The source wavelet, which asks for time traces in place of Frequencies. 'ricker: F' is a "
              "Ricker wavelet of the peak frequency F, centred at 1.5 / F seconds, and 'ricker: F, T' "
              "centres it at T. Anything else names a file.",
              Kind::input_path);
  section.add("Duration", &S::duration, "",
              "The time of the traces' last sample, in seconds. By default that of the wavelet's file.");
  section.add("Time step", &S::time_step, "",
              "The sampling interval of the traces, in seconds. By default it is that of the wavelet's file, "
              "or at most 1 / (20 F).");
}

void add_discretization(std::vector<Parameter> &table)
{
  using D = DiscretizationSettings;
  const Section<D> section(table, "Discretization/",
                           [](Job &job) -> D & { return job.settings.discretization; });
  section.add("Accuracy", &D::accuracy, "",
              "The relative error wanted in each solve, such as 0.01. Every parameter that is left at auto "
              "is chosen for it, and is refined until the error estimate of every solve meets it. Without an "
              "Accuracy, the automatic choices aim at 2%.");
  section.add("Error measure", &D::error_measure, "auto",
              "overall takes the error in the 2-norm over a solve's receivers. local takes the worst "
              "receiver, against the level around it, "
              "so that far and faint ones count too. auto is local where a transmission loss is written.");
  section.add(
      "Estimate error", &D::estimate_error, "true",
      "Whether the error of each solve is estimated. Without the estimate, the Accuracy is not checked.");
  section.add_choice("Degree", &D::degree, &D::chooses_degree,
                     "The polynomial degree of the finite elements, from 1 to 8. Without an Accuracy, auto "
                     "is 4 where the points or the cell size are stated.");
  section.add_choice("Points per wavelength", &D::points_per_wavelength, &D::chooses_points,
                     "The least number of nodes per wavelength of the slowest waves, along each axis. "
                     "Without an Accuracy, auto is 6 where the degree is stated.");
  section.add("Cell size", &D::cell_size, "",
              "The size of the cells, in metres. It fixes the mesh and the PML whatever the medium is, so "
              "that the results of two runs can be subtracted.",
              Kind::per_frequency);
  section.add("Quadrature", &D::quadrature, "blended",
              "The quadrature rule of the elements. The blend of Gauss's and Lobatto's rules has the least "
              "phase error. At degree 1, lobatto gives the five-point finite difference scheme.");
  section.add("Refinement", &D::refinement, "auto",
              "How the size of the cells follows the medium. uniform sizes all cells for the slowest speed. "
              "graded spaces the mesh lines of a box more widely where the waves are longer, and wavelength "
              "halves single cells where they are shorter. fitted does the latter on a mesh that follows a "
              "formula's round body in 2D. auto is fitted round a body of a very different density, and "
              "otherwise graded, unless the points are stated.",
              Kind::per_frequency);
  section.add("Local refinement", &D::local_refinement, "auto",
              "How finely a box is refined at curved jumps in density, round small bodies, and between a "
              "source and a "
              "receiver next to it: 1 leaves about 1%, 2 a quarter of that, and 0 turns it off.",
              Kind::per_frequency);
}

void add_solver(std::vector<Parameter> &table)
{
  using S = SolverSettings;
  const Section<S> section(table, "Solver/", [](Job &job) -> S & { return job.settings.solver; });
  section.add("Method", &S::method, "sweeps",
              "The linear solver. sweeps is GMRES with the L-sweeps preconditioner, and direct factorises "
              "the whole system with MUMPS.",
              Kind::per_frequency);
  section.add("Patches", &S::patches, "auto", "The number of patches of the checkerboard along each axis.",
              Kind::per_frequency);
  section.add("Cuts", &S::cuts, "auto",
              "The positions in metres of the planes that cut the domain into patches. Give one list per "
              "axis, separated by ';', with none for an axis that is not cut.",
              Kind::per_frequency);
  section.add(
      "Schedule", &S::schedule, "merged",
      "The order of the sweeps. classic is that of the paper, and merged folds its sweeps into fewer.");
  section.add("Patch solver", &S::patch_solver, "auto",
              "The solver of the local problems on the patches. condensation and mumps factorise them. "
              "diagonalisation keeps no factors, except for patches of very high contrast, and needs a box "
              "and the merged schedule. In a layered 3D solid it solves in columns.",
              Kind::per_frequency);
  section.add("Factor bits", &S::factor_bits, "auto",
              "The number of bits in which each real number of the factors of condensation is stored.",
              Kind::per_frequency);
  section.add("Factor storage", &S::factor_storage, "auto",
              "Where the factors of condensation are kept. disk puts them into unnamed files in the "
              "directory TMPDIR, and maps each patch's only while it is solved. auto does that for a large "
              "2D problem that does not fit in memory otherwise.",
              Kind::per_frequency);
  section.add("Layer cells", &S::layer_cells, "auto",
              "The thickness in cells of the PML round each patch. Give one count, or one per axis.",
              Kind::per_frequency);
  section.add("Overlap cells", &S::overlap_cells, "auto",
              "The number of cells between a patch's own part of the domain and its PML. Give one count, or "
              "one per axis.",
              Kind::per_frequency);
  section.add("Layer strength", &S::layer_strength, "auto",
              "The strength ln(1/R) of the patches' PMLs, defined as the Domain/Absorbing strength is.",
              Kind::per_frequency);
  section.add("Rank assignment", &S::rank_assignment, "balanced",
              "How the patches are assigned to MPI ranks. rows deals out rows of patches in turn, as the "
              "paper does, and balanced takes the fastest of several such assignments.");
  section.add("Krylov method", &S::krylov_method, "gmres",
              "The Krylov method. gmres has complex coefficients. bicgstab is PETSc's, and applies the "
              "sweeps twice per iteration.");
  section.add("Operator", &S::operator_kind, "matrix-free",
              "How the matrix is applied. assembled solves with a PETSc matrix that plain deal.II code "
              "assembles on a p4est triangulation, under PETSc's own GMRES. The results are the same, but it "
              "takes far more time and memory.");
  section.add("Krylov vectors", &S::krylov_vectors, "auto",
              "Whether GMRES iterates on whole vectors, or only on the seams, which are the unknowns next to "
              "the cuts between patches.",
              Kind::per_frequency);
  section.add("Residual", &S::residual, "true",
              "Which residual must fall to the Tolerance. The paper stops on the preconditioned one, which "
              "is looser.");
  section.add_choice(
      "Tolerance", &S::tolerance, &S::chooses_tolerance,
      "The residual at which a solve stops, relative to the right-hand side. Without an Accuracy, auto is "
      "1e-6; but on an automatic mesh in 3D it is as loose as that mesh allows.");
  section.add("Receiver tolerance", &S::receiver_tolerance, "auto",
              "GMRES goes on beyond the Tolerance until its relative error at a source's receivers, "
              "estimated from their change in the last iteration, is under this. "
              "A solve with other results than the values at receivers goes to a third of the Tolerance "
              "instead. auto sets one in 3D if the Tolerance is left to follow the error.",
              Kind::per_frequency);
  section.add("Maximum iterations", &S::maximum_iterations, "500",
              "The most iterations that a solve may take. One that needs more has not converged.");
  section.add("Restart", &S::restart, "auto",
              "The size of the Krylov basis at which GMRES restarts. auto takes as many vectors as fit in "
              "memory, and at most 20 for the columns of a 3D solid.",
              Kind::per_frequency);
  section.add("Sources at once", &S::sources_at_once, "auto",
              "The most right-hand sides that are solved together. Each group of eight shares one pass over "
              "the factors.",
              Kind::per_frequency);
  section.add("Threads", &S::threads, "auto",
              "The number of threads on each MPI rank, up to the number of cores that it may use. auto "
              "shares those cores among the ranks of a node.");
  section.add("Groups", &S::groups, "auto",
              "The number of groups of ranks that solve different frequencies and sources. auto makes the "
              "groups as small as the memory allows.");
  section.add("Memory limit", &S::memory_limit, "",
              "The most memory that the run may use, in MB and summed over the ranks. By default it is the "
              "free memory.");
  section.add(
      "Direct precision", &S::direct_precision, "double",
      "The precision of the factors of Method = direct. GMRES refines the solution to the Tolerance.");
  section.add("Direct ordering", &S::direct_ordering, "geometric",
              "The order of elimination of Method = direct.");
  section.add(
      "Low-rank tolerance", &S::low_rank_tolerance, "0",
      "Above zero, Method = direct compresses its factors by block low-rank, to this absolute tolerance.");
}

void parse_fields(std::string_view value, Job &job)
{
  bool none = false;
  job.output.chooses_fields = job.output.png = lower_case(value) == "auto";
  if (job.output.chooses_fields)
    return;
  const std::array<bool *, 6> flags{&job.output.png, &job.output.vtu,   &job.output.hdf5,
                                    &job.output.npy, &job.output.nifti, &none};
  for (const std::string_view word : words(value, ",; \t"))
    *flags[parse_choice(word, {"png", "vtu", "hdf5", "npy", "nifti", "none"})] = true;
  if (none && words(value, ",; \t").size() > 1)
    throw InputError("none stands alone.");
}

void parse_quantities(std::string_view value, Job &job)
{
  if (is_open(value))
    return;
  Quantities &wanted = job.output.quantities.emplace();
  for (const std::string_view word : words(value, ",;"))
  {
    const std::vector<std::string_view> known{
        "none",      "focus",     "target strength",   "levels",        "level",
        "amplitude", "intensity", "transmission loss", "absorbed power"};
    const std::string_view name = known[parse_choice(replace_all(std::string(trim(word)), "_", " "), known)];
    if (name != "none")
      (name == "focus"             ? wanted.focus
       : name == "target strength" ? wanted.target_strength
                                   : wanted.levels) = true;
  }
}

std::vector<Parameter> make_table()
{
  std::vector<Parameter> table;
  Section<Settings>(table, "", [](Job &job) -> Settings & { return job.settings; })
      .add("Dimension", &Settings::dimension, "2",
           "The number of space dimensions, 2 or 3. The last axis, z, is the depth.");
  Section<Settings>(table, "", [](Job &job) -> Settings & { return job.settings; })
      .add("Geometry", &Settings::geometry, "cartesian",
           "In an axisymmetric problem x is the radius and z the axis, and sources are those of 3D. In a "
           "2.5d problem the medium does not vary along y, and sources are the points of 3D. They and the "
           "receivers lie at y = 0 unless they have three coordinates.");
  add_medium(table);
  add_ct(table);
  add_domain(table);
  add_survey(table);
  add_transducer(table);
  add_discretization(table);
  add_solver(table);
  const Section<OutputSettings> output(table, "Output/",
                                       [](Job &job) -> OutputSettings & { return job.output; });
  output.add("Directory", &OutputSettings::directory, "output",
             "The directory for the results, relative to the working directory. A run replaces the results "
             "of an earlier one there.");
  table.push_back({"Output/Fields", "auto",
                   "The formats in which each solve's field is written: a list of png, vtu, hdf5, npy and "
                   "nifti, or none. auto is png, and draws only the first solve if there are over 200. With "
                   "a Wavelet, png draws the traces instead.",
                   Kind::plain, parse_fields});
  output.add("Field components", &OutputSettings::field_components, "",
             "The components for which those files are written: a list of p, ux, uy, uz, vx, vy and vz; div, "
             "the divergence of u, which shows the P waves; curlx, curly and curlz, which show the S waves; "
             "and power, the absorbed power in W/m^3. By default p and, with a Shear speed, uz.");
  output.add("Far field step", &OutputSettings::far_field_step, "auto",
             "The angle in degrees between the directions of a plane wave's far-field pattern. auto is 1 in "
             "2D and 5 in 3D.");
  table.push_back({"Output/Quantities", "",
                   "The derived quantities that are written: a list of levels (amplitude, dB, transmission "
                   "loss, intensity and absorbed power), target strength and focus; or none. By default they "
                   "are chosen by the kinds of sources and walls.",
                   Kind::plain, parse_quantities});
  output.add(
      "Reference pressure", &OutputSettings::reference_pressure, "",
      "The reference pressure of levels in dB, in Pa. By default it is 20e-6 in a gas, and otherwise 1e-6.");
  output.add("Focus region", &OutputSettings::focus_region, "",
             "The box in which the focus is sought, written as 'lower corner; upper corner'. By default it "
             "is sought round the point that the transducers aim at, or else in the whole domain.");
  output.add("Focus mask", &OutputSettings::focus_mask, "",
             "A NIfTI file that is not zero where the focus may lie. With a CT scan that is by default all "
             "but bone and air.",
             Kind::input_path);
  return table;
}
} // namespace

bool is_condition(std::string_view where)
{
  return where.find_first_of("<>") != std::string_view::npos;
}

bool is_ricker(std::string_view wavelet)
{
  const std::vector<std::string_view> parts = words(wavelet, ": \t");
  return !parts.empty() && lower_case(parts[0]) == "ricker";
}

std::vector<std::string_view> Parameter::files_in(std::string_view value) const
{
  if (kind == Kind::input_path && !value.empty() && !(path == "Survey/Wavelet" && is_ricker(value)))
    return {value};
  std::vector<std::string_view> files;
  for (const std::string_view entry :
       kind == Kind::with_paths ? words(value, ";") : std::vector<std::string_view>())
    if (const std::string_view own =
            trim(contains(lower_case(path), "materials") ? entry.substr(entry.find(':') + 1) : entry);
        looks_like_a_path(own))
      files.push_back(own);
  return files;
}

const std::vector<Parameter> &parameter_table()
{
  static const std::vector<Parameter> table = make_table();
  return table;
}
} // namespace lsweeps
