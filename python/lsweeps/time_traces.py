"""Time traces, as a sum over damped frequencies."""

from typing import Any, Optional

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import Reals, real_array, whole_number
from ._calls import is_root, library, logger, warn
from ._frequencies import Frequencies
from ._options import Values, parameters_of, values_of
from ._placement import placed
from ._spectra import time_step
from .errors import AccuracyWarning, InputError
from .medium import Medium, require_real
from .modelling import solve_all
from .survey import Survey


def ricker(frequency: float, dt: float, samples: int, centre: Optional[float] = None) -> Reals:
    """Ricker's wavelet of this peak frequency, from the time 0 on. Its centre is by default at 1.5 / frequency."""
    peak = real_array(frequency, "ricker: the frequency")
    times = time_step(dt) * np.arange(whole_number(samples, "ricker: samples", 0))
    if not np.all((peak > 0) & np.isfinite(peak)):
        raise InputError("ricker: the frequency must be positive.")
    middle = 1.5 / peak if centre is None else real_array(centre, "ricker: the centre")
    try:
        square = (np.pi * peak * (times - middle))**2
    except ValueError:
        raise InputError(f"ricker: a frequency of the shape {peak.shape} and a centre of the shape {middle.shape} do not fit "
                         f"{len(times)} samples. For several wavelets, give columns.") from None
    return np.asarray((1 - 2 * square) * np.exp(-square))


def _components(survey: Survey, shot: int) -> list[str]:
    """Of a shot's row of the data, with its padding; or none if all are pressures."""
    own: list[str] = survey.components[survey.receiver_numbers(shot)].tolist()
    return own + ["p"] * (survey.shape[2] - len(own)) if survey.records_motion else []


def synthesise(medium: Medium, survey: Survey, timing: Values, wavelet: Optional[tuple[Reals, float]],
               options: dict[str, Any]) -> tuple[Reals, float]:
    """Internal. From the samples and the step of a wavelet, or else from its parameters."""
    comm, progress = options.pop("comm", None), options.pop("progress", None)
    if not isinstance(survey, Survey):
        raise TypeError(f"a Survey is needed, and not a {type(survey).__name__}.")
    require_real(medium, "time traces")
    if wavelet is None and not timing:
        raise InputError("Survey/Wavelet: time traces need a wavelet.")
    if len(survey.plane_waves) > 0:
        raise InputError("Survey/Plane waves: time traces need sources that start at a time, which a plane wave does not.")
    if np.any(survey.frequencies.imag) or options.get("damping"):
        warn("the wavelet chooses the frequencies and their damping, so the survey's damping is not used.")
    with library():
        job = parameters_of({**timing, **values_of({"accuracy": options.get("accuracy")})}).job(0)
        # Steering only adds to the delays, so those without it are early enough.
        fired = survey.with_frequencies(()).to_core(0)
        synthesis = (_core.TraceSynthesis.of(job, fired) if wavelet is None else
                     _core.TraceSynthesis(wavelet[0], wavelet[1], len(wavelet[0]), job, fired))
    own = placed(medium, survey.with_frequencies(synthesis.frequencies), options)
    frequencies = Frequencies(own.medium, own.survey, comm, own.options, False, synthesis.adjust)
    data = solve_all(frequencies, progress)
    result = np.zeros((*data.shape[1:], synthesis.samples))
    with library():
        errors = _core.TraceErrors(synthesis, job)
        for shot, gather in enumerate(result):
            if synthesis.is_too_late(shot):
                continue
            values = data[:, shot].ravel()
            samples = np.asarray(synthesis.traces(values))
            gather[:] = samples.reshape(gather.shape)
            errors.add(shot, values, frequencies.error_estimates[:, shot].tolist(), samples, _components(survey, shot))
    if errors.worst is not None:
        logger.info("Traces: estimated error %.2g%%", 100 * errors.worst)
    if errors.warning and is_root(comm):
        warn(errors.warning, AccuracyWarning)
    return result, synthesis.step


def traces(medium: Medium, survey: Survey, wavelet: ArrayLike, dt: float, **options: Any) -> Reals:
    """[shot, receiver, time] for sources that fire `wavelet`, whose samples lie `dt` apart from the time 0 on.

    The traces are as long as the wavelet. Its spectrum chooses the frequencies, so the survey's are not used. Here `accuracy` is
    that of the traces, by default 1%.
    """
    samples = real_array(wavelet, "Survey/Wavelet")
    if samples.squeeze().ndim != 1:
        raise InputError(f"Survey/Wavelet: it is one row of samples, but its shape is {samples.shape}.")
    return synthesise(medium, survey, {}, (samples.ravel(), time_step(dt)), options)[0]
