#pragma once

#include <lsweeps/equations/acoustic/projection.h>
#include <lsweeps/equations/anisotropic/thomsen.h>
#include <lsweeps/medium/grid_block.h>

namespace lsweeps
{
/// Projects the values of a Layout onto a cell's quadrature points, as Projection does the acoustic
/// coefficients, and differentiates that projection. Its results are ordered as [value][point]. It refers to
/// the element and to the medium, which must be loaded.
class ThomsenIntegral
{
public:
  ThomsenIntegral(const Element &element, const Medium &medium, Layout layout);

  /// Returns the values at all points, or at one if they are constant.
  std::vector<double> values(const Cell &cell);
  /// Returns their change for a change of the `varied` grids.
  std::vector<double> change(const Cell &cell, const VariedProperties &varied, const GridValues &of_grids);
  /// Applies the transpose of that map.
  using Blocks = std::array<GridBlock, Thomsen::parameters>;
  Blocks transpose(const Cell &cell, const VariedProperties &varied, std::vector<double> weights);

  const Layout layout;

private:
  bool is_constant(const Cell &cell) const;
  /// These set `samples`. The first returns the number of points.
  std::size_t sample(const TensorPoints &places, GroupId material);
  void sample(const std::vector<Point> &places, GroupId material);
  Thomsen sample_at(std::size_t point) const;
  /// Returns zeros on the nodes of the varied grids round the cell.
  Blocks blocks_for(const Cell &cell, const VariedProperties &varied) const;

  const Element &element;
  const Medium &medium;
  std::vector<const Property *> properties;
  TestFunctions tests;
  CellIntegral integral;
  Integrand integrand;
  Layout::Samples samples;
};

/// Gives a cell its acoustic coefficients and its StoredAnisotropy.
class AnisotropicProjection final : public Projector
{
public:
  AnisotropicProjection(const Element &element, const Medium &medium, Complex omega)
      : fluid(element, medium, omega), integral(element, medium, {element.dim, is_tilted(medium)})
  {
  }

  void project(Cell &cell) override;

private:
  Projection fluid;
  ThomsenIntegral integral;
  std::vector<float> stored;
};
} // namespace lsweeps
