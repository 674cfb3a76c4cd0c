#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/log.h>
#include <lsweeps/medium/overview.h>

namespace lsweeps
{
/// The name and the units of a property.
struct PropertyKind
{
  std::string parameter;
  std::string noun;
  std::string usual_names;
  /// The SI unit first, each with its conversion to SI.
  std::vector<std::pair<std::string, std::function<double(double)>>> units;

  static PropertyKind wave_speed();
  static PropertyKind density();
  static PropertyKind quality_factor();
};

/// One positive property of the medium, from a formula, a function, a grid or a mesh's materials, in SI
/// units. After examine(), a grid has values only within the box last given to load().
class Property
{
public:
  /// Collective. `domain` is the one that the settings state, or empty.
  Property(PropertyKind property_kind, PropertySettings given, int dim, const Box &domain,
           const Communicator &comm);

  bool is_given() const { return has_field() || !settings.materials.empty(); }
  bool has_field() const { return formula || lattice; }
  bool has_value_for(GroupId material) const { return has_field() || settings.materials.count(material) > 0; }
  bool is_constant_in(GroupId material) const
  {
    return settings.materials.count(material) > 0 || (formula && formula->is_constant());
  }
  bool is_only_sampled() const { return formula && formula->is_only_sampled(); }
  const std::string &parameter() const { return kind.parameter; }
  const std::map<GroupId, double> &materials() const { return settings.materials; }
  const std::optional<Lattice> &grid() const { return lattice; }
  /// On the root, the format that was found, and the files that it reads.
  FileFormat format() const { return settings.format; }
  const std::vector<std::string> &files() const { return paths; }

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
  /// The grid's values within the box last loaded.
  const GridWindow &loaded_grid() const { return window; }

private:
  [[noreturn]] void refuse(double value, const Point &point) const;
  double checked(double given, const Point &point) const;

  PropertyKind kind;
  ArrayRequest settings;
  int dim;
  Box stated_domain;
  std::function<double(double)> to_si;
  std::optional<Formula> formula;
  std::optional<Lattice> lattice;
  std::vector<std::string> paths;
  std::unique_ptr<GridFile> file;
  GridWindow window;
  Box loaded;
  Overview brief;
};
} // namespace lsweeps
