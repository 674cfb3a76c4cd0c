// Condensation on random sums of cell matrices, against the product with the matrix itself.

#include "../support.h"

using namespace lsweeps;
using namespace lsweeps::testing;

namespace
{
/// Cells of 4 x 4 DoFs on a grid. With a weak diagonal many pivots are refused, as at a resonance; without
/// one, all.
struct RandomSystem
{
  RandomSystem(int cells_x, int cells_y, double diagonal, std::mt19937 &random)
  {
    constexpr int n = 4;
    std::normal_distribution<double> normal;
    const int width = (n - 1) * cells_x + 1;
    matrices.unknowns = width * ((n - 1) * cells_y + 1);
    for (int c = 0; c < cells_x * cells_y; ++c)
    {
      const auto [x, y, z] = unflatten(c, {cells_x, cells_y, 1});
      CellMatrix &cell = cells.emplace_back();
      cell.is_real = x > 0;
      cell.parts.fill(std::vector<double>(power(n, 4)));
      for (int i = 0; i < n * n; ++i)
      {
        matrices.dofs.push_back((n - 1) * x + i % n + width * ((n - 1) * y + i / n));
        cell.row_offsets.push_back(i * n * n);
        cell.column_offsets.push_back(i);
        for (int j = 0; j <= i; ++j)
          for (std::vector<double> &part : cell.parts)
            part[i * n * n + j] = part[j * n * n + i] = i == j ? diagonal : normal(random);
      }
      matrices.starts.push_back(matrices.dofs.size());
      matrices.centres.push_back({double(x), double(y), 0});
      matrices.is_real.push_back(cell.is_real);
    }
    matrices.matrix = [this](Index cell) -> const CellMatrix & { return cells[cell]; };
  }

  /// |b - A x| / |x| in the worst lane, for a random b.
  double backward_error(PatchSolver &solver, Lanes lanes, std::mt19937 &random) const
  {
    std::vector<float> x(matrices.unknowns * row_size(lanes));
    std::generate(x.begin(), x.end(), [&] { return std::normal_distribution<float>()(random); });
    std::vector<double> r(x.begin(), x.end());
    solver.solve(x, lanes, Reach::all, Reach::all);
    for (int lane = 0; lane < int(lanes); ++lane)
      for (Index c = 0; c < matrices.cells(); ++c)
        for (Index i = 0; i < 16; ++i)
          for (Index j = 0; j < 16; ++j)
            Column<double>(r, {lanes, 1}, lane)
                .add(solver.row_of(matrices.dofs_of(c)[i]),
                     -cells[c](i, j) *
                         Column<float>(x, {lanes, 1}, lane)[solver.row_of(matrices.dofs_of(c)[j])]);
    return std::sqrt(std::inner_product(r.begin(), r.end(), r.begin(), 0.) /
                     std::inner_product(x.begin(), x.end(), x.begin(), 0.));
  }

  /// Between a solve on the seams alone and a whole one, for a source on the seams.
  double seam_difference(PatchSolver &solver, const std::vector<Index> &seams) const
  {
    std::vector<float> part(2 * std::size_t(matrices.unknowns), 0.F);
    for (const Index dof : seams)
      part[2 * std::size_t(solver.row_of(dof))] = 1;
    std::vector<float> whole = part;
    solver.solve(part, Lanes::one, Reach::seams, Reach::seams);
    solver.solve(whole, Lanes::one, Reach::all, Reach::all);
    double difference = 0;
    for (const Index dof : seams)
      difference += std::abs(Column<float>(part, {}, 0)[solver.row_of(dof)] -
                             Column<float>(whole, {}, 0)[solver.row_of(dof)]);
    solver.clear(part, Lanes::one, Reach::seams);
    return difference + std::inner_product(part.begin(), part.end(), part.begin(), 0.);
  }

  std::vector<CellMatrix> cells;
  CellMatrices matrices;
};
} // namespace

int main()
{
  Test test;
  std::mt19937 random(7);
  for (const auto &[bits, bound] : {std::pair(FactorBits::b32, 1e-3), {FactorBits::b16, .3}})
    for (const double diagonal : {30., 1., 0.})
    {
      PatchFactoriser factoriser(PatchSolverKind::condensation, bits);
      double error = 0;
      double seam_difference = 0;
      for (int trial = 0; trial < 12; ++trial)
      {
        const RandomSystem system(trial == 0 ? 50 : 1 + int(random() % 9),
                                  trial == 0 ? 48 : 1 + int(random() % 9), diagonal, random);
        // On the large grid these reach enough small fronts to make bundles.
        std::vector<Index> seams(system.matrices.unknowns / 8);
        std::iota(seams.begin(), seams.end(), 0);
        seams.push_back(system.matrices.unknowns / 2);
        const std::unique_ptr<PatchSolver> solver = factoriser.factorise(system.matrices, seams);
        for (const Lanes lanes : {Lanes::one, Lanes::eight})
          if (const double next = system.backward_error(*solver, lanes, random); !(next <= error))
            error = next;
        seam_difference += system.seam_difference(*solver, seams);
      }
      const std::string name = text(bits == FactorBits::b32 ? 32 : 16, " bits, ", "diagonal ", diagonal);
      test.noise_at_most(name + ": backward error", error, diagonal > 1 ? bound / 30 : bound);
      test.at_most(name + ": seam solve against whole solve", seam_difference, 0);
    }
}
