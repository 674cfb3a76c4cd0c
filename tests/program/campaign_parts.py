"""What the kinds of the random campaign are made of."""

import tempfile
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

import lsweeps
import numpy as np

SPEED = 1500.0
SCRATCH = tempfile.TemporaryDirectory()


@dataclass
class Case:
    """solve(**options) returns the values as [shot, ...], and each shot's estimate."""

    solve: Callable
    right: np.ndarray
    # From the values and the right ones, of one shot.
    error: Callable = lambda values, right: np.linalg.norm(values - right) / (np.linalg.norm(right) or 1)


class Draw:
    """The wavelength in water is `unit` metres, at any scale from ultrasound to earthquakes."""

    def __init__(self, kind, seed):
        self.random = np.random.default_rng([zlib.crc32(kind.encode()), seed])
        self.unit = 10**self.random.uniform(-3, 3)
        self.hz, self.k = SPEED / self.unit, 2 * np.pi / self.unit
        self.accuracy = self.one_of(0.02, 0.01, 0.01, 0.003)

    def between(self, low, high, *size):
        return self.random.uniform(low, high, size or None)

    def one_of(self, *values):
        return values[self.random.integers(len(values))]

    def inside(self, corner, count):
        """Some points lie just under the top."""
        points = self.between(0.02, 1, count, len(corner)) * corner
        points[self.between(0, 1, count) < 0.25, -1] = min(self.unit * self.between(0.02, 0.1), corner[-1] / 2)
        return points

    def box(self, dim):
        return self.unit * (self.between(3, 20, 2) * [1, 0.5] if dim == 2 else self.between(2, 4, 3) * [1.3, 0.7, 0.7])


def modelled(medium, survey, right, scattered=False, **stated):
    def solve(**options):
        modelling = lsweeps.Modelling(medium, survey, **stated, **options)
        return modelling.forward(scattered=scattered)[0], modelling.shot_error_estimates[0]
    return Case(solve, np.array(right))


def finer_run(draw, medium, survey, tolerance=1e-7, **stated):
    """For media without an exact solution. Its mesh and its layers are those of a tenth of the accuracy."""
    return lsweeps.forward(medium, survey, accuracy=draw.accuracy / 10, tolerance=tolerance, estimate_error=False, threads=1,
                           **stated)[0]


def write_mesh(nodes, cells, walls, materials=None):
    """Cells and walls list their nodes with the first axis fastest. The walls are group 7, and by default the cells group 1."""
    kinds = {2: (1, [0, 1]), 4: (3, [0, 1, 3, 2]), 8: (5, [0, 1, 3, 2, 4, 5, 7, 6])}
    elements = [f"{kinds[len(own)][0]} 2 {group} {group} " + " ".join(str(own[i] + 1) for i in kinds[len(own)][1])
                for group, own in [*((7, wall) for wall in walls), *zip(materials or [1] * len(cells), cells)]]
    rows = [" ".join(map(repr, [*map(float, node), 0.0][:3])) for node in nodes]
    path = Path(SCRATCH.name, "mesh.msh")
    path.write_text("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n" + "".join(
        f"${name}\n{len(lines)}\n" + "".join(f"{i + 1} {line}\n" for i, line in enumerate(lines)) + f"$End{name}\n"
        for name, lines in (("Nodes", rows), ("Elements", elements))))
    return path


def lattice_cells(numbers):
    """Of an array of nodes' numbers."""
    return [numbers[tuple(slice(i, i + 2) for i in index)].ravel(order="F")
            for index in np.ndindex(*np.subtract(numbers.shape, 1))]
