"""One frequency's displacements in an unbounded 3D solid of uniform density and without loss, by a staggered grid in Devito.

- The stencils are least-squares fits, and the vertical step grows with the depth.
- The model is low-passed by Backus's rule, so layers that are thinner than a step leave their anisotropy on the grid.
- Waves graze the top, so the top and the bottom have a convolutional PML. The four sides have matched sponges, which cost less.
- The source is a ramped sine at the frequency that cancels the time step's dispersion.

The job has speed and shear_speed [z, y, x], density, spacing, frequency, and the source and the receivers as x, y, z.
It prints one line of JSON. Its time leaves out the imports, the code generation and the low-pass of the model.
"""

import os
import re
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from lib.devito_survey import DEVITO_SETTINGS, LOOP_OPTIONS, VECTOR, Array, shifted, windowed_sinc
from lib.devito_tilted import run_job

# These are the half-widths, in grid steps, and the Kaiser parameters of the windowed sincs.
LOW_PASS, SAMPLING = (6, 4.0), (8, 5.0)
# The field is fitted to so many states, which are spread over one period.
STATES = 4
# The axes are z, y, x. Each shear stress belongs to two of them.
SHEARS = ((0, 1), (0, 2), (1, 2))
LOOPS = ([[0], [1], [2]], [[0], [1], [2], [3]])
OPTIONS: dict[str, Any] = LOOP_OPTIONS | {"blockinner": True, "blockrelax": True}


@dataclass
class Tuning:
    """The settings that trade time for accuracy."""

    # The steps in metres: along x and y, and along z at the model's top and at its bottom.
    step: float = 65.0
    top_step: float = 45.0
    bottom_step: float = 90.0
    # The stencils' orders, and the shares of the grid's band over which they are fitted.
    order: int = 12
    z_order: int = 8
    band: float = 0.63
    z_band: float = 0.5
    # The sponge's least thickness in metres, the logarithm of its nominal reflection of shear waves, and its profile's power.
    sponge: float = 600.0
    strength: float = 7.0
    power: float = 2.0
    # The PML's nodes and the logarithm of its nominal reflection, at the top and at the bottom, and its frequency shift in 1/s.
    top_layer: int = 8
    top_strength: float = 16.0
    bottom_layer: int = 5
    bottom_strength: float = 7.0
    shift: float = 6.0
    # The lower PML starts so many metres above the model's bottom.
    crop: float = 0.0
    # The simulated seconds, and those in which the source rises.
    duration: float = 5.0
    ramp: float = 0.3
    # The time step is this share of the one that is stable in a uniform solid like the grid's most demanding node.
    courant: float = 0.99
    # The loops run over blocks of so many rows.
    block: int = 16


class Axis:
    """Nodes whose steps change geometrically. A place is a coordinate in steps from the first node."""

    def __init__(self, anchor: float, place: float, step: float, slope: float, count: int) -> None:
        self.anchor, self.place, self.step, self.slope, self.count = anchor, place, step, slope or 1e-9, count

    def place_of(self, coordinate: Any) -> Any:
        return self.place + np.log1p(self.slope * (coordinate - self.anchor) / self.step) / self.slope

    def coordinate_of(self, place: Any) -> Any:
        return self.anchor + self.step * np.expm1(self.slope * (place - self.place)) / self.slope

    def step_at(self, coordinate: Any) -> Any:
        return self.step + self.slope * (coordinate - self.anchor)

    def places(self, half: int) -> Array:
        return np.arange(self.count) + half / 2

    def low_pass(self, samples: int, spacing: float) -> tuple[Array, list[Array]]:
        """Returns the matrix from the model's samples to its cells' Gauss points, and those from there to both kinds of nodes."""
        ends = self.coordinate_of(np.array([-LOW_PASS[0], self.count + LOW_PASS[0]])) // spacing
        points = (np.arange(ends[0], ends[1] + 1)[:, None] + 0.5 + np.array([-1, 1]) / 12**0.5).ravel()
        inside, merged = np.unique(np.clip(points, 0, samples - 1), return_inverse=True)
        taps = [windowed_sinc(self.places(half)[:, None] - self.place_of(spacing * points), *LOW_PASS)
                / self.step_at(spacing * points) for half in (0, 1)]
        return (np.maximum(1 - np.abs(inside[:, None] - np.arange(samples)), 0).astype("f4"),
                [(own / own.sum(1, keepdims=True) @ np.eye(len(inside))[merged]).astype("f4") for own in taps])


def axes_of(job: Any, tuning: Tuning) -> list[Axis]:
    """Returns the axes z, y, x, on which the source is a node of the vertical velocity."""
    (depth, *widths), (z, *others) = (np.array(job["speed"].shape) - 1) * float(job["spacing"]), job["source"][::-1]
    slope = (tuning.bottom_step - tuning.top_step) / depth
    down = Axis(z, 0.5, tuning.top_step + slope * z, slope, 0)
    down.place += tuning.top_layer - round(down.place_of(0))
    down.count = round(down.place_of(depth - tuning.crop)) + tuning.bottom_layer
    axes = [down]
    for source, width, multiple in zip(others, widths, (1, VECTOR)):
        count = round((width + 2 * tuning.sponge) / tuning.step)
        count += -count % multiple
        axes.append(Axis(source, round(count / 2 - 0.25 + (source - width / 2) / tuning.step), tuning.step, 0, count))
    return axes


def moduli_of(job: Any, axes: list[Axis]) -> dict[str, Array]:
    """Returns the stiffnesses over the density in Voigt's notation, each on the nodes of its stress."""
    (to_z, by_z), (to_y, by_y), (to_x, by_x) = (axis.low_pass(samples, float(job["spacing"]))
                                                for axis, samples in zip(axes, job["speed"].shape))
    staggers = ((0, 0, 0),) * 4 + ((1, 1, 0), (1, 0, 1), (0, 1, 1))
    sections = np.empty((len(staggers), axes[0].count, len(to_y), axes[2].count), "f4")
    for row, weights in enumerate(to_y):
        near = np.flatnonzero(weights)
        full, mu = ((to_z @ (weights[near] @ job[name][:, near]) @ to_x.T)**2 for name in ("speed", "shear_speed"))
        ratio, compliance = mu / full, 1 / mu
        for section, (z, _, x), values in zip(sections, staggers, (1 / full, ratio, mu * ratio, mu, compliance, compliance, mu)):
            section[:, row] = by_z[z] @ values @ by_x[x].T
    compliance, ratio, product, mu, zy, zx, yx = (by_y[y] @ section for section, (_, y, _) in zip(sections, staggers))
    c13 = (1 - 2 * ratio) / compliance
    c11 = 4 * (mu - product) + (1 - 2 * ratio) * c13
    return {"c11": c11, "c12": c11 - 2 * mu, "c13": c13, "c33": 1 / compliance, "c44": 1 / zy, "c55": 1 / zx, "c66": yx}


def stencil(order: int, band: float) -> Array:
    k = np.pi * band * np.cos(np.linspace(0, np.pi / 2, 400)[:-1])[:, None]
    return np.asarray(np.linalg.lstsq(2 * np.sin(k * (np.arange(order // 2) + 0.5)) / k, np.ones(len(k)), rcond=None)[0])


class Stepper:
    """The compiled scheme on one model. Its units are the horizontal step, the time step and the density."""

    def __init__(self, job: Any, tuning: Tuning) -> None:
        if np.ptp(job["density"]) > 0:
            raise ValueError("The density must be uniform.")
        self.job, self.tuning, self.axes = job, tuning, axes_of(job, tuning)
        self.moduli = moduli_of(job, self.axes)
        self.stencils = [stencil(tuning.z_order, tuning.z_band), *[stencil(tuning.order, tuning.band)] * 2]
        self.heights = [self.axes[0].step_at(self.axes[0].coordinate_of(self.axes[0].places(half))) for half in (0, 1)]
        vertical, horizontal = (np.abs(weights).sum() for weights in self.stencils[:2])
        self.dt = tuning.courant / float(np.sqrt(np.max(
            self.moduli["c33"] * (vertical / self.heights[0][:, None, None])**2
            + 2 * self.moduli["c11"] * (horizontal / tuning.step)**2)))
        self.omega = 2 * np.pi * float(job["frequency"])
        self.turn, self.steps, self.done = 2 * np.arcsin(self.omega * self.dt / 2), int(tuning.duration / self.dt), 0
        self.compile()
        self.taps = [[self.sampling(axis, int(axis == component)) for axis in range(3)] for component in range(3)]

    def sampling(self, axis: int, half: int) -> tuple[Array, Array]:
        """Returns each receiver's first node along an axis, and the weights from there on."""
        places = self.axes[axis].place_of(self.job["receivers"][:, 2 - axis]) - half / 2
        starts = np.clip(np.floor(places).astype(int) + 1 - SAMPLING[0], 0, self.axes[axis].count - 2 * SAMPLING[0])
        return starts, windowed_sinc((starts - places)[:, None] + np.arange(2 * SAMPLING[0]), *SAMPLING).astype("f4")

    def sponge(self, axis: int, half: int) -> Array:
        """Returns the decay per metre along y or x."""
        own, width = self.axes[axis], (self.job["speed"].shape[axis] - 1) * float(self.job["spacing"])
        at, (first, last) = own.coordinate_of(own.places(half)), own.coordinate_of(np.array([-0.25, own.count - 0.25]))
        return np.asarray((self.tuning.power + 1) * self.tuning.strength / 2 * sum(
            (np.maximum(beyond, 0) / thickness)**self.tuning.power / thickness
            for beyond, thickness in ((-at, -first), (at - width, last - width))))

    def layer(self, half: int) -> tuple[Array, Array]:
        """Returns the shares of its memory and of a derivative that the PML's memory holds after a step."""
        tuning, places = self.tuning, self.axes[0].places(half) + 0.25
        rate = 1.5 * np.sqrt(self.moduli["c33"].mean((1, 2))) / self.heights[half] * sum(
            strength / nodes * (np.maximum(beyond, 0) / nodes)**2 for strength, nodes, beyond in (
                (tuning.top_strength, tuning.top_layer, tuning.top_layer - places),
                (tuning.bottom_strength, tuning.bottom_layer, places - len(places) + tuning.bottom_layer)))
        keep = np.exp(-(rate + tuning.shift) * self.dt)
        return keep, rate / (rate + tuning.shift) * (keep - 1)

    def compile(self) -> None:
        # Devito reads its settings when it is imported.
        os.environ.update(DEVITO_SETTINGS | dict(os.environ))
        import devito
        tuning, (planes, rows, columns) = self.tuning, (axis.count for axis in self.axes)
        shape = planes, rows * columns
        grid = devito.Grid(shape=shape, extent=tuple(count - 1.0 for count in shape))

        def function(name: str, values: Array, axis: int = 0) -> Any:
            result = devito.Function(name=name, grid=grid, space_order=0, dimensions=grid.dimensions[axis:axis + values.ndim],
                                     shape=values.shape)
            result.data[:] = values
            return result

        def field(name: str) -> Any:
            halos = (len(self.stencils[0]),) * 2, (len(self.stencils[1]) * columns,) * 2
            result = devito.TimeFunction(name=name, grid=grid, space_order=(2, halos), time_order=1, save=devito.Buffer(1))
            result.data_with_halo[:] = 0
            return result

        def slab(name: str, part: int, *extent: Any) -> Any:
            def define(_: Any, dimensions: Any) -> dict[Any, Any]:
                return dict(zip(dimensions, (extent, ("middle", 0, part * VECTOR))))
            return type("Slab", (devito.SubDomain,), {"name": name, "define": define})(grid=grid)

        c = {name: function(name, values.reshape(shape) * (self.dt / tuning.step)**2) for name, values in self.moduli.items()}
        scales = [function(f"scale{half}", tuning.step / self.heights[half]) for half in (0, 1)]
        layers = [[function(f"{word}{half}", values) for word, values in zip(("keep", "take"), self.layer(half))]
                  for half in (0, 1)]
        travel = function("travel", self.dt * np.sqrt(self.moduli["c66"].mean((1, 2))))
        sponges = {(y, x): function(f"sponge{y}{x}", np.add.outer(self.sponge(1, y), self.sponge(2, x)).ravel(), 1)
                   for y in (0, 1) for x in (0, 1)}
        self.velocities = v = [field(f"v{i}") for i in range(3)]
        stress = {(i, j): field(f"s{i}{j}") for i in range(3) for j in range(i, 3)}
        memories = {f: function(f"memory_{f.name}", np.zeros(shape, "f4")) for f in (*v, *(stress[0, j] for j in range(3)))}

        def half_step(stresses: bool, where: Any, parts: Any) -> list[Any]:
            equations: list[Any] = []

            def assign(target: Any, value: Any) -> None:
                equations.append(devito.Eq(target, value, subdomain=where, implicit_dims=(grid.time_dim, *where.dimensions)))

            def named(name: str, value: Any) -> Any:
                symbol = devito.types.Symbol(name=f"{name}_{where.name}", dtype=np.float32)
                assign(symbol, value)
                return symbol

            def slope(f: Any, axis: int, half: int) -> Any:
                """Returns the derivative on the nodes, or half a step after them."""
                d, stride, now = grid.dimensions[axis > 0], columns if axis == 1 else 1, f.forward if stresses else f
                result = sum(float(weight) * (shifted(now, d, stride * (n + half)) - shifted(now, d, stride * (half - n - 1)))
                             for n, weight in enumerate(self.stencils[axis]))
                if axis > 0:
                    return result
                if where.name.startswith("inner"):
                    return scales[half] * result
                (keep, take), plain = layers[half], named(f"slope_{f.name}", result)
                assign(memories[f], keep * memories[f] + take * plain)
                return scales[half] * (plain + memories[f])

            def advance(f: Any, halves: tuple[int, ...], rate: Any) -> None:
                loss = travel * sponges[int(1 in halves), int(2 in halves)]
                equations.append(devito.Eq(f.forward, (1 - loss) * (f + rate), subdomain=where))

            for part in parts:
                if not stresses:
                    advance(v[part], (part,), sum(slope(stress[min(part, j), max(part, j)], j, int(part == j)) for j in range(3)))
                elif part == 0:
                    zz, yy, xx = (named(f"strain{i}", slope(v[i], i, 0)) for i in range(3))
                    advance(stress[0, 0], (), c["c33"] * zz + c["c13"] * (yy + xx))
                    advance(stress[1, 1], (), c["c13"] * zz + c["c11"] * yy + c["c12"] * xx)
                    advance(stress[2, 2], (), c["c13"] * zz + c["c12"] * yy + c["c11"] * xx)
                else:
                    i, j = SHEARS[part - 1]
                    advance(stress[i, j], (i, j), c[f"c{part + 3}{part + 3}"] * (slope(v[i], j, 1) + slope(v[j], i, 1)))
            return equations

        shot = devito.SparseTimeFunction(name="shot", grid=grid, npoint=1, nt=self.steps + 1)
        z, y, x = (int(axis.place) for axis in self.axes)
        shot.coordinates.data[0] = z, y * columns + x
        rise = np.minimum(np.arange(self.steps + 1) * self.dt / tuning.ramp, 1)
        shot.data[:, 0] = (rise - np.sin(2 * np.pi * rise) / (2 * np.pi)) * np.cos(self.turn * np.arange(self.steps + 1))
        extents = {"top": ("left", tuning.top_layer), "inner": ("middle", tuning.top_layer, tuning.bottom_layer),
                   "bottom": ("right", tuning.bottom_layer)}
        first, second = ([equation for name, extent in extents.items() for n, parts in enumerate(groups)
                          for equation in half_step(bool(stresses), slab(f"{name}{stresses}{n}", n, *extent), parts)]
                         for stresses, groups in enumerate(LOOPS))
        self.operator = devito.Operator(first + shot.inject(v[0].forward, shot) + second, subs=grid.spacing_map,
                                        opt=("advanced", dict(OPTIONS)))
        assert self.operator.cfunction

        # Each thread takes an equal share of a slab's planes. Devito names the planes' loops after x, and the inner ones after y.
        self.blocks = {}
        for name, letter, bounds in re.findall(r"for \(int (([xy])\d+_blk0) = (.*)", str(self.operator)):
            top, bottom = "ltkn" in bounds, "rtkn" in bounds
            share = (planes - tuning.top_layer - tuning.bottom_layer if top and bottom else
                     tuning.top_layer if top else tuning.bottom_layer) / int(os.environ["OMP_NUM_THREADS"])
            self.blocks[f"{name}_size"] = int(np.ceil(share)) if letter == "x" else min(tuning.block, rows - 1) * columns

    def state(self, end: int) -> Array:
        """Runs up to a step, and returns the velocities along x, y and z at each receiver."""
        self.operator.apply(time_m=self.done, time_M=end - 1, **self.blocks)
        self.done, n, columns = end, 2 * SAMPLING[0], []
        for f, taps in zip(self.velocities, self.taps):
            values = np.asarray(f.data[0]).reshape([axis.count for axis in self.axes])
            columns.append([values[z:z + n, y:y + n, x:x + n] @ along @ across @ down
                            for z, down, y, across, x, along in zip(*taps[0], *taps[1], *taps[2])])
        return np.array(columns[::-1]).T.ravel()

    def displacements(self, end: int) -> Array:
        """Runs up to a step, and fits the field to the last period. A velocity is half a step ahead of the force."""
        ends = end - np.rint(np.arange(STATES)[::-1] * 2 * np.pi / self.turn / STATES).astype(int)
        states, angles = [self.state(int(own)) for own in ends], self.turn * (ends - 0.5)
        real, imaginary = np.linalg.lstsq(np.c_[np.cos(angles), np.sin(angles)], np.array(states), rcond=None)[0]
        mass = float(np.max(self.job["density"])) * np.prod([axis.step for axis in self.axes])
        return np.asarray((real + 1j * imaginary) * self.dt / mass / (-1j * self.omega))


def solve(job: Any, tuning: Tuning) -> tuple[Array, float]:
    """Returns ux, uy and uz at each receiver for a force of 1 N along z, and the seconds."""
    stepper = Stepper(job, tuning)
    start = time.perf_counter()
    return stepper.displacements(stepper.steps), time.perf_counter() - start


if __name__ == "__main__":
    run_job(__doc__, Tuning, solve)
