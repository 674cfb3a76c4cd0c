#include <lsweeps/user_form/stored_form.h>

namespace lsweeps
{
namespace
{
using Key = StoredMatrices::Key;
constexpr std::size_t key_size = std::tuple_size_v<Key>;

/// The places of the two lists among a cell's coefficients.
constexpr std::size_t list_of_keys = 0;
constexpr std::size_t list_of_entries = 1;

std::optional<std::size_t> place_of(const Key &key, Span<const float> keys)
{
  for (std::size_t place = 0; place * key_size < keys.size(); ++place)
    if (std::equal(key.begin(), key.end(), &keys[place * key_size]))
      return place;
  return std::nullopt;
}

/// One of a cell's stored matrices.
class Triangle
{
public:
  Triangle(const Cell &cell, const Stretch &stretch)
  {
    const std::optional<std::size_t> place =
        place_of(StoredMatrices::key_of(stretch, cell.box), cell.coefficients[list_of_keys]);
    LSWEEPS_ASSERT(place.has_value());
    const std::size_t floats = cell.dofs.size() * (cell.dofs.size() + 1);
    entries = cell.coefficients[list_of_entries].part(*place * floats, floats);
  }

  std::complex<float> operator()(std::size_t i, std::size_t j) const
  {
    const std::size_t at = std::max(i, j) * (std::max(i, j) + 1) + 2 * std::min(i, j);
    return {entries[at], entries[at + 1]};
  }
  bool is_real() const
  {
    for (std::size_t at = 1; at < entries.size(); at += 2)
      if (entries[at] != 0)
        return false;
    return true;
  }

private:
  Span<const float> entries;
};

class StoredAssembler final : public CellAssembler
{
public:
  const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch) override
  {
    const Triangle stored(cell, stretch);
    const Index size = count(cell.dofs);
    matrix.is_real = stored.is_real();
    matrix.row_offsets.resize(size);
    matrix.column_offsets.resize(size);
    for (std::vector<double> &part : matrix.parts)
      part.resize(std::size_t(size) * size);
    for (Index i = 0; i < size; ++i)
    {
      matrix.row_offsets[i] = i * size;
      matrix.column_offsets[i] = i;
      for (Index j = 0; j < size; ++j)
      {
        matrix.parts[0][i * size + j] = stored(i, j).real();
        matrix.parts[1][i * size + j] = stored(i, j).imag();
      }
    }
    return matrix;
  }

private:
  CellMatrix matrix;
};

/// Keeps of each cell matrix the dense block of the rows and columns that are used.
class StoredOperator final : public CellOperator
{
public:
  void add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
           Span<const Index> to) override
  {
    const Triangle stored(cell, stretch);
    const auto is_used = [](Index row) { return row != no_index; };
    std::copy_if(from.begin(), from.end(), std::back_inserter(columns), is_used);
    std::copy_if(to.begin(), to.end(), std::back_inserter(rows), is_used);
    blocks.push_back({rows.size(), columns.size()});
    for (std::size_t i = 0; i < to.size(); ++i)
      for (std::size_t j = 0; j < from.size(); ++j)
        if (is_used(to[i]) && is_used(from[j]))
          entries.push_back(sign * stored(i, j));
  }

  void compact() override { entries.shrink_to_fit(); }

  void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const override
  {
    add_product(input, output, lanes);
  }
  void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const override
  {
    add_product(input, output, lanes);
  }

private:
  /// Where a block's rows and columns end in the lists. They begin where those of the previous block end.
  struct Block
  {
    std::size_t end_row = 0;
    std::size_t end_column = 0;
  };

  template <typename Number>
  void add_product(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const
  {
    const auto width = std::size_t(lanes);
    std::vector<std::complex<Number>> gathered;
    for (std::size_t lane = 0; lane < width; ++lane)
    {
      const auto real_place = [&](Index row) { return row * row_size(lanes) + lane; };
      const std::complex<float> *entry = entries.data();
      Block before;
      for (const Block &block : blocks)
      {
        gathered.clear();
        for (std::size_t j = before.end_column; j < block.end_column; ++j)
          gathered.emplace_back(input[real_place(columns[j])], input[real_place(columns[j]) + width]);
        for (std::size_t i = before.end_row; i < block.end_row; ++i)
        {
          std::complex<Number> sum = 0;
          for (const std::complex<Number> &value : gathered)
            sum += std::complex<Number>(*entry++) * value;
          output[real_place(rows[i])] += sum.real();
          output[real_place(rows[i]) + width] += sum.imag();
        }
        before = block;
      }
    }
  }

  std::vector<Block> blocks;
  std::vector<Index> rows;
  std::vector<Index> columns;
  std::vector<std::complex<float>> entries;
};
} // namespace

Key StoredMatrices::key_of(const Stretch &stretch, const Box &cell)
{
  Key key{};
  for (std::size_t axis = 0; axis < 3; ++axis)
    if (const Stretch::Layer *layer = stretch.layer_on(int(axis), cell))
    {
      key[2 * axis] = float(layer->side);
      key[2 * axis + 1] = float(layer->start - cell.lower[axis]);
    }
  return key;
}

bool StoredMatrices::has(const Key &key) const
{
  return place_of(key, keys).has_value();
}

void StoredMatrices::add(const Key &key, Span<const Complex> matrix, Index size)
{
  LSWEEPS_ASSERT(!has(key) && matrix.size() == std::size_t(size) * size);
  keys.insert(keys.end(), key.begin(), key.end());
  entries.reserve(entries.size() + std::size_t(size) * (size + 1));
  for (Index i = 0; i < size; ++i)
    for (Index j = 0; j <= i; ++j)
      entries.insert(entries.end(), {float(matrix[i * size + j].real()), float(matrix[i * size + j].imag())});
}

void StoredMatrices::scale(const std::vector<double> &scales)
{
  for (auto entry = entries.begin(); entry != entries.end();)
    for (std::size_t i = 0; i < scales.size(); ++i)
      for (std::size_t part = 0; part < 2 * (i + 1); ++part, ++entry)
        *entry = float(*entry * scales[i] * scales[part / 2]);
}

void StoredMatrices::attach_to(Cell &cell) const
{
  cell.coefficients[list_of_keys] = keys;
  cell.coefficients[list_of_entries] = entries;
}

std::unique_ptr<CellAssembler> StoredForm::assembler() const
{
  return std::make_unique<StoredAssembler>();
}

std::unique_ptr<CellOperator> StoredForm::empty_operator(CellOperator::Rows /*input*/,
                                                         CellOperator::Rows /*output*/) const
{
  return std::make_unique<StoredOperator>();
}

bool StoredForm::is_real_on(const Cell &cell, const Stretch &stretch) const
{
  return Triangle(cell, stretch).is_real();
}
} // namespace lsweeps
