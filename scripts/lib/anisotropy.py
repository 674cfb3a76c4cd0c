"""The cost of anisotropy, and a race against Devito's tilted operator."""

import json
import os
import subprocess
import sys
from dataclasses import replace
from typing import Any

import numpy as np
from lib.races import ONE_PERCENT, SOURCES, THRUST, WORK, grid, write_models
from lib.runs import ROOT, SHARED, Run, Settings, best_of, publish, run, table

EMPTY = WORK / "empty.prm"
FREQUENCY, SPACING, SOURCE = 60, 12.5, (1500, 100)
# One line lies near the top and one at depth. Receivers near the source would hide the errors of the rest.
RECEIVERS = [(x, z) for z in (130, 1530) for x in range(110, 4600, 60) if np.hypot(x - SOURCE[0], z - SOURCE[1]) > 400]
ANISOTROPY = ("Epsilon", "Delta", "Tilt")
# The peer's options for the race, which were chosen with its converged answer in view, and for that answer.
PEER_OPTIONS = "--step 6 --layer 400"
CONVERGED_OPTIONS = "--step 4 --order 12 --layer 600 --strength 14 --duration 5"


def marmousi(names: tuple[str, ...] = ANISOTROPY, sources: int = 1) -> Settings:
    """Returns the tilted Marmousi model with those of its properties, and writes the peer's job."""
    WORK.mkdir(exist_ok=True)
    EMPTY.touch()
    speed, *rest = (np.fromfile(SHARED / "models" / f"marmousi_tti.{name}", "<f4").reshape(369, 188).T
                    for name in ("vp", "epsilon", "delta", "theta"))
    np.savez(WORK / "tilted.npz", speed=1000 * speed, epsilon=rest[0], delta=rest[1], tilt=rest[2], spacing=SPACING,
             frequency=FREQUENCY, source=SOURCE, receivers=RECEIVERS)
    settings: Settings = {**ONE_PERCENT, "Survey/Frequencies": FREQUENCY,
                          "Survey/Receivers": "; ".join(f"{x}, {z}" for x, z in RECEIVERS),
                          "Survey/Sources": "; ".join(f"{SOURCE[0] + 130 * i}, {SOURCE[1]}" for i in range(sources))}
    for name, values in zip(("Wave speed", *ANISOTROPY), (1000 * speed, *rest)):
        if name == "Wave speed" or name in names:
            np.save(WORK / f"tilted_{name}.npy", values.copy())
            settings |= {f"Medium/{name}/File": WORK / f"tilted_{name}.npy", f"Medium/{name}/Spacing": f"{SPACING}, {SPACING}"}
    return settings


def thrust_cases() -> dict[str, Settings]:
    """In the grids, epsilon and delta grow with the speed, and the axis sways by up to 30 degrees."""
    write_models()
    speed = np.load(WORK / "thrust_3d.npy")
    share, (z, y, x) = (speed - speed.min()) / np.ptp(speed), THRUST.spacing * np.indices(speed.shape, "f4")
    for name, values in (("epsilon", 0.08 + 0.14 * share), ("delta", 0.03 + 0.05 * share),
                         ("tilt", 30 * np.sin(x / 1200 + y / 3000) * (0.3 + 0.7 * z / z.max()))):
        np.save(WORK / f"thrust_{name}.npy", values)
    numbers: Settings = {"Medium/Epsilon/Expression": 0.2, "Medium/Delta/Expression": 0.1}
    grids = grid("Epsilon", "thrust_epsilon", 25) | grid("Delta", "thrust_delta", 25)
    azimuth: Settings = {"Medium/Azimuth/Expression": 20}
    return {"vertical, with epsilon 0.2 and delta 0.1": numbers, "vertical, from grids": grids,
            "tilted by 30 degrees": numbers | azimuth | {"Medium/Tilt/Expression": 30},
            "tilted, from grids": grids | azimuth | grid("Tilt", "thrust_tilt", 25)}


def anisotropy() -> None:
    def row(name: str, ours: Run, isotropic: Run, finer: Run) -> list[object]:
        return [name, f"{ours.unknowns:,}", f"{ours.wall_seconds:.1f}", f"{ours.wall_seconds / isotropic.wall_seconds:.1f}",
                f"{ours.memory_mb / isotropic.memory_mb:.1f}", f"{ours.difference(finer):.2%}"]
    isotropic, tilted = (best_of(3, EMPTY, marmousi(names)) for names in ((), ANISOTROPY))
    assembled = run(EMPTY, {**marmousi(), "Discretization/Accuracy": 0.005, "Discretization/Degree": 5,
                            "Solver/Operator": "assembled"})
    rows = [row("Marmousi at 60 Hz, tilted", tilted, isotropic, assembled)]
    cases = thrust_cases()
    isotropic = best_of(3, THRUST.prm, THRUST.ours())
    for name, settings in cases.items():
        rows.append(row(f"`thrust_3d`, {name}", run(THRUST.prm, THRUST.ours() | settings), isotropic,
                        run(THRUST.prm, {**THRUST.ours(), **settings, "Discretization/Accuracy": 0.004})))
    publish("anisotropy.md", "costs", table(["Model", "Unknowns", "Seconds", "Times the isotropic run", "Times its memory",
                                             "From a finer mesh"], rows))


def peer(options: str, module: str = "devito_tilted", job: str = "tilted") -> Any:
    # A direct child would report this process's peak memory as its own.
    return json.loads(subprocess.check_output(
        ["timeout", "3600", os.environ.get("DEVITO_PYTHON", sys.executable), "-B", "-m", f"lib.{module}",
         str(WORK / f"{job}.npz"), *options.split()], cwd=ROOT / "scripts"))


def tilted_race() -> None:
    settings = marmousi()
    converged, ours_converged = peer(CONVERGED_OPTIONS), run(EMPTY, {**settings, "Discretization/Accuracy": 0.001})
    turns = [(peer(PEER_OPTIONS), run(EMPTY, settings)) for _ in range(2)]
    theirs = min((turn[0] for turn in turns), key=lambda figures: float(figures["seconds"]))
    ours = min((turn[1] for turn in turns), key=lambda result: result.wall_seconds)
    further = (best_of(2, EMPTY, marmousi(sources=SOURCES)).wall_seconds - ours.wall_seconds) / (SOURCES - 1)
    publish("anisotropy.md", "race", table(["", "One source", "Each further one", "Peak MB", "From its own converged answer"], [
        ["LSweeps", f"{ours.wall_seconds:.1f} s", f"{further:.2f} s", f"{ours.memory_mb:.0f}",
         f"{ours.difference(ours_converged):.2%}"],
        ["Devito", *[f"{theirs['seconds']:.1f} s"] * 2, theirs["peak_mb"],
         f"{replace(ours, receivers=theirs['values']).error(converged['values']):.2%}"],
        ["Devito / LSweeps", f"{theirs['seconds'] / ours.wall_seconds:.1f}", f"{theirs['seconds'] / further:.0f}",
         f"{theirs['peak_mb'] / ours.memory_mb:.2f}", ""]]))
