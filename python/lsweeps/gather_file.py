"""Reading shot gathers, whole or shot by shot."""

import os
from typing import Any, Callable, Iterator, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _netcdf_gathers
from ._arrays import Complexes, Reals, flag, indices, masked, real_array, real_number, whole_number
from ._calls import library, warn
from ._files import FORMATS, Path
from ._recording import PLACE, Recording, TraceStore, positions_in
from ._spectra import source_spectra
from ._trace_headers import ACCELERATION, DEAD, GEOPHONES, LARGEST_SHORT, MOTIONS, OTHER, PRESSURES
from .errors import InputError
from .gathers import Gathers, NothingLeft
from .line import Line
from .survey import COMPONENTS, Survey, component_names, damped, frequencies_of

# A line counts as straight if its projection changes no offset by more than this share of the longest.
STRAIGHT = 1e-5

Components = Union[str, Sequence[str], None]


def _components_of(places: NDArray[Any], wanted: Components, has_fibres: bool, unmarked: str, name: str) -> NDArray[np.str_]:
    """The component of each trace, or an empty text if it is not wanted."""
    if wanted is None:
        return np.full(len(places), unmarked)
    names = list(COMPONENTS) if isinstance(wanted, str) and wanted.lower() == "all" else component_names(wanted)
    if "strain" in names and len(names) < len(COMPONENTS) and not has_fibres:
        raise InputError(f"{name}: its headers hold no gauge length, so strains need a gauge_length.")

    def component_of(code: int, unit: int) -> str:
        axis = GEOPHONES.get(code)
        if code == OTHER and has_fibres:
            return "strain"
        if axis is None and unmarked != "p" and code != PRESSURES[-1]:
            return unmarked
        if unit == ACCELERATION or (axis is None and unit in MOTIONS):
            raise InputError(f"{name}: traces with the code {code} record " + (
                "an acceleration, which is none of the components." if axis else
                "a motion, but the code gives no axis for it. Name their component in unmarked."))
        return "p" if axis is None else MOTIONS.get(unit, "v" if "v" + axis in names else "u") + axis
    pairs, kinds = np.unique(np.c_[places["code"], places["unit"]].astype(int), axis=0, return_inverse=True)
    found = [component_of(code, unit) for code, unit in pairs.tolist()]
    if len(names) < len(COMPONENTS) and (absent := set(names) - set(found)):
        raise InputError(f"{name}: it has no trace of {', '.join(sorted(absent))}. It has {', '.join(sorted(set(found)))}.")
    return np.asarray(np.array([kind if kind in names else "" for kind in found])[kinds.ravel()])


def _projected(sources: Reals, receivers: Reals, line: Line, name: str, is_stated: bool) -> tuple[Reals, Reals]:
    """Returns the points as x, z. Each source goes to its foot on the line, and each receiver to its offset from there."""
    source_x, receiver_x = line.along(sources[:, :2]), line.along(receivers[:, :2])
    offsets = np.hypot(*(receivers - sources)[:, :2].T)
    moves = np.where(receiver_x < source_x, -offsets, offsets) - (receiver_x - source_x)
    is_straight = np.abs(moves).max() <= STRAIGHT * offsets.max()
    farthest = np.abs(line.across(np.vstack([sources, receivers])[:, :2])).max()
    if not is_stated or not is_straight or farthest > STRAIGHT * offsets.max():
        moved = "" if is_straight else f", and receivers move up to {np.abs(moves).max():.3g} m along it to keep their offsets"
        warn(f"{name}: the survey is projected onto {'the stated' if is_stated else 'its best'} line, which has the azimuth "
             f"{line.azimuth:.1f} degrees and x = {source_x[0]:.10g} at the first source. Points lie up to {farthest:.3g} m "
             f"from it{moved}.")
    return np.c_[source_x, sources[:, 2]], np.c_[receiver_x + (0 if is_straight else moves), receivers[:, 2]]


class GatherFile:
    """Gathers that stay in their file until they are used; open_gathers() makes one.

    `survey` is that of the whole file. file[3] and file[10:20] give the Gathers of those shots, and a loop gives one shot after
    another."""

    def __init__(self, file: Path, *, dimension: Optional[int] = None, datum: float = 0.0, elevations_are_depths: bool = False,
                 format: Optional[str] = None, trace_codes: Optional[ArrayLike] = None, drop_zeros: bool = False,
                 use_offsets: bool = True, components: Components = None, gauge_length: Optional[float] = None,
                 fibre_direction: Optional[ArrayLike] = None, line: Union[Line, ArrayLike, None] = None, unmarked: str = "p",
                 forces: Optional[ArrayLike] = None) -> None:
        if dimension is not None and real_number(dimension, "Dimension") not in (2, 3):
            raise InputError(f"Dimension: it is 2 or 3, and not {dimension}.")
        if line is not None and dimension == 3:
            raise InputError("line: a survey that is projected onto a line has the dimension 2.")
        if (kind := {"auto": "auto", **FORMATS}.get("auto" if format is None else str(format).lower())) is None:
            raise InputError(f"format: {format!r} is not one of: auto, segy, su, netcdf.")
        codes = [whole_number(code, "trace_codes", -LARGEST_SHORT - 1)
                 for code in real_array(() if trace_codes is None else trace_codes, "trace_codes").ravel()]
        if gauge_length is not None:
            codes, components = codes or [*PRESSURES, *GEOPHONES, OTHER], components or "all"
        if max(codes, default=0) > LARGEST_SHORT:
            raise InputError(f"trace_codes: no code is above {LARGEST_SHORT}.")
        self._name, self._told = repr(os.fsdecode(file)), set[str]()
        request = (real_number(datum, "datum"), flag(elevations_are_depths, "elevations_are_depths"), codes,
                   flag(drop_zeros, "drop_zeros"), flag(use_offsets, "use_offsets"), components is not None)
        if kind == "netcdf" or (kind == "auto" and _netcdf_gathers.is_netcdf(file)):
            stored = _netcdf_gathers.NetcdfStore(file)
            self._store: Union[TraceStore, _netcdf_gathers.NetcdfStore] = stored
            self.dt, places, components = stored.dt, stored.locate(*request[:4]), components or "all"
        else:
            with library():
                self.dt, rows = _core.locate_traces(os.fsencode(file), kind, *request)
            self._store, places = TraceStore(file, kind), np.asarray(rows).view(PLACE)
        kinds = _components_of(places, components, gauge_length is not None, component_names([unmarked])[0], self._name)
        self._places, kinds = places[kinds != ""], kinds[kinds != ""]
        self._lay_out(kinds, dimension, line, gauge_length=gauge_length, fibre_direction=fibre_direction, forces=forces)

    def _lay_out(self, kinds: NDArray[np.str_], dimension: Optional[int], line: Any, **more: Any) -> None:
        """Groups the traces into shots, and makes the survey."""
        sources, receivers = self._places["source"], self._places["receiver"]
        _, firsts, labels = np.unique(np.c_[self._places["record"], sources] + 0.0, axis=0, return_index=True,
                                      return_inverse=True)
        order = np.argsort(firsts[labels.ravel()], kind="stable")
        self._rows = rows = np.split(order, np.cumsum(np.bincount(labels.ravel())[np.argsort(firsts)])[:-1])
        points = np.unique(np.vstack([sources, receivers])[:, :2], axis=0)
        self.line = line if isinstance(line, Line) or line is None else Line.through(line)
        if line is None and dimension == 2 and np.ptp(points[:, 1]) > 0:
            self.line = Line.fitted(points)
        if self.line:
            sources, receivers = _projected(sources, receivers, self.line, self._name, line is not None)
        elif dimension == 2 or (dimension is None and np.ptp(points[:, 1]) == 0):
            sources, receivers = sources[:, ::2], receivers[:, ::2]
        spreads = [receivers[own] for own in rows]
        is_fixed = all(np.array_equal(spread, spreads[0]) and np.array_equal(kinds[own], kinds[rows[0]])
                       for spread, own in zip(spreads, rows))
        self.survey = Survey(sources[[own[0] for own in rows]], spreads[0] if is_fixed else spreads,
                             receiver_components=kinds[rows[0] if is_fixed else order], **more)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Gathers]:
        return (self[shot] for shot in range(len(self)))

    def __getitem__(self, shots: Union[ArrayLike, slice]) -> Gathers:
        numbers = np.unique(np.arange(len(self))[shots] if isinstance(shots, slice) else indices(shots, len(self), "shots"))
        if len(numbers) == 0:
            raise InputError(f"{self._name}: choose at least one of its {len(self)} shots.")
        survey = self.survey if len(numbers) == len(self) else self.survey.some_shots(numbers).pruned()
        live, places = survey.live, self._places[np.concatenate([self._rows[shot] for shot in numbers])]
        in_file = places["number"].astype(int)
        samples = self._store.samples(in_file)
        is_dead = self._check(samples, in_file, places["code"] == DEAD)
        # The row of each trace. The zeros that end a short gather have the row of the last trace before them.
        rows = np.cumsum(live).reshape(live.shape) - 1
        traces = samples.reshape(*live.shape, -1) if live.all() else samples[rows]
        traces[is_dead[rows] | ~live] = 0
        return Gathers(survey, traces, self.dt, places["start"][rows] * live, is_dead[rows] & live,
                       Recording(self._store.headers(in_file)[rows], places[rows], positions_in(survey), self.line))

    def _check(self, samples: NDArray[np.float32], numbers: NDArray[np.int_], is_marked: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Warns, once for a file, of traces that are zero or not finite. Returns which are the latter, or are marked as dead."""
        least, greatest = samples.min(axis=1), samples.max(axis=1)
        is_broken, is_zero = ~(np.isfinite(least) & np.isfinite(greatest)), (least == 0) & (greatest == 0)
        if len(samples) == len(self._places) and (is_zero | is_broken).all():
            raise InputError(f"{self._name}: all its traces are zero{' or not finite' * bool(is_broken.any())}.")
        for flags, fault, remedy in (
                (is_zero & ~is_marked, "are all zero",
                 "but are not marked as dead. They are kept as data, unless drop_zeros=True or kill() "
                 "takes them out."),
                (is_broken, "hold samples that are not finite", "and are killed.")):
            if flags.any() and fault not in self._told:
                self._told.add(fault)
                warn(f"{self._name}: {flags.sum()} traces{'' if len(samples) == len(self._places) else ' of these shots'} "
                     f"{fault}, the first being number {numbers[flags].min() + 1}, {remedy}")
        return np.asarray(is_broken | is_marked)

    def at(self, frequencies: ArrayLike, wavelet: Optional[ArrayLike] = None, *, damping: ArrayLike = 0.0,
           edit: Optional[Callable[[Gathers], Gathers]] = None) -> tuple[Survey, Complexes]:
        """As Gathers.at, with one shot in memory at a time. Each is first handed to `edit`, such as Gathers.kill. The traces that
        this kills or leaves out are masked."""
        survey = self.survey.with_frequencies(damped(frequencies_of(frequencies), damping))
        data: Any = masked(np.zeros(survey.shape, complex), True)
        for shot, gathers in enumerate(self):
            try:
                edited = edit(gathers) if edit else gathers
            except NothingLeft:
                continue
            if not isinstance(edited, Gathers) or edited.recording is None or len(edited.traces) != 1:
                raise InputError("edit must return the Gathers that it is given, edited by their methods or by "
                                 "dataclasses.replace.")
            places = np.isin(self._places["number"][self._rows[shot]], edited.recording.places["number"])
            data[:, shot, np.flatnonzero(places)] = edited.at(survey.frequencies)[1][:, 0]
        if data.mask.all():
            raise InputError(f"{self._name}: edit leaves no trace of any shot.")
        if wavelet is not None:
            data.data[...] /= source_spectra(wavelet, self.dt, survey.frequencies, len(self))[:, :, None]
        data.mask = data.mask & self.survey.live
        return survey, data if data.mask.any() else data.data


def open_gathers(file: Path, **keywords: Any) -> GatherFile:
    """Reads the headers alone, for a survey that is larger than the memory. The keywords are those of read_gathers()."""
    return GatherFile(file, **keywords)


def read_gathers(file: Path, *, dimension: Optional[int] = None, datum: float = 0.0, elevations_are_depths: bool = False,
                 format: Optional[str] = None, trace_codes: Optional[ArrayLike] = None, drop_zeros: bool = False,
                 use_offsets: bool = True, components: Components = None, gauge_length: Optional[float] = None,
                 fibre_direction: Optional[ArrayLike] = None, line: Union[Line, ArrayLike, None] = None, unmarked: str = "p",
                 forces: Optional[ArrayLike] = None) -> Gathers:
    """From SEG-Y, SU or the netCDF of write_gathers(), as the content tells or else the `format`. Traces of one field record and
    one source position are a shot.

    Depths count down from the elevation `datum`. Some programs store depths in the fields of elevations: `elevations_are_depths`.
    The survey is in 3D where y varies. With the `dimension` 2 it is then projected onto its best line, with its offsets kept; or
    onto the `line` from one point x, y of the map, where x is zero, towards another. Only pressure data are read, or else the
    traces with the identification codes `trace_codes`. With `drop_zeros`, traces that are all zero are left out. Offsets stand in
    for coordinates that are all zero, unless `use_offsets` is False.

    `components` reads geophones too: "all", or a list such as ["p", "vz"]. The survey then names each trace's component. A
    geophone records a velocity, unless its header's unit is the metre, or the list names only its displacement. With a
    `gauge_length`, traces with the code -1 are strains along a fibre, whose direction is as in a Survey. Traces whose code names
    no sensor record the component `unmarked`. `forces` makes the sources forces, as in a Survey.
    """
    return GatherFile(file, dimension=dimension, datum=datum, elevations_are_depths=elevations_are_depths, format=format,
                      trace_codes=trace_codes, drop_zeros=drop_zeros, use_offsets=use_offsets, components=components,
                      gauge_length=gauge_length, fibre_direction=fibre_direction, line=line, unmarked=unmarked, forces=forces)[:]
