#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_patch.h>

namespace lsweeps
{
namespace
{
InnerTolerance inner_tolerance_for(const Checkerboard &board, bool may_vary)
{
  // What inner iterations leave is a residual of the whole problem. If every patch left the most that it may
  // in one visit, these residuals would add up to the absolute share of the source. The errors of a patch's
  // eight visits add coherently, and together come to about as much as the reflections leave.
  constexpr InnerTolerance rough{.008, .07};
  constexpr InnerTolerance tight{0, 1e-5};
  return may_vary ? InnerTolerance{rough.absolute / std::sqrt(board.patches()), rough.relative} : tight;
}
} // namespace

std::pair<Patches, InnerTolerance> BoardLattice::diagonalise(const DiagonalisationOptions &options) const
{
  const Communicator &comm = system.comm;
  std::vector<Index> numbers = distribution.patches_by_size();
  Patches patches;
  for (const Index number : numbers)
    patches[number];
  const auto make_all = [&](const std::function<DiagonalisedPatch::IfPoor()> &if_poor)
  {
    comm.together(
        [&]
        {
          parallel_for(numbers.size(),
                       [&](std::size_t i)
                       {
                         patches.at(numbers[i]) = std::make_unique<DiagonalisedPatch>(
                             numbers[i], *this, options.may_vary, if_poor());
                       });
        });
  };
  make_all(
      [&]
      {
        return options.most_factorised ? DiagonalisedPatch::Fallback::report
                                       : DiagonalisedPatch::Fallback::iterate;
      });

  numbers.erase(std::remove_if(numbers.begin(), numbers.end(),
                               [&](Index number) { return !patches.at(number)->has_factors(); }),
                numbers.end());
  if (const double all = comm.sum(count(numbers)); all > options.most_factorised.value_or(0))
    throw TooManyFactors(all / board.patches());
  PerThread<PatchFactoriser> factorisers;
  make_all([&] { return &factorisers.get(PatchSolverKind::diagonalisation, options.bits); });
  return {std::move(patches), inner_tolerance_for(board, options.may_vary)};
}
} // namespace lsweeps
