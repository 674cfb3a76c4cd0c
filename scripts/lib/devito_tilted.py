"""One frequency's field in a tilted 2D medium, by time stepping in Devito.

The equations are those of Devito's tilted operator, after Zhang, Zhang and Zhang (2011). With A the second derivative along the
axis of symmetry, in its self-adjoint form, and H the rest of the Laplacian,

    u_tt / c^2 = (1 + 2 epsilon) H u + sqrt(1 + 2 delta) A v,    v_tt / c^2 = sqrt(1 + 2 delta) H u + A v.

They carry a false shear wave, which grows in a PML. So the layers are sponges, and the medium is made elliptic round the source.
The stencils are least-squares fits, the model is low-passed, and the source's frequency cancels the time step's dispersion.

It prints one line of JSON. Its time leaves out the imports, the code generation and the low-pass of the model.
"""

import argparse
import json
import os
import resource
import time
from dataclasses import dataclass, fields
from typing import Any, Callable

import numpy as np
from lib.devito_survey import (DEVITO_SETTINGS, LOOP_OPTIONS, LOW_PASS, SAMPLING, STABILITY_MARGIN, VECTOR, Array, shifted,
                               stencils, windowed_sinc)

# The medium is elliptic within about this many metres of the source.
ELLIPTIC_RADIUS = 100.0
# Before the low-pass, the model is sampled at this many points per step of its own grid.
OVERSAMPLING = 4


@dataclass
class Tuning:
    """The settings that trade time for accuracy."""

    # The grid's step in metres, and the order of its stencils.
    step: float = 8.0
    order: int = 10
    # The sponge's thickness in metres, and the logarithm of its nominal reflection.
    layer: float = 300.0
    strength: float = 10.0
    # The simulated seconds, and those in which the source rises.
    duration: float = 3.0
    ramp: float = 0.15


def low_passed(job: Any, axes: list[Array], step: float) -> tuple[Array, ...]:
    """Returns 1 / c^2, epsilon, delta and the tilt on the grid. The model is constant beyond its edges."""
    interpolations, filters = [], []
    for count, nodes in zip(job["speed"].shape, axes):
        fine = float(job["spacing"]) / OVERSAMPLING
        points = fine * (np.arange((nodes[0] - LOW_PASS[0] * step) // fine, (nodes[-1] + LOW_PASS[0] * step) // fine) + 0.5)
        places = np.clip(points / job["spacing"], 0, count - 1)
        interpolations.append(np.maximum(1 - np.abs(places[:, None] - np.arange(count)), 0))
        taps = windowed_sinc((nodes[:, None] - points) / step, *LOW_PASS)
        filters.append(taps / taps.sum(1, keepdims=True))
    speed, *rest = (interpolations[0] @ job[name] @ interpolations[1].T for name in ("speed", "epsilon", "delta", "tilt"))
    return tuple(filters[0] @ values @ filters[1].T for values in (speed**-2, *rest))


def stable_stencils(reach: int, wavenumber: float) -> tuple[Array, Array, float]:
    """Also returns the greatest value of the second one's symbol. H keeps its sign only if the square of the first one's symbol
    nowhere exceeds that of the second."""
    first, second = stencils(reach, wavenumber)
    angles = np.outer(np.linspace(1e-3, np.pi, 2000), np.arange(1, reach + 1))
    curvatures = (2 - 2 * np.cos(angles)) @ second
    return first / max(1, (2 * np.sin(angles) @ first / np.sqrt(curvatures)).max()), second, curvatures.max()


def solve(job: Any, tuning: Tuning) -> tuple[Array, float]:
    """Returns the values at the receivers, and the seconds. The axes are z, x, and the units one step of each kind."""
    os.environ.update(DEVITO_SETTINGS | dict(os.environ))
    import devito
    h, reach, omega, source = tuning.step, tuning.order // 2, 2 * np.pi * float(job["frequency"]), job["source"][::-1]
    ends = (np.array(job["speed"].shape) - 1) * job["spacing"]
    axes = [at + h * np.arange(-((at + tuning.layer) // h), (end - at + tuning.layer) // h) for at, end in zip(source, ends)]
    axes[1] = axes[1][0] + h * np.arange(len(axes[1]) + -len(axes[1]) % VECTOR)
    z, x = np.meshgrid(*axes, indexing="ij")
    m, epsilon, delta, tilt = low_passed(job, axes, h)
    m = np.maximum(m, (1.1 * job["speed"].max())**-2)
    epsilon = delta + np.maximum(epsilon - delta, 0) * -np.expm1(-(np.hypot(z - source[0], x - source[1]) / ELLIPTIC_RADIUS)**4)
    first, second, largest = stable_stencils(reach, omega / job["speed"].min() * h)
    dt = STABILITY_MARGIN * 2 * h / np.sqrt(2 * largest * ((1 + 2 * np.maximum(epsilon, 0)) / m).max())
    steps, turn = int(tuning.duration / dt), 2 * np.arcsin(omega * dt / 2)
    depths = sum((np.maximum(np.maximum(-at, at - end), 0) / tuning.layer)**3 for at, end in zip((z, x), ends))
    decay = np.exp(-2 * tuning.strength / tuning.layer / np.sqrt(m) * depths * dt)

    grid = devito.Grid(shape=z.shape, extent=tuple(count - 1.0 for count in z.shape))

    def function(name: str, values: Any, halo: int = 0) -> Any:
        result = devito.Function(name=name, grid=grid, space_order=halo)
        result.data[:] = values
        return result

    def slope(f: Any, d: Any) -> Any:
        return sum(float(weight) * (shifted(f, d, n) - shifted(f, d, -n)) for n, weight in enumerate(first, 1))
    u, v = (devito.TimeFunction(name=name, grid=grid, space_order=reach, time_order=2, save=devito.Buffer(2)) for name in "uv")
    normal = function("cosine", np.cos(np.radians(tilt))), function("sine", np.sin(np.radians(tilt)))
    courant, keep = function("courant", (dt / h)**2 / m * decay), function("keep", decay)
    across, mixed = function("across", 1 + 2 * epsilon), function("mixed", np.sqrt(1 + 2 * delta))
    equations, along = [], []
    for f in (u, v):
        fluxes = [function(f"flux{f.name}{d.name}", 0, reach) for d in grid.dimensions]
        derivative = sum(n * slope(f, d) for n, d in zip(normal, grid.dimensions))
        equations += [devito.Eq(flux, n * derivative) for flux, n in zip(fluxes, normal)]
        along.append(sum(slope(flux, d) for flux, d in zip(fluxes, grid.dimensions)))
    rest = sum(float(weight) * sum(shifted(u, d, n) + shifted(u, d, -n) for d in grid.dimensions)
               for n, weight in enumerate(second, 1)) - float(4 * second.sum()) * u - along[0]
    equations += [devito.Eq(f.forward, keep * (2 * f - keep * f.backward) + courant * force)
                  for f, force in ((u, across * rest + mixed * along[1]), (v, mixed * rest + along[1]))]

    shot = devito.SparseTimeFunction(name="shot", grid=grid, npoint=1, nt=steps + 1)
    node = shot.coordinates.data[0] = tuple(round((at - nodes[0]) / h) for at, nodes in zip(source, axes))
    rise = np.minimum(np.arange(steps + 1) * dt / tuning.ramp, 1)
    shot.data[:, 0] = (rise - np.sin(2 * np.pi * rise) / (2 * np.pi)) * np.cos(turn * np.arange(steps + 1)) * courant.data[node]
    # In this ratio the two sources excite the P wave alone.
    equations += shot.inject(u.forward, shot * float(mixed.data[node])) + shot.inject(v.forward, shot)
    operator = devito.Operator(equations, subs=grid.spacing_map, opt=("advanced", dict(LOOP_OPTIONS)))
    assert operator.cfunction

    start = time.perf_counter()
    operator.apply(time_M=steps - 1)
    now, before = (np.asarray(v.data[step % 2]) for step in (steps, steps - 1))
    field = (now + 1j * (now * np.cos(turn) - before) / np.sin(turn)) * np.exp(1j * turn * steps)
    down, sideways = (windowed_sinc((at[:, None] - nodes) / h, *SAMPLING) for at, nodes in zip(job["receivers"].T[::-1], axes))
    values = np.sum(down @ field * sideways, axis=1)
    return values, time.perf_counter() - start


def run_job(description: str, tuning: Any, solver: Callable[[Any, Any], tuple[Array, float]]) -> None:
    """Solves the job of the command line, with an option for each field of the class `tuning`."""
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("job", help=".npz with the model's grids [z, x], spacing, frequency, source and receivers")
    for setting in fields(tuning):
        parser.add_argument("--" + setting.name, type=type(setting.default), default=setting.default)
    arguments = vars(parser.parse_args())
    values, seconds = solver(dict(np.load(arguments.pop("job"))), tuning(**arguments))
    print(json.dumps({"seconds": seconds, "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024,
                      "values": np.c_[values.real, values.imag].tolist()}))


if __name__ == "__main__":
    run_job(__doc__, Tuning, solve)
