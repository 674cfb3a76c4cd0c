#pragma once

#include <lsweeps/medium/property_grid.h>

namespace lsweeps
{
/// What the ids of a property's Materials stand for.
enum class MaterialsOf
{
  cells,
  mask
};

/// One positive property of the medium, from a formula, a function, a grid or a mesh's materials, in SI
/// units. After examine(), a grid has values only within the box last given to load().
class Property
{
public:
  /// Collective. `domain` is the one that the settings state, or empty.
  Property(PropertyKind property_kind, PropertySettings given, MaterialsOf materials_of, int dim,
           const Box &domain, const Communicator &comm, const Log &log);

  bool is_given() const { return has_field() || !settings.materials.empty(); }
  bool has_field() const { return formula || source; }
  bool has_value_for(GroupId material) const { return has_field() || settings.materials.count(material) > 0; }
  bool is_constant_in(GroupId material) const
  {
    return settings.materials.count(material) > 0 || is_one_number();
  }
  bool is_one_number() const { return formula && formula->is_constant(); }
  bool is_only_sampled() const { return formula && formula->is_only_sampled(); }
  const std::string &parameter() const { return kind.parameter; }
  /// That in which it was given, and whether that was stated.
  const std::string &unit_name() const { return source ? source->unit_name : unit.name; }
  bool has_unit() const { return source ? source->has_unit : !settings.unit.empty(); }
  const std::map<GroupId, double> &materials() const { return settings.materials; }
  const Lattice *grid() const { return source ? &source->lattice : nullptr; }
  const std::optional<PropertyGrid> &grid_source() const { return source; }
  /// The grid's box; empty without a grid, and for a depth profile.
  Box extent() const { return source && source->has_extent ? source->lattice.box() : Box(); }

  /// Collective. Checks every value that the domain needs, makes the overview, and logs what was read.
  void examine(const Box &domain, const Communicator &comm, const Log &log);
  const Overview &overview() const { return brief; }

  void load(const Box &box);
  void unload();
  /// Refuses a value that is not positive and finite.
  double value(const Point &point, GroupId material) const;
  /// At ascending points; one value if it is the same at all.
  void sample(const TensorPoints &points, GroupId material, std::vector<float> &values) const;
  Range range(const Box &box, GroupId material) const;
  /// Of a formula, in its own unit. A grid's kinks do not count as rough, and its range is all values.
  Bounds bounds(const Box &box, GroupId material) const;
  /// Null unless a formula that has one gives the material's values.
  const IntervalFormula *interval_form(GroupId material) const
  {
    return formula && !is_constant_in(material) ? formula->interval_form() : nullptr;
  }
  /// The grid's values within the box last loaded.
  const GridWindow &loaded_grid() const { return window; }

private:
  /// `value` in SI units, if that is physical.
  double checked(double value, const Point &point) const;
  double to_si(double given) const { return kind.to_si(given, unit); }
  void report(const Box &domain, const Log &log) const;

  PropertyKind kind;
  ArrayRequest settings;
  int dim;
  PropertyKind::Unit unit;
  std::optional<Formula> formula;
  std::optional<PropertyGrid> source;
  GridWindow window;
  Box loaded;
  Overview brief;
};
} // namespace lsweeps
