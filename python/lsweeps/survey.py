"""Sources, receivers and frequencies."""

import copy
import os
from collections.abc import Iterable, Mapping
from typing import Any, Optional, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Complexes as Complexes
from ._arrays import Reals, common_length, complex_array, depth, fitted, flag, indices, plain_array, real_array, whole_number
from ._calls import library
from ._options import as_text, dimension_of, keywords_of, parameters_of, values_of
from .errors import InputError
from .transducer import Transducer

Positions = Union[ArrayLike, "os.PathLike[str]", None]
# The library keeps a point x, y, z of a 2.5D problem as x, z, y.
TRANSVERSE_AXES = [0, 2, 1]
COMPONENTS = ("p", "ux", "uy", "uz", "vx", "vy", "vz", "strain")
# The place of each entry of a moment tensor in the list xx, yy, zz, xy, xz, yz; and the places of xx, zz and xz.
MOMENT_ENTRIES = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])
PLANE_MOMENTS = [0, 2, 4]


def padded(points: Reals) -> list[Any]:
    """As the library's points, which have three coordinates."""
    return list(np.pad(points, ((0, 0), (0, 3 - points.shape[1]))).tolist())


def points_of(values: Any, name: str) -> Reals:
    array = real_array(() if values is None else values, f"Survey/{name}")
    array = array.reshape(0, 0) if array.size == 0 else array[None] if array.ndim == 1 else array
    if array.size > 0 and (array.ndim != 2 or array.shape[1] not in (2, 3)):
        raise InputError(f"Survey/{name}: the shape is {array.shape}, but each point is a row of x, (y,) z.")
    return array


def _rows(values: Any, labels: Any, name: str) -> tuple[Reals, Optional[list[Any]], Optional[int]]:
    """The points, their shots' labels, and the number of lists where there is one per shot."""
    if depth(values) > 2:
        parts = [points_of(entry, name) for entry in values]
        if labels is not None or len({part.shape[1] for part in parts} - {0}) != 1:
            raise InputError(f"Survey/{name}: lists for each shot need points of one dimension, and no labels beside them.")
        labels = np.repeat(np.arange(len(parts)), [len(part) for part in parts]).tolist()
        return np.concatenate([part for part in parts if part.size > 0]), labels, len(parts)
    points = points_of(values, name)
    if labels is None:
        return points, None, None
    return points, fitted(plain_array(labels, f"Survey/{name}: their shots"), (len(points),),
                          f"Survey/{name}: their shots").tolist(), None


def frequencies_of(values: Any) -> NDArray[Any]:
    if isinstance(values, str):
        with library():
            return np.array(parameters_of({"Survey/Frequencies": values}).job(0).frequencies)
    array = np.atleast_1d(plain_array(() if values is None else values, "Survey/Frequencies"))
    if array.ndim != 1 or array.dtype.kind not in "iufc":
        raise InputError("Survey/Frequencies: give a list of numbers, in Hz.")
    return np.array(array, complex if array.dtype.kind == "c" else float)


def damped(frequencies: NDArray[Any], damping: ArrayLike) -> NDArray[Any]:
    """One frequency may have several dampings, as one damping serves several frequencies."""
    rates = real_array(damping, "Survey/Damping")
    rates = fitted(rates, (common_length({"frequencies": frequencies, "damping": rates}, "Survey"),), "Survey/Damping")
    return np.asarray(frequencies + (0.5j / np.pi * rates if rates.any() else rates))


def _entries_in_library(is_plane: bool) -> NDArray[np.int_]:
    """MOMENT_ENTRIES in the library's axes, which over a plane are x, z, y."""
    return MOMENT_ENTRIES[np.ix_(TRANSVERSE_AXES, TRANSVERSE_AXES)] if is_plane else MOMENT_ENTRIES


def component_names(given: Union[str, Sequence[str]]) -> list[str]:
    names = given.lower().replace(",", " ").split() if isinstance(given, str) else [str(name).lower() for name in given]
    if not names or not set(names) <= set(COMPONENTS) or len(set(names)) < len(names):
        raise InputError(f"Survey/Components: {names} must list some of {', '.join(COMPONENTS)}, each once.")
    return names


class Survey:
    """Point sources and receivers, as rows of x, (y,) z in metres or as table files; and frequencies, in Hz.

    The frequencies may be a range such as "2:0.5:10", or complex: f + i damping / (2 pi). Each source has a complex weight, or
    one per frequency as [frequency, source]; a delay in seconds; and a dipole, along which a monopole's field is differentiated
    by its position. Sources with one label in `shots` fire together, and `receiver_shots` says which shot each receiver records.
    A list with an array of points for each shot does the same. After these shots come those of the `transducers`,
    a distributed source, the `boundary_velocities` (in m/s into the medium, by boundary), and plane waves.

    `forces`, in newtons, take the place of the dipoles. `components` lists what is recorded: the pressure "p", the displacements
    "ux", "uy" and "uz", or the velocities "vx", "vy" and "vz". Each receiver becomes one per component, side by side, and the
    attribute `components` then names that of each. `receiver_components` instead names one for each row of the receivers. The
    component "strain" is that of a fibre over its `gauge_length`, along its `fibre_direction` or else from each such receiver to
    the next. In a solid a source may have one of the `moments`, in N m, as xx, zz, xz or as xx, yy, zz, xy, xz, yz.

    With geometry="2.5d" the rows may be x, z or x, y, z. Tables of x, y, z then need dimension=3.

    Data are indexed [frequency, shot, receiver]. Where shots have their own receivers, short rows end in zeros: see `live`.
    """

    def __init__(self, sources: Positions = None, receivers: Positions = None, frequencies: Optional[ArrayLike] = None, *,
                 weights: Optional[ArrayLike] = None, delays: Optional[ArrayLike] = None, dipoles: Optional[ArrayLike] = None,
                 shots: Optional[ArrayLike] = None, receiver_shots: Optional[ArrayLike] = None, damping: ArrayLike = 0.0,
                 simultaneous_sources: bool = False, source_expression: str = "", plane_waves: Optional[ArrayLike] = None,
                 source_columns: str = "", receiver_columns: str = "", dimension: Optional[int] = None,
                 transducers: Union[Transducer, Sequence[Transducer], None] = None,
                 boundary_velocities: Union[Mapping[Any, complex], str, None] = None,
                 forces: Optional[ArrayLike] = None, components: Union[str, Sequence[str], None] = None,
                 moments: Optional[ArrayLike] = None, receiver_components: Optional[ArrayLike] = None,
                 gauge_length: Optional[ArrayLike] = None, fibre_direction: Optional[ArrayLike] = None) -> None:
        self.transducers = (list(transducers) if isinstance(transducers, Iterable) else
                            [] if transducers is None else [transducers])
        if not all(isinstance(transducer, Transducer) for transducer in self.transducers):
            raise TypeError("transducers takes a Transducer, or a list of them.")
        self.boundary_velocities = as_text("" if boundary_velocities is None else boundary_velocities,
                                           "Survey/Boundary velocities")
        dimension, simultaneous_sources = dimension_of(dimension), flag(simultaneous_sources, "Survey/Simultaneous sources")
        for transducer in self.transducers:
            if transducer.dimension not in (0, dimension or transducer.dimension):
                raise InputError("Survey: some points have two coordinates and some three.")
            dimension = dimension or transducer.dimension
        self.frequencies = damped(frequencies_of(frequencies), damping)
        self.source_expression, self.simultaneous_sources = source_expression, simultaneous_sources
        self.plane_waves = points_of(plane_waves, "Plane waves")
        # The parameters that read its tables, if they were taken to be 2D only because no dimension was stated.
        self._plane_tables: dict[str, str] = {}
        if isinstance(sources, (str, os.PathLike)) or isinstance(receivers, (str, os.PathLike)):
            if shots is not None or receiver_shots is not None:
                raise InputError("Survey: where the points come from a table, the shots must be a column of that table.")
            self._read({"source": sources, "receiver": receivers}, source_columns, receiver_columns, dimension)
        else:
            self._group(_rows(sources, shots, "Sources"), _rows(receivers, receiver_shots, "Receivers"), dimension)
        if dimension or len(self.sources) + len(self.receivers) + len(self.plane_waves) > 0:
            self.transducers = [own.in_dimension(self.dimension) for own in self.transducers]
        if weights is not None:
            self.weights: Complexes = self.weights * self._weights_of(weights)
        if delays is not None:
            self.delays: Reals = self.delays + fitted(real_array(delays, "Survey: the delays"), self.delays.shape,
                                                      "Survey: the delays")
        if dipoles is not None:
            self.dipoles: Reals = fitted(real_array(dipoles, "Survey: the dipoles"), self.sources.shape,
                                         "Survey: the dipoles").copy()
            self.is_force: NDArray[np.bool_] = np.zeros(len(self.sources), bool)
        if forces is not None:
            if depth(forces) == 0:
                raise InputError("Survey/Force: a force has a component along each axis, and is not one number.")
            self._take_forces(fitted(real_array(forces, "Survey/Force"), self.sources.shape, "Survey/Force"))
        if moments is not None:
            self._take_moments(real_array(moments, "Survey/Moment tensor"))
        if receiver_components is not None:
            own = fitted(plain_array(receiver_components, "Survey/Components"), self.components.shape, "Survey/Components")
            self.components: NDArray[np.str_] = np.char.lower(own.astype(str))
            component_names(sorted(set(self.components)) or "p")
        names = None if components is None else component_names(components)
        self._lay_fibres(gauge_length, fibre_direction, (self.components == "strain") | ("strain" in (names or ())))
        if names:
            self._repeat_receivers(names)
        if simultaneous_sources and len(self.plane_waves) > 1:
            raise InputError("Survey/Simultaneous sources: one solve takes one plane wave at most.")
        if simultaneous_sources:
            self.shots: NDArray[np.int_] = np.zeros_like(self.shots)
            self._recorded: list[Optional[list[int]]] = [None] * bool(self._recorded)

    def _take_forces(self, forces: Reals) -> None:
        """A row of zeros leaves its source as it is."""
        is_force = np.asarray(forces.any(axis=1))
        if not is_force.any():
            raise InputError("Survey/Force: it must not be zero, and it needs point sources.")
        if self.dipoles[is_force].any():
            raise InputError("Survey/Force: some sources have a dipole or a force already. Keep one.")
        self.dipoles[is_force], self.is_force[is_force] = forces[is_force], True

    def _take_moments(self, given: Reals) -> None:
        """A row of zeros leaves its source as it is."""
        if given.ndim not in (1, 2) or given.shape[-1] not in ((3, 6) if self.dimension == 2 else (6,)):
            raise InputError(f"Survey/Moment tensor: the shape is {given.shape}, but each is a row of xx, yy, zz, xy, xz, yz or, "
                             "in 2D, of xx, zz, xz.")
        if self.moments.any():
            raise InputError("Survey/Moment tensor: the table of sources has moment tensors of its own. Keep one.")
        places = PLANE_MOMENTS if given.shape[-1] == len(PLANE_MOMENTS) else slice(None)
        self.moments[:, places] = fitted(given, (len(self.sources), given.shape[-1]), "Survey/Moment tensor")
        if not self.moments.any():
            raise InputError("Survey/Moment tensor: it must not be zero, and it needs point sources.")

    def _lay_fibres(self, lengths: Any, directions: Any, has_fibre: NDArray[np.bool_]) -> None:
        """What is given here takes the place of what a table says."""
        if not has_fibre.any() and (lengths is not None or directions is not None):
            raise InputError("Survey/Components: a gauge_length or a fibre_direction is given, but no receiver records the "
                             "strain.")
        if lengths is not None:
            self.gauge_lengths[:] = fitted(real_array(lengths, "Survey/Gauge length"), has_fibre.shape, "Survey/Gauge length")
        if directions is not None:
            name = "Survey/Fibre direction"
            self.fibre_directions[:] = fitted(real_array(directions, name), self.receivers.shape, name)
            self._is_joined[:] = False
        lines: list[Any] = [np.arange(len(has_fibre))] if None in self._recorded or not self._recorded else self._recorded
        for line in lines if has_fibre.any() else ():
            rows = np.array(line, int)[has_fibre[line]]
            is_open = ~self.fibre_directions[rows].any(axis=1)
            if len(rows) > 1:
                self.fibre_directions[rows[is_open]] = np.gradient(self.receivers[rows], axis=0)[is_open]
                self._is_joined[rows[is_open]] = True

    def _repeat_receivers(self, names: list[str]) -> None:
        if self.records_motion:
            raise InputError("Survey/Components: the table of receivers has a column of them. Keep one.")
        self.components = np.tile(names, len(self.receivers))
        self.gauge_lengths: Reals = np.repeat(self.gauge_lengths, len(names))
        self.fibre_directions: Reals = np.repeat(self.fibre_directions, len(names), axis=0)
        self._is_joined: NDArray[np.bool_] = np.repeat(self._is_joined, len(names))
        self.receivers: Reals = np.repeat(self.receivers, len(names), axis=0)
        self._recorded = [own and [len(names) * row + i for row in own for i in range(len(names))] for own in self._recorded]

    @property
    def forces(self) -> Reals:
        """The force of each source, which is zero unless it is one. `dipoles` holds those vectors too."""
        return self.dipoles * self.is_force[:, None]

    @property
    def records_motion(self) -> bool:
        """Whether some receiver records a displacement, a velocity or a strain."""
        return bool((self.components != "p").any())

    def _weights_of(self, weights: ArrayLike) -> Complexes:
        """A column has one weight per frequency if it can, and else one per source."""
        array, frequencies, sources = complex_array(weights, "Survey: the weights"), len(self.frequencies), len(self.sources)
        if array.ndim == 2 and (array.size != sources or len(array) == frequencies > 1):
            return fitted(array, (frequencies, sources), "Survey: the weights, as [frequency, source]")
        return fitted(array, (sources,), "Survey: the weights, as [source] or else as [frequency, source]")

    def _group(self, source_rows: Any, receiver_rows: Any, dimension: Optional[int]) -> None:
        (sources, labels, _), (receivers, heard, lists) = source_rows, receiver_rows
        counts = {points.shape[1] for points in (sources, receivers, self.plane_waves)} - {0} | ({dimension or 0} - {0})
        if len(counts) > 1:
            raise InputError("Survey: some points have two coordinates and some three.")
        self.dimension: int = counts.pop() if counts else max([2, *(own.likely_dimension for own in self.transducers)])
        self.sources: Reals = sources.reshape(-1, self.dimension)
        self.receivers = receivers.reshape(-1, self.dimension)
        self.components, self.is_force = np.full(len(self.receivers), "p"), np.zeros(len(sources), bool)
        numbers: dict[Any, int] = {}
        self.shots = np.array([numbers.setdefault(label, len(numbers)) for label in labels or range(len(sources))], int)
        self.weights, self.delays = np.ones(len(sources), complex), np.zeros(len(sources))
        self.dipoles = np.zeros_like(self.sources)
        self.moments: Reals = np.zeros((len(sources), MOMENT_ENTRIES.max() + 1))
        self.gauge_lengths, self.fibre_directions = np.zeros(len(self.receivers)), np.zeros_like(self.receivers)
        # Whether each fibre runs from one receiver to the next.
        self._is_joined = np.zeros(len(self.receivers), bool)
        if lists not in (None, len(numbers)):
            raise InputError(f"Survey/Receivers: there are {lists} lists of them, but {len(numbers)} shots.")
        recorded: list[list[int]] = [[] for _ in numbers]
        for row, label in enumerate(heard or ()):
            if lists is None and label not in numbers:
                raise InputError(f"Survey: receiver {row} records the shot {label!r}, which no source fires.")
            recorded[numbers[label] if lists is None else label].append(row)
        self._recorded = [None if heard is None else own for own in recorded]

    def _read(self, given: dict[str, Any], source_columns: str, receiver_columns: str, dimension: Optional[int]) -> None:
        keywords: dict[str, Any] = {"source_columns": source_columns, "receiver_columns": receiver_columns}
        for noun, value in given.items():
            if isinstance(value, (str, os.PathLike)):
                keywords[noun + "_file"] = value
            elif (points := points_of(value, noun.title() + "s")).size > 0:
                keywords[noun + "s"], dimension = points, dimension or points.shape[1]
        dimension = dimension or max((own.likely_dimension for own in self.transducers), default=0)
        values = values_of({**keywords, "dimension": dimension or 2},
                           keywords_of("Survey/Source", "Survey/Receiver", "Dimension"))
        with library():
            values["Survey/Source expression"] = "1" if self.other_solves else ""
            job = parameters_of(values).job(0)
            self.take(_core.read_survey(job, _core.Box()), job.dimension)
        self._plane_tables = {} if dimension else values

    def in_plane(self) -> "Survey":
        """Internal. Its projection onto the plane of a 2.5D problem. It refuses tables whose y has been left out."""
        if self._plane_tables:
            with library():
                read = _core.read_survey(parameters_of({**self._plane_tables, "Geometry": "2.5d"}).job(0), _core.Box())
            if any(point[2] for points in (read.receivers, *(source.points for source in read.sources)) for point in points):
                raise InputError("Survey: its tables have y, but were read as x and z. Give the Survey dimension=3 to use y, "
                                 "or dimension=2 to leave it out.")
        part, axes = copy.copy(self), [0, -1]
        part.sources, part.receivers, part.dipoles = self.sources[:, axes], self.receivers[:, axes], self.dipoles[:, axes]
        part.dimension = 2
        return part

    def take(self, survey: _core.Survey, dimension: int) -> None:
        """Internal. The point sources and the receivers of the library's survey."""
        sources = [source for source in survey.sources if source.points]
        points = np.array([point for source in sources for point in source.points]).reshape(-1, 3)
        labels = [number for number, source in enumerate(sources) for _ in source.points]
        receivers = np.array(survey.receivers).reshape(-1, 3)
        tilts = any(firing.dipole and firing.dipole[2] for source in sources for firing in source.firings)
        has_y = dimension == 2 and (points[:, 2].any() or receivers[:, 2].any() or tilts)
        axes = TRANSVERSE_AXES if has_y else list(range(dimension))
        self._group((points[:, axes], labels, None), (receivers[:, axes], None, None), len(axes))
        self._recorded = [source.receivers for source in sources]
        self.components = np.array(survey.components or self.components)
        for row, firing in enumerate(firing for source in sources for firing in source.firings):
            self.weights[row], self.delays[row], self.is_force[row] = firing.weight, firing.delay, firing.is_force
            self.dipoles[row] = np.array(firing.dipole or (0, 0, 0))[axes]
            self.moments[row, _entries_in_library(dimension == 2)] = firing.moment or 0
        for row, fibre in enumerate(survey.fibres):
            self.gauge_lengths[row], self.fibre_directions[row] = fibre.gauge_length, np.array(fibre.direction)[axes]
            self._is_joined[row] = fibre.joins_receivers

    @property
    def other_solves(self) -> int:
        """Beside those of point sources, unless all fire together."""
        return (sum(map(len, self.transducers)) + bool(self.source_expression) + bool(self.boundary_velocities)
                + len(self.plane_waves))

    @property
    def rows(self) -> list[NDArray[np.int_]]:
        """For each solve, the numbers of the sources that it fires."""
        order = np.argsort(self.shots, kind="stable")
        rows = np.split(order, np.cumsum(np.bincount(self.shots)))[:-1]
        solves = len(rows) + self.other_solves
        return (rows + [order[:0]] * solves)[:min(solves, 1) if self.simultaneous_sources else solves]

    @property
    def counts(self) -> list[int]:
        """For each solve, how many receivers it has."""
        own = [len(self.receivers) if numbers is None else len(numbers) for numbers in self._recorded]
        return own + [len(self.receivers)] * (len(self.rows) - len(own))

    @property
    def shape(self) -> tuple[int, int, int]:
        """Of the data."""
        counts = self.counts
        return len(self.frequencies), len(counts), max(counts, default=0)

    @property
    def live(self) -> NDArray[np.bool_]:
        """[shot, receiver]: where the data have a receiver."""
        return np.arange(self.shape[2]) < np.array(self.counts)[:, None]

    @property
    def distances(self) -> Reals:
        """[shot, receiver]: to the nearest of the shot's point sources; infinite where there is none."""
        return self._least_distances(slice(None))

    @property
    def offsets(self) -> Reals:
        """[shot, receiver]: the horizontal distance to the nearest of the shot's point sources; zero where there is none."""
        return np.nan_to_num(self._least_distances(slice(-1)), posinf=0)

    def _least_distances(self, axes: slice) -> Reals:
        distances = np.full(self.shape[1:], np.inf)
        for shot, rows in enumerate(self.rows):
            apart = np.linalg.norm(self.receivers_of(shot)[:, None, axes] - self.sources[rows, axes], axis=2)
            distances[shot, :len(apart)] = apart.min(axis=1, initial=np.inf)
        return distances

    @property
    def trace_components(self) -> NDArray[np.str_]:
        """[shot, receiver]: what each trace records; an empty text where there is no receiver."""
        return self._by_trace(self.components)

    @property
    def trace_receivers(self) -> Reals:
        """[shot, receiver, axis]: where each trace is recorded; zeros where there is no receiver."""
        return self._by_trace(self.receivers)

    def _by_trace(self, values: NDArray[Any]) -> NDArray[Any]:
        spread = np.zeros((*self.shape[1:], *values.shape[1:]), values.dtype)
        for shot, count in enumerate(self.counts):
            spread[shot, :count] = values[self.receiver_numbers(shot)]
        return spread

    def receivers_of(self, shot: int) -> Reals:
        return self.receivers[self.receiver_numbers(shot)]

    def receiver_numbers(self, shot: int) -> NDArray[np.int_]:
        shot = whole_number(shot, "the shot", -len(self._recorded))
        numbers = self._recorded[shot] if shot < len(self._recorded) else None
        return np.arange(len(self.receivers)) if numbers is None else np.array(numbers, int)

    def at(self, numbers: ArrayLike) -> "Survey":
        """With some of its frequencies, by their numbers."""
        part, chosen = copy.copy(self), indices(numbers, len(self.frequencies), "Survey/Frequencies")
        part.frequencies = self.frequencies[chosen]
        part.weights = self.weights[chosen] if self.weights.ndim == 2 else self.weights
        return part

    def only(self, kept: NDArray[np.bool_]) -> tuple["Survey", NDArray[np.int_]]:
        """With the receivers that `kept` marks, as [shot, receiver]; and the place that each had in its shot's data."""
        part = copy.copy(self)
        kept = fitted(real_array(kept, "the kept receivers"), self.shape[1:], "the kept receivers") != 0
        kept = (kept | (np.arange(len(kept)) >= len(self._recorded))[:, None]) & self.live
        part._recorded = [np.flatnonzero(row).tolist() if own is None else np.array(own, int)[row[:len(own)]].tolist()
                          for row, own in zip(kept, self._recorded)]
        return part, np.argsort(~kept, axis=1, kind="stable")[:, :part.shape[2]]

    def pruned(self) -> "Survey":
        """Internal. Without the receivers that no shot uses."""
        if None in self._recorded or self.other_solves:
            return self
        part, used = copy.copy(self), np.unique(np.concatenate(list(map(self.receiver_numbers, range(self.shape[1])))))
        part.receivers, part.components, part._is_joined = self.receivers[used], self.components[used], self._is_joined[used]
        part.gauge_lengths, part.fibre_directions = self.gauge_lengths[used], self.fibre_directions[used]
        lists = [np.searchsorted(used, self.receiver_numbers(shot)).tolist() for shot in range(self.shape[1])]
        is_shared = all(own == list(range(len(used))) for own in lists)
        part._recorded = [None if is_shared else own for own in lists]
        return part

    def some_shots(self, numbers: NDArray[np.int_]) -> "Survey":
        """With these shots alone, in their present order. It must have only point sources."""
        numbers = np.unique(indices(numbers, len(self._recorded), "the shots"))
        part, rows = copy.copy(self), np.isin(self.shots, numbers)
        part.sources, part.delays, part.dipoles = self.sources[rows], self.delays[rows], self.dipoles[rows]
        part.is_force, part.moments = self.is_force[rows], self.moments[rows]
        part.weights, part.shots = self.weights[..., rows], np.searchsorted(numbers, self.shots[rows])
        part._recorded = [self._recorded[number] for number in numbers]
        return part

    def with_receivers(self, receivers: Reals) -> "Survey":
        """Internal. All shots record the pressure at these."""
        if len(self.sources) and self.dimension != receivers.shape[1]:
            raise InputError("Survey: some points have two coordinates and some three.")
        other, plain = self._in_dimension(receivers.shape[1]), Survey(receivers=receivers)
        for name in ("receivers", "components", "gauge_lengths", "fibre_directions", "_is_joined"):
            setattr(other, name, getattr(plain, name))
        other._recorded = [None] * len(self._recorded)
        return other

    def _in_dimension(self, dimension: int) -> "Survey":
        """A copy. One that has no points may have been taken for any."""
        other = copy.copy(self)
        for name in ("sources", "dipoles", "receivers", "fibre_directions"):
            setattr(other, name, getattr(self, name) if len(getattr(self, name)) else np.zeros((0, dimension)))
        other.dimension = dimension
        return other

    def moved(self, matrix: Reals) -> "Survey":
        """Internal. With its points and its transducers rotated by a 4 x 4 matrix."""
        other = self._in_dimension(3)
        other.sources, other.receivers = other.sources @ matrix[:3, :3].T, other.receivers @ matrix[:3, :3].T
        other.transducers = [own.turned(matrix[:3, :3]) for own in self.transducers]
        return other

    def with_frequencies(self, frequencies: ArrayLike) -> "Survey":
        if self.weights.ndim == 2:
            raise InputError("Survey: its weights are given per frequency, so it cannot take other frequencies.")
        other = copy.copy(self)
        other.frequencies = frequencies_of(frequencies)
        return other

    def to_core(self, frequency: int, simulation: Optional[_core.Simulation] = None, is_transverse: bool = False) -> _core.Survey:
        """Internal. Transducers are steered in the simulation's medium. `is_transverse` says that the problem is 2.5D."""
        axes = TRANSVERSE_AXES if is_transverse and self.dimension == 3 else list(range(self.sources.shape[1]))
        weights = self.weights[frequency] if self.weights.ndim == 2 else self.weights
        points, dipoles = padded(self.sources[:, axes]), padded(self.dipoles[:, axes])
        tensors = self.moments[:, _entries_in_library(is_transverse or self.dimension == 2)]
        sources = [_core.Source() for _ in self.counts]
        if not sources:
            raise InputError("Survey: there is no source. Give sources, transducers, a source_expression, "
                             "boundary_velocities or plane_waves.")
        for source, rows, recorded in zip(sources, self.rows, self._recorded):
            source.points, source.receivers = [points[row] for row in rows], recorded
            source.firings = [_core.Firing(weights[row], self.delays[row], dipoles[row] if any(dipoles[row]) else None,
                                           self.is_force[row] and any(dipoles[row]),
                                           tensors[row].tolist() if tensors[row].any() else None) for row in rows]
        place = len(self._recorded)
        for own in (own for transducer in self.transducers for own in transducer.to_core(self.dimension, simulation)):
            if self.simultaneous_sources:
                sources[0].transducers += own.transducers
            else:
                sources[place], place = own, place + 1
        if self.source_expression:
            sources[min(place, len(sources) - 1)].expression, place = self.source_expression, place + 1
        if self.boundary_velocities:
            sources[min(place, len(sources) - 1)].moves_boundaries = True
        for source, direction in zip(sources[::-1], padded(self.plane_waves)[::-1]):
            source.plane_wave = direction
        survey = _core.Survey()
        survey.sources, survey.receivers = sources, padded(self.receivers[:, axes])
        survey.components = self.components.tolist() if self.records_motion else []
        if "strain" in self.components:
            survey.fibres = list(map(_core.Fibre, padded(self.fibre_directions[:, axes]), self.gauge_lengths,
                                     self._is_joined.tolist()))
        return survey

    def __repr__(self) -> str:
        return "Survey({} frequencies, {} shots, {} receivers each, in {}D)".format(*self.shape, self.dimension)
