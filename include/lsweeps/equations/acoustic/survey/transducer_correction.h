#pragma once

#include <lsweeps/equations/acoustic/survey/near_field.h>
#include <lsweeps/equations/sampler.h>
#include <lsweeps/survey/rayleigh_integral.h>

namespace lsweeps
{
/// Corrects a whole field next to transducers on a 3D tensor-product mesh. The field has a kink on a
/// transducer's surface, and a singular gradient on its rim, which the polynomials of the cells there cannot
/// follow. As for NearField, that error is local and hardly depends on the medium. So each element adds, in
/// the cells round it, Rayleigh's integral less its discrete field in a uniform medium. The object refers to
/// the near field.
class TransducerCorrection final : public NearCorrection
{
public:
  /// Returns whether the source has transducers, and the mesh and the medium allow the correction of them
  /// all.
  static bool serves(const Source &source, const NearField &near_field);

  /// The `sampler` makes the elements' loads. Collective.
  TransducerCorrection(const Source &source, const Sampler &sampler, NearField &near_field);

  bool covers(const Point &point, const Location &location) const override;
  std::vector<Complex> at(const std::vector<Point> &points, const std::vector<Location> &locations) override;

private:
  /// A block of the lattice's cells, from `first` to `last` along each axis.
  struct Block
  {
    /// Returns the number of the block's nodes along each axis.
    MultiIndex nodes(int degree) const;
    /// Returns the place, in a list of those nodes, of a node of the cell with the index `cell`.
    std::size_t place(const MultiIndex &cell, const MultiIndex &node, int degree) const;

    MultiIndex first;
    MultiIndex last;
  };
  /// The fields of the uniform media are divided by the root of their density, and a correction is multiplied
  /// by the root of the density at its place.
  struct ExactField
  {
    RayleighIntegral integral;
    Complex factor;
    /// Whether the mirror image in a free surface counts.
    bool has_image;
  };
  struct CoveredCell
  {
    /// The indices of the elements that correct it, and the sum of their discrete fields in the sharp basis.
    std::vector<std::size_t> elements;
    std::vector<Complex> discrete;
  };

  /// Returns the block of the cells that a box touches.
  Block block_of(const Box &box) const;
  /// Adds one element to `exact`, and its nodal values to the cells that it covers. Collective.
  void add_element(const Transducer &element, const Sampler &sampler,
                   const std::map<MultiIndex, Index> &home);
  /// Returns the values on the nodes of `wanted`, for the `loads` on those of `loaded`, in a uniform medium
  /// of unit density.
  std::vector<Complex> discrete_field(std::vector<Complex> loads, const Block &loaded, const Block &wanted,
                                      const std::array<const NearField::Window *, 3> &windows,
                                      Complex wavenumber) const;
  Complex correction(const Point &point, const Location &location) const;

  NearField &near_field;
  const AcousticSystem &system;
  const MeshPlan &plan;
  std::vector<ExactField> exact;
  std::map<Index, CoveredCell> covered;
};
} // namespace lsweeps
