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
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from lib.devito_survey import DEVITO_SETTINGS, LOOP_OPTIONS, VECTOR, Array, windowed_sinc
from lib.devito_tilted import run_job

# These are the half-widths, in grid steps, and the Kaiser parameters of the windowed sincs.
LOW_PASS, SAMPLING = (12, 8.0), (8, 6.0)
# The field is fitted to so many states, which are spread over one period.
STATES = 4
# The axes are z, y, x. Each shear stress belongs to two of them.
SHEARS = ((0, 1), (0, 2), (1, 2))
# The cache's sets repeat after so many numbers. Neighbouring planes are so many apart in that cycle, which spreads them over it.
CACHE_CYCLE, PLANE_OFFSET = 1024, 144


@dataclass
class Tuning:
    """The settings that trade time for accuracy."""

    # The steps in metres: along x and y, and along z at the model's top and at its bottom.
    step: float = 70.0
    top_step: float = 40.0
    bottom_step: float = 100.0
    # The stencils' orders, and the shares of the grid's band over which they are fitted.
    order: int = 10
    z_order: int = 6
    band: float = 0.63
    z_band: float = 0.4
    # The sponge's least thickness in metres, the logarithm of its nominal reflection of shear waves, and its profile's power.
    sponge: float = 750.0
    strength: float = 6.0
    power: float = 2.0
    # The PML's nodes and the logarithm of its nominal reflection, at the top and at the bottom, and its frequency shift in 1/s.
    top_layer: int = 8
    top_strength: float = 17.0
    bottom_layer: int = 4
    bottom_strength: float = 6.0
    shift: float = 6.0
    # The lower PML starts so many metres above the model's bottom.
    crop: float = 0.0
    # The simulated seconds, and those in which the source rises.
    duration: float = 4.2
    ramp: float = 0.18
    # The time step is this share of the one that is stable in a uniform solid like the grid's most demanding node.
    courant: float = 1.0


def options(**changes: Any) -> str:
    """Returns the command line's options for the default settings with some changes."""
    return " ".join(f"--{name} {value}" for name, value in asdict(Tuning(**changes)).items())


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
        """Builds the operator. A plane is one long row, so each sponge along x leads into the opposite one."""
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
            reach = len(self.stencils[1]) * columns
            halos = (len(self.stencils[0]),) * 2, (reach, reach + (PLANE_OFFSET - shape[1] - 2 * reach) % CACHE_CYCLE)
            result = devito.Function(name=name, grid=grid, space_order=(2, halos))
            result.data_with_halo[:] = 0
            return result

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
        equations: list[Any] = []

        def loop(slab: range, absorbs: bool, stresses: bool, axes: tuple[int, ...]) -> None:
            """Adds the update of a velocity, a shear stress or the normal stresses in some planes.

            Its own dimensions keep it from being fused with the others, which would read too many streams at once."""
            label = f"{len(equations)}_"
            z = devito.SubDimension.middle(f"z{label}", grid.dimensions[0], slab.start, planes - slab.stop)
            n = devito.SubDimension.middle(f"n{label}", grid.dimensions[1], 0, 0)

            def assign(target: Any, value: Any) -> Any:
                equations.append(devito.Eq(target, value, implicit_dims=(grid.time_dim, z, n)))
                return target

            def named(name: str, value: Any) -> Any:
                return assign(devito.types.Symbol(name=f"{name}_{label}", dtype=np.float32), value)

            def slope(f: Any, axis: int, half: int) -> Any:
                """Returns the derivative on the nodes, or half a step after them."""
                down, along = ((1, 0), (0, columns), (0, 1))[axis]
                result = sum(float(weight) * (f[z + down * (k + half), n + along * (k + half)]
                                              - f[z + down * (half - k - 1), n + along * (half - k - 1)])
                             for k, weight in enumerate(self.stencils[axis]))
                if axis == 0 and absorbs:
                    (keep, take), plain, memory = layers[half], named("slope", result), memories[f][z, n]
                    result = plain + assign(memory, keep[z] * memory + take[z] * plain)
                return scales[half][z] * result if axis == 0 else result

            def advance(f: Any, rate: Any) -> None:
                assign(f[z, n], (1 - travel[z] * sponges[int(1 in axes), int(2 in axes)][n]) * (f[z, n] + rate))

            if not stresses:
                i, = axes
                advance(v[i], sum(slope(stress[min(i, j), max(i, j)], j, int(i == j)) for j in range(3)))
            elif axes:
                i, j = axes
                advance(stress[i, j], c[f"c{i + j + 3}{i + j + 3}"][z, n] * (slope(v[i], j, 1) + slope(v[j], i, 1)))
            else:
                zz, yy, xx = (named(f"strain{i}", slope(v[i], i, 0)) for i in range(3))
                c11, c12, c13, c33 = (c[name][z, n] for name in ("c11", "c12", "c13", "c33"))
                advance(stress[0, 0], c33 * zz + c13 * (yy + xx))
                advance(stress[1, 1], c13 * zz + c11 * yy + c12 * xx)
                advance(stress[2, 2], c13 * zz + c12 * yy + c11 * xx)

        top, bottom = tuning.top_layer, planes - tuning.bottom_layer
        slabs = (range(top), True), (range(top, bottom), False), (range(bottom, planes), True)
        for slab, absorbs in slabs:
            for i in range(3):
                loop(slab, absorbs, False, (i,))
        rise = np.minimum(np.arange(self.steps) * self.dt / tuning.ramp, 1)
        shot = devito.Function(name="shot", dimensions=(grid.time_dim,), shape=rise.shape, space_order=0)
        shot.data[:] = (rise - np.sin(2 * np.pi * rise) / (2 * np.pi)) * np.cos(self.turn * np.arange(self.steps))
        plane, row, column = (round(axis.place - 0.25) for axis in self.axes)
        source = v[0][plane, row * columns + column]
        equations.append(devito.Eq(source, source + shot))
        for slab, absorbs in slabs:
            for axes in ((), *SHEARS):
                loop(slab, absorbs, True, axes)
        self.operator = devito.Operator(equations, opt=("advanced", LOOP_OPTIONS | {"blockinner": True, "blockrelax": True}))
        assert self.operator.cfunction

        # Each thread takes an equal share of a slab's planes, and takes them whole. Devito calls the grid's dimensions x and y.
        self.blocks = {}
        threads, thicknesses = int(os.environ["OMP_NUM_THREADS"]), self.operator.arguments(time_M=0)
        for name, letter, bounds in re.findall(r"for \(int (([xy])\d+_blk0) = (.*)", str(self.operator)):
            count = planes - sum(thicknesses[own] for own in re.findall(r"x_[lr]tkn\d+", bounds))
            self.blocks[f"{name}_size"] = -(-int(count) // threads) if letter == "x" else shape[1]

    def state(self, end: int) -> Array:
        """Runs up to a step, and returns the velocities along x, y and z at each receiver."""
        self.operator.apply(time_m=self.done, time_M=end - 1, **self.blocks)
        self.done, n, columns = end, 2 * SAMPLING[0], []
        for f, taps in zip(self.velocities, self.taps):
            values = np.asarray(f.data).reshape([axis.count for axis in self.axes])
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
