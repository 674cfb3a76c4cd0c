"""Recorded shot gathers: their selection, their editing and their spectra."""

import dataclasses
import importlib
from dataclasses import dataclass
from typing import Any, Iterator, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import (Complexes, Reals, fitted, flag, indices, masked, plain_array, real_array, real_number,
                      whole_number, with_gaps)
from ._calls import warn
from ._files import Path
from ._recording import Recording, positions_in
from ._spectra import series, source_spectra, time_step
from ._spectra import spectrum as spectrum
from ._trace_headers import FileHeader
from .errors import InputError
from .line import Line
from .survey import Survey, component_names, damped, frequencies_of

# In samples. A time that lies this near to a sample's counts as on it.
ON_SAMPLE = 1e-6


class NothingLeft(InputError):
    """Internal. A selection has no trace."""


def __getattr__(name: str) -> Any:
    """Programs may import read_gathers from here, though its module depends on this one."""
    if name == "read_gathers":
        return importlib.import_module(".gather_file", __package__).read_gathers
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def _interval(given: Any, name: str) -> tuple[float, float]:
    """From a pair, in which None stands for no limit."""
    if not isinstance(given, (Sequence, np.ndarray)) or len(given) != 2:
        raise InputError(f"{name}: give a pair, the least and the greatest; None is no limit.")
    low, high = (limit if own is None else real_number(own, name) for own, limit in zip(given, (-np.inf, np.inf)))
    if not low <= high:
        raise InputError(f"{name}: give the least and then the greatest.")
    return low, high


def _length(given: Any, name: str) -> float:
    if not 0 <= (length := real_number(given, name)) < np.inf:
        raise InputError(f"{name}: it must be finite and not negative.")
    return length


def _ramp(places: Any, width: float) -> Any:
    """Half a period of a cosine, which rises from 0 at the place 0 to 1 at the place `width`."""
    return np.sin(np.pi / 2 * np.clip(places / width, 0, 1))**2 if width > 0 else 1.0 * (places >= 0)


@dataclass(frozen=True, eq=False)
class Gathers:
    """Traces as [shot, receiver, time], with a survey that has no frequencies yet. Short gathers end in traces of zeros.

    The methods that edit return new Gathers, which keep the headers."""

    survey: Survey
    traces: NDArray[np.float32]
    dt: float
    # [shot, receiver]: the time of each trace's first sample.
    starts: Any = 0.0
    # [shot, receiver]: True for the traces that have been killed.
    dead: Any = False
    recording: Optional[Recording] = dataclasses.field(default=None, repr=False)

    def checked(self) -> "Gathers":
        """Internal. With plain arrays of their whole shapes."""
        if not isinstance(self.survey, Survey):
            raise TypeError(f"a Survey is needed, and not a {type(self.survey).__name__}.")
        samples, shape = series(self.traces, "Gathers: the traces"), self.survey.shape[1:]
        if samples.shape[:-1] != shape:
            raise InputError(f"Gathers: the traces have the shape {samples.shape}, but the survey's [shot, receiver] "
                             f"are {shape}.")
        return Gathers(self.survey, samples, time_step(self.dt),
                       fitted(real_array(self.starts, "Gathers: the starts"), shape, "Gathers: the starts"),
                       self._flags(self.dead, "Gathers: the dead traces"),
                       self.recording if self.recording and self.recording.places.shape == shape else None)

    def _flags(self, given: ArrayLike, name: str) -> NDArray[np.bool_]:
        flags = plain_array(given, name)
        if flags.dtype != bool:
            raise InputError(f"{name}: give True or False for each trace, as [shot, receiver].")
        return fitted(flags, self.survey.shape[1:], name) & self.survey.live

    @property
    def live(self) -> NDArray[np.bool_]:
        """[shot, receiver]: where there is a trace that has not been killed."""
        return self.survey.live & ~self._flags(self.dead, "Gathers: the dead traces")

    @property
    def offsets(self) -> Reals:
        """[shot, receiver]: the horizontal distances from the sources."""
        return self.survey.offsets

    @property
    def headers(self) -> Optional[NDArray[Any]]:
        """[shot, receiver]: the file's trace headers as they were stored, with Seismic Unix's names, as in headers["cdp"]."""
        return self.recording.stored.traces if self.recording else None

    @property
    def text_header(self) -> str:
        """That of a SEG-Y file."""
        return FileHeader(self.recording.stored.file_header, ">").text if self.recording else ""

    @property
    def line(self) -> Optional[Line]:
        """The line of the map that the survey was projected onto, if it was."""
        return self.recording.line if self.recording else None

    def at(self, frequencies: ArrayLike, wavelet: Optional[ArrayLike] = None, *,
           damping: ArrayLike = 0.0) -> tuple[Survey, Complexes]:
        """The survey at these frequencies, and its observed data, in which killed traces are masked. They are divided by the
        spectrum of the `wavelet`, which has the traces' step and starts at the time 0; without one, let the inversion estimate
        the source. It is one row of samples, or one for each shot. The `damping`, in 1/s, multiplies the traces by
        exp(-damping t), and makes the survey's frequencies complex so that its waves are damped alike."""
        own = self.checked()
        survey = self.survey.with_frequencies(damped(frequencies_of(frequencies), damping))
        data = spectrum(own.traces, own.dt, survey.frequencies)
        data *= np.exp(2j * np.pi * survey.frequencies[:, None, None] * own.starts)
        if wavelet is not None:
            data /= source_spectra(wavelet, own.dt, survey.frequencies, survey.shape[1])[:, :, None]
        return survey, masked(data, own.dead) if own.dead.any() else data

    def select(self, shots: Union[ArrayLike, slice, None] = None, *, offsets: Optional[Sequence[Optional[float]]] = None,
               times: Optional[Sequence[Optional[float]]] = None, components: Union[str, Sequence[str], None] = None,
               traces: Optional[ArrayLike] = None) -> "Gathers":
        """With some of the `shots`, by their numbers from 0; the traces within (least, greatest) `offsets`, of some
        `components`, or that `traces` marks as [shot, receiver]; and the samples within (first, last) `times`. Shots keep their
        order, and those that are left with no trace are dropped."""
        own = self.checked()
        kept, count = self.survey.live, self.survey.shape[1]
        if shots is not None:
            numbers = np.arange(count)[shots] if isinstance(shots, slice) else indices(shots, count, "shots")
            kept &= np.isin(np.arange(count), numbers)[:, None]
        if offsets is not None:
            (least, greatest), distances = _interval(offsets, "offsets"), self.offsets
            if least < 0 and np.isfinite(least):
                raise InputError("offsets: they are distances, and so not negative. To choose a side, give traces.")
            kept &= (distances >= least * (1 - 1e-12)) & (distances <= greatest * (1 + 1e-12))
        if components is not None:
            kept &= np.isin(self.survey.trace_components, component_names(components))
        if traces is not None:
            kept &= self._flags(traces, "traces")
        if not kept.any():
            raise NothingLeft(f"the selection leaves no trace. The offsets reach {self.offsets.max():g} m, and the "
                              f"components are {', '.join(np.unique(self.survey.components))}.")
        own = own if np.array_equal(kept, self.survey.live) else own._only(kept)
        return own if times is None else own._within(*_interval(times, "times"))

    def _only(self, kept: NDArray[np.bool_]) -> "Gathers":
        if self.survey.other_solves:
            raise InputError("selecting traces needs a survey of point sources.")
        shots = np.flatnonzero(kept.any(axis=1))
        survey, places = self.survey.some_shots(shots).only(kept[shots])
        index, live = (shots[:, None], places), survey.live
        return Gathers(survey.pruned(), np.where(live[..., None], self.traces[index], 0), self.dt, self.starts[index] * live,
                       self.dead[index] & live, self.recording[index] if self.recording else None)

    def _within(self, first: float, last: float) -> "Gathers":
        live, length = self.survey.live, self.traces.shape[-1]
        begins = np.clip(np.ceil((first - self.starts) / self.dt - ON_SAMPLE), 0, length).astype(int) * live
        counts = (np.clip(np.floor((last - self.starts) / self.dt + ON_SAMPLE) + 1, 0, length).astype(int) - begins) * live
        if counts.max() <= 0:
            raise InputError(f"times: the traces last from {self.starts[live].min():g} to "
                             f"{self.starts[live].max() + self.dt * (length - 1):g} s, so no sample is left.")
        traces = np.zeros((*live.shape, counts.max()), self.traces.dtype)
        for place in zip(*np.nonzero(counts > 0)):
            traces[place][:counts[place]] = self.traces[place][begins[place]:][:counts[place]]
        return dataclasses.replace(self, traces=traces, starts=self.starts + self.dt * begins)

    def _spreads(self) -> Iterator[tuple[tuple[int, NDArray[np.int_]], Reals]]:
        """The live traces of each shot and component, and the vectors from the source to their receivers."""
        components, live, positions = self.survey.trace_components, self.live, positions_in(self.survey)
        for shot, own in enumerate(components):
            for component in np.unique(own[live[shot]]):
                index = shot, np.flatnonzero(live[shot] & (own == component))
                yield index, positions[index][:, 1] - positions[index][:, 0]

    def faults(self) -> NDArray[np.str_]:
        """[shot, receiver]: an empty text for a good trace, and else what is wrong with it beside its neighbours in the shot.

        "dead": it is constant, is not finite, or has been killed. "noisy": it correlates with none of them as they do with each
        other. "amplitude": it is over three times as loud or as weak as their trend. "reversed": it has the other polarity."""
        from ._trace_quality import diagnose
        own = self.checked()
        faults, components = np.where(own.dead, "dead", "").astype("U9"), self.survey.trace_components
        for index, arms in own._spreads():
            axis = {"x": 0, "y": 1}.get(components[index][0][-1])
            faults[index] = diagnose(own.traces[index], arms, axis)
        return faults

    def bad_traces(self) -> NDArray[np.bool_]:
        """[shot, receiver]: True where faults() finds one."""
        return np.asarray(self.faults() != "")

    def kill(self, traces: Optional[ArrayLike] = None) -> "Gathers":
        """With the `traces` that are marked as [shot, receiver], by default the bad_traces(), set to zero and marked as dead."""
        own = self.checked()
        dead = own.dead | (own.bad_traces() if traces is None else self._flags(traces, "traces"))
        return dataclasses.replace(own, traces=np.where(dead[..., None], 0, own.traces), dead=dead)

    def first_breaks(self) -> Reals:
        """[shot, receiver]: the time at which each trace first rises above its noise; NaN where it never does, or is dead."""
        from ._trace_quality import first_breaks
        own = self.checked()
        is_signal = np.isfinite(own.traces).all(axis=-1) & (np.ptp(own.traces, axis=-1) > 0)
        times = np.full(own.dead.shape, np.nan)
        for index, arms in dataclasses.replace(own, dead=own.dead | ~is_signal)._spreads():
            times[index] = first_breaks(own.traces[index], own.starts[index], own.dt, arms)
        return times

    def _multiplied(self, factors: Iterator[Any]) -> "Gathers":
        """Shot by shot, so that no array of all the factors is made."""
        traces = self.traces.astype(np.result_type(self.traces, np.float32))
        for gather, own in zip(traces, factors):
            gather *= own
        if not traces.any() and self.traces.any():
            warn("these times leave nothing of any trace. They are in seconds, and `before` comes before `after`.")
        return dataclasses.replace(self, traces=traces)

    def mute(self, before: Optional[ArrayLike] = None, after: Optional[ArrayLike] = None, *, taper: float = 0.0) -> "Gathers":
        """With zeros `before` and `after` these times, which are numbers or arrays [shot, receiver]; NaN mutes nothing. The
        samples between them stay as they are, and the traces fade over `taper` seconds outside of them."""
        own, width = self.checked(), _length(taper, "taper")
        if before is None and after is None:
            raise InputError("mute needs the times before which, or after which, the traces become zero.")
        firsts, lasts = (np.nan_to_num(fitted(with_gaps(np.nan if given is None else given, name, float, np.nan)[0],
                                              own.dead.shape, name), nan=limit, posinf=np.inf, neginf=-np.inf) - own.starts
                         for given, name, limit in ((before, "before", -np.inf), (after, "after", np.inf)))
        times, slack = own.dt * np.arange(own.traces.shape[-1]), width or ON_SAMPLE * own.dt
        return own._multiplied(_ramp(times - first[:, None] + slack, width) * _ramp(last[:, None] - times + slack, width)
                               for first, last in zip(firsts, lasts))

    def taper(self, start: float = 0.0, end: float = 0.0) -> "Gathers":
        """With traces that rise from zero over their first `start` seconds, and fade over their last `end` seconds."""
        own = self.checked()
        times = own.dt * np.arange(own.traces.shape[-1])
        if max(_length(start, "taper: start"), _length(end, "taper: end")) > times[-1] + own.dt:
            raise InputError(f"taper: its lengths are in seconds, and the traces last only {times[-1]:g} s.")
        window = _ramp(times, start) * _ramp(times[::-1], end)
        return own._multiplied(window for _ in own.traces)

    def filter(self, low: Optional[float] = None, high: Optional[float] = None, *, order: int = 4,
               causal: bool = False) -> "Gathers":
        """With the band from `low` to `high` Hz. A Butterworth filter of this `order` runs forwards and backwards, which shifts
        no phase and halves the amplitude at each corner. If it is `causal`, it runs only forwards."""
        from scipy import signal
        own = self.checked()
        corners = {kind: real_number(corner, name) for kind, corner, name in (("highpass", low, "low"), ("lowpass", high, "high"))
                   if corner is not None and (kind, corner) != ("highpass", 0)}
        if not corners or not np.all(np.diff([0, *corners.values(), 0.5 / own.dt]) > 0):
            raise InputError(f"filter: give low, high or both, in rising order and under the {0.5 / own.dt:g} Hz that the "
                             "samples can hold.")
        sections = np.vstack([signal.butter(whole_number(order, "order", 1), corner, kind, fs=1 / own.dt, output="sos")
                              for kind, corner in corners.items()])
        traces, length = np.empty(own.traces.shape, np.result_type(own.traces, np.float32)), own.traces.shape[-1]
        for gather, given in zip(traces, own.traces):
            # The zeros hold what the first pass delays beyond the end, which the second brings back.
            once = signal.sosfilt(sections, np.pad(given, ((0, 0), (0, length))))
            gather[...] = (once if flag(causal, "causal") else signal.sosfilt(sections, once[:, ::-1])[:, ::-1])[:, :length]
        return dataclasses.replace(own, traces=traces)

    def write(self, file: Path, *, format: Optional[str] = None) -> None:
        """As write_gathers() does, with the headers that they were read with."""
        from .gather_output import write_gathers
        write_gathers(file, self, format=format)
