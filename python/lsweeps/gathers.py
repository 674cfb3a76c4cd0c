"""Recorded shot gathers, and their spectra."""

import os
from dataclasses import dataclass
from typing import Any, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Reals, complex_array, fitted, flag, plain_array, real_array, real_number, whole_number
from ._calls import library, warn
from .errors import InputError
from .survey import COMPONENTS, Complexes, Survey, component_names, frequencies_of

# A wavelet that is weaker than this share of its peak at a frequency leaves mostly noise there.
WEAK_WAVELET = 1e-3
# A trace's identification code has two bytes.
LARGEST_CODE = 32767
# SEG-Y's codes for the geophones along the axes, and for the units m, m/s and m/s^2.
GEOPHONES = {12: "z", 13: "y", 14: "x"}
MOTIONS, ACCELERATION = {5: "u", 6: "v"}, 7
# The codes of pressure data; and that of "other" traces, with which strains are written.
PRESSURES, OTHER = [0, 1, 11], -1


def time_step(dt: float) -> float:
    """Internal."""
    step = real_number(dt, "Survey/Time step")
    if not 0 < step < np.inf:
        raise InputError("Survey/Time step: it must be positive.")
    return step


def _series(values: ArrayLike, name: str) -> NDArray[Any]:
    """As [..., time]. An array of numbers is not copied."""
    array = plain_array(values, name)
    if array.ndim == 0 or array.shape[-1] == 0:
        raise InputError(f"{name}: the last axis is the time, but the shape is {array.shape}.")
    return array if array.dtype.kind in "biufc" else complex_array(array, name)


def spectrum(traces: ArrayLike, dt: float, frequencies: ArrayLike) -> Complexes:
    """The integral of trace(t) exp(i omega t), from [..., time] to [frequency, ...]. The frequencies may be complex."""
    samples, dt, hertz = _series(traces, "the traces"), time_step(dt), frequencies_of(frequencies)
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
        the traces' step and starts at the time 0; without one, let the inversion estimate the source. It is one row of samples,
        or one for each shot."""
        survey = self.survey.with_frequencies(frequencies)
        samples = _series(self.traces, "Gathers: the traces")
        if samples.shape[:-1] != survey.shape[1:]:
            raise InputError(f"Gathers: the traces have the shape {samples.shape}, but the survey's [shot, receiver] "
                             f"are {survey.shape[1:]}.")
        starts = fitted(real_array(self.starts, "Gathers: the starts"), survey.shape[1:], "Gathers: the starts")
        data = spectrum(samples, self.dt, survey.frequencies)
        data *= np.exp(2j * np.pi * survey.frequencies[:, None, None] * starts)
        if wavelet is not None:
            data /= self._source_spectra(wavelet, survey.frequencies)[:, :, None]
        return survey, data

    def _source_spectra(self, wavelet: ArrayLike, frequencies: NDArray[Any]) -> Complexes:
        """As [frequency, shot], or as [frequency, 1] for all shots."""
        given, shots = real_array(wavelet, "Survey/Wavelet"), self.survey.shape[1]
        rows = np.atleast_2d(given.squeeze())
        if rows.ndim > 2 or len(rows) not in (1, shots) or rows.size == 0 or given.ndim == 0:
            raise InputError(f"Survey/Wavelet: it is one row of samples, or one for each of the {shots} shots, but its shape "
                             f"is {given.shape}.")
        if not np.isfinite(rows).all() or not rows.any(axis=1).all():
            raise InputError("Survey/Wavelet: it is zero, or holds a value that is not finite.")
        spectra = spectrum(rows, self.dt, frequencies)
        weak = np.any(np.abs(spectra) <= WEAK_WAVELET * self.dt * np.abs(np.fft.rfft(rows)).max(axis=1), axis=1)
        if weak.any():
            warn(f"the wavelet has next to nothing at {', '.join(f'{f.real:g}' for f in frequencies[weak])} Hz.")
        return spectra


def _components_of(headers: list[_core.TraceHeader], wanted: Union[str, Sequence[str]], has_fibres: bool,
                   name: str) -> NDArray[np.str_]:
    """The component of each trace, or an empty text if it is not wanted."""
    names = list(COMPONENTS) if isinstance(wanted, str) and wanted.lower() == "all" else component_names(wanted)
    if "strain" in names and len(names) < len(COMPONENTS) and not has_fibres:
        raise InputError(f"{name}: its headers hold no gauge length, so strains need a gauge_length.")

    def component_of(code: int, unit: int) -> str:
        axis = GEOPHONES.get(code)
        if code == OTHER and has_fibres:
            return "strain"
        if unit == ACCELERATION or (axis is None and unit in MOTIONS):
            raise InputError(f"{name}: traces with the code {code} record " + (
                "an acceleration, which is none of the components." if axis else "a motion, but the code gives no axis for it."))
        return "p" if axis is None else MOTIONS.get(unit, "v" if "v" + axis in names else "u") + axis
    found = {pair: component_of(*pair) for pair in {(header.code, header.unit) for header in headers}}
    if len(names) < len(COMPONENTS) and (absent := set(names) - set(found.values())):
        raise InputError(f"{name}: it has no trace of {', '.join(sorted(absent))}. "
                         f"It has {', '.join(sorted(set(found.values())))}.")
    return np.array([kind if (kind := found[header.code, header.unit]) in names else "" for header in headers])


def read_gathers(file: Union[str, "os.PathLike[str]"], *, dimension: Optional[int] = None, datum: float = 0.0,
                 elevations_are_depths: bool = False, format: Optional[str] = None, trace_codes: Optional[ArrayLike] = None,
                 drop_zeros: bool = False, use_offsets: bool = True,
                 components: Union[str, Sequence[str], None] = None, gauge_length: Optional[float] = None,
                 fibre_direction: Optional[ArrayLike] = None) -> Gathers:
    """From SEG-Y or SU, as the content tells or else the `format`, "segy" or "su". Traces of one field record and one source
    position are a shot.

    Depths count down from the elevation `datum`. Some programs store depths in the fields of elevations: `elevations_are_depths`.
    The survey is in 3D where y varies, unless `dimension` says 2. Only pressure data are read, or else the traces with the
    identification codes `trace_codes`. With `drop_zeros`, traces that are all zero are left out. Offsets stand in for
    coordinates that are all zero, unless `use_offsets` is False.

    `components` reads geophones too: "all", or a list such as ["p", "vz"]. The survey then names each trace's component. A
    geophone records a velocity, unless its header's unit is the metre, or the list names only its displacement. With a
    `gauge_length`, traces with the code -1 are strains along a fibre, whose direction is as in a Survey.
    """
    if dimension is not None and real_number(dimension, "Dimension") not in (2, 3):
        raise InputError(f"Dimension: it is 2 or 3, and not {dimension}.")
    kind = "auto" if format is None else str(format).lower()
    if kind not in ("auto", "segy", "su"):
        raise InputError(f"format: {format!r} is not one of: auto, segy, su.")
    codes = [whole_number(code, "trace_codes", -LARGEST_CODE - 1)
             for code in real_array(() if trace_codes is None else trace_codes, "trace_codes").ravel()]
    if gauge_length is not None:
        codes, components = codes or [*PRESSURES, *GEOPHONES, OTHER], components or "all"
    if max(codes, default=0) > LARGEST_CODE:
        raise InputError(f"trace_codes: no code is above {LARGEST_CODE}.")
    with library():
        dt, headers, values = _core.read_gathers(os.fsencode(file), kind, real_number(datum, "datum"),
                                                 flag(elevations_are_depths, "elevations_are_depths"), codes,
                                                 flag(drop_zeros, "drop_zeros"), flag(use_offsets, "use_offsets"),
                                                 components is not None)
    name, samples = repr(os.fsdecode(file)), np.asarray(values).reshape(len(headers), -1)
    kinds = np.full(len(headers), "p")
    if components is not None:
        kinds = _components_of(headers, components, gauge_length is not None, name)
        headers, samples, kinds = [own for own, kind in zip(headers, kinds) if kind], samples[kinds != ""], kinds[kinds != ""]
    sources, receivers = (np.array([getattr(header, part) for header in headers]) for part in ("source", "receiver"))
    varies = np.ptp(np.concatenate([sources, receivers]), axis=0) > 0
    if dimension == 2 and varies[1]:
        warn(f"{name}: y varies, but a 2D survey takes x and z alone.")
    axes = [0, 1, 2] if (dimension or 2 + varies[1]) == 3 else [0, 2]
    shots: dict[Any, list[int]] = {}
    for row, header in enumerate(headers):
        shots.setdefault((header.record, *header.source), []).append(row)
    rows = list(shots.values())
    spreads = [receivers[own][:, axes] for own in rows]
    is_fixed = all(np.array_equal(spread, spreads[0]) and np.array_equal(kinds[own], kinds[rows[0]])
                   for spread, own in zip(spreads, rows))
    survey = Survey(sources[[own[0] for own in rows]][:, axes], spreads[0] if is_fixed else spreads,
                    receiver_components=kinds[rows[0] if is_fixed else np.concatenate(rows)], gauge_length=gauge_length,
                    fibre_direction=fibre_direction)
    traces, starts = np.zeros((*survey.shape[1:], samples.shape[1]), np.float32), np.zeros(survey.shape[1:])
    for shot, own in enumerate(rows):
        traces[shot, :len(own)], starts[shot, :len(own)] = samples[own], [headers[row].start for row in own]
    return Gathers(survey, traces, dt, starts)
