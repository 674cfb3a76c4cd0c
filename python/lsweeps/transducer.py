"""Bowls, pistons and arrays of them."""

import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Reals, common_length, complex_array, fitted, plain_array, real_array, real_number
from ._calls import library
from ._options import dimension_of, keywords_of, parameters_of, values_of
from .errors import InputError


class Transducer:
    """A transparent sheet of monopoles with a normal `velocity`, whose field is Rayleigh's integral; or an array of them.

    The `shape` is "bowl" or "piston". The `position` is that of the apex or the centre, by default zero, and it faces along z
    unless a `direction` is given. In an array the elements share each of the position, the direction, the diameters, the radius,
    the complex velocity, the delay and the shot, or have one each; so rings may share an apex. The position may also be a table's
    file. Elements fire together, unless their `shots` differ. With a `focus` they are delayed so that their waves arrive there
    together.
    """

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
        self.dimension: int = sizes.pop() if sizes else 2 * is_table
        self.focus = None if focus is None else [*points["Focus"], 0.0][:3]
        self.steering_speed = (steering_speed if isinstance(steering_speed, (int, float, type(None))) else
                               real_number(steering_speed, "Survey/Transducer/Steering speed"))
        # For each solve, its elements' arguments; a direction of None is along z.
        self._solves: list[list[tuple[Any, ...]]] = []
        if is_table:
            if shots is not None or real_array(delays, "Survey/Transducer: the delays").any():
                raise InputError("Survey/Transducer: beside a table, shots and delays are columns of the table.")
            keywords = {"shape": shape, "file": position, "direction": direction, "diameter": diameter, "columns": columns,
                        "radius_of_curvature": radius_of_curvature, "velocity": velocity, "hole_diameter": hole_diameter,
                        "dimension": self.dimension}
            with library():
                job = parameters_of(values_of(keywords, keywords_of("Survey/Transducer/", "Dimension"))).job(0)
                self.take(_core.read_survey(job, _core.Box()))
            return
        given = {"diameter": diameter, "radius of curvature": radius_of_curvature, "velocity": velocity,
                 "hole diameter": hole_diameter, "delays": delays, "shots": shots}
        readers = {"velocity": complex_array, "shots": plain_array}
        numbers = {name: readers.get(name, real_array)(0 if value is None else value, f"Survey/Transducer: the {name}")
                   for name, value in given.items()}
        self._arrange(shape, np.atleast_2d(points.get("Position", np.zeros(3))), points.get("Direction"), numbers)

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

    def __len__(self) -> int:
        """The number of its shots."""
        return len(self._solves)

    def to_core(self, dimension: int, simulation: Optional[_core.Simulation]) -> list[_core.Source]:
        """Internal."""
        sources = [_core.Source() for _ in self._solves]
        for source, elements in zip(sources, self._solves):
            source.transducers = [_core.Transducer(_core.Shape.__members__[shape], position,
                                                   direction or np.eye(3)[dimension - 1].tolist(), *rest)
                                  for shape, position, direction, *rest in elements]
        if self.focus is None or simulation is None:
            return sources
        return [simulation.steered(source, self.focus, self.steering_speed) for source in sources]
