"""One stage of an inversion, as SciPy's optimiser sees it."""

import functools
from typing import Any, Callable, Union

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, optimize

from ._arrays import Complexes, Reals
from ._unknowns import WIDEST_CHANGE, Unknown, kept_solid, variable_of
from .medium import Medium
from .modelling import Modelling

# In wavelengths of the stage: the illumination is averaged over this width, and the change is smoothed by default over that.
ILLUMINATION_WIDTH = 1.5
SMOOTHING_WIDTH = 0.06
# The gradient is divided by this power of the illumination: a whole one lets shadows run wild. No place counts as darker than
# this share of the median.
COMPENSATION = 0.5
DARKEST = 0.05
# Pairs of vectors in the optimiser's memory.
CORRECTIONS = 20


class Stop(Exception):
    """Ends the optimiser's run."""


class Stage:
    """The change of each property's variable is scale * smooth(x)."""

    def __init__(self, modelling: Modelling, observed: Complexes, weights: Reals, unknowns: list[Unknown],
                 estimate_source: bool, preconditioner: Union[str, Reals, None], smoothing: Any) -> None:
        self._modelling, self.medium = modelling, modelling.medium
        self._start, self._names = modelling.medium, [unknown.name for unknown in unknowns]
        self._misfit = functools.partial(modelling.misfit, observed, weights=weights, estimate_source=estimate_source,
                                         by=self._names)
        self._wavelength = self._start.wavelength(modelling.survey.frequencies)
        self._smoothing = SMOOTHING_WIDTH * self._wavelength if isinstance(smoothing, str) else smoothing
        self._variables = [variable_of(unknown, self._start, modelling.survey, modelling.domain) for unknown in unknowns]
        self._first = self._misfit(self._start.replace(**{own.name: own.values(0) for own in self._variables}))
        self.misfit = self._first[0]
        self._scales = [scale * own.mask for scale, own in zip(self._preconditioner(preconditioner, weights), self._variables)]
        # The properties that have changed somewhere by as much as one stage allows.
        self.held_back: list[str] = []

    def _blur(self, name: str, values: Reals, metres: Any) -> Reals:
        """Symmetric, so it is its own transpose."""
        grid = self._start.grid(name)
        if grid is None or metres is None:
            return values
        widths = (np.broadcast_to(metres, len(grid.spacing)) / np.array(grid.spacing))[::-1]
        return self._start.from_usual_order(ndimage.gaussian_filter(self._start.to_usual_order(values), widths, truncate=3))

    def _preconditioner(self, kind: Union[str, Reals, None], weights: Reals) -> list[Any]:
        """The roots of its factors on the gradient."""
        if kind is None:
            return [1.0] * len(self._names)
        if isinstance(kind, np.ndarray):
            return [np.sqrt(kind if own.mask.ndim > 0 else kind.mean()) for own in self._variables]
        if kind == "depth" or (kind == "auto" and self._is_seen_from_above()):
            return [np.sqrt(self._depths(name)) for name in self._names]
        # The adjoint of noise has the Gauss-Newton matrix's diagonal for its variance.
        noise = np.exp(2j * np.pi * np.random.default_rng(0).random(weights.shape))
        factors = np.abs(self._modelling.source_factors)[:, :, None]
        slopes = self._modelling.adjoint(weights * factors * noise, by=self._names)
        scales = []
        for own in self._variables:
            is_free, width = own.mask > 0, ILLUMINATION_WIDTH * self._wavelength
            squares = (slopes[own.name] * own.rate(0))**2
            light = self._blur(own.name, squares, width) / np.maximum(self._blur(own.name, 1.0 * is_free, width), 1e-9)
            median = np.median(light[is_free]) or 1.0
            scales.append((light / median + DARKEST)**(-COMPENSATION / 2) / np.sqrt(median))
        return scales

    def _is_seen_from_above(self) -> bool:
        grid, survey = self._start.grid(), self._modelling.survey
        deepest = np.concatenate([survey.sources, survey.receivers])[:, -1].max()
        return len(self._names) == 1 and grid is not None and bool(deepest < (2 * grid.origin[-1] + grid.upper[-1]) / 3)

    def _depths(self, name: str) -> Any:
        """Below the top, and a wavelength more."""
        grid = self._start.grid(name)
        if grid is None:
            return 1.0
        depths = np.indices(grid.values.shape)[0] * grid.spacing[-1]
        return self._start.from_usual_order(depths + (self._wavelength or grid.spacing[-1]))

    def _parts(self, x: Reals) -> list[Reals]:
        sizes = np.cumsum([own.mask.size for own in self._variables])
        return [part.reshape(own.mask.shape) for part, own in zip(np.split(x, sizes[:-1]), self._variables)]

    def _changes(self, x: Reals) -> list[Reals]:
        return [scale * self._blur(name, part, self._smoothing)
                for name, scale, part in zip(self._names, self._scales, self._parts(x))]

    def _values_of(self, changes: list[Reals]) -> dict[str, Any]:
        return {own.name: own.values(change) for own, change in zip(self._variables, changes)}

    def _medium_at(self, x: Reals) -> Medium:
        return self._start.replace(**kept_solid(self._values_of(self._changes(x)), self._start))

    def _slope(self, x: Reals, gradients: dict[str, Reals]) -> Reals:
        changes = self._changes(x)
        values = self._values_of(changes)
        gradients = {name: gradients[name] * (kept == values[name]) for name, kept in kept_solid(values, self._start).items()}
        return np.concatenate([np.ravel(self._blur(own.name, own.rate(change) * scale * gradients[own.name], self._smoothing))
                               for own, scale, change in zip(self._variables, self._scales, changes)])

    def _box(self) -> tuple[Reals, Reals]:
        """The least and the greatest x. Without smoothing these are the bounds. With it they are only nearly so, but a loss still
        needs them: beyond a bound the slope is zero, and a value that had gone there would not come back."""
        ends = []
        for own, scale in zip(self._variables, self._scales):
            if np.any(self._smoothing) and own.mask.ndim > 0 and not own.rests_on_bounds:
                ends.append([np.full(own.mask.size, limit) for limit in (-np.inf, np.inf)])
                continue
            with np.errstate(divide="ignore", invalid="ignore"):
                ends.append([np.where(scale > 0, limit / scale, 0).ravel() for limit in (own.least, own.greatest)])
        least, greatest = np.concatenate(ends, axis=1)
        return least, greatest

    def run(self, iterations: int, step_done: Callable[[], None]) -> None:
        """Leaves `medium` and `misfit` at the last accepted step, also if `step_done` raises."""
        x = np.zeros(sum(own.mask.size for own in self._variables))
        slope, (least, greatest) = self._slope(x, self._first[1]), self._box()
        slope[np.where(slope > 0, least, greatest) == 0] = 0
        if not np.any(slope) or iterations == 0:
            return
        # L-BFGS-B first steps by the gradient, or by a unit length along it. These scales make both the variables' first step.
        length = 1 / max(np.abs(change).max() / own.first_step
                         for own, change in zip(self._variables, self._changes(slope / np.linalg.norm(slope))))
        self._scales = [length * scale for scale in self._scales]
        unit = length * float(np.linalg.norm(slope))
        latest = self.misfit

        def evaluate(x: NDArray[Any]) -> tuple[float, Reals]:
            nonlocal latest
            latest, gradients = self._misfit(self._medium_at(x)) if x.any() else self._first
            return latest / unit, self._slope(x, gradients) / unit

        def accept(x: NDArray[Any]) -> None:
            self.medium, self.misfit = self._medium_at(x), latest
            self.held_back = [name for name, change in zip(self._names, self._changes(x)) if np.abs(change).max() > WIDEST_CHANGE]
            step_done()

        box = optimize.Bounds(least / length, greatest / length) if np.isfinite([least, greatest]).any() else None
        optimize.minimize(evaluate, x, jac=True, method="L-BFGS-B", bounds=box, callback=accept,
                          options={"maxiter": iterations, "maxfun": 2 * iterations + 5, "maxls": 8, "maxcor": CORRECTIONS,
                                   "ftol": 0, "gtol": 0})
