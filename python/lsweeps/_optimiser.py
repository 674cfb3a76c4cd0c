"""L-BFGS and truncated Gauss-Newton within a box (Nocedal and Wright, Numerical Optimization, chapters 7 and 16).

SciPy's L-BFGS-B cannot serve: its workspace overflows 32-bit indices at 48 million unknowns, its state cannot be saved, and its
objective cannot change between steps.
"""

from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from ._arrays import Reals

# The most pairs of vectors in the memory, the least, and the bytes that more than the least may take.
MOST_PAIRS, LEAST_PAIRS, PAIR_BYTES = 30, 3, 2**30
# Wolfe's conditions: the share of the linear decrease that a step must gain, and of the slope that may remain after it.
DECREASE, FLATTENING = 1e-4, 0.9
# A line search tries so many lengths at most. A step that is too short grows by this factor.
TRIALS, GROWTH = 6, 4.0
# Conjugate gradients end once the Newton equation's residual has fallen to this share.
FORCING = 0.1

# A step s, and the change y of the gradient over it. Single precision halves their memory.
Pair = tuple[NDArray[np.float32], NDArray[np.float32]]


@dataclass(frozen=True)
class Point:
    """The objective at x is value + level * penalty. The level is the misfit at the start of each step."""

    x: Reals
    misfit: float
    value: float
    slope: Reals
    penalty: float
    penalty_slope: Any
    # What the objective keeps of this point.
    details: Any

    def total(self, level: float) -> float:
        return self.value + level * self.penalty

    def gradient(self, level: float) -> Reals:
        return np.asarray(self.slope + level * self.penalty_slope) if np.ndim(self.penalty_slope) else self.slope


def conjugate_gradients(product: Callable[[Reals], Reals], right_side: Reals, iterations: int, tolerance: float,
                        precondition: Callable[[Reals], Reals] = np.asarray,
                        took: Callable[[Reals, Reals], None] = lambda step, image: None) -> Reals:
    """Solves A x = right_side from x = 0. It ends early where A is not positive. `took` is told each step s, and A s."""
    x, residual = np.zeros_like(right_side), right_side
    direction = precondition(residual)
    square = first = float(np.vdot(residual, direction))
    for _ in range(iterations):
        if not square > tolerance**2 * first:
            break
        image = product(direction)
        if not (curvature := float(np.vdot(direction, image))) > 0:
            break
        length = square / curvature
        x, residual = x + length * direction, residual - length * image
        took(length * direction, length * image)
        preconditioned = precondition(residual)
        square, last = float(np.vdot(residual, preconditioned)), square
        direction = preconditioned + square / last * direction
    return x


class Optimiser:
    """Its whole state is `point` and `pairs`, so a run that is given both goes on exactly as it would have."""

    def __init__(self, point: Point, box: Optional[tuple[Reals, Reals]]) -> None:
        self.point, self._box = point, box
        self.pairs: list[Pair] = []
        self._room = int(np.clip(PAIR_BYTES // (2 * np.dtype(np.float32).itemsize * point.x.size), LEAST_PAIRS, MOST_PAIRS))

    def _remember(self, pairs: list[Pair], step: Reals, change: Reals) -> None:
        pair = step.astype(np.float32), change.astype(np.float32)
        if 0 < pair[0] @ pair[1] < np.inf and pair[1] @ pair[1] > 0:
            pairs[:] = [*pairs, pair][-self._room:]

    def _inverse_hessian(self, vector: Reals) -> Reals:
        """The two-loop recursion."""
        if not self.pairs:
            return vector
        size = float(np.abs(vector).max()) or 1.0
        result, shares = (vector / size).astype(np.float32), []
        for step, change in reversed(self.pairs):
            shares.append(step @ result / (step @ change))
            result -= shares[-1] * change
        step, change = self.pairs[-1]
        result *= step @ change / (change @ change)
        for (step, change), share in zip(self.pairs, reversed(shares)):
            result += (share - change @ result / (step @ change)) * step
        return size * result.astype(float)

    def _is_free(self, gradient: Reals) -> Any:
        """False for the unknowns that the gradient presses against a bound."""
        return True if self._box is None else np.where(gradient > 0, self.point.x > self._box[0], self.point.x < self._box[1])

    def _search(self, evaluate: Callable[[Reals], Point], direction: Reals, level: float) -> Optional[Point]:
        """Along the direction's projection into the box. Returns None if no length lowers the objective."""
        start, length, too_long = self.point, 1.0, np.inf
        best: Optional[Point] = None
        for _ in range(TRIALS):
            x = start.x + length * direction
            x = x if self._box is None else np.clip(x, *self._box)
            if not (promised := float(start.gradient(level) @ (x - start.x))) < 0:
                break
            trial = evaluate(x)
            gained = trial.total(level) - start.total(level)
            if gained <= DECREASE * promised and trial.total(level) < (best or start).total(level):
                best = trial
                if too_long < np.inf or trial.gradient(level) @ (x - start.x) >= FLATTENING * promised:
                    break
                length *= GROWTH
            elif best:
                break
            else:
                # The least of the parabola through both values and the first slope, within safe limits.
                too_long, length = length, length * float(np.clip(promised / (2 * (promised - gained)), 0.1, 0.5))
        return best

    def _newton_direction(self, hessian: Callable[[Point, Reals], Reals], products: int, downhill: Reals, is_free: Any) -> Reals:
        """The pairs of one step's conjugate gradients precondition the next (Morales and Nocedal, 2000)."""
        pairs = list(self.pairs)
        direction = conjugate_gradients(lambda vector: np.where(is_free, hessian(self.point, vector), 0), downhill, products,
                                        FORCING, lambda vector: np.where(is_free, self._inverse_hessian(vector), 0),
                                        lambda step, image: self._remember(pairs, step, image))
        self.pairs = pairs
        return direction

    def step(self, evaluate: Callable[[Reals], Point], first_length: Callable[[Reals], float],
             hessian: Callable[[Point, Reals], Reals], products: int) -> bool:
        """Takes a step of Newton's method with so many `products` of the `hessian`, or with none a step of L-BFGS. Returns
        whether it could. `first_length` gives the factor on a direction of steepest descent."""
        start, level = self.point, abs(self.point.misfit)
        is_free = self._is_free(start.gradient(level))
        downhill = -start.gradient(level) * is_free
        if not downhill.any():
            return False
        found: Optional[Point] = None
        if products:
            found = self._search(evaluate, self._newton_direction(hessian, products, downhill, is_free), level)
        elif self.pairs:
            found = self._search(evaluate, is_free * self._inverse_hessian(downhill), level)
        if found is None:
            self.pairs, found = [], self._search(evaluate, first_length(downhill) * downhill, level)
        if found is None:
            return False
        if not products:
            self._remember(self.pairs, found.x - start.x, is_free * (found.gradient(level) - start.gradient(level)))
        self.point = found
        return True
