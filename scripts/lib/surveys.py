"""Trapped waves, topography, groups of ranks and the expected time, for the pages of the manual on these."""

import re
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from . import races
from .runs import ROOT, SHARED, SOLVER_ONLY, Settings, best_of, command, environment, publish, run, table

SALT = ROOT / "prm" / "salt_dome.prm"


def trapped() -> None:
    ring = "abs(sqrt((x - 0.5)^2 + (z - 0.5)^2) - 0.42) < 0.02"
    frame = "abs(max(abs(x - 0.5), abs(z - 0.5)) - 0.42) < 0.02"
    no_gap = "(x < 0.5 || abs(z - 0.5) > 0.03)"
    square: Settings = {**SOLVER_ONLY, "Domain/Lower corner": "0, 0", "Domain/Upper corner": "1, 1",
                        "Domain/Free surface": "false",
                        "Medium/Wave speed/Expression": 1, "Survey/Frequencies": 170.3, "Survey/Sources": "0.41, 0.47",
                        "Survey/Receivers": "0.3, 0.4; 0.5, 0.5; 0.7, 0.3", "Discretization/Local refinement": 0}
    cases: dict[str, Settings] = {
        "A ring of density 1000, with a gap": {"Medium/Density/Expression": f"{ring} && {no_gap} ? 1000 : 1"},
        "A closed ring of density 10^6": {"Medium/Density/Expression": f"{ring} ? 1e6 : 1"},
        "A closed square of density 10^5": {"Medium/Density/Expression": f"{frame} ? 1e5 : 1"},
        "A box with hard walls": {"Domain/Sound-hard boundaries": "all"}}
    rows = []
    for name, settings in cases.items():
        ours = run(SALT, square | settings)
        theirs = min((run(SALT, square | settings | {"Solver/Method": "direct", "Solver/Direct ordering": ordering}, 2)
                      for ordering in ("geometric", "amf")), key=lambda result: result.wall_seconds)
        rows.append([name, f"{ours.unknowns:,}", f"{ours.wall_seconds:.1f} s, {ours.memory_mb:.0f} MB", ours.count(),
                     f"{theirs.wall_seconds:.1f} s, {theirs.memory_mb:.0f} MB", f"{theirs.wall_seconds / ours.wall_seconds:.1f}"])
    publish("performance.md", "trapped",
            table(["170 wavelengths", "Unknowns", "`auto`", "Last iterations", "MUMPS", "Ratio"], rows))


def ground() -> None:
    """The cost of a surface, against the same model with a flat top."""
    races.write_models()
    speed = np.loadtxt(SHARED / "models" / "foothills.dat.gz").T
    np.save(races.WORK / "foothills.npy", speed)
    # The air is filled with 1500 m/s, and the surface lies halfway between two samples.
    x, first_rock = 25.0 * np.arange(speed.shape[1]), np.argmax(speed != 1500, axis=0)
    mountains = np.c_[x, 25 * (first_rock - 0.5).clip(0)]
    rough_x = np.linspace(0, x[-1], 10000)
    rough = np.c_[rough_x, np.interp(rough_x, *mountains.T) + np.random.default_rng(0).normal(0, 0.3, len(rough_x))]
    for name, table_of_points in (("mountains", mountains), ("rough", rough)):
        np.savetxt(races.WORK / f"{name}.csv", table_of_points, "%.3f", ",", header="x,z", comments="")
    np.save(races.WORK / "foothills_filled.npy", np.where(speed == 1500, speed[first_rock, np.arange(len(x))], speed))

    land: Settings = {"Medium/Wave speed/Expression": "", "Medium/Wave speed/File": races.WORK / "foothills.npy",
                      "Medium/Wave speed/Spacing": "25, 25", "Domain/Lower corner": "", "Domain/Upper corner": "",
                      "Domain/Free surface": "true", "Survey/Frequencies": 20, "Survey/Depths": "below surface",
                      "Survey/Sources": "8010, 30", "Survey/Receivers": "; ".join(f"{500 + 100 * i}, 30" for i in range(190)),
                      "Discretization/Accuracy": 0.01}
    flat_land = land | {"Medium/Wave speed/File": races.WORK / "foothills_filled.npy"}
    thrust = races.THRUST.ours() | {"Domain/Free surface": "true", "Survey/Depths": "below surface"}
    sea = races.THRUST.ours() | {"Domain/Free surface": "true", "Medium/Wave speed/Materials": "1: 1500",
                                 "Medium/Density/Materials": "1: 1000; 2: 2200"}
    cases: list[tuple[str, Path, Settings, Settings]] = [
        ("Foothills at 20 Hz", SALT, flat_land, land | {"Domain/Surface": races.WORK / "mountains.csv"}),
        ("The same, with 10,000 rough points", SALT, flat_land, land | {"Domain/Surface": races.WORK / "rough.csv"}),
        ("`thrust_3d` under hills of 300 m, without the estimate", races.THRUST.prm, thrust,
         thrust | {"Domain/Surface": "150 + 150 * sin(x / 500) * cos(y / 700)"}),
        ("The same under a sea that deepens from 200 to 800 m", races.THRUST.prm, sea | {"Domain/Interfaces": 500},
         sea | {"Domain/Interfaces": "200 + x / 12 + y / 60"})]
    rows = []
    for name, prm, *both in cases:
        flat, hilly = (run(prm, settings) for settings in both)
        rows.append([name, f"{hilly.wall_seconds:.1f} s, {hilly.memory_mb:.0f} MB",
                     f"{hilly.wall_seconds / flat.wall_seconds:.1f}", f"{hilly.memory_mb / flat.memory_mb:.1f}",
                     "" if hilly.estimate is None else f"{hilly.estimate:.2%}"])
        print(rows[-1], flush=True)
    publish("ground.md", "ground", table(
        ["Model", "With its relief", "Times the flat run", "Times its memory", "Estimated error"], rows))


def groups() -> None:
    survey: Settings = {"Survey/Frequencies": "20:0.25:29.75", "Solver/Threads": 1}
    cases: list[tuple[str, Settings, int]] = [("One rank", {}, 1), ("Two ranks in one group", {"Solver/Groups": 1}, 2),
                                              ("Two ranks, `Groups = auto`", {}, 2)]
    seconds = [best_of(2, SALT, survey | settings, ranks).wall_seconds for _, settings, ranks in cases]
    publish("cluster.md", "groups", table(["40 frequencies", "Seconds", "Speed-up"],
                                          [[case[0], f"{own:.1f}", f"{seconds[0] / own:.2f}"] for case,
                                           own in zip(cases, seconds)]))


def expected() -> None:
    shots = "; ".join(f"{500 + 100 * i}, 50" for i in range(32))
    cases: list[tuple[str, Path, Settings]] = [
        ("Salt dome, 60 Hz", SALT, {"Survey/Frequencies": 60}),
        ("The same, 32 sources", SALT, {"Survey/Frequencies": 60, "Survey/Sources": shots}),
        ("Salt dome, 20 frequencies", SALT, {"Survey/Frequencies": "20:1:39"}),
        *((f"`{race.name}`", race.prm, race.ours()) for race in (races.MARMOUSI, races.THRUST))]
    races.write_models()
    rows = []
    for name, prm, settings in cases:
        with tempfile.TemporaryDirectory() as folder:
            words = command(prm, {**settings, "Output/Fields": "none", "Output/Directory": folder}, 1)
            start = time.perf_counter()
            plan = subprocess.check_output([*words, "--dry-run", "--ranks", "2"], env=environment(), text=True)
            planning = time.perf_counter() - start
        rows.append([name, f"{planning:.1f}", re.findall(r"Expected time: about (.*), on", plan)[-1],
                     f"{run(prm, settings, 2).wall_seconds:.1f} s"])
    publish("cluster.md", "expected", table(["Two ranks", "Seconds to plan", "Expected", "Measured"], rows))


PARTS = (trapped, ground, groups, expected)
