#pragma once

#include <lsweeps/element/cell_form.h>
#include <lsweeps/element/projector.h>
#include <lsweeps/equations/varied_properties.h>

namespace lsweeps
{
class AcousticSystem;
class SystemVariation;

/// The entries 00, 11, 22, 01, 02 and 12 of a complex symmetric tensor. In 2D, 22 is the entry out of the
/// plane.
using SymmetricTensor = std::array<Complex, 6>;
constexpr int entry_of(int a, int b)
{
  return a == b ? a : 2 + a + b;
}

/// A tensor that takes the place of 1/rho on one cell.
struct TensorField
{
  const SymmetricTensor &at(int q) const { return values[values.size() == 1 ? 0 : q]; }
  /// Sets the three flags from the values.
  void classify();

  /// One value per quadrature point, or one for all.
  std::vector<SymmetricTensor> values;
  bool is_real = true;
  bool is_diagonal = true;
  bool is_zero = false;
};

/// A block of the matrix of one or two fields at a cell's nodes. Its weak form is the integral of grad v . K
/// grad u, for the field `row` of v and the field `column` of u. Only the pressure, which is field 0, has a
/// mass and meets impedances.
struct FieldPair
{
  /// The two blocks that couple the fields have the same tensor K, so there are three tensors.
  int tensor() const { return row + column; }

  int row = 0;
  int column = 0;
};

/// Returns a block's tensor in an isotropic medium, without 1/rho.
inline SymmetricTensor isotropic_tensor(FieldPair block)
{
  const double diagonal = 1 - block.tensor();
  return {diagonal, diagonal, diagonal};
}

/// One block for each of the three tensors.
inline constexpr std::array<FieldPair, 3> distinct_blocks{{{0, 0}, {0, 1}, {1, 1}}};

/// Returns the scalar cell whose acoustic matrix is that block, once 1/rho is replaced by the block's tensor.
Cell scalar_cell(Cell cell, int fields, FieldPair block);

/// Returns the part of a list, which has an entry for each DoF of a cell, that belongs to one field.
template <typename Entry>
Span<const Entry> part_of_field(Span<const Entry> all, int field, int fields)
{
  return all.part(field * all.size() / fields, all.size() / fields);
}

/// Gives an AcousticSystem a complex tensor in place of 1/rho. All else that the acoustic equation has, from
/// its kernels to its sources, then serves unchanged. equations/anisotropic/ makes the speed depend on the
/// direction in this way, and equations/complex_fluid/ makes the density complex.
class Anisotropy
{
public:
  explicit Anisotropy(int fields) : fields(fields) {}
  virtual ~Anisotropy() = default;

  /// Sets `result` to the tensor K of a block.
  virtual void tensors(const Cell &cell, FieldPair block, TensorField &result) const = 0;
  /// Returns, for each axis, the mean over the cell of the squared speed along it, over c^2.
  virtual Point speed_ratios(const Cell &cell) const = 0;
  /// Returns whether all tensors of a cell are real.
  virtual bool is_real_on(const Cell &cell) const = 0;
  /// Returns whether the density is complex somewhere in a cell. Its list of 1/rho then holds the modulus.
  virtual bool has_complex_density(const Cell & /*cell*/) const { return false; }
  /// Returns the complex 1/rho over that modulus, at a point in the cell's reference coordinates.
  virtual Complex phase_factor(const Cell & /*cell*/, const Point & /*reference*/) const { return 1; }

  /// The results refer to the arguments, and to this object.
  virtual std::unique_ptr<Projector> projector(const Medium &medium, Complex omega) const = 0;
  virtual std::unique_ptr<SystemVariation> variation(const AcousticSystem &system, Medium &medium,
                                                     VariedProperties varied) const = 0;

  /// The number of fields, which is 1 or 2.
  const int fields;
};
} // namespace lsweeps
