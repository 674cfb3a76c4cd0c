#pragma once

#include <lsweeps/equations/elastic/material_law.h>

namespace lsweeps
{
/// The medium's properties within one cell. No grid is interpolated across the contact: at each point only
/// the nodes on that point's side count. The medium must be loaded.
class LocalMedium
{
public:
  LocalMedium(const Medium &medium, const MaterialLaw &law);

  void set_cell(const Box &cell, GroupId own_material);

  /// Returns whether all properties are known to be constant in the cell.
  bool is_constant() const;

  /// Returns the properties at a point of the domain, on one side of the contact.
  ElasticMaterial at(const Point &point, bool is_solid) const;

  /// Prepares at_sample() for a tensor product of points in the domain that all lie on one side. It is faster
  /// than at().
  void sample(const TensorPoints &points, bool is_solid);
  void at_sample(std::size_t point, ElasticMaterial &result) const
  {
    for (const int key : varying)
      result[key] = samples[key][samples[key].size() == 1 ? 0 : point];
  }
  /// The properties that are constant in the cell, which at_sample() leaves as they are.
  ElasticMaterial constants;

  /// Returns the number of a property's values that the cell depends on: those at the nodes round it, or a
  /// number that holds everywhere. It is zero if the cell's material has a value of its own.
  std::size_t nodes(int key) const
  {
    return !sources[key].is_shared ? 0 : product(sources[key].lattice.shape);
  }
  /// Returns the index of one of them in GridValues.
  std::size_t index_of(int key, std::size_t node) const;

  /// Calls visit(node, weight) for the terms of a property's value at a point.
  template <typename Visit>
  void for_each_node(int key, const Point &point, bool is_solid, const Visit &visit) const
  {
    const Source &own = sources[key];
    const auto counts = [&](std::size_t node)
    { return own.are_solid.empty() || own.are_solid[node] == is_solid; };
    double total = 0;
    if (!own.are_solid.empty())
      for_each_corner(own.lattice, point,
                      [&](const MultiIndex &node, double weight)
                      { total += counts(flatten(node, own.lattice.shape)) ? weight : 0; });
    // A grid that has no node on this side is interpolated as it is.
    for_each_corner(own.lattice, point,
                    [&](const MultiIndex &node, double weight)
                    {
                      if (const std::size_t number = flatten(node, own.lattice.shape);
                          total == 0 || counts(number))
                        visit(number, total == 0 ? weight : weight / total);
                    });
  }

private:
  /// From where one property has its values in the present cell.
  struct Source
  {
    const Property *whole;
    /// Whether the cell has them from the grid or the number of the whole medium.
    bool is_shared = false;
    /// The nodes of its grid round the cell, and the place of the first in that grid.
    Lattice lattice = {};
    MultiIndex first{};
    /// If those nodes lie on both sides of the contact, their sides and their values; otherwise nothing.
    std::vector<bool> are_solid = {};
    std::vector<float> values = {};
  };

  void take_nodes(Source &source, const Property &gridded) const;

  const Medium &medium;
  const MaterialLaw &law;
  Box box;
  GroupId material = 0;
  std::vector<Source> sources;
  std::vector<int> varying;
  std::array<std::vector<float>, ElasticMaterial::keys> samples;
};
} // namespace lsweeps
