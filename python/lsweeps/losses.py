"""The losses by which a misfit compares predicted with observed data, each with its own estimate of the source.

All functions here take one shot's data at one frequency, times their weights, and without the traces that have none. The slope of
a real function F of complex values u is dF/d(Re u) + i dF/d(Im u).
"""

import abc
from dataclasses import dataclass
from typing import Any, Callable, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Complexes, Reals, complex_array, real_number
from .errors import InputError

# Reweighted least squares for a source's factor ends at this relative change, or after so many rounds.
SOURCE_TOLERANCE, SOURCE_ROUNDS = 1e-7, 100
# A predicted value under this share of its shot's mean amplitude has a phase that turns too fast to be fitted.
FAINT = 0.05
# The relative step of the finite differences of a user's function, and how far these may be from its slope.
DIFFERENCE_STEP, SLOPE_SLACK = 1e-6, 0.05

LossFunction = Callable[[Complexes, Complexes], tuple[float, ArrayLike]]


@dataclass(frozen=True)
class Trial:
    """Internal. What a loss compares the predicted data with."""

    observed: Complexes
    # The size of a residual that begins to count as an outlier.
    threshold: float
    # Factors on the traces' terms, for a loss in which the weights of the data cancel.
    emphasis: Reals


def _fitting_factor(predicted: Complexes, observed: Complexes, weights: Any = 1) -> complex:
    return complex(np.vdot(weights * predicted, observed) / np.vdot(weights * predicted, predicted))


def median_factor(predicted: Complexes, observed: Complexes) -> complex:
    """Internal. A rough factor of the source that no minority of bad traces can spoil."""
    is_strong = np.abs(predicted) >= max(float(np.median(np.abs(predicted))), float(np.finfo(float).tiny))
    ratios = observed[is_strong] / predicted[is_strong]
    return complex(np.median(ratios.real), np.median(ratios.imag)) if len(ratios) else 1


class Loss(abc.ABC):
    """Internal. The base of the losses."""

    ignores_amplitudes = False

    @abc.abstractmethod
    def compare(self, predicted: Complexes, trial: Trial) -> tuple[float, Complexes]:
        """Returns the loss and its slope."""

    @abc.abstractmethod
    def weigh(self, predicted: Complexes, trial: Trial, change: Complexes) -> Complexes:
        """Returns the product of a change of the predicted data with the loss's Gauss-Newton matrix."""

    @abc.abstractmethod
    def source(self, predicted: Complexes, trial: Trial) -> complex:
        """Returns the factor on the predicted data that makes the loss least."""

    def of_silence(self, trial: Trial) -> Optional[float]:
        """Returns the loss of a prediction that explains nothing, if that is known."""
        return self.compare(np.zeros_like(trial.observed), trial)[0]


class LeastSquares(Loss):
    """The sum of |r|^2 / 2 over the residuals r."""

    def compare(self, predicted: Complexes, trial: Trial) -> tuple[float, Complexes]:
        residual = predicted - trial.observed
        return float(np.vdot(residual, residual).real / 2), residual

    def weigh(self, predicted: Complexes, trial: Trial, change: Complexes) -> Complexes:
        return change

    def source(self, predicted: Complexes, trial: Trial) -> complex:
        return _fitting_factor(predicted, trial.observed)


class Robust(Loss):
    """Internal. A loss that is |r|^2 / 2 for small residuals r, and grows more slowly beyond a threshold c."""

    # The default threshold of an inversion, in median residuals.
    reach: float

    def __init__(self, threshold: Optional[float] = None) -> None:
        self.threshold = None if threshold is None else real_number(threshold, "the loss's threshold")
        if self.threshold is not None and not 0 < self.threshold < np.inf:
            raise InputError("the loss's threshold is a positive share of the data's median amplitude.")

    @abc.abstractmethod
    def _terms(self, sizes: Reals) -> Reals:
        """The loss over c^2, for |r| / c."""

    @abc.abstractmethod
    def _trust(self, sizes: Reals) -> Reals:
        """The slope over r, for |r| / c."""

    def compare(self, predicted: Complexes, trial: Trial) -> tuple[float, Complexes]:
        residual = predicted - trial.observed
        sizes = np.abs(residual) / trial.threshold
        return float(trial.threshold**2 * self._terms(sizes).sum()), self._trust(sizes) * residual

    def weigh(self, predicted: Complexes, trial: Trial, change: Complexes) -> Complexes:
        return self._trust(np.abs(predicted - trial.observed) / trial.threshold) * change

    def source(self, predicted: Complexes, trial: Trial) -> complex:
        factor = median_factor(predicted, trial.observed)
        for _ in range(SOURCE_ROUNDS):
            trust = self._trust(np.abs(factor * predicted - trial.observed) / trial.threshold)
            factor, last = _fitting_factor(predicted, trial.observed, trust), factor
            if abs(factor - last) <= SOURCE_TOLERANCE * abs(factor):
                break
        return factor


class Huber(Robust):
    """The sum of |r|^2 / 2 up to a threshold c, and of c |r| - c^2 / 2 beyond it.

    The `threshold` is a share of the median amplitude of a frequency's weighted data. By default each stage of an inversion takes
    the median residual that it starts with."""

    reach = 1.0

    def _terms(self, sizes: Reals) -> Reals:
        return np.where(sizes < 1, sizes**2 / 2, sizes - 0.5)

    def _trust(self, sizes: Reals) -> Reals:
        return np.asarray(1 / np.maximum(sizes, 1))


class Student(Robust):
    """The sum of (c^2 / 2) log(1 + |r|^2 / c^2), from Student's t distribution. Gross outliers have no influence.

    The `threshold` c is a share of the median amplitude of a frequency's weighted data. By default each stage of an inversion
    takes twice the median residual that it starts with."""

    reach = 2.0

    def _terms(self, sizes: Reals) -> Reals:
        return np.asarray(np.log1p(sizes**2) / 2)

    def _trust(self, sizes: Reals) -> Reals:
        return np.asarray(1 / (1 + sizes**2))


class Phase(Loss):
    """The sum of h (1 - cos a) over the differences a in phase. The factor h = |u|^2 / (|u|^2 + e^2) fades out the nulls of the
    predicted data u, with e a twentieth of their mean amplitude. The observed amplitudes do not enter."""

    ignores_amplitudes = True

    @staticmethod
    def _parts(predicted: Complexes, trial: Trial) -> tuple[Reals, Complexes, float, Reals]:
        """Returns |u|, u / |u|, e, and the emphasis over |u|^2 + e^2."""
        sizes = np.abs(predicted)
        floor = FAINT * float(sizes.mean()) or 1.0
        return sizes, np.exp(1j * np.angle(predicted)), floor, trial.emphasis / (sizes**2 + floor**2)

    def compare(self, predicted: Complexes, trial: Trial) -> tuple[float, Complexes]:
        sizes, phases, floor, factors = self._parts(predicted, trial)
        turns = np.exp(1j * np.angle(trial.observed)) * phases.conj()
        terms, squares = factors * sizes**2 * (1 - turns.real), sizes**2 + floor**2
        by_size = 2 * factors * sizes * (1 - turns.real) * floor**2 / squares - 2 * floor * FAINT * np.mean(terms / squares)
        return float(terms.sum()), phases * (by_size - 1j * factors * sizes * turns.imag)

    def weigh(self, predicted: Complexes, trial: Trial, change: Complexes) -> Complexes:
        _, phases, _, factors = self._parts(predicted, trial)
        return np.asarray(1j * phases * factors * (change * phases.conj()).imag)

    def source(self, predicted: Complexes, trial: Trial) -> complex:
        sizes, phases, _, factors = self._parts(predicted, trial)
        turn = np.angle(np.vdot(factors * sizes**2 * phases, np.exp(1j * np.angle(trial.observed))))
        # The loss does not depend on the factor's size, so that may match the amplitudes.
        return complex(np.exp(1j * turn) * np.median(np.abs(trial.observed)[sizes > 0] / sizes[sizes > 0]))

    def of_silence(self, trial: Trial) -> Optional[float]:
        return float(trial.emphasis.sum())


class OwnLoss(Loss):
    """Internal. The user's function of the predicted and the observed data, which returns its value and its slope."""

    def __init__(self, function: LossFunction) -> None:
        self._function = function

    def compare(self, predicted: Complexes, trial: Trial) -> tuple[float, Complexes]:
        result = self._function(predicted.copy(), trial.observed.copy())
        if not isinstance(result, (tuple, list)) or len(result) != 2:
            raise InputError("loss: the function must return a pair: its value, and its slope dF/d(Re u) + i dF/d(Im u).")
        value, slope = real_number(result[0], "loss: the function's value"), complex_array(result[1],
                                                                                           "loss: the function's slope")
        if slope.shape != predicted.shape or not np.isfinite(value + slope).all():
            raise InputError(f"loss: the function must return a finite value, and a finite slope of the shape {predicted.shape}.")
        return value, slope

    def weigh(self, predicted: Complexes, trial: Trial, change: Complexes) -> Complexes:
        step = DIFFERENCE_STEP * float(np.linalg.norm(predicted) / (np.linalg.norm(change) or 1)) or DIFFERENCE_STEP
        return (self.compare(predicted + step * change, trial)[1] - self.compare(predicted - step * change,
                                                                                 trial)[1]) / (2 * step)

    def source(self, predicted: Complexes, trial: Trial) -> complex:
        from scipy import optimize
        start = median_factor(predicted, trial.observed) or 1
        unit = abs(self.compare(start * predicted, trial)[0]) or 1

        def of_factor(parts: Reals) -> tuple[float, Reals]:
            value, slope = self.compare(complex(*parts) * start * predicted, trial)
            by_factor = np.vdot(start * predicted, slope)
            return value / unit, np.array([by_factor.real, by_factor.imag]) / unit
        return start * complex(*optimize.minimize(of_factor, [1.0, 0.0], jac=True, method="BFGS").x)

    def of_silence(self, trial: Trial) -> Optional[float]:
        return None

    def check_slope(self, predicted: Complexes, trial: Trial) -> None:
        """A wrong slope, such as the conjugate of the right one, would only stall an inversion, and so go unnoticed."""
        slope, random = self.compare(predicted, trial)[1], np.random.default_rng(0)
        steps = DIFFERENCE_STEP * np.abs(predicted) * np.exp(2j * np.pi * random.random((4, len(predicted))))
        ends = np.array([[self.compare(predicted + sign * step, trial)[0] for step in steps] for sign in (1, -1)])
        found, claimed = (ends[0] - ends[1]) / 2, (steps @ slope.conj()).real
        if np.linalg.norm(found - claimed) > SLOPE_SLACK * np.linalg.norm(found) + DIFFERENCE_STEP**2 * np.abs(ends).max():
            raise InputError("loss: the function's slope does not fit finite differences of its value F. It must be "
                             "dF/d(Re u) + i dF/d(Im u), which for |u - d|^2 / 2 is u - d.")


LossChoice = Union[str, Loss, LossFunction]
_NAMED: dict[str, Callable[[], Loss]] = {"least squares": LeastSquares, "huber": Huber, "student": Student, "phase": Phase}
_ALIASES = {"l2": "least squares", "student t": "student", "student's t": "student", "phase only": "phase"}


def loss_of(choice: LossChoice) -> Loss:
    """Internal."""
    if isinstance(choice, type) and issubclass(choice, Loss):
        return choice()
    if isinstance(choice, Loss):
        return choice
    if callable(choice):
        return OwnLoss(choice)
    name = str(choice).lower().replace("_", " ").replace("-", " ")
    if _ALIASES.get(name, name) not in _NAMED:
        raise InputError(f"loss takes {', '.join(map(repr, _NAMED))} or a function, and not {choice!r}.")
    return _NAMED[_ALIASES.get(name, name)]()
