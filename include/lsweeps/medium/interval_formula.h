#pragma once

#include <lsweeps/medium/interval_operations.h>

#include <optional>

namespace lsweeps
{
/// A formula in interval arithmetic. It bounds the formula on a box, and so finds what is too thin for any
/// samples. muparser, which gives the values, keeps its syntax tree to itself.
class IntervalFormula
{
public:
  /// Empty for a formula with a function that has no interval form, such as rand().
  static std::optional<IntervalFormula> parse(std::string_view expression, int dim);

  Bounds bounds(const Box &box) const;

  class Probe;

private:
  class Parser;

  /// An operation on earlier steps, else a coordinate, else a number.
  struct Step
  {
    const IntervalOperation *operation = nullptr;
    std::optional<int> axis;
    double number = 0;
    std::array<std::size_t, 3> operands{};

    /// Writes its own term, from the `terms` of the earlier steps.
    void evaluate(const Box &box, const IntervalTerm *terms, IntervalTerm &own) const;
  };
  /// From steps in reverse Polish order, with each part that repeats taken once. The last is the formula.
  void link(const std::vector<Step> &parsed);
  /// The term of each step. They are valid until this thread's next call.
  const IntervalTerm *terms_on(const Box &box) const;

  std::vector<Step> steps;
};

/// The roughness of several formulas in the parts of one box, for the thousands of questions that a cell with
/// an interface raises. It keeps only the steps that can make them rough in that box, takes once what they
/// share, and repeats a step only if its coordinates have changed since the last question.
class IntervalFormula::Probe
{
public:
  void add(const IntervalFormula &formula, const Box &whole);
  /// Whether all that were added are smooth in the whole box.
  bool empty() const { return results.empty(); }
  Roughness operator()(const Box &part);

private:
  /// The place of a step, which is added unless it is known. `term` is its value on the whole box.
  std::size_t place_of(const Step &step, const IntervalTerm &term);

  std::vector<Step> steps;
  std::vector<IntervalTerm> terms;
  /// The coordinates that each step depends on, and the steps that depend on any.
  std::vector<std::bitset<3>> axes;
  std::vector<std::size_t> varying;
  std::vector<std::size_t> results;
  /// The box that the terms belong to.
  Box last;
};
} // namespace lsweeps
