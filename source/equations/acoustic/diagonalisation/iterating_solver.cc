#include <lsweeps/equations/acoustic/diagonalisation/modal_solver.h>

namespace lsweeps
{
namespace
{
/// The factors of a small patch cost as much to read as about fifteen iterations, and far more to make and to
/// keep. That cost grows faster with the patch than an iteration's does, so a trial may take one iteration
/// for so many points, within this range.
constexpr double points_per_trial_iteration = 500;
constexpr Range trial_iterations{25, 70};
constexpr double trial_tolerance = .03;
/// Below this contraction in its first step, a trial need not go on.
constexpr double safe_contraction = .5;
constexpr int most_iterations = 80;
/// Above this contraction, a last plain step may do harm.
constexpr double most_contraction = .8;

/// With G the inverse of the fit and D the remainder, the solution is G (f + s), where (1 - D G) s = D G f.
/// The residual of that equation is the patch's own, and GMRES solves it on the RemainderPoints.
class IteratingSolver : public ModalSolver
{
public:
  IteratingSolver(const Modes &modes, InnerModes inner, const SeparableFit &fit)
      : modes(modes), inner(std::move(inner)), remainder(fit.remainder), stiffness(fit.stiffness),
        size(stiffness ? infinity : norm(remainder))
  {
  }

  /// Measures the contraction for a load at the core's centre, and tells if that load converges soon.
  bool try_out()
  {
    const MultiIndex &shape = remainder.shape;
    Brick load = Brick::zeros(shape);
    load.set({shape[0] / 2, shape[1] / 2, shape[2] / 2}, 1);
    Brick residual = scattered(load);
    const double first = norm(residual);
    if (first == 0)
      return true;
    const double gain = norm(scattered(residual)) / first;
    const int most_trial_iterations = int(std::clamp(double(product(shape)) / points_per_trial_iteration,
                                                     trial_iterations.low, trial_iterations.high));
    const bool converges = gain < safe_contraction || iterate(residual, trial_tolerance * first,
                                                              most_trial_iterations) < most_trial_iterations;
    contraction = gain;
    return converges;
  }

  int solve(Brick &x, Span<std::complex<float>> /*further*/, const InnerTolerance &tolerance,
            double amplitude) const override
  {
    modes.solve(x);
    if (size == 0 || size * amplitude < tolerance.absolute)
      return 0;
    // What a trace brings is smooth.
    Brick residual =
        amplitude < infinity ? inner.point_values(corner(x, inner.shape)) : modes.point_values(x);
    apply_remainder(residual);
    const double first = norm(residual);
    if (first <= tolerance.absolute)
      return 1;
    const int iterations =
        iterate(residual, std::max(tolerance.absolute, tolerance.relative * first), most_iterations);
    Brick correction = modes.of_point_load(residual);
    modes.solve(correction);
    add_multiple(x, 1, correction);
    return 2 + 2 * iterations;
  }

  std::size_t bytes() const override
  {
    return remainder.bytes() + inner.bytes() + (stiffness ? stiffness->bytes() : 0);
  }

private:
  void apply_remainder(Brick &field) const
  {
    const Brick values = stiffness ? field : Brick();
    multiply(field, remainder);
    if (stiffness)
      stiffness->add(values, field);
  }

  /// D G load
  Brick scattered(const Brick &load) const
  {
    Brick field = inner.of_point_load(load);
    inner.solve(field);
    field = inner.point_values(field);
    apply_remainder(field);
    return field;
  }

  /// Replaces the right-hand side by s, and returns the iterations. The last residual joins s, which leaves D
  /// G times itself for nothing.
  int iterate(Brick &residual, double wanted, int most) const
  {
    int iterations = 0;
    std::vector<Brick> directions;
    std::vector<Brick> images;
    std::vector<double> squares;
    Brick sum;
    double gain = contraction;
    for (double left = norm(residual); iterations < most && left > 0; left = norm(residual))
    {
      if (left * (gain < most_contraction ? gain : 1) <= wanted)
        break;
      // The image is that of minus the direction.
      Brick direction = residual;
      Brick image = scattered(direction);
      gain = norm(image) / left;
      ++iterations;
      add_multiple(image, -1, direction);
      for (std::size_t j = 0; j < images.size(); ++j)
      {
        const auto overlap = std::complex<float>(inner_product(images[j], image) / squares[j]);
        add_multiple(image, -overlap, images[j]);
        add_multiple(direction, -overlap, directions[j]);
      }
      const double square = inner_product(image, image).real();
      if (!(square > 0))
        break;
      const auto step = std::complex<float>(inner_product(image, residual) / square);
      add_multiple(residual, -step, image);
      add_multiple(sum, -step, direction);
      directions.push_back(std::move(direction));
      images.push_back(std::move(image));
      squares.push_back(square);
    }
    if (!sum.empty() && gain < most_contraction)
      add_multiple(residual, 1, sum);
    else if (!sum.empty())
      residual = std::move(sum);
    return iterations;
  }

  const Modes &modes;
  InnerModes inner;
  Brick remainder;
  std::shared_ptr<const StiffnessRemainder> stiffness;
  double size;
  /// The norm of D G s over that of s, for the loads that D scatters.
  double contraction = 1;
};
} // namespace

std::unique_ptr<ModalSolver> make_iterating_solver(const Modes &modes, InnerModes inner,
                                                   const SeparableFit &fit, bool regardless)
{
  auto solver = std::make_unique<IteratingSolver>(modes, std::move(inner), fit);
  return solver->try_out() || regardless ? std::move(solver) : nullptr;
}
} // namespace lsweeps
