#include <lsweeps/base/simd.h>
#include <lsweeps/element/pointwise_terms.h>

#include <bitset>
#include <utility>

namespace lsweeps
{
PointRule::PointRule(const Element &element, bool is_fine, bool is_staggered)
    : rule(is_fine ? Rule(2 * element.n, 0) : element.quadrature), dim(element.dim), m(count(rule.points)),
      size(power(m, dim))
{
  for (int q = 0; q < m; ++q)
  {
    std::copy_n(element.nodes.lagrange(rule.points[q]).begin(), element.n, std::back_inserter(values));
    std::copy_n(element.nodes.lagrange_derivatives(rule.points[q]).begin(), element.n,
                std::back_inserter(gradients));
    // The barycentric formula. Each row sums to zero.
    double sum = 0;
    for (int r = 0; r < m; ++r)
      sum += derivatives.emplace_back(
          r == q ? 0 : rule.scales[r] / rule.scales[q] / (rule.points[q] - rule.points[r]));
    derivatives[q * m + q] = -sum;
  }
  LSWEEPS_ASSERT(!is_staggered || dim == 3);
  if (is_staggered)
    staggered = {{{{element, rule.points, Role::along}, {element, rule.points, Role::across}}}};
}

void PointRule::lagrange(double x, Span<double> result) const
{
  double product = 1;
  for (int i = 0; i < m; product *= x - rule.points[i++])
    result[i] = rule.scales[i] * product;
  product = 1;
  for (int i = m - 1; i >= 0; product *= x - rule.points[i--])
    result[i] *= product;
}

Point PointRule::point(int q) const
{
  return {rule.points[q % m], rule.points[q / m % m], dim == 3 ? rule.points[q / m / m] : 0};
}

double PointRule::weight(int q) const
{
  return rule.weights[q % m] * rule.weights[q / m % m] * (dim == 3 ? rule.weights[q / m / m] : 1);
}

PointwiseAssembler::PointwiseAssembler(const Element &element, int fields)
    : element(element), fields(fields), block_size(std::size_t(element.size) * element.size),
      mirrored(block_size)
{
  // Within a block, the two indices along each axis lie side by side, as sum factorisation leaves them.
  const int n = element.n;
  for (int field = 0; field < fields; ++field)
    for (const MultiIndex &i : element.indices)
    {
      const Index within = i[0] + n * n * (i[1] + n * n * i[2]);
      matrix.column_offsets.push_back(Index(field * block_size) + within);
      matrix.row_offsets.push_back(Index(block_size) * field * fields + n * within);
    }
  for (int i = 0; i < element.size; ++i)
    for (int j = 0; j < element.size; ++j)
      mirrored[matrix.row_offsets[i] + matrix.column_offsets[j]] =
          matrix.row_offsets[j] + matrix.column_offsets[i];
  for (const int part : {0, 1})
  {
    matrix.parts[part].resize(block_size * fields * fields);
    is_used[part].resize(std::size_t(fields) * fields);
  }
}

const PointwiseAssembler::Products &PointwiseAssembler::products_of(const PointRule &rule)
{
  const auto [found, is_new] = products.try_emplace(&rule);
  const int n = element.n;
  if (!is_new)
    return found->second;
  Products &own = found->second;
  for (int set = 0; set < 1 << ways; ++set)
    for (int pair = 0; pair < n * n; ++pair)
      for (int way = 0; way < ways; ++way)
        for (int q = 0; q < rule.m && (set >> way & 1) != 0; ++q)
          own.by_pair[set].push_back(((way & 1) != 0 ? rule.gradients : rule.values)[q * n + pair / n] *
                                     ((way & 2) != 0 ? rule.gradients : rule.values)[q * n + pair % n]);
  for (int way = 0; way < ways; ++way)
    own.by_point[way] = transposed(own.by_pair[1 << way], rule.m);
  return found->second;
}

Span<double> PointwiseAssembler::block(int row, int column, int part)
{
  return Span<double>(matrix.parts[part]).part(block_size * (row * fields + column), block_size);
}

bool PointwiseAssembler::set_block(const PointwiseTerms &terms, int row, int column, int part)
{
  const int dim = element.dim;
  const std::size_t pairs_of_functions = std::size_t(element.n) * element.n;
  const std::size_t inner = block_size / pairs_of_functions;
  const auto for_each_term = [&](const auto &visit)
  {
    for (std::size_t pair = 0; pair < terms.pairs.size(); ++pair)
      if (const auto [a, b] = terms.pairs[pair]; a / (dim + 1) == row && b / (dim + 1) == column)
      {
        visit(pair, a % (dim + 1), b % (dim + 1));
        if (row == column && a != b)
          visit(pair, b % (dim + 1), a % (dim + 1));
      }
  };
  const auto way = [](int axis, int of_row, int of_column)
  { return int(of_row == axis + 1) + 2 * int(of_column == axis + 1); };
  std::bitset<ways> last_ways;
  for_each_term([&](std::size_t, int of_row, int of_column)
                { last_ways.set(way(dim - 1, of_row, of_column)); });
  if (last_ways.none())
    return false;

  // All terms share the pass along the last axis, which is the dearest.
  const PointRule &rule = *terms.rule;
  const Products &table = products_of(rule);
  before_last.assign(last_ways.count() * inner * rule.m, 0.);
  for_each_term(
      [&](std::size_t pair, int of_row, int of_column)
      {
        weights.resize(rule.size);
        for (int q = 0; q < rule.size; ++q)
          weights[q] = part == 0 ? terms.weights[pair * rule.size + q].real()
                                 : terms.weights[pair * rule.size + q].imag();
        // With the weights as the matrix, the first pass has long rows to vectorise.
        passes[0].resize(rule.size / rule.m * pairs_of_functions);
        along_axis(weights, rule.m, pairs_of_functions, table.by_point[way(0, of_row, of_column)], passes[0]);
        passes[1].resize(inner * rule.m);
        if (dim == 3)
          along_axis(table.by_pair[1 << way(1, of_row, of_column)], rule.m, pairs_of_functions, passes[0],
                     passes[1]);
        const std::size_t place = (last_ways << (ways - way(dim - 1, of_row, of_column))).count();
        add_multiple(&before_last[place * inner * rule.m], 1, passes[dim - 2].data(), inner * rule.m);
      });
  const Span<double> own = block(row, column, part);
  along_axis(table.by_pair[last_ways.to_ulong()], last_ways.count() * rule.m, inner, before_last, own);
  const Span<double> image = block(column, row, part);
  for (std::size_t i = 0; i < block_size && row != column; ++i)
    image[i] = own[mirrored[i]];
  return true;
}

const CellMatrix &PointwiseAssembler::assemble(const PointwiseTerms &terms, bool is_real,
                                               const CellMatrix *first_block)
{
  LSWEEPS_ASSERT(terms.rule == nullptr || !terms.rule->staggered);
  matrix.is_real = is_real;
  const int size = element.size;
  for (int part = 0; part < (is_real ? 1 : 2); ++part)
  {
    std::vector<bool> &used = is_used[part];
    for (int row = 0; row < fields; ++row)
      for (int column = row; column < fields; ++column)
      {
        const bool is_set = set_block(terms, row, column, part);
        if (!is_set && used[row * fields + column])
          for (const Span<double> stale : {block(row, column, part), block(column, row, part)})
            std::fill(stale.begin(), stale.end(), 0.);
        used[row * fields + column] = is_set;
      }

    std::vector<double> &values = matrix.parts[part];
    for (const auto &[row, column, value] : terms.entries)
    {
      for (const auto &[i, j] : {std::pair(row, column), std::pair(column, row)})
        values[matrix.row_offsets[i] + matrix.column_offsets[j]] += part == 0 ? value.real() : value.imag();
      used[std::min(row, column) / size * fields + std::max(row, column) / size] = true;
    }
    if (first_block == nullptr || (part == 1 && first_block->is_real))
      continue;
    used[0] = true;
    for (int i = 0; i < size; ++i)
      for (int j = 0; j < size; ++j)
        values[matrix.row_offsets[i] + matrix.column_offsets[j]] +=
            first_block->parts[part][first_block->row_offsets[i] + first_block->column_offsets[j]];
  }
  return matrix;
}
} // namespace lsweeps
