#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/memory.h>

namespace lsweeps
{
/// Algebra on the vectors of a batch, column by column. A list of scalars has one per column.
class BatchAlgebra
{
public:
  BatchAlgebra(SourceBatch batch, const Communicator &comm) : batch(batch), comm(comm) {}

  /// Collective.
  template <typename Number>
  std::vector<double> norms(Span<const Number> x) const;
  /// Collective. [j * columns + c]: the inner product of column c of basis[j], conjugated, with that of x.
  std::vector<Complex> inner_products(const std::vector<LongVector<float>> &basis, Span<const float> x) const;
  /// y += the sum over j of weights[j * columns + c] basis[j], in the precision of y.
  template <typename Number>
  void add_combination(Span<const LongVector<float>> basis, const std::vector<Complex> &weights,
                       Span<Number> y) const;
  /// y = factors x, or y += factors x. `y` may be `x`.
  template <typename From, typename To>
  void scale(Span<const From> x, const std::vector<double> &factors, Span<To> y, bool add = false) const;

  const SourceBatch batch;
  const Communicator &comm;
};
} // namespace lsweeps
