"""One frequency's displacements in a 2D solid under a free surface or under water, by a staggered grid in Devito.

The unknowns are the velocities, the mean stress m = (sxx + szz) / 2, and the shear stresses d = (sxx - szz) / 2 and s = sxz.

- Along z the stencils sum by parts, with closures of third order at the surface and on either side of the sea bed, so surface
  waves keep a high order. The steps grow with the distance from the solid's top.
- Along x the stencils are least-squares fits. The model is low-passed, and the absorbing layers are matched sponges.
- Each unknown has its own decay and gain per step, which give the exact complex modulus and cancel the time step's dispersion.

It prints one line of JSON. Its time leaves out the imports, the code generation and the low-pass of the model.
"""

import os
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from lib.devito_survey import (DEVITO_SETTINGS, LOOP_OPTIONS, LOW_PASS, SAMPLING, STABILITY_MARGIN, VECTOR, Array, shifted,
                               windowed_sinc)
from lib.devito_tilted import OVERSAMPLING, run_job
from scipy import linalg, sparse
from scipy.interpolate import BarycentricInterpolator
from scipy.sparse.linalg import eigsh

# The closure changes so many rows, and is exact for polynomials of this degree.
CLOSURE_ROWS, CLOSURE_DEGREE = 9, 3
# A value between the rows is interpolated from so many of them.
INTERPOLATED_ROWS = 6
# The field is fitted to so many states.
STATES = 12


@dataclass
class Tuning:
    """The settings that trade time for accuracy."""

    # The steps in metres: along x, and along z at the water's top, at the solid's top and at the model's bottom.
    step: float = 25.0
    water_step: float = 20.0
    top_step: float = 15.0
    bottom_step: float = 40.0
    # The orders of the stencils along x and along z.
    order: int = 12
    z_order: int = 8
    # The sponge's thickness in metres, and the logarithm of its nominal reflection.
    layer: float = 1000.0
    strength: float = 8.0
    # The simulated seconds, those in which the source rises, and those over which the field is fitted.
    duration: float = 12.0
    ramp: float = 0.5
    window: float = 0.3


def summation_by_parts(cells: int, reach: int) -> tuple[Array, Array, Array]:
    """Returns Q and the weights of the cells' centres and edges. Q u over the first weights is the derivative at the centres, and
    -Q^T f over the second is that at the edges of an f that vanishes at both ends."""
    offsets = np.arange(1 - reach, reach + 1)
    taylor = np.linalg.solve(np.vander(offsets - 0.5, increasing=True).T, np.eye(2 * reach)[1])
    q = np.array(sparse.diags(taylor, offsets, (cells, cells + 1)).todense())
    rows = CLOSURE_ROWS
    j, i = np.nonzero(q[:rows])
    ends, equations, right = np.arange(rows + reach), [], []
    for k in range(CLOSURE_DEGREE + 2):
        # The degree after the last exact one is only kept small.
        weight, powers = 1e-4 if k > CLOSURE_DEGREE else 1, (np.arange(cells + 1) - np.arange(cells)[:, None] - 0.5)**k
        for side, (owners, sums) in enumerate(((j, (q * powers).sum(1)), (i, (q * powers).sum(0)))):
            weights = [-(k == 1) * (own == side) * np.eye(len(ends), rows) for own in (0, 1)]
            equations.append(weight * np.hstack([(owners == ends[:, None]) * powers[j, i], *weights]))
            right.append(weight * ((k == 1) - sums[ends] - (side == 1 and k == 0) * (ends == 0)))
    change = np.linalg.lstsq(np.vstack(equations), np.concatenate(right), rcond=1e-10)[0]
    q[j, i] += change[:len(j)]
    q[cells - 1 - j, cells - i] -= change[:len(j)]
    centres, edges = np.ones(cells), np.ones(cells + 1)
    for lengths, own in zip((centres, edges), change[len(j):].reshape(2, rows)):
        lengths[:rows] += own
        lengths[-rows:] += own[::-1]
    assert cells >= 2 * rows and min(centres.min(), edges.min()) > 0
    return q, centres, edges


class Block:
    """The water or the solid, whose steps change geometrically. Index 0 is of its centres, and index 1 of its edges."""

    def __init__(self, top: float, bottom: float, first: float, slope: float, reach: int) -> None:
        slope = slope or 1e-9
        cells = max(2 * CLOSURE_ROWS, round(np.log1p(slope * (bottom - top) / first) / slope))
        self.top, self.bottom, self.slope = top, bottom, slope
        self.first = slope * (bottom - top) / np.expm1(slope * cells)
        self.places = np.arange(cells) + 0.5, np.arange(cells + 1.0)
        self.q, *weights = summation_by_parts(cells, reach)
        self.depths = [top + self.first * np.expm1(slope * own) / slope for own in self.places]
        self.weights = [own * self.first * np.exp(slope * places) for own, places in zip(weights, self.places)]

    def place_of(self, depth: Any) -> Any:
        return np.log1p(self.slope * (depth - self.top) / self.first) / self.slope

    def sampling(self, depth: float, kind: int) -> Array:
        near = np.argsort(np.abs(self.places[kind] - self.place_of(depth)))[:INTERPOLATED_ROWS]
        return np.asarray(BarycentricInterpolator(self.places[kind][near],
                                                  np.eye(len(self.places[kind]))[near])(self.place_of(depth)))


def inverse_moduli(job: Any, block: Block, kind: int, x: Array, step: float) -> Array:
    """Returns the low-passed density, 1 / (lambda + mu) and 1 / mu. A block continues its own samples up to the sea bed."""
    spacing, (depths, widths) = float(job["spacing"]), job["speed"].shape
    fine = spacing / OVERSAMPLING
    down = np.arange(block.top + fine / 2, block.bottom, fine)
    along = np.arange(x[0] - LOW_PASS[0] * step, x[-1] + LOW_PASS[0] * step, fine)
    rows = np.clip(down / spacing, np.ceil(block.top / spacing), min(block.bottom // spacing, depths - 1))
    to_rows, to_columns = (sparse.csr_matrix(np.maximum(1 - np.abs(places[:, None] - np.arange(count)), 0))
                           for places, count in ((rows, depths), (np.clip(along / spacing, 0, widths - 1), widths)))
    speed, shear_speed, density, quality, shear_quality = (
        to_rows @ job[name] @ to_columns.T for name in ("speed", "shear_speed", "density", "quality", "shear_quality"))
    mu = density * (shear_speed / (1 + 0.5j / shear_quality))**2
    bulk = density * (speed / (1 + 0.5j / quality))**2 - mu
    filters = [windowed_sinc(offsets, *LOW_PASS) for offsets in (block.places[kind][:, None] - block.place_of(down),
                                                                 (x[:, None] - along) / step)]
    filters = [sparse.csr_matrix(taps / taps.sum(1, keepdims=True)) for taps in filters]
    return np.array([filters[0] @ values @ filters[1].T for values in (density, 1 / bulk, 1 / np.where(mu == 0, 1e-9, mu))])


def joined(parts: list[Array], kind: int) -> Array:
    """Stacks the blocks' rows. They share the edge at the sea bed, and the centres get a last row that is not used."""
    if kind == 0:
        return np.concatenate([*parts, parts[-1][-1:]])
    return parts[0] if len(parts) == 1 else np.concatenate([parts[0][:-1], parts[0][-1:] + parts[1][:1], parts[1][1:]])


def stable_step(q: Array, weights: list[Array], masses: list[Array], moduli: list[Array], symbol: float) -> float:
    """Returns the least, over some columns, of the stable steps of a medium that is like the column at every x."""
    greatest = 0
    for column in range(0, masses[0].shape[1], VECTOR):
        identity, forward, back = sparse.identity(len(q)), sparse.csr_matrix(q / weights[0][:, None]), -q.T / weights[1][:, None]
        strains = [sparse.hstack(pair) for pair in ((symbol * identity, forward), (symbol * identity, -forward),
                                                    (sparse.csr_matrix(back), -symbol * identity))]
        stiffness = sum(strain.T @ sparse.diags(weights[kind] * modulus[:, column]) @ strain
                        for strain, modulus, kind in zip(strains, moduli, (0, 0, 1)))
        scale = sparse.diags(np.concatenate([own * mass[:, column] for own, mass in zip(weights, masses)])**-0.5)
        greatest = max(greatest, eigsh(scale @ stiffness @ scale, 1, tol=1e-3, return_eigenvectors=False)[0])
    return float(2 / np.sqrt(greatest))


def solve(job: Any, tuning: Tuning) -> tuple[Array, float]:
    """Returns ux and uz at each receiver in the solid, for a monopole in the water or else a vertical force, and the seconds."""
    os.environ.update(DEVITO_SETTINGS | dict(os.environ))
    import devito
    h, reach, omega, bed = tuning.step, tuning.z_order // 2, 2 * np.pi * float(job["frequency"]), float(job["bed"])
    (depth, width), source = (np.array(job["speed"].shape) - 1) * job["spacing"], job["source"]
    blocks = [Block(bed, depth + tuning.layer, tuning.top_step, (tuning.bottom_step - tuning.top_step) / (depth - bed), reach)]
    if bed > 0:
        blocks.insert(0, Block(0, bed, tuning.water_step, (tuning.top_step - tuning.water_step) / bed, reach))
    x = source[0] + h * (np.arange(-(-(width + 2 * tuning.layer) // (h * VECTOR)) * VECTOR) - (source[0] + tuning.layer) // h)
    weights = [joined([block.weights[kind] for block in blocks], kind) for kind in (0, 1)]
    depths = [joined([block.depths[kind] * block.weights[kind] for block in blocks], kind) / weights[kind] for kind in (0, 1)]
    q = joined([linalg.block_diag(*[block.q * (block is own) for block in blocks]).T[start:start + len(own.q) + 1]
                for own, start in zip(blocks, (0, len(blocks[0].q) + 1))], 1).T
    q = np.r_[q, 0 * q[:1]]

    # Each unknown f obeys -i omega inertia f = a sum of derivatives. It lies on centres or edges, and on x or half a step on.
    layout = {"vx": (0, 0.5, 0), "vz": (1, 0, 0), "m": (0, 0, 1), "d": (0, 0, 2), "s": (1, 0.5, 2)}
    inertia = {name: joined([inverse_moduli(job, block, kind, x + shift * h, h)[which] * block.weights[kind][:, None]
                             for block in blocks], kind) / weights[kind][:, None] for name,
               (kind, shift, which) in layout.items()}
    inertia["s"][0] = 1e9
    k = 1.15 * omega / job["shear_speed"][job["shear_speed"] > 0].min() * h * np.cos(np.linspace(0, np.pi / 2, 400)[:-1])[:, None]
    first = np.linalg.lstsq(2 * np.sin(k * (np.arange(tuning.order // 2) + 0.5)) / k, np.ones(len(k)), rcond=None)[0]
    dt = STABILITY_MARGIN * stable_step(q, weights, [inertia[name].real for name in ("vx", "vz")],
                                        [1 / inertia[name].real for name in "mds"], 2 * np.abs(first).sum() / h)
    steps, half_turn = int(tuning.duration / dt), np.arcsin(omega * dt / 2)
    speed = np.sqrt(((1 / inertia["m"] + 1 / inertia["d"]) / inertia["vx"]).real)

    grid = devito.Grid(shape=(len(q), len(x)), extent=(len(q) - 1.0, len(x) - 1.0))
    down, along = grid.dimensions

    def function(name: str, values: Array) -> Any:
        result = devito.Function(name=name, grid=grid, space_order=0, dimensions=grid.dimensions[:values.ndim],
                                 shape=values.shape)
        result.data[:] = values
        return result
    # The derivatives go from the kind 1 to the kind 0, or back.
    bands = [[(n, function(f"w{kind}_{n + reach}", np.pad(np.diagonal(matrix, n), (max(0, -n), max(0, n))) / weights[kind]))
              for n in np.arange(1 - reach, reach + 1) - kind] for kind, matrix in enumerate((q, -q.T))]

    def by_z(f: Any, kind: int) -> Any:
        return sum(weight * shifted(f, down, int(n)) for n, weight in bands[kind])

    def by_x(f: Any, on: int) -> Any:
        return sum(float(weight / h) * (shifted(f, along, n + on) - shifted(f, along, on - n - 1)) for n,
                   weight in enumerate(first))
    fields = {name: devito.TimeFunction(name=name, grid=grid, space_order=max(reach, len(first)), time_order=1,
                                        save=devito.Buffer(1))
              for name in layout}
    vx, vz, m, d, s = fields.values()
    stretch, squeeze = by_x(vx.forward, 0), by_z(vz.forward, 0)
    rates = (by_x(m + d, 1) + by_z(s, 0), by_x(s, 0) + by_z(m - d, 1), stretch + squeeze, stretch - squeeze,
             by_x(vz.forward, 1) + by_z(vx.forward, 1))
    equations, gains = [], {}
    for (name, (kind, shift, _)), rate in zip(layout.items(), rates):
        inside = sum((np.maximum(np.maximum(-at, at - end), 0) / tuning.layer)**3
                     for at, end in ((depths[kind][:, None], depth), (x + shift * h, width)))
        wanted = (2 * tuning.strength / tuning.layer * speed * inside - 1j * omega) * inertia[name]
        gains[name] = 2 / (wanted.real / np.cos(half_turn) - wanted.imag / np.sin(half_turn))
        keep = 1 - gains[name] * wanted.real / np.cos(half_turn)
        # A gain of zero spares the fluid the slow arithmetic of denormal numbers.
        gain = function(f"gain_{name}", np.where(np.abs(inertia[name]) > 1e6, 0, gains[name]))
        equations.append(devito.Eq(fields[name].forward, function(f"keep_{name}", keep) * fields[name] + gain * rate))

    # The monopole adds the volume rate 1 / (-i omega). A velocity is half a step behind the stresses.
    name, kind = ("m", 0) if bed > 0 else ("vz", 1)
    taps = blocks[0].sampling(source[1], kind)
    rows, column = np.flatnonzero(taps), np.argmin(np.abs(x - source[0]))
    shot = devito.SparseTimeFunction(name="shot", grid=grid, npoint=len(rows), nt=steps + 1)
    shot.coordinates.data[:] = np.c_[rows, 0 * rows + column]
    rise = np.minimum(np.arange(steps + 1) * dt / tuning.ramp, 1)
    signal = (np.exp(-1j * half_turn * (2 * np.arange(steps + 1) + (bed > 0))) / (1j * omega if bed > 0 else 1)).real
    shot.data[:] = np.outer((rise - np.sin(2 * np.pi * rise) / (2 * np.pi)) * signal,
                            taps[rows] / weights[kind][rows] / h * gains[name][rows, column])
    place = 5 if bed > 0 else 2
    equations[place:place] = [shot.inject(fields[name].forward, shot)]
    operator = devito.Operator(equations, subs=grid.spacing_map, opt=("advanced", dict(LOOP_OPTIONS)))
    assert operator.cfunction
    samplings = [(np.array([blocks[-1].sampling(z, kind) for z in job["receivers"][:, 1]]),
                  windowed_sinc((job["receivers"][:, :1] - x) / h - shift, *SAMPLING)) for kind, shift in ((0, 0.5), (1, 0))]

    start, done, states = time.perf_counter(), 0, []
    ends = steps - np.linspace(tuning.window / dt, 0, STATES).astype(int)
    for end in ends:
        operator.apply(time_m=done, time_M=int(end) - 1)
        done = int(end)
        states.append([np.sum(rows @ np.asarray(f.data[0])[len(q) - len(blocks[-1].q) - 1:][:rows.shape[1]] * columns, axis=1)
                       for f, (rows, columns) in zip((vx, vz), samplings)])
    angles = half_turn * (2 * ends - 1)
    parts = np.linalg.lstsq(np.c_[np.cos(angles), np.sin(angles)], np.reshape(states, (STATES, -1)), rcond=None)[0]
    return ((parts[0] + 1j * parts[1]) / (-1j * omega)).reshape(2, -1).T.ravel(), time.perf_counter() - start


if __name__ == "__main__":
    run_job(__doc__, Tuning, solve)
