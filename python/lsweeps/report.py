"""What an inversion did, and how well its result fits the data."""

import functools
from dataclasses import dataclass
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from ._arrays import Complexes, Reals, masked, whole_number
from ._calls import warn
from ._data_weights import WeightedData
from ._spectra import time_step
from .losses import Loss
from .medium import Medium
from .modelling import forward
from .survey import Survey

# A row of the history. The iteration 0 is a stage's start, and the seconds are those of the step.
HISTORY = np.dtype([("stage", int), ("iteration", int), ("misfit", float), ("seconds", float)])
# In the fit of a wavelet's samples to its spectrum, singular values under this share of the largest are left out.
WAVELET_CUTOFF = 0.03


@dataclass(frozen=True, eq=False)
class Fit:
    """How one medium's data compare with the observed ones, at all of the survey's frequencies and shots."""

    survey: Survey
    # Masked arrays [frequency, shot, receiver]. The first hides what had no weight, and the second the receivers that were
    # too near to their source. The predicted data include the sources' factors.
    observed: Any
    predicted: Any
    # [frequency, shot]: ones, unless the source is estimated. A shot without data then has NaN, and no predicted data.
    source_factors: Complexes
    # [frequency]: the loss, as a share of that of data which explain nothing.
    misfits: Reals

    @property
    def phase_residual(self) -> Any:
        """The phase of the observed over the predicted data, in radians. It is positive where the observed wave comes later.
        A jump from pi to -pi along the receivers marks a skipped cycle."""
        return masked(np.angle(self.observed.data * self.predicted.data.conj()), self.observed.mask)


def fit_of(medium: Medium, data: WeightedData, loss: Loss, estimates_source: bool, options: dict[str, Any]) -> Fit:
    """Internal."""
    survey = data.survey
    predicted, is_modelled = np.zeros(survey.shape, complex), np.zeros(survey.shape, bool)
    factors, misfits = np.ones(survey.shape[:2], complex), np.zeros(survey.shape[0])
    is_used = data.weights.any(axis=0)
    is_wanted = is_used | (survey.distances > 0)
    for number, frequency in enumerate(survey.frequencies):
        is_far = data.is_far(medium.wavelength(frequency))
        part, places = survey.at([number]).only(is_wanted & (is_far if (is_far & is_used).any() else True))
        np.put_along_axis(predicted[number], places, forward(medium, part, **options)[0], 1)
        np.put_along_axis(is_modelled[number], places, part.live, 1)
        term = data.term(number, loss, estimates_source, is_modelled[number])
        if term.follows_residuals:
            term.set_thresholds(predicted[[number]])
        term.normalise()
        outcome = term.compare(predicted[[number]])[0]
        is_known = term.weights[0].any(axis=1) | (not estimates_source)
        factors[number], misfits[number] = np.where(is_known, outcome.factors[0], np.nan), outcome.terms.sum()
        is_modelled[number, ~is_known] = False
    return Fit(survey, masked(data.values, (data.weights == 0) | ~is_modelled),
               masked(np.nan_to_num(factors)[:, :, None] * predicted, ~is_modelled), factors, misfits)


class Report:
    """The `report` of the medium that invert() returns. Printing it gives a table of the stages.

    `history` has a row for each step, with the fields stage, iteration, misfit and seconds; the iteration 0 is a stage's start.
    `stages` holds each stage's frequencies. `start` and `end` are the Fits of the starting medium and of the result. Each costs a
    run over the whole survey, which is made when it is first used; with a `comm`, invert() makes both.
    """

    def __init__(self, history: NDArray[Any], stages: list[Any], fits: dict[str, Callable[[], Fit]]) -> None:
        self.history, self.stages, self._fits = history, stages, fits

    @functools.cached_property
    def start(self) -> Fit:
        return self._fits["start"]()

    @functools.cached_property
    def end(self) -> Fit:
        return self._fits["end"]()

    @property
    def predicted(self) -> Any:
        """The result's data as [frequency, shot, receiver], with the sources' factors."""
        return self.end.predicted

    @property
    def source_factors(self) -> Complexes:
        """The result's factors as [frequency, shot]. They are the spectrum of the wavelet that the data still hold."""
        return self.end.source_factors

    @property
    def phase_residual(self) -> Any:
        return self.end.phase_residual

    def source_spectrum(self, shot: Optional[int] = None) -> Complexes:
        """The factors of one shot; or at each frequency their median over the shots that have data."""
        factors = self.source_factors
        if shot is not None:
            return np.asarray(factors[:, whole_number(shot, "the shot", 0)])
        known = (own[is_live] for own, is_live in zip(factors, ~self.end.observed.mask.all(axis=2)))
        return np.array([complex(np.median(own.real), np.median(own.imag)) if len(own) else np.nan for own in known], complex)

    def wavelet(self, dt: float, samples: int, shot: Optional[int] = None) -> Reals:
        """The wavelet of least energy, from the time 0 on, that has the source_spectrum. It holds only the survey's band, and
        it is determined only if it lasts under 1 / (the largest gap between the frequencies)."""
        spectrum, times = self.source_spectrum(shot), time_step(dt) * np.arange(whole_number(samples, "samples", 1))
        is_known = np.isfinite(spectrum)
        gap = float(np.diff(np.unique(self.end.survey.frequencies[is_known].real)).max(initial=0))
        if gap * times[-1] > 1:
            warn(f"frequencies up to {gap:.3g} Hz apart determine only a wavelet that is shorter than {1 / gap:.3g} s.")
        waves = dt * np.exp(2j * np.pi * self.end.survey.frequencies[is_known, None] * times)
        return np.asarray(np.linalg.lstsq(np.vstack([waves.real, waves.imag]),
                                          np.r_[spectrum[is_known].real, spectrum[is_known].imag], WAVELET_CUTOFF)[0])

    def __getstate__(self) -> dict[str, Any]:
        """The makers of the fits may hold the user's functions, which need not survive pickling."""
        return {"history": self.history, "stages": self.stages, "start": self.start, "end": self.end, "_fits": {}}

    def __repr__(self) -> str:
        lines = ["stage  steps  first misfit  last misfit  seconds  frequencies (Hz)"]
        for number, frequencies in enumerate(self.stages):
            if len(rows := self.history[self.history["stage"] == number]):
                lines.append(f"{number:5}  {rows['iteration'][-1]:5}  {rows['misfit'][0]:12.3g}  {rows['misfit'][-1]:11.3g}  "
                             f"{rows['seconds'].sum():7.1f}  {', '.join(f'{own:.4g}' for own in frequencies)}")
        return "\n".join(lines)
