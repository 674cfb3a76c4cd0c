#pragma once

#include <lsweeps/base/communicator.h>
#include <lsweeps/base/memory.h>

namespace lsweeps
{
/// Linear algebra on the vectors of a batch, done separately for each column (right-hand side). A list of
/// norms or factors has one entry per column.
class BatchAlgebra
{
public:
  BatchAlgebra(SourceBatch batch, const Communicator &comm) : batch(batch), comm(comm) {}

  /// Collective. Returns the 2-norm of each column.
  template <typename Number>
  std::vector<double> norms(Span<const Number> x) const;
  /// Collective. Returns the inner products with the basis: entry [j * columns + c] is that of column c of
  /// basis[j], conjugated, with column c of x.
  std::vector<Complex> inner_products(const std::vector<LongVector<float>> &basis, Span<const float> x) const;
  /// Adds to each column c of y the sum over j of weights[j * columns + c] times column c of basis[j], in the
  /// precision of y.
  template <typename Number>
  void add_combination(Span<const LongVector<float>> basis, const std::vector<Complex> &weights,
                       Span<Number> y) const;
  /// Computes y = factors[c] x in each column c, or adds that to y if `add` is set. `y` may be `x`.
  template <typename From, typename To>
  void scale(Span<const From> x, const std::vector<double> &factors, Span<To> y, bool add = false) const;

  const SourceBatch batch;
  const Communicator &comm;
};
} // namespace lsweeps
