"""One stage of an inversion, as the optimiser sees it."""

from dataclasses import dataclass
from typing import Any, Optional

import numpy as np

from . import _scaling
from ._arrays import Reals
from ._data_term import Comparison, DataTerm
from ._inverse_problem import InverseProblem
from ._optimiser import Optimiser, Pair, Point
from ._unknowns import WIDEST_CHANGE, Variable, kept_solid, variable_of
from .medium import LOSSES, Medium
from .modelling import Modelling
from .regularization import Layout

# In wavelengths of the stage: the change is smoothed by default over this width.
SMOOTHING_WIDTH = 0.06
# A loss that is sought beside other properties has by default this width, and this scale. Fine or strong changes in it would
# only make up for errors in the speed, since the data resolve it far less, and 1 / (2 Q) varies far less than log(speed).
LOSS_WIDTH, LOSS_SCALE = 0.5, 0.2
# A property that is one number changes this many times as freely as the mean of a grid, so that it settles before the grid can
# make up for its error.
NUMBER_SCALE = 3.0
# The gradient is divided by this power of the illumination: a whole one lets shadows run wild. No place counts as darker than
# this share of the median.
COMPENSATION = 0.5
DARKEST = 0.05
# The largest change of a variable in the finite difference that gives a penalty's second derivative.
DIFFERENCE_STEP = 1e-6


@dataclass(frozen=True)
class Progression:
    """How far a stage has come: with its starting medium, this is all that it needs to go on."""

    steps: int
    x: Reals
    pairs: list[Pair]


class Stage:
    """The unknowns are a vector x, and the change of each property's variable is scale * smooth(its part of x)."""

    def __init__(self, problem: InverseProblem, number: int, start: Medium, **options: Any) -> None:
        """The `options` are those of a Modelling."""
        self._problem, self._number, self._start, self._batch, self.steps = problem, number, start, 0, 0
        self._wavelength = start.wavelength(problem.survey.frequencies[problem.groups[number]])
        survey, self._term = problem.stage_data(number, self._wavelength)
        self.modelling = Modelling(start, survey, progress=False, **options)
        self._variables = [variable_of(own, start, survey, self.modelling.domain) for own in problem.unknowns]
        is_mixed = not set(problem.names) <= set(LOSSES)
        self._widths: dict[str, Any] = {name: width if not isinstance(width, str) else
                                        self._wavelength * (LOSS_WIDTH if is_mixed and name in LOSSES else SMOOTHING_WIDTH)
                                        for name, width in problem.smoothing.items()}
        if self._term.follows_residuals:
            self._term.set_thresholds(self.modelling.forward())
        self._term.normalise()
        first = self._medium_of([0] * len(self._variables))[0]
        outcome, gradients = self.modelling.compare(self._term, first, by=problem.varied)
        # The errors are estimated for the start and for the result, and the meshes stay as they are in between.
        self.modelling.checks = False
        scales = {own.name: LOSS_SCALE if is_mixed and own.name in LOSSES and own.mask.ndim > 0 else 1
                  for own in self._variables} | problem.scales
        self._scales = [own.mask * self._levelled(own.name, factor) * scales[own.name]
                        for own, factor in zip(self._variables, self._preconditioners(first, outcome))]
        point = self._point(np.zeros(sum(own.mask.size for own in self._variables)), (outcome, gradients))
        self._optimiser = Optimiser(point, self._box())

    @property
    def medium(self) -> Medium:
        return self._medium_of(self._changes(self._optimiser.point.x))[0]

    @property
    def misfit(self) -> float:
        return self._optimiser.point.misfit

    @property
    def outcome(self) -> Comparison:
        outcome: Comparison = self._optimiser.point.details
        return outcome

    @property
    def term(self) -> DataTerm:
        return self._term

    @property
    def shots(self) -> Any:
        return self._problem.shots_of(self._number, self._batch)

    @property
    def held_back(self) -> list[str]:
        """The properties that have changed somewhere by as much as one stage allows."""
        return [own.name for own, change in zip(self._variables, self._changes(self._optimiser.point.x))
                if np.abs(np.clip(change, own.least, own.greatest)).max() >= WIDEST_CHANGE]

    @property
    def progression(self) -> Progression:
        return Progression(self.steps, self._optimiser.point.x, self._optimiser.pairs)

    def resume(self, progression: Progression) -> None:
        self.steps, self._optimiser.pairs = progression.steps, progression.pairs
        self._take_batch(self._problem.batch_at(max(self.steps - 1, 0)), progression.x)

    def step(self) -> bool:
        """Returns whether it has found a better medium."""
        if (batch := self._problem.batch_at(self.steps)) != self._batch:
            self._take_batch(batch, self._optimiser.point.x)
        has_moved = self._optimiser.step(self._point, self._first_length, self._hessian, self._problem.products)
        self.steps += has_moved
        return has_moved

    def _take_batch(self, batch: int, x: Reals) -> None:
        """The optimiser keeps its pairs, since each compares two gradients of one batch."""
        thresholds, self._batch = self._term.thresholds, batch
        survey, self._term = self._problem.stage_data(self._number, self._wavelength, batch)
        self._term.thresholds = thresholds
        self._term.normalise()
        self.modelling.take_shots(survey)
        self._optimiser.point = self._point(x)

    def _preconditioners(self, medium: Medium, outcome: Comparison) -> list[Any]:
        """The roots of their factors on the gradient. Each is about one, unless the illumination weighs the properties."""
        kinds = {name: kind if not isinstance(kind, str) or kind != "auto" else
                 "depth" if self._is_seen_from_above() else "illumination" for name, kind in self._problem.preconditioner.items()}
        # A number beside a grid is scaled as the grid's uniform change is, whose x has the length sqrt(nodes).
        nodes = max(np.count_nonzero(own.mask) for own in self._variables)
        kinds |= {own.name: np.array(NUMBER_SCALE**2 / nodes) for own in self._variables if own.mask.ndim == 0 and nodes > 1}
        lit = [own for own in self._variables if isinstance(kinds[own.name], str) and kinds[own.name] == "illumination"]
        lights = {}
        if lit:
            weights = self._term.gains(outcome)
            slopes = self._untied(_scaling.sensitivities(self.modelling, medium, weights, self._problem.varied), medium)
            lights = {own.name: _scaling.illumination(medium, own.name, slopes[own.name] * own.rate(0), own.mask,
                                                      self._wavelength)
                      for own in lit}

        def factor(own: Variable) -> Any:
            if own.name in lights:
                light, median = lights[own.name]
                return (light + DARKEST)**(-COMPENSATION / 2) * np.sqrt(lights[lit[0].name][1] / median)
            if isinstance(kind := kinds[own.name], np.ndarray):
                return np.sqrt(kind)
            depths = 1.0 if kind is None else _scaling.depths(medium, own.name, self._wavelength)
            return np.sqrt(depths / np.mean(depths))
        return [factor(own) for own in self._variables]

    def _levelled(self, name: str, factor: Any) -> Any:
        """Returns a preconditioner that is constant along the axes with an infinite smoothing."""
        widths = self._widths[name]
        if np.ndim(factor) == 0 or widths is None or not np.isinf(widths).any():
            return factor
        return _scaling.blur(self._start, name, np.broadcast_to(factor, np.shape(self._start[name])),
                             np.where(np.isinf(widths), np.inf, 0))

    def _is_seen_from_above(self) -> bool:
        grid, survey = self._start.grid(), self.modelling.survey
        deepest = np.concatenate([survey.sources, survey.receivers])[:, -1].max()
        return len(self._variables) == 1 and grid is not None and bool(deepest < (2 * grid.origin[-1] + grid.upper[-1]) / 3)

    def _changes(self, x: Reals) -> list[Reals]:
        parts = np.split(x, np.cumsum([own.mask.size for own in self._variables])[:-1])
        return [scale * _scaling.blur(self._start, own.name, part.reshape(own.mask.shape), self._widths[own.name])
                for own, scale, part in zip(self._variables, self._scales, parts)]

    def _transposed_changes(self, slopes: list[Reals]) -> Reals:
        return np.concatenate([np.ravel(_scaling.blur(self._start, own.name, scale * slope, self._widths[own.name]))
                               for own, scale, slope in zip(self._variables, self._scales, slopes)])

    def _medium_of(self, changes: list[Any]) -> tuple[Medium, list[Reals]]:
        """Also returns the derivative of each property by its change."""
        wanted = {own.name: own.values(change) for own, change in zip(self._variables, changes)}
        values = kept_solid(wanted, self._start)
        rates = [own.rate(change) * (values[own.name] == wanted[own.name]) for own, change in zip(self._variables, changes)]
        return self._start.replace(**values, **self._problem.ties.values(values.get("speed"))), rates

    def _untied(self, gradients: dict[str, Reals], medium: Medium) -> dict[str, Reals]:
        """Adds the gradients of the tied properties to that of the speed."""
        for name, rate in self._problem.ties.rates(medium.speed).items():
            gradients["speed"] = gradients["speed"] + rate * gradients.pop(name)
        return gradients

    def _penalties(self, changes: list[Reals]) -> tuple[float, Any]:
        """Returns the weighted sum of the built-in penalties, and its gradient by x."""
        penalties, total, slopes = self._problem.penalties, 0.0, []
        if not penalties.terms:
            return total, 0.0
        for own, change in zip(self._variables, changes):
            slopes.append(np.zeros(own.mask.shape))
            for penalty in (penalty for penalty, name in penalties.terms if name == own.name):
                layout = Layout(own.mask > 0, penalties.steps_of(penalty, self._start, own.name, self._wavelength), own.measure)
                value, slope = penalty.of(own.name, own.measure_after(change), layout)
                share = penalty.weight / np.count_nonzero(layout.is_free)
                total, slopes[-1] = total + share * value, slopes[-1] + share * slope
        return total, self._transposed_changes(slopes)

    def _by_x(self, gradients: dict[str, Reals], rates: list[Reals]) -> Reals:
        return self._transposed_changes([rate * gradients.get(own.name, 0) for own, rate in zip(self._variables, rates)])

    def _point(self, x: Reals, compared: Optional[tuple[Comparison, dict[str, Reals]]] = None) -> Point:
        changes = self._changes(x)
        medium, rates = self._medium_of(changes)
        outcome, gradients = compared or self.modelling.compare(self._term, medium, by=self._problem.varied)
        gradients, (added, slopes) = self._untied(gradients, medium), self._problem.penalties.of_functions(medium)
        slope = self._by_x({name: gradient + slopes.get(name, 0) for name, gradient in gradients.items()}, rates)
        misfit = float(outcome.terms.sum())
        return Point(x, misfit, misfit + added, slope, *self._penalties(changes), outcome)

    def _penalty_gradient(self, x: Reals, level: float) -> Any:
        """Of the built-in penalties and the user's together."""
        changes = self._changes(x)
        gradient = level * self._penalties(changes)[1]
        if self._problem.penalties.functions:
            medium, rates = self._medium_of(changes)
            gradient = gradient + self._by_x(self._problem.penalties.of_functions(medium)[1], rates)
        return gradient

    def _hessian(self, point: Point, direction: Reals) -> Reals:
        """Returns the product with the Gauss-Newton matrix of the data, plus that with the Hessian of the penalties."""
        (medium, rates), changes = self._medium_of(self._changes(point.x)), self._changes(direction)
        moved = {own.name: rate * change for own, rate, change in zip(self._variables, rates, changes)}
        moved |= {name: rate * moved["speed"] for name, rate in self._problem.ties.rates(medium.speed).items()}
        products = self.modelling.gauss_newton(moved, medium, weigh=lambda *shot: self._term.weigh(point.details, *shot))
        step, level = DIFFERENCE_STEP / (max(np.abs(change).max() for change in changes) or 1), abs(point.misfit)
        bending = (self._penalty_gradient(point.x + step * direction, level) - self._penalty_gradient(point.x, level)) / step
        return np.asarray(self._by_x(self._untied(products, medium), rates) + bending)

    def _first_length(self, direction: Reals) -> float:
        return float(1 / max(np.abs(change).max() / own.first_step
                             for own, change in zip(self._variables, self._changes(direction))))

    def _box(self) -> Optional[tuple[Reals, Reals]]:
        """The least and the greatest x. Without smoothing these are the bounds. With it they are only nearly so, but a loss still
        needs them: beyond a bound the slope is zero, and a value that had gone there would not come back."""
        is_boxed = [own.rests_on_bounds or own.mask.ndim == 0 or not np.any(self._widths[own.name]) for own in self._variables]
        if not any(is_boxed):
            return None
        with np.errstate(divide="ignore", invalid="ignore"):
            least, greatest = np.concatenate(
                [[np.where(scale > 0, limit / scale, 0).ravel() for limit in (own.least, own.greatest)] if boxed else
                 np.outer([-np.inf, np.inf], np.ones(own.mask.size))
                 for own, scale, boxed in zip(self._variables, self._scales, is_boxed)], axis=1)
        return least, greatest
