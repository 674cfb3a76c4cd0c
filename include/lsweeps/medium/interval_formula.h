#pragma once

#include <lsweeps/medium/interval_operations.h>

#include <optional>

namespace lsweeps
{
/// A formula in interval arithmetic. It bounds the formula on a box, and so finds features that are too thin
/// for any samples. It has a parser of its own because muparser, which gives the values, does not expose its
/// syntax tree.
class IntervalFormula
{
public:
  /// Returns the parsed formula, or nothing if it calls a function that has no interval form, such as rand().
  static std::optional<IntervalFormula> parse(std::string_view expression, int dim);

  Bounds bounds(const Box &box) const;

  class Probe;

private:
  class Parser;

  /// One node of the syntax tree: an operation on earlier steps if `operation` is set, or else a coordinate
  /// if `axis` is set, or else a number.
  struct Step
  {
    const IntervalOperation *operation = nullptr;
    std::optional<int> axis;
    double number = 0;
    std::array<std::size_t, 3> operands{};

    /// Computes this step's bounds on `box` into `own`, from the `terms` of the earlier steps.
    void evaluate(const Box &box, const IntervalTerm *terms, IntervalTerm &own) const;
  };
  /// Builds `steps` from steps in reverse Polish order, and merges common subexpressions. The last step is
  /// the whole formula.
  void link(const std::vector<Step> &parsed);
  /// Returns the bounds of each step on `box`. They are valid until this thread's next call.
  const IntervalTerm *terms_on(const Box &box) const;

  std::vector<Step> steps;
};

/// Evaluates the combined roughness of several formulas on parts of one box, fast enough for the thousands of
/// queries that a cell with an interface needs. It keeps only the steps that can make the formulas rough in
/// that box, merges the steps that they share, and repeats a step only if its coordinates have changed since
/// the last query.
class IntervalFormula::Probe
{
public:
  void add(const IntervalFormula &formula, const Box &whole);
  /// Returns whether all formulas that were added are smooth in the whole box.
  bool empty() const { return results.empty(); }
  Roughness operator()(const Box &part);

private:
  /// Returns the index of `step`, after adding it if it is new. `term` is its value on the whole box.
  std::size_t place_of(const Step &step, const IntervalTerm &term);

  std::vector<Step> steps;
  std::vector<IntervalTerm> terms;
  /// The coordinates that each step depends on, and the indices of the steps that depend on any.
  std::vector<std::bitset<3>> axes;
  std::vector<std::size_t> varying;
  std::vector<std::size_t> results;
  /// The box on which `terms` were last evaluated.
  Box last;
};
} // namespace lsweeps
