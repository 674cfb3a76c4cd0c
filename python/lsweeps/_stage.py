"""One stage of an inversion, as SciPy's optimiser sees it."""

import functools
from dataclasses import dataclass
from typing import Any, Callable, Optional, Union

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, optimize

from .medium import Medium, Reals
from .modelling import Modelling
from .survey import Complexes

# The first step changes the medium by this share at most.
FIRST_STEP = 0.02
# In wavelengths of the stage: the illumination is averaged over this width, and the change is smoothed by default over that.
ILLUMINATION_WIDTH = 1.5
SMOOTHING_WIDTH = 0.06
# The gradient is divided by this power of the illumination: a whole one lets shadows run wild. No place counts as darker than
# this share of the median.
COMPENSATION = 0.5
DARKEST = 0.05
# Pairs of vectors in the optimiser's memory.
CORRECTIONS = 20


@dataclass(frozen=True)
class Unknown:
    """A property that may change."""

    name: str
    low: Reals
    high: Reals
    # From 0, where it is known, to 1.
    mask: Reals


class Stop(Exception):
    """Ends the optimiser's run."""


class Stage:
    """A property is its start times exp(scale * smooth(x)), within its bounds."""

    def __init__(self, modelling: Modelling, observed: Complexes, weights: Reals, unknowns: list[Unknown],
                 estimate_source: bool, preconditioner: Union[str, Reals, None], smoothing: Any) -> None:
        self._modelling, self._unknowns, self.medium = modelling, unknowns, modelling.medium
        self._start, self._names = modelling.medium, [unknown.name for unknown in unknowns]
        self._misfit = functools.partial(modelling.misfit, observed, weights=weights, estimate_source=estimate_source,
                                         by=self._names)
        self._wavelength = self._start.wavelength(modelling.survey.frequencies)
        self._smoothing = SMOOTHING_WIDTH * self._wavelength if isinstance(smoothing, str) else smoothing
        self._first = self._misfit()
        self.misfit = self._first[0]
        self._scales = [scale * unknown.mask for scale, unknown in zip(self._preconditioner(preconditioner, weights), unknowns)]

    def _blur(self, name: str, values: Reals, metres: Any) -> Reals:
        """Symmetric, so it is its own transpose."""
        grid = self._start.grid(name)
        if grid is None or metres is None:
            return values
        widths = (np.broadcast_to(metres, len(grid.spacing)) / np.array(grid.spacing))[::-1]
        return self._start.from_usual_order(ndimage.gaussian_filter(self._start.to_usual_order(values), widths, truncate=3))

    def _preconditioner(self, kind: Union[str, Reals, None], weights: Reals) -> list[Any]:
        """The roots of its factors on the gradient."""
        if isinstance(kind, np.ndarray) or kind is None:
            return [1.0 if kind is None else np.sqrt(kind)] * len(self._names)
        if kind == "depth" or (kind == "auto" and self._is_seen_from_above()):
            return [np.sqrt(self._depths(name)) for name in self._names]
        # The adjoint of noise has the Gauss-Newton matrix's diagonal for its variance.
        noise = np.exp(2j * np.pi * np.random.default_rng(0).random(weights.shape))
        factors = np.abs(self._modelling.source_factors)[:, :, None]
        slopes = self._modelling.adjoint(weights * factors * noise, by=self._names)
        scales = []
        for unknown in self._unknowns:
            is_free, width = unknown.mask > 0, ILLUMINATION_WIDTH * self._wavelength
            squares = (slopes[unknown.name] * np.where(is_free, self._start[unknown.name], 0))**2
            light = self._blur(unknown.name, squares, width) / np.maximum(self._blur(unknown.name, 1.0 * is_free, width), 1e-9)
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
        sizes = np.cumsum([unknown.mask.size for unknown in self._unknowns])
        return [part.reshape(unknown.mask.shape) for part, unknown in zip(np.split(x, sizes[:-1]), self._unknowns)]

    def _logarithms(self, x: Reals) -> list[Reals]:
        return [scale * self._blur(name, part, self._smoothing)
                for name, scale, part in zip(self._names, self._scales, self._parts(x))]

    def _unbounded(self, x: Reals) -> list[Reals]:
        # A line search may try any length.
        return [self._start[name] * np.exp(np.clip(part, -1, 1)) for name, part in zip(self._names, self._logarithms(x))]

    def _medium_at(self, x: Reals) -> Medium:
        return self._start.replace(**{unknown.name: np.where(unknown.mask > 0, np.clip(values, unknown.low, unknown.high), values)
                                      for unknown, values in zip(self._unknowns, self._unbounded(x))})

    def _slope(self, x: Reals, gradients: dict[str, Reals]) -> Reals:
        parts = []
        for unknown, scale, values in zip(self._unknowns, self._scales, self._unbounded(x)):
            is_free = (values >= unknown.low) & (values <= unknown.high) & (unknown.mask > 0)
            slope = np.where(is_free, values, 0) * scale * gradients[unknown.name]
            parts.append(np.ravel(self._blur(unknown.name, slope, self._smoothing)))
        return np.concatenate(parts)

    def _box(self) -> Optional[optimize.Bounds]:
        """Without smoothing, the bounds are a box for x."""
        if np.any(self._smoothing):
            return None
        ends = []
        for unknown, scale in zip(self._unknowns, self._scales):
            with np.errstate(divide="ignore", invalid="ignore"):
                ends.append([np.where(scale > 0, np.log(limit / self._start[unknown.name]) / scale, 0).ravel()
                             for limit in (unknown.low, unknown.high)])
        return optimize.Bounds(*np.concatenate(ends, axis=1))

    def run(self, iterations: int, step_done: Callable[[], None]) -> None:
        """Leaves `medium` and `misfit` at the last accepted step, also if `step_done` raises."""
        x = np.zeros(sum(unknown.mask.size for unknown in self._unknowns))
        slope = self._slope(x, self._first[1])
        if not np.any(slope) or iterations == 0:
            return
        # L-BFGS-B first steps by the gradient, or by a unit length along it. These scales make both FIRST_STEP.
        length = FIRST_STEP / max(np.abs(part).max() for part in self._logarithms(slope / np.linalg.norm(slope)))
        self._scales = [length * scale for scale in self._scales]
        unit = length * float(np.linalg.norm(slope))
        latest = self.misfit

        def evaluate(x: NDArray[Any]) -> tuple[float, Reals]:
            nonlocal latest
            latest, gradients = self._misfit(self._medium_at(x)) if x.any() else self._first
            return latest / unit, self._slope(x, gradients) / unit

        def accept(x: NDArray[Any]) -> None:
            self.medium, self.misfit = self._medium_at(x), latest
            step_done()

        optimize.minimize(evaluate, x, jac=True, method="L-BFGS-B", bounds=self._box(), callback=accept,
                          options={"maxiter": iterations, "maxfun": 2 * iterations + 5, "maxls": 8, "maxcor": CORRECTIONS,
                                   "ftol": 0, "gtol": 0})
