#include <lsweeps/equations/acoustic/acoustic_assembler.h>
#include <lsweeps/equations/acoustic/acoustic_operator.h>
#include <lsweeps/equations/elastic/elastic_form.h>
#include <lsweeps/equations/elastic/elastic_terms.h>

namespace lsweeps
{
namespace
{
/// How the terms of a cell are shared between the acoustic kernels and the pointwise ones.
struct SplitCell
{
  SplitCell(const ElasticForm &form, const Cell &cell, const Stretch &stretch)
      : is_acoustic(!form.frame.is_staggered() && ElasticCell(cell).is_plain(form.frame.element) &&
                    !stretch.damps(cell.box))
  {
    const auto has_impedance = [](const BoundaryNode &node) { return node.condition.admittance != 0.; };
    if (is_acoustic || std::any_of(cell.boundary.begin(), cell.boundary.end(), has_impedance))
      scalar = scalar_cell(cell, form.frame.fields(), {});
    if (scalar && !is_acoustic)
      scalar->coefficients = {};
  }

  /// Whether the acoustic kernels have all terms. Otherwise they have only those of any impedance.
  bool is_acoustic;
  /// The cell that they are given, if any.
  std::optional<Cell> scalar;
};

class ElasticAssembler final : public CellAssembler
{
public:
  explicit ElasticAssembler(const ElasticForm &form)
      : form(form), terms(form), acoustic(form.acoustic), pointwise(form.frame.element, form.frame.fields())
  {
  }

  const CellMatrix &on_dofs(const Cell &cell, const Stretch &stretch) override
  {
    const SplitCell split(form, cell, stretch);
    const PointwiseTerms none;
    return on_dofs_of(
        cell,
        pointwise.assemble(split.is_acoustic ? none : terms.of_cell(cell, stretch),
                           form.is_real_on(cell, stretch),
                           split.scalar ? &acoustic.on_shape_functions(*split.scalar, stretch) : nullptr),
        resolved);
  }

private:
  const ElasticForm &form;
  ElasticTerms terms;
  AcousticAssembler acoustic;
  PointwiseAssembler pointwise;
  CellMatrix resolved;
};

class ElasticOperator final : public CellOperator
{
public:
  ElasticOperator(const ElasticForm &form, Rows input, Rows output)
      : form(form), acoustic(form.acoustic, input, output),
        pointwise(form.frame.element, form.frame.fields(), input, output)
  {
  }

  void add(const Cell &cell, const Stretch &stretch, float sign, Span<const Index> from,
           Span<const Index> to) override
  {
    if (is_void(from) || is_void(to))
      return;
    const SplitCell split(form, cell, stretch);
    const int fields = form.frame.fields();
    if (split.scalar)
      acoustic.add(*split.scalar, stretch, sign, part_of_field(from, 0, fields),
                   part_of_field(to, 0, fields));
    has_acoustic = has_acoustic || split.scalar;
    if (split.is_acoustic)
      return;
    if (!terms)
      terms = std::make_unique<ElasticTerms>(form);
    pointwise.add(cell, terms->of_cell(cell, stretch), sign, from, to);
    if (form.frame.is_staggered())
      pointwise.add(cell, terms->of_contact(cell, stretch), sign, from, to);
  }

  void compact() override
  {
    terms.reset();
    acoustic.compact();
    pointwise.compact();
  }

  void colour() override
  {
    acoustic.colour();
    pointwise.colour();
  }

  void apply(SplitVector<const float> input, SplitVector<float> output, Lanes lanes) const override
  {
    multiply(input, output, lanes);
  }
  void apply(SplitVector<const double> input, SplitVector<double> output, Lanes lanes) const override
  {
    multiply(input, output, lanes);
  }

private:
  template <typename Number>
  void multiply(SplitVector<const Number> input, SplitVector<Number> output, Lanes lanes) const
  {
    if (has_acoustic)
      acoustic.apply(input, output, lanes);
    pointwise.apply(input, output, lanes);
  }

  const ElasticForm &form;
  /// Scratch for add(), which compact() frees.
  std::unique_ptr<ElasticTerms> terms;
  bool has_acoustic = false;
  AcousticOperator acoustic;
  PointwiseOperator pointwise;
};
} // namespace

ElasticForm::ElasticForm(const Frame &frame, const AcrossPlane &across)
    : frame(frame), across(across),
      acoustic(frame.element, frame.omega,
               across.is_axisymmetric ? std::optional(int(across.wavenumber.real())) : std::nullopt,
               across.is_axisymmetric ? 0 : across.wavenumber * across.wavenumber)
{
}

std::unique_ptr<CellAssembler> ElasticForm::assembler() const
{
  return std::make_unique<ElasticAssembler>(*this);
}

std::unique_ptr<CellOperator> ElasticForm::empty_operator(CellOperator::Rows input,
                                                          CellOperator::Rows output) const
{
  return std::make_unique<ElasticOperator>(*this, input, output);
}

bool ElasticForm::is_real_on(const Cell &cell, const Stretch &stretch) const
{
  return across.wavenumber.imag() == 0 && ElasticCell(cell).is_lossless() &&
         acoustic.is_real_on(cell, stretch);
}
} // namespace lsweeps
