#pragma once

#include <lsweeps/medium/ground.h>
#include <lsweeps/medium/property_grid.h>

#include <cmath>

namespace lsweeps
{
/// Says whether the ids in a property's Materials are the materials of a mesh's cells, or the labels in a
/// grid that serves as a mask.
enum class MaterialsOf
{
  cells,
  mask
};

/// One property of the medium, from a formula, a function, a grid or a mesh's materials, in SI
/// units. After examine(), a grid has values only within the box last given to load().
class Property
{
public:
  /// `domain` is the domain that the settings state, or empty if they state none. Collective.
  Property(PropertyKind property_kind, PropertySettings given, MaterialsOf materials_of, int dim,
           const Box &domain, const Communicator &comm, const Log &log);

  bool is_given() const { return has_field() || !settings.materials.empty() || !settings.layers.empty(); }
  bool has_field() const { return formula || source; }
  bool has_value_for(GroupId material) const { return has_field() || has_own_value(material); }
  /// Returns whether a material has a value of its own, in place of the formula or the grid of the whole.
  bool has_own_value(GroupId material) const
  {
    return settings.materials.count(material) + settings.layers.count(material) > 0;
  }
  bool is_constant_in(GroupId material) const
  {
    return settings.materials.count(material) > 0 || in(material).is_one_number();
  }
  bool is_one_number() const { return formula && formula->is_constant(); }
  bool is_only_sampled() const;
  bool has_default() const { return kind.otherwise().has_value(); }
  bool is_loss() const { return kind.is_loss; }
  bool is_attenuation() const { return kind.is_attenuation; }
  bool marks_solids() const { return kind.marks_solids; }
  bool is_uniform() const { return brief.least == brief.greatest; }
  /// Returns whether the two are known to have the same value everywhere in `domain`.
  bool equals(const Property &other, const Box &domain) const;
  /// Returns the relative change of the wavenumber that the range of the values makes, as a logarithm.
  double contrast() const
  {
    return kind.signs ? (brief.greatest - brief.least) / kind.signs->scale
                      : std::log(brief.greatest / brief.least);
  }
  std::string subsection() const { return kind.subsection(); }
  const std::string &parameter() const { return kind.parameter; }
  /// These return the unit in which the property was given, and whether the parameters or the file stated it.
  const std::string &unit_name() const { return source ? source->unit_name : unit.name; }
  bool has_unit() const { return source ? source->has_unit : !settings.unit.empty(); }
  const std::map<GroupId, double> &materials() const { return settings.materials; }
  const Lattice *grid() const { return source ? &source->lattice : nullptr; }
  const std::optional<PropertyGrid> &grid_source() const { return source; }
  /// Returns the grid's bounding box. It is empty if there is no grid, or if the grid is a depth profile.
  Box extent() const { return source && source->has_extent ? source->lattice.box() : Box(); }

  /// Collective. Checks every value that the domain needs, makes the overview, and logs what was read.
  void examine(const Box &domain, const Communicator &comm, const Log &log);
  /// Does the same for a medium with layers, each of which is examined by itself. It is defined in
  /// layered_property.cc.
  void examine(const Ground &ground, const Box &domain, const Communicator &comm, const Log &log);
  /// Returns the property as it is within a layer, or else this one.
  const Property &in(GroupId material) const
  {
    const auto part = parts.find(material);
    return part == parts.end() ? *this : *part->second;
  }
  /// In a layer's copy of a grid, the node of the original from which each node has its value; otherwise it
  /// is empty. No value from beyond the layer is used, so that none is interpolated across an interface.
  const std::vector<Index> &original_nodes() const { return originals; }
  const Overview &overview() const { return brief; }
  /// Returns the overview's range near `box`. It does not know where the materials of a mesh file lie, so
  /// with those this is the whole range.
  Range range_near(const Box &box) const
  {
    return is_layered || settings.materials.empty() ? brief.range(box) : Range{brief.least, brief.greatest};
  }
  void set_overview(Overview other) { brief = std::move(other); }

  void load(const Box &box);
  void unload();
  /// Returns the value at `point` in SI units. Throws an InputError if it is not physical.
  double value(const Point &point, GroupId material) const;
  /// Sets `values` to the property at the tensor-product `points`, whose coordinates must ascend. It gives a
  /// single value if the property is known to be the same at all of them.
  void sample(const TensorPoints &points, GroupId material, std::vector<float> &values) const;
  Range range(const Box &box, GroupId material) const;
  /// Returns a formula's bounds on `box`, in the unit in which it was given. A grid's kinks do not count as
  /// rough, and its range is reported as 0 to infinity. A constant's range is reported as 0 to 0.
  Bounds bounds(const Box &box, GroupId material) const;
  /// Returns the interval form of the formula that gives this material's values, or null if there is none.
  const IntervalFormula *interval_form(GroupId material) const
  {
    return in(material).formula && !is_constant_in(material) ? in(material).formula->interval_form()
                                                             : nullptr;
  }
  /// Returns the grid's values within the box last given to load().
  const GridWindow &loaded_grid() const { return window; }

private:
  /// Returns `value`, which is in SI units. Throws an InputError that names `point` if it is not physical.
  double checked(double value, const Point &point) const;
  double to_si(double given) const { return kind.to_si(given, unit); }
  void report(const Box &domain, const Log &log) const;
  std::unique_ptr<Property> part_for(GroupId layer, const Ground &ground, const Communicator &comm,
                                     const Log &log) const;
  /// Returns a copy of this grid in which each node for which `belongs` fails, or whose value is not
  /// physical, has the value of a nearest other one. It returns null if no node is left.
  std::unique_ptr<Property> grid_within(const std::function<bool(const Point &)> &belongs,
                                        const Communicator &comm) const;
  /// Throws an InputError if the value at a needed node of the grid is not physical.
  void check_nodes(const std::function<bool(const Point &)> &is_needed, const Communicator &comm) const;
  Overview overview_of_layers(const Ground &ground, const Box &domain) const;
  bool is_sound(double value) const { return kind.allows(value); }

  PropertyKind kind;
  ArrayRequest settings;
  int dim;
  PropertyKind::Unit unit;
  std::optional<Formula> formula;
  std::optional<PropertyGrid> source;
  GridWindow window;
  Box loaded;
  Overview brief;
  bool is_layered = false;
  /// The layers that have a formula or a grid, by their numbers.
  std::map<GroupId, std::unique_ptr<Property>> parts;
  std::vector<Index> originals;
};
} // namespace lsweeps
