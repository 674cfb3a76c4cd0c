"""Time traces, as a sum over damped frequencies."""

from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._calls import is_root, library, logger, warn
from ._frequencies import Frequencies
from ._options import Values, parameters_of, values_of
from .errors import AccuracyWarning, InputError
from .medium import Medium, Reals, real_array
from .modelling import solve_all
from .survey import Survey


def ricker(frequency: float, dt: float, samples: int, centre: Optional[float] = None) -> Reals:
    """Ricker's wavelet of this peak frequency, from the time 0 on. Its centre is by default at 1.5 / frequency."""
    square = (np.pi * frequency * (dt * np.arange(samples) - (1.5 / frequency if centre is None else centre)))**2
    return np.asarray((1 - 2 * square) * np.exp(-square))


def synthesise(medium: Medium, survey: Survey, timing: Values, wavelet: Optional[tuple[Reals, float]],
               options: dict[str, Any]) -> tuple[Reals, float]:
    """Internal. From the samples and the step of a wavelet, or else from its parameters."""
    comm, progress = options.pop("comm", None), options.pop("progress", None)
    if wavelet is None and not timing:
        raise InputError("Survey/Wavelet: time traces need one.")
    if len(survey.plane_waves) > 0:
        raise InputError("Survey/Plane waves: time traces need sources that start at a time, which a plane wave does not.")
    if np.any(survey.frequencies.imag) or options.get("damping"):
        warn("the wavelet chooses the frequencies and their damping, so the survey's damping is not used.")
    with library():
        job = parameters_of({**timing, **values_of({"accuracy": options.get("accuracy")})}).job(0)
        synthesis = (_core.TraceSynthesis.of(job) if wavelet is None else
                     _core.TraceSynthesis(wavelet[0], wavelet[1], len(wavelet[0]), job))
    frequencies = Frequencies(medium, survey.with_frequencies(synthesis.frequencies), comm, options, False, synthesis.adjust)
    data = solve_all(frequencies, progress)
    result = np.zeros((*data.shape[1:], synthesis.samples))
    squared_error = 0.0
    with library():
        for shot, gather in enumerate(result):
            gather[:] = np.asarray(synthesis.traces(data[:, shot].ravel())).reshape(gather.shape)
            squared_error += synthesis.squared_error(data[:, shot].ravel(), frequencies.error_estimates[:, shot].tolist())
    error = np.sqrt(squared_error) / (np.linalg.norm(result) or 1.0)
    logger.info("Traces: estimated error %.2g%%", 100 * error)
    if error > _core.alarming_error and is_root(comm):
        warn(_core.advice_for_traces, AccuracyWarning)
    return result, synthesis.step


def traces(medium: Medium, survey: Survey, wavelet: ArrayLike, dt: float, **options: Any) -> Reals:
    """[shot, receiver, time] for sources that fire `wavelet`, whose samples lie `dt` apart from the time 0 on.

    The traces are as long as the wavelet. Its spectrum chooses the frequencies, so the survey's are not used. Here `accuracy` is
    that of the traces, by default 1%.
    """
    samples = real_array(wavelet, "Survey/Wavelet")
    if samples.ndim != 1:
        raise InputError(f"Survey/Wavelet: it is one row of samples, but its shape is {samples.shape}.")
    return synthesise(medium, survey, {}, (samples, float(dt)), options)[0]
