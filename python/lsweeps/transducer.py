"""Bowls, pistons and arrays of them."""

import copy
import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Complexes, Reals, common_length, complex_array, fitted, plain_array, real_array, real_number
from ._calls import library, warn
from ._files import Path, output
from ._options import dimension_of, keywords_of, parameters_of, values_of
from .errors import InputError


def _job_of(keywords: dict[str, Any], dimension: int) -> _core.Job:
    return parameters_of(values_of({**keywords, "dimension": dimension}, keywords_of("Survey/Transducer/", "Dimension"))).job(0)


def _has_y(keywords: dict[str, Any]) -> bool:
    """Whether a table of elements can be read as x, y and z."""
    try:
        with library():
            return _core.elements_have_y(_job_of(keywords, 2))
    except InputError:
        return False


class Transducer:
    """A transparent sheet of monopoles with a normal `velocity`, whose field is Rayleigh's integral; or an array of them.

    The `shape` is "bowl" or "piston". The `position` is that of the apex or the centre, by default zero, and it faces along z
    unless a `direction` is given. In an array the elements share each of the position, the direction, the diameters, the radius,
    the complex velocity, the delay and the shot, or have one each; so rings may share an apex. The position may also be a table's
    file. One with x, y and z is read in 3D, unless the `dimension`, the survey or the medium says 2.

    Elements fire together, unless their `shots` differ. With a `focus` they are delayed so that their waves arrive there
    together.
    """

    # The point that its elements' own drive focuses on, if that is known. Unlike a `focus`, it adds no delays.
    aim: Optional[list[float]] = None
    # The keywords that read its table, if that has x, y and z and no dimension is stated. It has then been read in 3D.
    _open_table: Optional[dict[str, Any]] = None

    def __init__(self, shape: str, position: Union[ArrayLike, "os.PathLike[str]", None] = None,
                 direction: Optional[ArrayLike] = None, *, diameter: Optional[ArrayLike] = None,
                 radius_of_curvature: Optional[ArrayLike] = None, velocity: ArrayLike = 1.0, hole_diameter: ArrayLike = 0.0,
                 delays: ArrayLike = 0.0, shots: Optional[ArrayLike] = None, focus: Optional[ArrayLike] = None,
                 steering_speed: Optional[float] = None, columns: str = "", dimension: Optional[int] = None) -> None:
        if not isinstance(shape, str) or shape not in _core.Shape.__members__:
            raise InputError(f"Survey/Transducer/Shape: {shape!r} is not one of: bowl, piston.")
        is_table = isinstance(position, (str, os.PathLike))
        dimension = dimension_of(dimension)
        points = {name: real_array(value, f"Survey/Transducer/{name}") for name, value in
                  {"Position": None if is_table else position, "Direction": direction, "Focus": focus}.items()
                  if value is not None}
        sizes = {array.shape[-1] if array.ndim in (1, 2) else 0 for array in points.values()} | ({dimension or 0} - {0})
        if len(sizes) > 1 or not sizes <= {2, 3} or np.ndim(points.get("Focus", 0)) > 1:
            raise InputError("Survey/Transducer: its position, direction and focus are x, (y,) z, all in one dimension.")
        # Zero if nothing tells: a sheet at the origin that faces along z suits any.
        self.dimension: int = sizes.pop() if sizes else 0
        self.focus = None if focus is None else [*points["Focus"], 0.0][:3]
        self.steering_speed = (steering_speed if isinstance(steering_speed, (int, float, type(None))) else
                               real_number(steering_speed, "Survey/Transducer/Steering speed"))
        # For each solve, its elements' arguments; a direction of None is along z.
        self._solves: list[list[tuple[Any, ...]]] = []
        if is_table:
            if shots is not None or real_array(delays, "Survey/Transducer: the delays").any():
                raise InputError("Survey/Transducer: where the elements come from a table, the shots and the delays must be "
                                 "columns of that table.")
            keywords = {"shape": shape, "file": position, "direction": direction, "diameter": diameter, "columns": columns,
                        "radius_of_curvature": radius_of_curvature, "velocity": velocity, "hole_diameter": hole_diameter}
            if not self.dimension and _has_y(keywords):
                self._open_table = keywords
            self.dimension = self.dimension or (0 if self._open_table else 2)
            self._read(keywords, self.dimension or 3)
            if self.aim and self.focus:
                warn(_core.focus_beside_target)
            return
        given = {"diameter": diameter, "radius of curvature": radius_of_curvature, "velocity": velocity,
                 "hole diameter": hole_diameter, "delays": delays, "shots": shots}
        readers = {"velocity": complex_array, "shots": plain_array}
        numbers = {name: readers.get(name, real_array)(0 if value is None else value, f"Survey/Transducer: the {name}")
                   for name, value in given.items()}
        self._arrange(shape, np.atleast_2d(points.get("Position", np.zeros(3))), points.get("Direction"), numbers)

    def _read(self, keywords: dict[str, Any], dimension: int) -> None:
        with library():
            self.take(_core.read_survey(_job_of(keywords, dimension), _core.Box()))

    def in_dimension(self, dimension: int) -> "Transducer":
        """Internal. With a table of x, y and z read for this dimension."""
        if self._open_table is None:
            return self
        other = copy.copy(self)
        other.dimension, other._open_table = dimension, None
        if dimension == 2:
            other._read(self._open_table, 2)
        return other

    @property
    def likely_dimension(self) -> int:
        """Internal. That which a survey takes if nothing else tells; zero if any would do."""
        if self._open_table is None:
            return self.dimension
        elements = [element for own in self._solves for element in own]
        leaves_plane = len({position[1] for _, position, *_ in elements}) > 1 or any(own[2][1] for own in elements)
        return 3 if leaves_plane or self.aim else 0

    def _arrange(self, shape: str, positions: Reals, direction: Optional[Reals], numbers: dict[str, NDArray[Any]]) -> None:
        """Broadcasts the elements' values against each other, and sorts the elements into their shots."""
        directions = np.atleast_2d(0 if direction is None else direction)
        lists = {name: array.ravel() if array.size in array.shape else array for name, array in numbers.items()}
        count = common_length({"position": positions, "direction": directions, **lists}, "Survey/Transducer")
        if count == 0:
            raise InputError("Survey/Transducer: an array needs at least one element.")
        positions, directions = (np.broadcast_to(rows, (count, rows.shape[1])) for rows in (positions, directions))
        columns = [fitted(array, (count,), f"Survey/Transducer: the {name}").tolist() for name, array in lists.items()]
        solves: dict[Any, list[tuple[Any, ...]]] = {}
        for row, (*own, shot) in enumerate(zip(*columns)):
            faces = None if direction is None else [*directions[row], 0.0][:3]
            solves.setdefault(shot, []).append((shape, [*positions[row], 0.0][:3], faces, *own))
        self._solves = list(solves.values())

    def take(self, survey: _core.Survey) -> None:
        """Internal. The transducers of the library's survey."""
        self._solves = [[(element.parts()[0].name, *element.parts()[1:]) for element in source.transducers]
                        for source in survey.sources if source.transducers]
        aims = [source.aim for source in survey.sources if source.transducers]
        self.aim = list(aims[0]) if aims and aims[0] and aims.count(aims[0]) == len(aims) else None

    def __len__(self) -> int:
        """The number of its shots."""
        return len(self._solves)

    @property
    def velocities(self) -> Complexes:
        """Of its elements, shot after shot."""
        return np.array([element[5] for elements in self._solves for element in elements], complex)

    def driven(self, velocities: Optional[Complexes], aim: Reals) -> "Transducer":
        """Internal. With these velocities, if any, which focus it on `aim` with no delays."""
        other, each = copy.copy(self.in_dimension(len(aim))), iter(self.velocities if velocities is None else velocities)
        other._solves = [[(*element[:5], complex(next(each)), element[6], 0.0) for element in own] for own in other._solves]
        other.focus, other.aim, other.dimension = None, [*aim.tolist(), 0.0][:3], len(aim)
        return other

    def turned(self, rotation: Reals) -> "Transducer":
        """Internal. In 3D."""
        def turn(point: Any) -> Any:
            return None if point is None else (rotation @ point).tolist()
        other = copy.copy(self.in_dimension(3))
        other._solves = [[(shape, turn(position), turn(direction or (0, 0, 1)), *rest)
                          for shape, position, direction, *rest in own] for own in self._solves]
        other.focus, other.aim, other.dimension = turn(self.focus), turn(self.aim), 3
        return other

    def write(self, file: Path) -> None:
        """Writes a table of its elements, which a Transducer and Survey/Transducer/File read back with a velocity of 1. The
        amplitudes are in m/s and the phases in radians. It holds the target of a time reversal, but not the shape or a bowl's
        radius of curvature."""
        dimension = 3 if self._open_table else self.dimension
        if len(self) != 1 or self.focus is not None or not dimension:
            raise InputError("a table is written for placed elements that fire together, and have no focus to delay them.")
        with library(), output(file) as stream:
            stream.write(_core.element_table(self.to_core(dimension, None)[0], dimension, 1).encode())

    def to_core(self, dimension: int, simulation: Optional[_core.Simulation]) -> list[_core.Source]:
        """Internal."""
        if self._open_table:
            return self.in_dimension(dimension).to_core(dimension, simulation)
        sources = [_core.Source() for _ in self._solves]
        for source, elements in zip(sources, self._solves):
            source.aim = self.focus or self.aim
            source.transducers = [_core.Transducer(_core.Shape.__members__[shape], position,
                                                   direction or np.eye(3)[dimension - 1].tolist(), *rest)
                                  for shape, position, direction, *rest in elements]
        if self.focus is None or simulation is None:
            return sources
        return [simulation.steered(source, self.focus, self.steering_speed) for source in sources]
