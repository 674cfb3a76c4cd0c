"""A survey in 3D and its gradient by time stepping in Devito, with a free surface, density and Q.

It solves -div(grad u / rho) - (omega s)^2 u / rho = f, where the slowness s follows Kolsky's law, as it does in LSweeps with a
reference frequency. The scheme is leapfrog with least-squares stencils and a convolutional PML, on a low-passed model.

- The unknown is u / sqrt(rho). The density then costs one more array, and needs no staggered derivatives.
- The loss is one standard linear solid and a damping term, fitted over the band.
- The source is a sum of ramped sines, so one run gives all frequencies. Each sine has the frequency that cancels the time
  step's dispersion and what is left of the fit's error. A few states from the last period separate them.
- The gradient takes one more run for each shot, and multiplies the two runs' fields in the frequency domain.

It prints one line of JSON. Its times leave out the imports, the code generation and the low-pass of the model.
"""

import argparse
import json
import os
import resource
import time
from dataclasses import dataclass, fields
from typing import Any, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares, newton

Array = NDArray[Any]
DEVITO_SETTINGS = {"DEVITO_LANGUAGE": "openmp", "DEVITO_ARCH": "gcc", "DEVITO_LOGGING": "ERROR", "OMP_NUM_THREADS": "2"}
# These keep Devito from collapsing its parallel loops and from scheduling them dynamically.
LOOP_OPTIONS = {"par-collapse-ncores": 100, "par-dynamic-work": 10**6}
# The innermost loops run over whole vectors of this many numbers.
VECTOR = 8
# The time step is this share of the largest stable one.
STABILITY_MARGIN = 0.98
# These are the half-widths, in grid steps, and the Kaiser parameters of the windowed sincs.
LOW_PASS, INJECTION, SAMPLING = (6, 4.0), (4, 5.0), (6, 6.0)
# The layer's memory is differentiated up to this many nodes outside the layer.
LAYER_FRINGE = 2


@dataclass
class Tuning:
    """The settings that trade time for accuracy."""

    # The grid's step in metres, and the order of its stencils.
    step: float = 50.0
    order: int = 8
    # The layer's nodes, the logarithm of its nominal reflection, its profile's power, and its frequency shift in 1/s.
    layer: int = 6
    strength: float = 9.0
    power: float = 2.0
    shift: float = 4.0
    # The simulated seconds, and those in which the source rises.
    duration: float = 5.1
    ramp: float = 0.08
    # The frequencies are separated by this many states, which span this share of the lowest frequency's period.
    states: int = 12
    window: float = 1.0


def windowed_sinc(offsets: Array, half_width: int, kaiser: float) -> Array:
    window = np.i0(kaiser * np.sqrt(np.maximum(1 - (offsets / half_width)**2, 0))) / np.i0(kaiser)
    return np.where(np.abs(offsets) < half_width, np.sinc(offsets) * window, 0)


class LowPass:
    """Takes functions of the multilinear model to the grid, by two Gauss points along each axis of the model's cells.

    The model is mirrored in the surface, and continues as a constant beyond its other sides."""

    def __init__(self, samples: tuple[int, ...], spacing: float, axes: list[Array], step: float) -> None:
        self.filters: list[Array] = []
        self.interpolations: list[Array] = []
        for axis, (count, nodes) in enumerate(zip(samples, axes)):
            margin = int((nodes[-1] + LOW_PASS[0] * step) / spacing) + 3 - count + VECTOR
            points = (np.arange(-margin, count - 1 + margin)[:, None] + 0.5 + np.array([-1, 1]) / 12**0.5).ravel()
            taps = windowed_sinc((nodes[:, None] - spacing * points) / step, *LOW_PASS)
            inside, merged = np.unique(np.clip(np.abs(points) if axis == 0 else points, 0, count - 1).round(9),
                                       return_inverse=True)
            self.filters.append((taps / taps.sum(1, keepdims=True) @ np.eye(len(inside))[merged]).astype("f4"))
            self.interpolations.append(np.maximum(1 - np.abs(inside[:, None] - np.arange(count)), 0).astype("f4"))

    def planes(self, values: Array) -> Iterator[Array]:
        """Yields the model's values at the Gauss points, one depth at a time."""
        down, across, along = self.interpolations
        for weights in down:
            near = np.flatnonzero(weights)
            yield across @ np.tensordot(weights[near], values[near], 1) @ along.T

    def model(self, speed: Array, density: Array) -> tuple[Array, Array]:
        """Returns the compliance 1 / (rho c^2) and the scale 1 / sqrt(rho) on the grid."""
        down, across, along = self.filters
        planes = np.array([[across @ values @ along.T for values in (1 / (rho * c * c), 1 / np.sqrt(rho))]
                           for c, rho in zip(self.planes(speed), self.planes(density))])
        return np.tensordot(down, planes[:, 0], 1), np.tensordot(down, planes[:, 1], 1)

    def by_speed(self, by_compliance: Array, speed: Array, density: Array) -> Array:
        """Turns a gradient by the grid's compliance into one by the model's speed."""
        down, across, along = self.filters
        planes = [self.interpolations[1].T @ (across.T @ plane @ along / (rho * c * c * c)) @ self.interpolations[2]
                  for plane, c, rho in zip(np.tensordot(down.T, by_compliance, 1), self.planes(speed), self.planes(density))]
        return -2 * np.tensordot(self.interpolations[0].T, np.array(planes), 1)


def stencils(reach: int, wavenumber: float) -> tuple[Array, Array]:
    """Returns the weights of the first and second derivatives that are best up to a wavenumber, in radians per step."""
    j = np.arange(1, reach + 1)
    k = 1.01 * wavenumber * np.cos(np.linspace(0, np.pi / 2, 400)[:-1])[:, None]
    first, second = (np.linalg.lstsq(symbol, np.ones(len(k)), rcond=None)[0]
                     for symbol in (2 * np.sin(k * j) / k, (2 - 2 * np.cos(k * j)) / k**2))
    return first, second


def laplacian(values: Array, second: Array) -> Array:
    padded = np.pad(values.astype(float), len(second), "symmetric")
    total = sum(weight * (np.roll(padded, n, axis) + np.roll(padded, -n, axis) - 2 * padded)
                for axis in range(3) for n, weight in enumerate(second, 1))
    return np.asarray(total)[(slice(len(second), -len(second)),) * 3]


def fit_loss(wanted: Array) -> tuple[Array, Array]:
    """Returns the loss's three coefficients, and each sine's angle per step, for the wanted values of (omega s c dt)^2."""
    def symbol(turns: Array, loss: Array) -> Array:
        (damping, relaxation, rate), back = loss, np.exp(1j * turns)
        return np.asarray(2 - 2 * np.cos(turns) - (damping - relaxation * rate / (1 - (1 - rate) * back)) * (1 - back))

    def misses(unknowns: Array) -> Array:
        miss = (symbol(unknowns[3:], unknowns[:3]) - wanted) / np.sqrt(np.abs(wanted))
        return np.asarray(np.concatenate([miss.real, miss.imag]) / wanted.imag.max())
    turns = np.sqrt(wanted.real)
    size = wanted.imag.max() / turns.max()
    start = np.concatenate([[2 * size, 1.8 * size, turns.max()], turns])
    best = least_squares(misses, start, x_scale=start).x
    return best[:3], newton(lambda angles: symbol(angles, best[:3]) - wanted, best[3:] + 0j, tol=1e-12)


class Stepper:
    """The compiled scheme on one model. Its axes are z, y, x, and its units are one grid step and one time step."""

    def __init__(self, job: Any, tuning: Tuning) -> None:
        self.tuning, h = tuning, tuning.step
        self.speed, self.density, spacing = job["speed"], job["density"], float(job["spacing"])
        depth, *widths = ((count - 1) * spacing for count in self.speed.shape)
        counts = [round(width / h) + 2 * tuning.layer for width in widths]
        counts[-1] += -counts[-1] % VECTOR
        # The surface lies half a step above the first nodes.
        self.axes = [h * (np.arange(round(depth / h) + tuning.layer) + 0.5),
                     *(width / 2 + h * (np.arange(count) - (count - 1) / 2) for width, count in zip(widths, counts))]
        self.shape = tuple(map(len, self.axes))
        self.low_pass = LowPass(self.speed.shape, spacing, self.axes, h)
        compliance, self.scale = self.low_pass.model(self.speed, self.density)
        self.grid_speed = self.scale / np.sqrt(compliance)

        frequencies = job["frequencies"]
        self.first, self.second = stencils(tuning.order // 2, 2 * np.pi * frequencies.max() / self.speed.min() * h)
        largest = ((2 - 2 * np.cos(np.outer(np.linspace(0, np.pi, 200), np.arange(len(self.second)) + 1))) @ self.second).max()
        self.dt = STABILITY_MARGIN * 2 * h / float(self.grid_speed.max()) / np.sqrt(3 * largest)
        kolsky = 1 + (1j - 2 / np.pi * np.log(frequencies / job["reference_frequency"])) / (2 * job["quality"])
        self.squared_omegas = (2 * np.pi * frequencies * kolsky)**2
        self.loss, self.turns = fit_loss(self.squared_omegas * self.dt**2)
        self.period = 1 / frequencies.min()
        self.compile(len(job["receivers"]))

    def compile(self, points: int) -> None:
        # Devito reads its settings when it is imported.
        os.environ.update(DEVITO_SETTINGS | dict(os.environ))
        import devito
        reach = len(self.second)
        grid = devito.Grid(shape=self.shape, extent=tuple(count - 1.0 for count in self.shape))

        def function(name: str, values: Any, halo: int = 0) -> Any:
            result = devito.Function(name=name, grid=grid, space_order=halo)
            result.data[:] = values
            return result
        self.u = u = devito.TimeFunction(name="u", grid=grid, space_order=reach, time_order=2, save=devito.Buffer(2))
        squared_courant = (self.grid_speed * self.dt / self.tuning.step)**2
        courant, relaxed = function("courant", squared_courant), function("relaxed", 0)
        damping, relaxation, rate = map(float, self.loss)
        # This holds all that multiplies a node's own value, with the potential that the density leaves.
        centre = function("centre", 2 - damping - squared_courant * (
            6 * self.second.sum() + laplacian(self.scale, self.second) / self.scale))
        neighbours = sum(float(weight) * sum(shifted(u, d, n) + shifted(u, d, -n) for d in grid.dimensions)
                         for n, weight in enumerate(self.second, 1))
        interior = [devito.Eq(relaxed, (1 - rate) * relaxed + rate * relaxation * (u - u.backward)),
                    devito.Eq(u.forward, centre * u - (1 - damping) * u.backward + relaxed + courant * neighbours)]
        self.memories = [relaxed]
        layers = self.layers(devito, courant)

        self.source = devito.PrecomputedSparseTimeFunction(
            name="source", grid=grid, npoint=points, nt=int(self.tuning.duration / self.dt) + 1, r=2 * INJECTION[0],
            gridpoints=np.zeros((points, 3), "i4"), interpolation_coeffs=np.zeros((points, 3, 2 * INJECTION[0]), "f4"))
        gain = function("gain", squared_courant / self.scale / self.tuning.step, INJECTION[0])
        injection = self.source.inject(u.forward, self.source * gain)
        t, (_, y, x) = grid.stepping_dim, grid.dimensions
        mirror = [devito.Eq(u[t + 1, -1 - n, y, x], -u[t + 1, n, y, x]) for n in range(reach)]
        self.operator = devito.Operator(interior + layers + injection + mirror, subs=grid.spacing_map,
                                        opt=("advanced", dict(LOOP_OPTIONS)))
        assert self.operator.cfunction

    def layers(self, devito: Any, courant: Any) -> list[Any]:
        """Returns the equations that correct a step in the five absorbing layers."""
        tuning, u, grid = self.tuning, self.u, self.u.grid

        def slope(f: Any, d: Any) -> Any:
            return sum(float(weight) * (shifted(f, d, n) - shifted(f, d, -n)) for n, weight in enumerate(self.first, 1))

        def curvature(f: Any, d: Any) -> Any:
            return sum(float(weight) * (shifted(f, d, n) + shifted(f, d, -n))
                       for n, weight in enumerate(self.second, 1)) - float(2 * self.second.sum()) * f

        def strip(d: Any, side: str, width: int) -> Any:
            width += -width % VECTOR if d is grid.dimensions[-1] else 0

            def define(_: Any, dimensions: Any) -> dict[Any, Any]:
                return {e: (side, width) if e is d else e for e in dimensions}
            return type("Strip", (devito.SubDomain,), {"name": f"{d.name}{side}{width}", "define": define})(grid=grid)

        slopes, corrections = [], []
        for axis, (d, count) in enumerate(zip(grid.dimensions, self.shape)):
            nodes = np.arange(count)
            depth = np.maximum(nodes - (count - 1 - tuning.layer), tuning.layer - nodes if axis else 0).clip(0) / tuning.layer
            near, far = (float(np.take(self.grid_speed, end, axis).mean()) for end in (0, -1))
            damping = (np.where(nodes < count / 2, near, far) * (tuning.power + 1) * tuning.strength
                       / (2 * tuning.layer * tuning.step) * depth**tuning.power)
            keep, take = (devito.Function(name=word + d.name, grid=grid, dimensions=(d,), shape=(count,), space_order=0)
                          for word in ("keep", "take"))
            keep.data[:] = np.exp(-(damping + tuning.shift) * self.dt)
            take.data[:] = damping / (damping + tuning.shift) * (keep.data - 1)
            psi = devito.Function(name="psi" + d.name, grid=grid, space_order=len(self.first))
            zeta = devito.Function(name="zeta" + d.name, grid=grid, space_order=0)
            self.memories += [psi, zeta]
            for side in ("left", "right") if axis else ("right",):
                slopes.append(devito.Eq(psi, keep * psi + take * slope(u, d), subdomain=strip(d, side, tuning.layer)))
                wide = strip(d, side, tuning.layer + min(len(self.first), LAYER_FRINGE))
                extra = devito.types.Symbol(name=f"extra{d.name}{side}", dtype=np.float32)
                corrections += [devito.Eq(extra, slope(psi, d), subdomain=wide, implicit_dims=(grid.time_dim, *wide.dimensions)),
                                devito.Eq(zeta, keep * zeta + take * (curvature(u, d) + extra), subdomain=wide),
                                devito.Eq(u.forward, u.forward + courant * (extra + zeta), subdomain=wide)]
        return slopes + corrections

    def taps(self, points: Array, half_width: int, kaiser: float) -> tuple[Array, Array]:
        """Returns the nodes round points x, y, z and their weights, as [point, axis, tap], with the image in the surface."""
        places = (points[:, ::-1] - [nodes[0] for nodes in self.axes]) / self.tuning.step
        starts = np.clip(np.floor(places).astype(int) + 1 - half_width, 0, np.array(self.shape) - 2 * half_width)
        nodes = starts[:, :, None] + np.arange(2 * half_width)
        weights = windowed_sinc(nodes - places[:, :, None], half_width, kaiser)
        weights[:, 0] -= windowed_sinc(-1 - nodes[:, 0] - places[:, :1], half_width, kaiser)
        return nodes, weights

    def run(self, points: Array, amplitudes: Array) -> tuple[Array, Array]:
        """Fires amplitudes [frequency, point]. Returns the last states, and the matrix that takes them to complex fields."""
        tuning = self.tuning
        steps = int(tuning.duration / self.dt)
        nodes, weights = self.taps(points, *INJECTION)
        self.source.gridpoints.data[:len(points)] = nodes[:, :, INJECTION[0] - 1]
        self.source.interpolation_coeffs.data[:len(points)] = weights
        sines = np.exp(-1j * np.outer(np.arange(steps + 1), self.turns))
        rise = np.minimum(np.arange(steps + 1) * self.dt / tuning.ramp, 1)[:, None]
        # With equal sizes, no frequency's transient drowns another frequency.
        sizes = np.linalg.norm(amplitudes, axis=1)
        self.source.data[:steps + 1, :len(points)] = (
            (rise - np.sin(2 * np.pi * rise) / (2 * np.pi)) * (sines / sizes @ amplitudes).real)
        for memory in (self.u, *self.memories):
            memory.data_with_halo[:] = 0

        stops = steps - (np.arange(tuning.states)[::-1] * tuning.window * self.period / tuning.states / self.dt).astype(int)
        states = np.empty((len(stops), *self.shape), "f4")
        for state, start, stop in zip(states, [0, *stops], stops):
            self.operator.apply(time_m=start, time_M=stop - 1, p_source_M=len(points) - 1)
            np.divide(np.asarray(self.u.data)[stop % 2], self.scale, out=state)
        real, imaginary = np.split(np.linalg.pinv(np.hstack([sines[stops].real, -sines[stops].imag])), 2)
        return states, sizes[:, None] * (real + 1j * imaginary)

    def sample(self, states: Array, points: Array) -> Array:
        nodes, weights = self.taps(points, *SAMPLING)
        return np.array([states[:, z[0]:z[-1] + 1, y[0]:y[-1] + 1, x[0]:x[-1] + 1] @ along @ across @ down
                         for (z, y, x), (down, across, along) in zip(nodes, weights)]).T

    def by_compliance(self, states: Array, separation: Array, receivers: Array, residuals: Array) -> Array:
        """Returns one shot's gradient on the grid, from its forward run and its residuals [frequency, receiver]."""
        adjoints, adjoint_separation = self.run(receivers, residuals.conj())
        # The sum over frequencies of omega^2 times the two fields is a bilinear form in the two runs' states.
        form = (separation.T * self.squared_omegas @ adjoint_separation).real * self.tuning.step**3
        return np.asarray(np.einsum("i...,i...", states, np.tensordot(form.astype("f4"), adjoints, 1)))


def shifted(f: Any, d: Any, n: int) -> Any:
    return f.subs(d, d + n * d.spacing)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("job", help=".npz with speed and density [z, y, x], spacing, quality, reference_frequency, frequencies, "
                        "sources, receivers, live [shot, receiver], and observed [frequency, shot, receiver]")
    parser.add_argument("out", help=".npz for the data and the gradient")
    parser.add_argument("--gradient", action="store_true", help="also the gradient of sum |data - observed|^2 / 2 by the speed")
    for setting in fields(Tuning):
        parser.add_argument("--" + setting.name, type=type(setting.default), default=setting.default)
    arguments = parser.parse_args()
    job = dict(np.load(arguments.job))
    stepper = Stepper(job, Tuning(**{setting.name: getattr(arguments, setting.name) for setting in fields(Tuning)}))

    data, gradient = np.zeros(job["observed"].shape, complex), np.zeros(stepper.shape, "f4")
    forward_seconds, adjoint_seconds = [], []
    for shot, (source, live) in enumerate(zip(job["sources"], job["live"])):
        start, receivers = time.perf_counter(), job["receivers"][live]
        states, separation = stepper.run(source[None], np.ones((len(data), 1)))
        data[:, shot, live] = separation @ stepper.sample(states, receivers)
        forward_seconds.append(time.perf_counter() - start)
        if arguments.gradient:
            start = time.perf_counter()
            gradient += stepper.by_compliance(states, separation, receivers, (data - job["observed"])[:, shot, live])
            adjoint_seconds.append(time.perf_counter() - start)
    start = time.perf_counter()
    results = {"gradient": stepper.low_pass.by_speed(gradient, stepper.speed, stepper.density)} if arguments.gradient else {}
    transpose_seconds = time.perf_counter() - start
    np.savez(arguments.out, data=data, **results)
    print(json.dumps({"forward_seconds": forward_seconds, "adjoint_seconds": adjoint_seconds,
                      "transpose_seconds": transpose_seconds, "points": int(np.prod(stepper.shape)),
                      "steps": int(arguments.duration / stepper.dt),
                      "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}))


if __name__ == "__main__":
    main()
