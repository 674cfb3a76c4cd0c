"""From time traces to their spectra."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Complexes, complex_array, plain_array, real_array, real_number
from ._calls import warn
from .errors import InputError
from .survey import frequencies_of

# A wavelet that is weaker than this share of its peak at a frequency leaves mostly noise there.
WEAK_WAVELET = 1e-3


def time_step(dt: float) -> float:
    step = real_number(dt, "Survey/Time step")
    if not 0 < step < np.inf:
        raise InputError("Survey/Time step: it must be positive.")
    return step


def series(values: ArrayLike, name: str) -> NDArray[Any]:
    """As [..., time]. An array of numbers is not copied."""
    array = plain_array(values, name)
    if array.ndim == 0 or array.shape[-1] == 0:
        raise InputError(f"{name}: the last axis is the time, but the shape is {array.shape}.")
    return array if array.dtype.kind in "biufc" else complex_array(array, name)


def spectrum(traces: ArrayLike, dt: float, frequencies: ArrayLike) -> Complexes:
    """The integral of trace(t) exp(i omega t), from [..., time] to [frequency, ...]. The frequencies may be complex."""
    samples, dt, hertz = series(traces, "the traces"), time_step(dt), frequencies_of(frequencies)
    if np.any(hertz.real > 0.5 / dt):
        raise InputError(f"Survey/Frequencies: samples {dt:g} s apart hold nothing above {0.5 / dt:g} Hz.")
    waves = dt * np.exp(2j * np.pi * dt * np.arange(samples.shape[-1])[:, None] * hertz)
    rows = samples.reshape(-1, samples.shape[-1])
    # A few traces at a time, so that no copy of them all is made.
    parts = [part @ waves.real + 1j * (part @ waves.imag) for part in np.array_split(rows, rows.size // 2**22 + 1)]
    return np.asarray(np.concatenate(parts).T.reshape(len(hertz), *samples.shape[:-1]))


def source_spectra(wavelet: ArrayLike, dt: float, frequencies: NDArray[Any], shots: int) -> Complexes:
    """As [frequency, shot], or as [frequency, 1] for all shots."""
    given = real_array(wavelet, "Survey/Wavelet")
    rows = np.atleast_2d(given.squeeze())
    if rows.ndim > 2 or len(rows) not in (1, shots) or rows.size == 0 or given.ndim == 0:
        raise InputError(f"Survey/Wavelet: it is one row of samples, or one for each of the {shots} shots, but its shape "
                         f"is {given.shape}.")
    if not np.isfinite(rows).all() or not rows.any(axis=1).all():
        raise InputError("Survey/Wavelet: it is zero, or holds a value that is not finite.")
    spectra = spectrum(rows, dt, frequencies)
    weak = np.any(np.abs(spectra) <= WEAK_WAVELET * dt * np.abs(np.fft.rfft(rows)).max(axis=1), axis=1)
    if weak.any():
        warn(f"the wavelet has next to nothing at {', '.join(f'{f.real:g}' for f in frequencies[weak])} Hz.")
    return spectra
