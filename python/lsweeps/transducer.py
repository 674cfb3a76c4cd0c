"""Bowls, pistons and arrays of them."""

import os
from typing import Any, Optional, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._calls import library
from ._options import keywords_of, parameters_of, values_of
from .errors import InputError
from .medium import real_array


class Transducer:
    """A transparent sheet of monopoles with a normal `velocity`, whose field is Rayleigh's integral; or an array of them.

    The `shape` is "bowl" or "piston". The `position` is that of the apex or the centre, by default zero, and it faces along z
    unless a `direction` is given. For an array the position has a row per element, or is a table's file; the direction, the
    diameters, the complex velocity, the delay and the shot may then have one each. Elements fire together, unless their `shots`
    differ. With a `focus` they are delayed so that their waves arrive there together.
    """

    def __init__(self, shape: str, position: Union[ArrayLike, "os.PathLike[str]", None] = None,
                 direction: Optional[ArrayLike] = None, *, diameter: Optional[ArrayLike] = None,
                 radius_of_curvature: Optional[ArrayLike] = None, velocity: ArrayLike = 1.0, hole_diameter: ArrayLike = 0.0,
                 delays: ArrayLike = 0.0, shots: Optional[ArrayLike] = None, focus: Optional[ArrayLike] = None,
                 steering_speed: Optional[float] = None, columns: str = "", dimension: Optional[int] = None) -> None:
        if shape not in _core.Shape.__members__:
            raise InputError(f"Survey/Transducer/Shape: {shape!r} is not one of: bowl, piston.")
        is_table = isinstance(position, (str, os.PathLike))
        points = {name: real_array(value, f"Survey/Transducer/{name}") for name, value in
                  {"Position": None if is_table else position, "Direction": direction, "Focus": focus}.items()
                  if value is not None}
        sizes = {array.shape[-1] if array.ndim in (1, 2) else 0 for array in points.values()} | ({dimension or 0} - {0})
        if len(sizes) > 1 or not sizes <= {2, 3} or np.ndim(points.get("Focus", 0)) > 1:
            raise InputError("Survey/Transducer: its position, direction and focus are x, (y,) z, all in one dimension.")
        # Zero if nothing tells: a sheet at the origin that faces along z suits any.
        self.dimension: int = sizes.pop() if sizes else 2 * is_table
        self.focus = None if focus is None else [*points["Focus"], 0.0][:3]
        self.steering_speed = steering_speed
        # For each solve, its elements' arguments; a direction of None is along z.
        self._solves: list[list[tuple[Any, ...]]] = []
        if is_table:
            if shots is not None or np.any(delays):
                raise InputError("Survey/Transducer: beside a table, shots and delays are columns of the table.")
            keywords = {"shape": shape, "file": position, "direction": direction, "diameter": diameter, "columns": columns,
                        "radius_of_curvature": radius_of_curvature, "velocity": velocity, "hole_diameter": hole_diameter,
                        "dimension": self.dimension}
            with library():
                job = parameters_of(values_of(keywords, keywords_of("Survey/Transducer/", "Dimension"))).job(0)
                self.take(_core.read_survey(job, _core.Box()))
            return
        positions = np.atleast_2d(points.get("Position", np.zeros(3)))
        directions = np.broadcast_to(points["Direction"], (len(positions), self.dimension)) if (
            "Direction" in points and len(np.atleast_2d(points["Direction"])) in (1, len(positions))) else None
        try:
            numbers = [np.broadcast_to(np.asarray(0 if value is None else value, kind), len(positions)).tolist()
                       for value, kind in
                       ((diameter, float), (radius_of_curvature, float), (velocity, complex), (hole_diameter, float),
                        (delays, float), (shots, object))]
            if len(positions) == 0 or (directions is None) != (direction is None):
                raise ValueError("the positions or the directions do not")
        except (TypeError, ValueError) as error:
            raise InputError(f"Survey/Transducer: each value is one number, or one per element: {error}.") from None
        solves: dict[Any, list[tuple[Any, ...]]] = {}
        for row, (*own, shot) in enumerate(zip(*numbers)):
            faces = None if directions is None else [*directions[row], 0.0][:3]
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
