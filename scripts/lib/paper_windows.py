"""A small SciPy model of the classic schedule, with and without the paper's window functions, which LSweeps does not have.

It solves the five-point scheme on the unit square. Its cuts lie between two lines of the grid, as the paper's do.
"""

import itertools
from dataclasses import dataclass
from typing import Any, Callable

import numpy as np
from scipy import sparse
from scipy.sparse import linalg

Array = Any
CORE_POINTS = 101
# The lines of the grid between a core and its PML.
OVERLAP = 2
# ln(1/R) of every PML, for the geometric mean of the slowest and the fastest speed.
STRENGTH = 12
# A sweep's direction along one axis. 0 is the local solve.
DIRECTIONS = (0, 1, -1)


@dataclass
class Problem:
    speed: Array
    omega: float
    step: float
    layer: int

    def matrix(self, window: tuple[slice, slice]) -> Any:
        """The complex symmetric five-point matrix on a part of the grid, whose outer lines on each side are a PML."""
        speed = self.speed[window]
        wavenumber = self.omega / np.sqrt(self.speed.min() * self.speed.max())
        peak = 3 * STRENGTH / (2 * wavenumber * self.layer * self.step)

        def axis(points: int) -> tuple[Any, Any]:
            def stretch(places: Array) -> Array:
                depth = np.maximum(np.maximum(self.layer - places, places - (points - 1 - self.layer)), 0)
                return 1 + 1j * peak * (depth / self.layer)**2
            difference = sparse.eye(points + 1, points) - sparse.eye(points + 1, points, -1)
            weights = sparse.diags(1 / stretch(np.arange(points + 1) - 0.5) / self.step**2)
            return difference.T @ weights @ difference, sparse.diags(stretch(np.arange(points)))

        (stiffness_x, mass_x), (stiffness_z, mass_z) = map(axis, speed.shape)
        mass = sparse.kron(mass_x, mass_z) @ sparse.diags((self.omega / speed.ravel())**2)
        return (sparse.kron(stiffness_x, mass_z) + sparse.kron(mass_x, stiffness_z) - mass).tocsc()


class Patch:
    def __init__(self, problem: Problem, core: tuple[slice, slice]) -> None:
        margin, size = problem.layer + OVERLAP, len(problem.speed)
        x, z = (slice(max(own.start - margin, 0), min(own.stop + margin, size)) for own in core)
        self.core, self.window = core, (x, z)
        self.places = np.mgrid[self.window].reshape(2, -1)
        self.matrix = problem.matrix(self.window)
        self.factors = linalg.splu(self.matrix, permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0.01)
        self.in_core = np.all([self.beta(axis, side) for axis in (0, 1) for side in (-1, 1)], axis=0)
        self.transfers = {(axis, side): self.commutator(axis, side) for axis in (0, 1) for side in (-1, 1)}

    def beta(self, axis: int, side: int) -> Array:
        return self.places[axis] < self.core[axis].stop if side > 0 else self.places[axis] >= self.core[axis].start

    def commutator(self, axis: int, side: int) -> tuple[Array, Any]:
        """The transfer beta A - A beta, as the places of its nonzero rows and those rows."""
        beta = sparse.diags(self.beta(axis, side).astype(float))
        whole = (beta @ self.matrix - self.matrix @ beta).tocsr()
        rows = np.unique(whole.nonzero()[0])
        return self.places[:, rows], whole[rows]

    def rows(self, places: Array) -> Array:
        x, z = self.window
        return (places[0] - x.start) * (z.stop - z.start) + places[1] - z.start


class Checkerboard:
    def __init__(self, problem: Problem, cuts: tuple[list[int], list[int]]) -> None:
        cores = [[slice(*ends) for ends in itertools.pairwise([0, *own, len(problem.speed)])] for own in cuts]
        self.patches = {(i, j): Patch(problem, (x, z)) for i, x in enumerate(cores[0]) for j, z in enumerate(cores[1])}

    def sweep(self, source: Array) -> Array:
        """One application of the classic schedule. The five-point scheme has no transfer across a corner."""
        field = np.zeros(source.shape, complex)
        traces: dict[tuple[tuple[int, ...], tuple[int, ...]], list[tuple[Array, Array]]] = {}
        for sweep in itertools.product(DIRECTIONS, repeat=2):
            for index in sorted(self.patches, key=lambda own: int(np.dot(own, sweep))):
                patch = self.patches[index]
                load = source[patch.window].ravel() * patch.in_core * complex(not any(sweep))
                for places, values in traces.pop((index, sweep), []):
                    load[patch.rows(places)] += values
                if not load.any():
                    continue
                solution = patch.factors.solve(load)
                field[patch.core] += solution[patch.in_core].reshape(field[patch.core].shape)
                for (axis, side), (places, transfer) in patch.transfers.items():
                    if sweep[axis] in (0, side):
                        neighbour = tuple(own + side * (k == axis) for k, own in enumerate(index))
                        onward = tuple(side if k == axis else own for k, own in enumerate(sweep))
                        traces.setdefault((neighbour, onward), []).append((places, transfer @ solution))
        return field


def gmres_iterations(operator: Callable[[Array], Array], start: Array, most: int = 200) -> int:
    basis, hessenberg = [start / np.linalg.norm(start)], np.zeros((most + 1, most), complex)
    for k in range(most):
        vector = operator(basis[k])
        for i, earlier in enumerate(basis):
            hessenberg[i, k] = np.vdot(earlier, vector)
            vector -= hessenberg[i, k] * earlier
        hessenberg[k + 1, k] = np.linalg.norm(vector)
        basis.append(vector / hessenberg[k + 1, k])
        if abs(np.linalg.qr(hessenberg[:k + 2, :k + 1], mode="complete")[0][0, -1]) < 1e-6:
            return k + 1
    raise RuntimeError(f"GMRES has not converged in {most} iterations")


def iterations(speed: Callable[[Array, Array], Array], sources: list[tuple[float, float]], q: int, layer: int,
               has_windows: bool) -> int:
    """The iterations to a preconditioned residual of 1e-6, on q x q cores, with PMLs of `layer` points."""
    n = CORE_POINTS * q
    lines = np.arange(-layer, n + layer)
    x, z = np.meshgrid(lines / (n - 1), lines / (n - 1), indexing="ij")
    problem = Problem(speed(x.clip(0, 1), z.clip(0, 1)), 2 * np.pi * (n - 1) / 10, 1 / (n - 1), layer)
    source = sum(np.exp(-n**2 * ((x - a)**2 + (z - b)**2)) for a, b in sources)

    # Along each axis there are the cuts, and the cuts shifted by half a core. Each has a window that is zero on its cuts.
    cuts = [layer + CORE_POINTS * i for i in range(1, q)]
    shifted = [layer + CORE_POINTS // 2 + CORE_POINTS * i for i in range(q)]
    window = np.clip(0.5 + np.cos(2 * np.pi * (lines.clip(0, n - 1) + 0.5) / CORE_POINTS), 0, 1)
    axis = [(cuts, 1 - window), (shifted, window)] if has_windows else [(cuts, np.ones(len(lines)))]
    boards = [(Checkerboard(problem, (a, b)), np.outer(u, v)) for (a, u), (b, v) in itertools.product(axis, repeat=2)]

    def precondition(residual: Array) -> Array:
        return sum(board.sweep(weights * residual) for board, weights in boards)

    matrix = problem.matrix(np.s_[:, :])
    return gmres_iterations(lambda field: precondition((matrix @ field.ravel()).reshape(x.shape)), precondition(source))
