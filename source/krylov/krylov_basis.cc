#include <lsweeps/base/threads.h>
#include <lsweeps/krylov/krylov_basis.h>

namespace lsweeps
{
LongVector<float> KrylovBasis::new_vector(std::size_t size)
{
  LongVector<float> vector;
  if (!spare.empty())
  {
    vector = std::move(spare.back());
    spare.pop_back();
  }
  vector.resize(size);
  return vector;
}

void KrylovBasis::clear()
{
  for (std::vector<LongVector<float>> *list : {&directions, &images})
    std::move(list->begin(), list->end(), std::back_inserter(spare));
  directions.clear();
  images.clear();
  origins.clear();
  samples.clear();
  triangle.clear();
  taken.clear();
}

std::vector<Complex> KrylovBasis::subtract_projection(Span<float> x, const std::vector<double> &norms) const
{
  // Classical Gram-Schmidt needs a second pass for a column of which the first takes most.
  const std::size_t n = norms.size();
  std::vector<Complex> total(images.size() * n, 0.);
  std::vector<bool> is_open(n, !images.empty());
  for (int pass = 0; pass < 2 && std::find(is_open.begin(), is_open.end(), true) != is_open.end(); ++pass)
  {
    std::vector<Complex> weights = columns.inner_products(images, x);
    std::vector<double> squares(n, 0.);
    for (std::size_t i = 0; i < total.size(); ++i)
    {
      weights[i] *= is_open[i % n] ? -1 : 0;
      total[i] -= weights[i];
      squares[i % n] += std::norm(weights[i]);
    }
    columns.add_combination<float>(images, weights, x);
    for (std::size_t c = 0; c < n; ++c)
      is_open[c] = 2 * squares[c] > norms[c] * norms[c];
  }
  return total;
}

void KrylovBasis::project(Span<float> residual)
{
  taken = subtract_projection(residual, std::vector<double>(columns.batch.columns(), 0.));
}

std::vector<bool> KrylovBasis::extend(LongVector<float> direction, LongVector<float> image,
                                      Span<float> residual)
{
  LSWEEPS_ASSERT(image.size() == residual.size() && directions.size() + origins.size() == images.size());
  const std::vector<double> before = columns.norms<float>(image);
  std::vector<Complex> &column = triangle.emplace_back(subtract_projection(image, before));
  std::vector<double> scales = columns.norms<float>(image);
  std::vector<bool> is_new(scales.size());
  for (std::size_t c = 0; c < scales.size(); ++c)
  {
    is_new[c] = scales[c] > 1e-5 * before[c];
    column.emplace_back(is_new[c] ? scales[c] : 0);
    scales[c] = is_new[c] ? 1 / scales[c] : 0;
  }
  columns.scale<float, float>(image, scales, image);

  std::vector<LongVector<float>> newest;
  newest.push_back(std::move(image));
  std::vector<Complex> weights = columns.inner_products(newest, residual);
  taken.insert(taken.end(), weights.begin(), weights.end());
  for (Complex &weight : weights)
    weight = -weight;
  columns.add_combination<float>(newest, weights, residual);
  images.push_back(std::move(newest[0]));
  directions.push_back(std::move(direction));
  return is_new;
}

void KrylovBasis::forget_direction(Origin origin, const std::vector<std::optional<std::vector<Index>>> &rows)
{
  LSWEEPS_ASSERT(directions.size() == 1);
  origins.push_back(std::move(origin));
  for (int column = 0; column < count(rows); ++column)
    for (const Index row : rows[column].value_or(std::vector<Index>()))
      samples[{column, row}].resize(origins.size(),
                                    Column<const float>(directions[0], columns.batch, column)[row]);
  recycle(std::move(directions[0]));
  directions.clear();
}

LongVector<float> KrylovBasis::source_of_solution(const LongVector<float> &residual)
{
  // The residual before step j is the present one plus what the steps from j on have taken.
  const int n = columns.batch.columns();
  const std::vector<Complex> y = weights(std::vector<double>(n, 1.));
  std::vector<Complex> of_images(y.size());
  std::vector<Complex> of_residual(n, 0.);
  for (Index j = 0; j < size(); ++j)
    for (int c = 0; c < n; ++c)
    {
      of_residual[c] += y[j * n + c] * origins[j].of_residual[c];
      of_images[j * n + c] = of_residual[c] * taken[j * n + c] +
                             (j + 1 < size() ? y[(j + 1) * n + c] * origins[j + 1].of_image[c] : 0);
    }
  LongVector<float> sum = new_vector(residual.size());
  parallel_zero(sum);
  columns.add_combination<float>(images, of_images, sum);
  columns.add_combination<float>(Span<const LongVector<float>>(&residual, 1), of_residual, sum);
  return sum;
}

std::vector<Complex> KrylovBasis::weights(const std::vector<double> &scales) const
{
  const int n = columns.batch.columns();
  std::vector<Complex> y = taken;
  for (int c = 0; c < n; ++c)
    for (Index j = size() - 1; j >= 0; --j)
    {
      Complex &weight = y[j * n + c];
      weight = triangle[j][j * n + c] == 0. ? 0 : weight / triangle[j][j * n + c];
      for (Index i = 0; i < j; ++i)
        y[i * n + c] -= triangle[j][i * n + c] * weight;
      weight *= scales[c];
    }
  return y;
}

Complex KrylovBasis::solution_at(const std::vector<Complex> &weights, int column, Index row) const
{
  const std::vector<Complex> *kept = has_forgotten() ? &samples.at({column, row}) : nullptr;
  Complex sum = 0;
  for (Index j = 0; j < size(); ++j)
    sum += weights[j * columns.batch.columns() + column] *
           (kept != nullptr ? (*kept)[j] : Column<const float>(directions[j], columns.batch, column)[row]);
  return sum;
}

template <typename Number>
void KrylovBasis::add_solution(const std::vector<double> &scales, Span<Number> x) const
{
  columns.add_combination<Number>(directions, weights(scales), x);
}

template void KrylovBasis::add_solution(const std::vector<double> &, Span<float>) const;
template void KrylovBasis::add_solution(const std::vector<double> &, Span<double>) const;
} // namespace lsweeps
