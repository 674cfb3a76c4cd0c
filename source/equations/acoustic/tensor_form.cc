#include <lsweeps/equations/acoustic/acoustic_assembler.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/acoustic/tensor_form.h>

namespace lsweeps
{
namespace
{
class BlockAssembler final : public CellAssembler
{
public:
  explicit BlockAssembler(const TensorForm &form) : form(form), scalar(form.scalar) {}

  const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch) override
  {
    const int fields = form.anisotropy.fields;
    local.is_real = form.is_real_on(cell, stretch);
    for (const FieldPair block : distinct_blocks)
      if (block.column < fields)
      {
        form.anisotropy.tensors(cell, block, tensors);
        place(scalar.on_shape_functions(scalar_cell(cell, fields, block), stretch, &tensors), block);
      }
    return on_dofs_of(cell, local, resolved);
  }

private:
  /// The three distinct blocks lie one after the other. An entry's place is the sum of its row's and its
  /// column's offsets, so the two blocks of the coupling share the middle one.
  void place(const CellMatrix &matrix, FieldPair block)
  {
    const int fields = form.anisotropy.fields;
    const Index size = count(matrix.parts[0]);
    for (int field = count(local.row_offsets) / count(matrix.row_offsets); field < fields; ++field)
      for (std::size_t i = 0; i < matrix.row_offsets.size(); ++i)
      {
        local.row_offsets.push_back(field * size + matrix.row_offsets[i]);
        local.column_offsets.push_back(field * size + matrix.column_offsets[i]);
      }
    for (std::vector<double> &part : local.parts)
      part.resize(std::size_t(2 * fields - 1) * size);
    const auto start = [&](int part)
    { return local.parts[part].begin() + std::ptrdiff_t(block.tensor()) * size; };
    std::copy(matrix.parts[0].begin(), matrix.parts[0].end(), start(0));
    LSWEEPS_ASSERT(matrix.is_real || !local.is_real);
    if (!matrix.is_real)
      std::copy(matrix.parts[1].begin(), matrix.parts[1].end(), start(1));
    else if (!local.is_real)
      std::fill_n(start(1), size, 0.);
  }

  const TensorForm &form;
  AcousticAssembler scalar;
  TensorField tensors;
  CellMatrix local;
  CellMatrix resolved;
};

class BlockOperator final : public CellOperator
{
public:
  BlockOperator(const TensorForm &form, Rows input, Rows output)
      : anisotropy(form.anisotropy), terms(form.scalar, input, output)
  {
  }

  void allow_rounding() override { terms.allow_rounding(); }
  void reserve(Index cells) override { terms.reserve(cells * anisotropy.fields * anisotropy.fields); }
  void add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
           Span<const Index> to) override
  {
    for (const FieldPair block : distinct_blocks)
      if (block.column < anisotropy.fields)
      {
        anisotropy.tensors(cell, block, tensors);
        terms.add_blocks(cell, anisotropy.fields, block, tensors, stretch, sign, from, to);
      }
  }
  void compact() override
  {
    tensors = {};
    terms.compact();
  }
  void colour() override { terms.colour(); }

  void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const override
  {
    terms.apply(input, output, lanes);
  }
  void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const override
  {
    terms.apply(input, output, lanes);
  }

private:
  const Anisotropy &anisotropy;
  AcousticOperator terms;
  TensorField tensors;
};
} // namespace

std::unique_ptr<CellAssembler> TensorForm::assembler() const
{
  return std::make_unique<BlockAssembler>(*this);
}

std::unique_ptr<CellOperator> TensorForm::empty_operator(CellOperator::Rows input,
                                                         CellOperator::Rows output) const
{
  return std::make_unique<BlockOperator>(*this, input, output);
}

bool TensorForm::is_real_on(const Cell &cell, const Stretch &stretch) const
{
  return scalar.is_real_on(cell, stretch) && anisotropy.is_real_on(cell);
}
} // namespace lsweeps
