"""Solids in 3D without factors: the race on a folded Overthrust, and the largest solid."""

from dataclasses import replace

import numpy as np
from lib.anisotropy import EMPTY, peer
from lib.devito_solid_3d import options
from lib.races import ONE_PERCENT, THRUST, WORK, grid, write_models
from lib.runs import Run, Settings, best_of, publish, run, table
from lib.solids import PAGE, imported

DENSITY = 2400
# The solid has as many shortest wavelengths at this frequency as the fluid has in its race.
FREQUENCY = 6.93
NAME = "thrust_solid"


def thrust(sources: int = 1) -> Settings:
    return {**replace(THRUST, frequency=FREQUENCY).ours(sources), **grid("Shear speed", NAME, THRUST.spacing),
            "Medium/Density/Expression": DENSITY, "Survey/Force": "0, 0, 1", "Survey/Components": "ux, uy, uz"}


def write_solid() -> None:
    write_models()
    EMPTY.touch()
    speed = np.load(WORK / "thrust_3d.npy")
    shear_speed = speed / np.float32(3**0.5)
    np.save(WORK / f"{NAME}.npy", shear_speed)
    np.savez(WORK / f"{NAME}.npz", speed=speed, shear_speed=shear_speed, density=DENSITY, spacing=THRUST.spacing,
             frequency=FREQUENCY, source=THRUST.source, receivers=np.loadtxt(THRUST.reference, delimiter=",", skiprows=1)[:, :3])


def solid_race_3d() -> None:
    write_solid()
    right = run(THRUST.prm, {**thrust(), "Discretization/Accuracy": 0.004, "Discretization/Degree": 7,
                             "Discretization/Points per wavelength": 5.8, "Discretization/Refinement": "graded",
                             "Domain/Absorbing cells": 2, "Solver/Tolerance": 2e-3})
    fluid, theirs = best_of(2, THRUST.prm, THRUST.ours()), peer(options(crop=500), "devito_solid_3d", NAME)
    seconds = theirs["seconds"]

    def row(name: str, result: Run, error: str = "") -> list[object]:
        return [name, f"{result.unknowns / 1e6:.1f}", result.count(),
                f"{result.wall_seconds:.1f} s ({result.wall_seconds / seconds:.1f} T)",
                f"{result.wall_seconds / fluid.wall_seconds:.1f}", f"{result.memory_mb:.0f}",
                f"{result.memory_mb / fluid.memory_mb:.1f}", error]

    ours = run(THRUST.prm, thrust())
    further = run(THRUST.prm, {**thrust(2), "Solver/Sources at once": 1}).wall_seconds - ours.wall_seconds
    surface: Settings = {"Domain/Free surface": "true"}
    loss: Settings = {"Medium/Quality factor/Expression": 100, "Medium/Shear quality factor/Expression": 50}
    publish(PAGE, "race_3d", table(
        ["Run", "Million unknowns", "Iterations", "Time", "Over the fluid's", "Peak MB", "Over the fluid's", "Error"],
        [["Devito", "", "", f"T = {seconds:.1f} s", "", theirs["peak_mb"], "",
          f"{replace(ours, receivers=theirs['values']).difference(right):.2%}"],
         row("LSweeps", ours, f"{ours.difference(right):.2%}"),
         ["Its second source", "", "", f"{further:.1f} s ({further / seconds:.1f} T)", "", "", "", ""],
         row("Under a free surface", run(THRUST.prm, {**thrust(), **surface})),
         row("Under a free surface, with Q", run(THRUST.prm, {**thrust(), **surface, **loss}))]))


def largest_solid() -> None:
    """A cube of the medium of LOH.1, whose side is so many shear wavelengths of its upper layer."""
    exact, side, source, rows = imported("exact_elastic"), 8000, np.array([3100, 3700, 1500]), []
    layers = [exact.Layer(0, 4000, 2000, 2600), exact.Layer(1000, 6000, 3464, 2700)]
    receivers = np.random.default_rng(1).uniform(500, side - 500, (12, 3)).round() * [1, 1, 0]
    WORK.mkdir(exist_ok=True)
    EMPTY.touch()
    for wavelengths in (18, 50):
        frequency = wavelengths * layers[0].shear_speed / side
        result = run(EMPTY, {
            **ONE_PERCENT, "Dimension": 3, "Domain/Upper corner": f"{side}, {side}, {side}", "Domain/Free surface": "true",
            **{f"Medium/{name}/Expression": f"z < 1000 ? {layers[0][i]} : {layers[1][i]}"
               for i, name in enumerate(("Wave speed", "Shear speed", "Density"), 1)},
            "Survey/Frequencies": frequency, "Survey/Sources": ", ".join(map(str, source)), "Survey/Force": "1, 0, 1",
            "Survey/Receivers": "; ".join(", ".join(map(str, point)) for point in receivers), "Survey/Components": "uz"})
        right = exact.flat_layers(layers, frequency, source, receivers, ["uz"] * len(receivers), force=[1, 0, 1],
                                  ends=("free", "open"))
        rows.append([wavelengths, f"{result.unknowns / 1e6:.1f}", result.count(), f"{result.wall_seconds:.0f}",
                     f"{1e9 * result.seconds['solve'] / result.effort['applications'] / result.unknowns:.0f}",
                     f"{result.memory_mb:.0f}", f"{2**20 * result.memory_mb / result.unknowns:.0f}",
                     f"{result.error(np.c_[right.real, right.imag].tolist()):.2%}"])
    publish(PAGE, "largest", table(["Wavelengths a side", "Million unknowns", "Iterations", "Seconds",
                                    "ns per unknown and application of the sweeps", "Peak MB", "Bytes per unknown", "Error"],
                                   rows))


PARTS = solid_race_3d, largest_solid
