"""Penalties on the medium that an inversion finds.

Each is a mean over the nodes that may change, of a dimensionless measure u of a property: the logarithm of a speed or a density,
1 / (2 Q) for a loss, and a Thomsen parameter itself. Lengths are in the stage's wavelength L. A penalty enters the objective
times its weight and times the present misfit. So a weight is the share by which the misfit may grow to lower the penalty by one,
whatever the units, and its effect grows with the noise.
"""

import abc
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Callable, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Reals, fitted, real_array, real_number
from .errors import InputError
from .medium import Medium, check_name

# The contrast in u that counts as one.
CONTRAST = 0.05
# Total variation is rounded off below this change of u per wavelength, so that it has a derivative.
ROUNDING = 0.01
# The check of a user's gradient: the relative roughness of its medium, its relative step, and how far it may be off.
ROUGHNESS, DIFFERENCE_STEP, GRADIENT_SLACK = 0.01, 1e-6, 0.1


@dataclass(frozen=True)
class Layout:
    """Internal. Where the values of a property lie, in the medium's own order of axes."""

    is_free: NDArray[np.bool_]
    # The grid's steps, in wavelengths.
    steps: tuple[float, ...]
    # From the property's values to u.
    measure: Callable[[Any], Any]


class Penalty(abc.ABC):
    """Internal. The base of the penalties."""

    def __init__(self, weight: float, by: Union[str, Sequence[str], None]) -> None:
        self.weight = real_number(weight, f"{type(self).__name__}: the weight")
        if not 0 <= self.weight < np.inf:
            raise InputError(f"{type(self).__name__}: the weight must be finite and not negative.")
        self.by = None if by is None else [by] if isinstance(by, str) else list(by)
        for name in self.by or ():
            check_name(name)

    @abc.abstractmethod
    def of(self, name: str, u: Reals, layout: Layout) -> tuple[float, Reals]:
        """Returns the sum over the free nodes, and its gradient by u."""

    def parts(self, name: str) -> list[Any]:
        """The arrays by which a checkpoint knows it."""
        return [self.weight]


class _OfSlopes(Penalty):
    """A function of the forward differences between free nodes. A jump at the mask's edge, as at a sea bed, costs nothing."""

    def __init__(self, weight: float = 0.1, *, by: Union[str, Sequence[str], None] = None, along: ArrayLike = 1.0) -> None:
        super().__init__(weight, by)
        self.along = np.atleast_1d(real_array(along, f"{type(self).__name__}: along"))
        if self.along.ndim > 1 or not np.all((self.along >= 0) & np.isfinite(self.along)):
            raise InputError(f"{type(self).__name__}: along has one factor for each of x, (y,) z, and none is negative.")

    @abc.abstractmethod
    def _terms(self, squares: Reals) -> tuple[Reals, Any]:
        """Returns a node's term for |L grad u|^2, and twice its derivative by that."""

    def of(self, name: str, u: Reals, layout: Layout) -> tuple[float, Reals]:
        slopes = []
        for axis, step in enumerate(layout.steps):
            is_free = np.moveaxis(layout.is_free, axis, 0)
            slopes.append(np.zeros(u.shape))
            np.moveaxis(slopes[-1], axis, 0)[:-1] = np.diff(np.moveaxis(u, axis, 0), axis=0) * (is_free[1:] & is_free[:-1]) / step
        terms, factors = self._terms(np.asarray(sum(slope**2 for slope in slopes)))
        gradient = -sum(np.diff(factors * slope / step, axis=axis, prepend=0)
                        for axis, (slope, step) in enumerate(zip(slopes, layout.steps)))
        return float(terms.sum()), gradient + np.zeros(u.shape)

    def parts(self, name: str) -> list[Any]:
        return [self.weight, self.along]


class TotalVariation(_OfSlopes):
    """The mean of |L grad u| / 0.05, which favours blocks and layers with sharp edges.

    `by` names the properties that it applies to; by default all that are sought. `along` has a factor on the derivative along
    each of x, (y,) z, so (3, 1) favours flat layers."""

    def _terms(self, squares: Reals) -> tuple[Reals, Any]:
        lengths = np.sqrt(squares + ROUNDING**2)
        return (lengths - ROUNDING) / CONTRAST, 1 / (CONTRAST * lengths)


class Smoothness(_OfSlopes):
    """The mean of |L grad u|^2 / 0.05^2: Tikhonov's penalty of the first order. The keywords are those of TotalVariation."""

    def _terms(self, squares: Reals) -> tuple[Reals, Any]:
        return squares / CONTRAST**2, 2 / CONTRAST**2


class Prior(Penalty):
    """The mean of confidence (u - u_prior)^2 / 0.05^2, which draws the medium to a `model` where the data say little.

    The model is a Medium on the same grid, or the values of the one property that is sought or that `by` names. The `confidence`
    may vary from node to node, as it does round a well."""

    def __init__(self, model: Union[Medium, ArrayLike], weight: float = 0.1, *, confidence: ArrayLike = 1.0,
                 by: Union[str, Sequence[str], None] = None) -> None:
        super().__init__(weight, by)
        self.model = model if isinstance(model, Medium) else real_array(model, "Prior: the model")
        self.confidence = real_array(confidence, "Prior: the confidence")
        if not np.all((self.confidence >= 0) & np.isfinite(self.confidence)):
            raise InputError("Prior: the confidence must be finite and not negative.")

    def values(self, name: str) -> Reals:
        """Internal."""
        values = self.model[name] if isinstance(self.model, Medium) else self.model
        if not isinstance(values, (np.ndarray, float)):
            raise InputError(f"Prior: its model has no array or number for the {name}. Name the properties that it has in by.")
        return np.asarray(values)

    def of(self, name: str, u: Reals, layout: Layout) -> tuple[float, Reals]:
        confidence = fitted(self.confidence, u.shape, "Prior: the confidence") * layout.is_free
        with np.errstate(divide="ignore", invalid="ignore"):
            apart = np.where(confidence > 0, u - layout.measure(fitted(self.values(name), u.shape, "Prior: the model")), 0)
        if not np.isfinite(apart).all():
            raise InputError(f"Prior: its {name} has values that are not physical, where the confidence is not zero.")
        return float(np.sum(confidence * apart**2)) / CONTRAST**2, 2 * confidence * apart / CONTRAST**2

    def parts(self, name: str) -> list[Any]:
        return [self.weight, self.confidence, self.values(name)]


# From a medium to a value, and its gradient by the one property that is sought or a dictionary of gradients.
PenaltyFunction = Callable[[Medium], tuple[float, Any]]
Regularization = Union[Penalty, PenaltyFunction, Sequence[Union[Penalty, PenaltyFunction]], None]


class Penalties:
    """Internal. An inversion's `regularization`, checked against its start and the `names` that are sought."""

    def __init__(self, given: Regularization, start: Medium, names: list[str]) -> None:
        entries: list[Any] = [] if given is None else list(given) if isinstance(given, Iterable) else [given]
        if not all(isinstance(entry, Penalty) or (callable(entry) and not isinstance(entry, type)) for entry in entries):
            raise InputError("regularization takes TotalVariation(weight), Smoothness(weight), Prior(model, weight), a function "
                             "of the medium, or a list of these.")
        self._names = names
        self.functions: list[PenaltyFunction] = [entry for entry in entries if not isinstance(entry, Penalty)]
        self.terms = [(entry, name) for entry in entries if isinstance(entry, Penalty) for name in entry.by or names]
        for penalty, name in self.terms:
            self._check(penalty, name, start)
        if self.functions:
            self._check_gradients(start)

    def _check_gradients(self, start: Medium) -> None:
        """A wrong gradient would only end the stages early. The medium is roughened first, so as to leave any kink."""
        random = np.random.default_rng(0)
        sizes = {name: np.where(np.isfinite(start[name]), np.abs(start[name]), 0) for name in self._names}
        rough = {name: start[name] + ROUGHNESS * size * random.random(size.shape) for name, size in sizes.items()}
        gradients, found, claimed = self.of_functions(start.replace(**rough))[1], [], []
        for _ in range(3):
            steps = {name: DIFFERENCE_STEP * size * random.standard_normal(size.shape) for name, size in sizes.items()}
            ends = [self.of_functions(start.replace(**{name: rough[name] + sign * step for name, step in steps.items()}))[0]
                    for sign in (1, -1)]
            found.append((ends[0] - ends[1]) / 2)
            claimed.append(sum(float(np.sum(gradient * steps[name])) for name, gradient in gradients.items()))
        if np.linalg.norm(np.subtract(found,
                                      claimed)) > GRADIENT_SLACK * np.linalg.norm(found) + DIFFERENCE_STEP**2 * abs(ends[0]):
            raise InputError("regularization: the function's gradient does not fit finite differences of its value. It must be "
                             "the derivative by the property's value at each node.")

    def _check(self, penalty: Penalty, name: str, start: Medium) -> None:
        title, grid = type(penalty).__name__, start.grid(name)
        if name not in self._names:
            raise InputError(f"{title}: it is for the {name}, but the inversion is by {', '.join(self._names)}.")
        if isinstance(penalty, _OfSlopes) and grid and len(penalty.along) not in (1, len(grid.spacing)):
            raise InputError(f"{title}: along has {len(penalty.along)} factors, but the grid has {len(grid.spacing)} axes.")
        if not isinstance(penalty, Prior):
            return
        if not isinstance(penalty.model, Medium) and len(penalty.by or self._names) > 1:
            raise InputError("Prior: several properties are sought, so give a Medium, or name the array's property in by.")
        other = penalty.model.grid(name) if isinstance(penalty.model, Medium) else None
        if other and grid and ((other.spacing, other.origin) != (grid.spacing, grid.origin)
                               or getattr(penalty.model, "axes") != start.axes):
            raise InputError(f"Prior: its {name} must have the spacing, the origin and the axes of the starting medium.")

    def steps_of(self, penalty: Penalty, start: Medium, name: str, wavelength: float) -> tuple[float, ...]:
        """The steps of a Layout."""
        grid = start.grid(name)
        if grid is None:
            return ()
        with np.errstate(divide="ignore"):
            steps = np.array(grid.spacing) / (wavelength or max(grid.spacing)) / getattr(penalty, "along", 1)
        usual = "zyx" if len(steps) == 3 else "zx"
        return tuple(float(steps[::-1][usual.index(axis)]) for axis in start.axes or usual)

    def of_functions(self, medium: Medium) -> tuple[float, dict[str, Reals]]:
        """Returns the sum of the user's functions, and its gradients."""
        total, sums = 0.0, dict[str, Reals]()
        for function in self.functions:
            result: Optional[Any] = function(medium.frozen())
            if not isinstance(result, (tuple, list)) or len(result) != 2:
                raise InputError("regularization: the function must return a pair: its value, and its gradient.")
            gradients = result[1] if isinstance(result[1], Mapping) else {self._names[0]: result[1]}
            if not set(gradients) <= set(self._names) or (len(self._names) > 1 and gradients is not result[1]):
                raise InputError(f"regularization: the function must return its gradients as a dictionary, by some of "
                                 f"{', '.join(self._names)}.")
            total += real_number(result[0], "regularization: the function's value")
            for name, values in gradients.items():
                what = "regularization: the function's gradient"
                sums[name] = sums.get(name, np.zeros(())) + fitted(real_array(values, what), np.shape(medium[name]), what)
        if not all(np.isfinite(total + values).all() for values in sums.values()):
            raise InputError("regularization: the function's value or its gradient is not finite.")
        return total, sums
