"""The straight line onto which a crooked or an oblique survey is projected."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Reals, real_array
from .errors import InputError


@dataclass(frozen=True)
class Line:
    """The x axis of a 2D survey on the map: its point x lies at origin + x direction."""

    origin: tuple[float, float]
    direction: tuple[float, float]

    @classmethod
    def through(cls, points: ArrayLike) -> "Line":
        """From the first of two points of the map, where x is zero, towards the second."""
        ends = real_array(points, "line")
        if ends.shape != (2, 2) or not 0 < (length := float(np.hypot(*(ends[1] - ends[0])))) < np.inf:
            raise InputError("line: it is two different points x, y of the map.")
        (x, y), (east, north) = ends[0].tolist(), ((ends[1] - ends[0]) / length).tolist()
        return cls((x, y), (east, north))

    @classmethod
    def fitted(cls, points: Reals) -> "Line":
        """The line of least squares through points x, y. It runs the way of the map's axis that it is nearer to, and the first
        point on it keeps its coordinate along that axis. So x stays x on a line along x, and is y on a line along y."""
        centre = points.mean(axis=0)
        direction = np.linalg.eigh((points - centre).T @ (points - centre))[1][:, -1]
        axis = int(abs(direction[1]) > abs(direction[0]) * (1 + 1e-9))
        direction = direction * np.sign(direction[axis])
        along = (points - centre) @ direction
        (x, y), (east, north) = (centre + (along.min() - points[along.argmin(), axis]) * direction).tolist(), direction.tolist()
        return cls((x, y), (east, north))

    @property
    def azimuth(self) -> float:
        """In degrees, clockwise from the map's y axis."""
        return float(np.degrees(np.arctan2(*self.direction)) % 360)

    def along(self, points: ArrayLike) -> Reals:
        """The x of points [..., 2] of the map."""
        return np.asarray((real_array(points, "the points") - self.origin) @ self.direction)

    def across(self, points: ArrayLike) -> Reals:
        """Their distances from the line, positive to its left."""
        return np.asarray((real_array(points, "the points") - self.origin) @ (-self.direction[1], self.direction[0]))

    def on_map(self, x: ArrayLike) -> Reals:
        """The points [..., 2] of the map that have this x."""
        return np.asarray(self.origin + real_array(x, "x")[..., None] * self.direction)
