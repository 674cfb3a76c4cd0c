"""Recorded shot gathers, and their spectra."""

import os
from dataclasses import dataclass
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._calls import library, warn
from .errors import InputError
from .medium import Reals
from .survey import Complexes, Survey, frequencies_of

# A wavelet that is weaker than this share of its peak at a frequency leaves mostly noise there.
WEAK_WAVELET = 1e-3


def spectrum(traces: ArrayLike, dt: float, frequencies: ArrayLike) -> Complexes:
    """The integral of trace(t) exp(i omega t), from [..., time] to [frequency, ...]. The frequencies may be complex."""
    samples, hertz = np.asarray(traces), frequencies_of(frequencies)
    if np.any(hertz.real > 0.5 / dt):
        raise InputError(f"Survey/Frequencies: samples {dt:g} s apart hold nothing above {0.5 / dt:g} Hz.")
    waves = dt * np.exp(2j * np.pi * dt * np.arange(samples.shape[-1])[:, None] * hertz)
    rows = samples.reshape(-1, samples.shape[-1])
    # A few traces at a time, so that no copy of them all is made.
    parts = [part @ waves.real + 1j * (part @ waves.imag) for part in np.array_split(rows, rows.size // 2**22 + 1)]
    return np.asarray(np.concatenate(parts).T.reshape(len(hertz), *samples.shape[:-1]))


@dataclass(frozen=True, eq=False)
class Gathers:
    """Traces as [shot, receiver, time], with a survey that has no frequencies yet. Short gathers end in traces of zeros."""

    survey: Survey
    traces: NDArray[np.float32]
    dt: float
    # [shot, receiver]: the time of each trace's first sample.
    starts: Reals

    def at(self, frequencies: ArrayLike, wavelet: Optional[ArrayLike] = None) -> tuple[Survey, Complexes]:
        """The survey at these frequencies, and its observed data. They are divided by the spectrum of the `wavelet`, which has
        the traces' step and starts at the time 0; without one, let the inversion estimate the source."""
        survey = self.survey.with_frequencies(frequencies)
        data = spectrum(self.traces, self.dt, survey.frequencies)
        data *= np.exp(2j * np.pi * survey.frequencies[:, None, None] * self.starts)
        if wavelet is not None:
            source = spectrum(wavelet, self.dt, survey.frequencies)
            weak = np.abs(source) <= WEAK_WAVELET * self.dt * np.abs(np.fft.rfft(np.asarray(wavelet))).max()
            if weak.any():
                warn(f"the wavelet has next to nothing at {', '.join(f'{f.real:g}' for f in survey.frequencies[weak])} Hz.")
            data /= source[:, None, None]
        return survey, data


def read_gathers(file: Union[str, "os.PathLike[str]"], *, dimension: Optional[int] = None, datum: float = 0.0,
                 elevations_are_depths: bool = False) -> Gathers:
    """From SEG-Y or SU. Traces of one field record and one source position are a shot.

    Depths count down from the elevation `datum`. Some programs store depths as positive elevations: `elevations_are_depths`.
    The survey is in 3D where y varies, unless `dimension` says 2.
    """
    with library():
        dt, headers, values = _core.read_gathers(os.fsencode(file))
    name = repr(os.fsdecode(file))
    sources, receivers = (np.array([getattr(header, part) for header in headers]) for part in ("source", "receiver"))
    for points in (sources, receivers):
        points[:, 2] = np.abs(points[:, 2]) if elevations_are_depths else points[:, 2] + datum
    if min(sources[:, 2].min(), receivers[:, 2].min()) < 0:
        warn(f"{name}: some positions lie above the elevation {datum:g}, so their depth is negative. "
             "Give a datum, or elevations_are_depths=True.")
    varies = np.ptp(np.concatenate([sources, receivers]), axis=0) > 0
    if dimension == 2 and varies[1]:
        warn(f"{name}: y varies, but a 2D survey takes x and z alone.")
    axes = [0, 1, 2] if (dimension or 2 + varies[1]) == 3 else [0, 2]
    shots: dict[Any, list[int]] = {}
    for row, header in enumerate(headers):
        shots.setdefault((header.record, *header.source), []).append(row)
    rows = list(shots.values())
    spreads = [receivers[own][:, axes] for own in rows]
    is_fixed = all(np.array_equal(spread, spreads[0]) for spread in spreads)
    survey = Survey(sources[[own[0] for own in rows]][:, axes], spreads[0] if is_fixed else spreads)
    samples = np.asarray(values).reshape(len(headers), -1)
    traces, starts = np.zeros((*survey.shape[1:], samples.shape[1]), np.float32), np.zeros(survey.shape[1:])
    for shot, own in enumerate(rows):
        traces[shot, :len(own)], starts[shot, :len(own)] = samples[own], [headers[row].start for row in own]
    return Gathers(survey, traces, dt, starts)
