#include <lsweeps/base/threads.h>
#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_board.h>
#include <lsweeps/equations/acoustic/diagonalisation/diagonalised_patch.h>

namespace lsweeps
{
Patches diagonalise_patches(const AcousticSystem &system, const Checkerboard &board,
                            const Distribution &distribution, const MeshPlan &plan, FactorBits bits,
                            bool may_vary, std::optional<double> most_factorised)
{
  const BoardLattice lattice(system, board, distribution, plan);
  std::vector<Index> numbers = distribution.patches_by_size();
  Patches patches;
  for (const Index number : numbers)
    patches[number];
  const auto make_all = [&](const std::function<DiagonalisedPatch::IfPoor()> &if_poor)
  {
    system.comm.together(
        [&]
        {
          parallel_for(numbers.size(),
                       [&](std::size_t i) {
                         patches.at(numbers[i]) =
                             std::make_unique<DiagonalisedPatch>(numbers[i], lattice, may_vary, if_poor());
                       });
        });
  };
  make_all(
      [&] {
        return most_factorised ? DiagonalisedPatch::Fallback::report : DiagonalisedPatch::Fallback::iterate;
      });

  numbers.erase(std::remove_if(numbers.begin(), numbers.end(),
                               [&](Index number) { return !patches.at(number)->has_factors(); }),
                numbers.end());
  if (const double all = system.comm.sum(count(numbers)); all > most_factorised.value_or(0))
    throw TooManyFactors(all / board.patches());
  PerThread<PatchFactoriser> factorisers;
  make_all([&] { return &factorisers.get(PatchSolverKind::diagonalisation, bits); });
  return patches;
}

InnerTolerance inner_tolerance_for(const Checkerboard &board, bool may_vary)
{
  // What inner iterations leave is a residual of the whole problem. If every patch left the most that it may
  // in one visit, these residuals would add up to the absolute share of the source. That is far less than the
  // reflections leave anyway.
  constexpr InnerTolerance rough{.02, .03};
  constexpr InnerTolerance tight{0, 1e-5};
  return may_vary ? InnerTolerance{rough.absolute / std::sqrt(board.patches()), rough.relative} : tight;
}
} // namespace lsweeps
