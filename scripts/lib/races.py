"""Time to about 1% error at the receivers, with Devito and MUMPS run beside LSweeps."""

import importlib.util
import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Optional

import numpy as np
from lib.runs import (BUILD, ROOT, SHARED, SOLVER_ONLY, Run, Settings, best_of, command, environment, fits, publish,
                      read_values, run, table)

RACES = SHARED / "races"
WORK = BUILD / "races"
ONE_PERCENT: Settings = {**SOLVER_ONLY, "Discretization/Accuracy": 0.01}
SOURCES = 16


@dataclass
class Race:
    name: str
    prm: Path
    spacing: float
    frequency: float
    source: tuple[float, ...]
    # From each source of a survey to the next.
    step: tuple[float, ...]
    reference: Path
    peer_options: str
    settings: Settings = field(default_factory=dict)

    def ours(self, sources: int = 1) -> Settings:
        shots = "; ".join(", ".join(f"{x + i * d:g}" for x, d in zip(self.source, self.step)) for i in range(sources))
        return {**ONE_PERCENT, **self.settings, "Survey/Frequencies": self.frequency, "Survey/Sources": shots,
                "Survey/Receivers": "", "Survey/Receiver file": self.reference}

    def peer(self, receivers: Optional[Path] = None, options: Optional[str] = None) -> dict[str, float]:
        # A direct child would report this process's peak memory as its own.
        words = ["timeout", 3600, os.environ.get("DEVITO_PYTHON", sys.executable), RACES / "devito_peer.py", f"{self.name}.npy",
                 receivers or self.reference, "--spacing", self.spacing, "--frequency", self.frequency,
                 "--source", *self.source, *(options or self.peer_options).split()]
        figures: dict[str, float] = json.loads(subprocess.check_output(list(map(str, words)), cwd=WORK))
        return figures


def grid(quantity: str, name: str, spacing: float) -> Settings:
    return {f"Medium/{quantity}/File": WORK / f"{name}.npy", f"Medium/{quantity}/Spacing": f"{spacing}, {spacing}, {spacing}"}


MARMOUSI = Race("marmousi_40hz", SHARED / "cases" / "bench_2d.prm", 20, 40, (4000, 50), (130, 0), RACES / "marmousi_40hz.csv",
                "--step 9.4 --order 10 --oversampling 5 --layer 14 --strength 30 --power 2.5 --ramp .2 --duration 5")
SALT = Race("salt_3d", SHARED / "cases" / "bench_3d.prm", 10, 5, (990, 1350, 190), (90, 40, 0), RACES / "salt_3d.csv",
            "--step 80 --layer 6 --strength 8 --ramp .4 --duration 2.2")
THRUST = Race("thrust_3d", RACES / "thrust_3d.prm", 25, 12, (1510, 2330, 110), (200, 90, 0), RACES / "thrust_3d.csv",
              "--step 50 --layer 8 --strength 12 --ramp .25 --duration 2.6", grid("Wave speed", "thrust_3d", 25))
FOLDED = Race("marmousi_3d", RACES / "thrust_3d.prm", 20, 10, (1010, 1550, 70), (130, 60, 0), WORK / "marmousi_3d.csv",
              "--step 40 --layer 8 --strength 12 --ramp .3 --duration 3.2", grid("Wave speed", "marmousi_3d", 20))


def write_models() -> None:
    if (WORK / "marmousi_3d_density.npy").exists():
        return
    WORK.mkdir(exist_ok=True)
    specification = importlib.util.spec_from_file_location("fold", RACES / "fold.py")
    assert specification and specification.loader
    fold = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(fold)
    subprocess.run([sys.executable, "-B", RACES / "fold.py", WORK / "thrust_3d.npy"], check=True)
    section = np.fromfile(SHARED / "models" / "marmousi_II_marine.vp", "<f4").reshape(500, 174)
    np.save(WORK / "marmousi_40hz.npy", section.T.copy())
    np.save(WORK / "marmousi_3d.npy", fold.folded(section, 20, 3000, (201, 201, 151)))
    z, y, x = np.meshgrid(*[np.arange(0, 3201, 10, dtype="f4")] * 3, indexing="ij", sparse=True)
    is_salt = ((x - 1600) / 960)**2 + ((y - 1600) / 800)**2 + ((z - 1760) / 480)**2 < 1
    np.save(WORK / "salt_3d.npy", np.where(is_salt, 4500, 1500 + z / 2).astype("f4"))
    for name in ("thrust_3d", "marmousi_3d"):
        # Water, and else Gardner's rule.
        speed = np.load(WORK / f"{name}.npy")
        np.save(WORK / f"{name}_density.npy", np.where(speed < 1510, 1000, 310 * speed**.25).astype("f4"))


def write_folded_reference() -> None:
    """By Devito on a grid twice as fine as in the race, with a thicker layer and for longer."""
    if FOLDED.reference.exists():
        return
    random = np.random.default_rng(1)
    points = np.c_[random.uniform(200, 3800, 120), random.uniform(200, 3800, 120), np.tile([90, 2100], 60)].round()
    np.savetxt(WORK / "receivers.csv", points[np.linalg.norm(points - FOLDED.source, axis=1) > 600], "%g", ",",
               header="x,y,z", comments="")
    FOLDED.peer(WORK / "receivers.csv", "--step 20 --layer 20 --strength 16 --ramp .5 --duration 5 --out marmousi_3d.csv")


def rival(race: Race, ours: Run) -> str:
    settings: Settings = {**race.ours(), "Solver/Method": "direct", "Solver/Direct precision": "single"}
    if not fits(race.prm, settings, 2):
        return "does not fit"
    result = run(race.prm, settings, 2)
    return (f"{result.wall_seconds:.1f} s ({result.wall_seconds / ours.wall_seconds:.0f} times ours), "
            f"{result.memory_mb:.0f} MB, {result.error(read_values(race.reference)):.2%}")


def races() -> None:
    write_models()
    write_folded_reference()
    rows = []
    for race in (MARMOUSI, SALT, THRUST, FOLDED):
        # In turns, so that a busy spell of the machine meets both.
        turns = [(race.peer(), run(race.prm, race.ours())) for _ in range(3)]
        peer = min((turn[0] for turn in turns), key=lambda figures: figures["shot_seconds"])
        ours = min((turn[1] for turn in turns), key=lambda result: result.wall_seconds)
        survey = best_of(3 if race is MARMOUSI else 1, race.prm, race.ours(SOURCES))
        shot, further = peer["shot_seconds"], (survey.wall_seconds - ours.wall_seconds) / (SOURCES - 1)
        rows.append([f"`{race.name}`", f"{ours.wall_seconds:.1f} s ({ours.wall_seconds / shot:.2f} T), {ours.memory_mb:.0f} MB, "
                     f"{ours.error(read_values(race.reference)):.2%}", f"{further:.2g} s ({further / shot:.2g} T)",
                     f"T = {shot:.2g} s, {peer['peak_mb']} MB, {peer['error']:.2%}", rival(race, ours)])
        print(rows[-1], flush=True)
    text = table(["Race", "LSweeps: whole process", "Each further source", "Devito: each source", "MUMPS: whole process"], rows)
    publish("performance.md", "races", text)
    publish("../README.md", "races", text)


def estimates() -> None:
    """The cost of the error estimate."""
    write_models()
    rows = []
    dense = replace(MARMOUSI, step=(80, 0))
    for race, sources in ((MARMOUSI, 1), (SALT, 1), (THRUST, 1), (dense, 64), (SALT, SOURCES)):
        turns = [[run(race.prm, {**race.ours(sources), "Discretization/Estimate error": checks}) for checks in ("false", "true")]
                 for _ in range(3)]
        plain, checked = (min((turn[i] for turn in turns), key=lambda result: result.wall_seconds) for i in (0, 1))
        rows.append([f"`{race.name}`", sources, f"{checked.wall_seconds / plain.wall_seconds - 1:.0%}",
                     f"{max(checked.memory_mb / plain.memory_mb - 1, 0):.0%}", f"{checked.estimate:.2%}",
                     f"{checked.error(read_values(race.reference)):.2%}" if sources == 1 else ""])
    publish("accuracy.md", "estimates", table(
        ["Race", "Shots", "More time with it", "More memory", "Worst estimate", "True error"], rows))


def marine() -> None:
    write_models()
    write_folded_reference()
    rows = []
    for race in (THRUST, FOLDED):
        settings = {**race.ours(), **grid("Density", f"{race.name}_density", race.spacing), "Domain/Free surface": "true",
                    "Medium/Quality factor/Expression": 80}
        ours = run(race.prm, settings)
        finer = run(race.prm, {**settings, "Discretization/Accuracy": 0.004})
        rows.append([f"`{race.name}`", f"{ours.unknowns:,}", f"{ours.wall_seconds:.1f} s", f"{ours.seconds['solve']:.1f} s",
                     f"{ours.memory_mb:.0f}", f"{ours.difference(finer):.2%}"])
    publish("performance.md", "marine", table(
        ["Race", "Unknowns", "Whole process", "The solve", "Peak MB", "Difference from a run at `Accuracy = 0.004`"], rows))


def volume() -> None:
    write_models()
    idle = run(ROOT / "prm" / "salt_dome.prm", {**SOLVER_ONLY, "Survey/Frequencies": 1}).memory_mb
    rows = []
    for frequency in (14, 44):
        r = run(THRUST.prm, {**THRUST.ours(), "Survey/Frequencies": frequency})
        rows.append([frequency, f"{r.unknowns:,}", f"{r.wall_seconds:.0f}", f"{r.memory_mb:.0f}", r.count(),
                     f"{1e9 * r.seconds['solve'] / r.unknowns / r.iterations[0]:.0f}",
                     f"{(r.memory_mb - idle) * 2**20 / r.unknowns:.0f}"])
    publish("performance.md", "volume", table(
        ["Hz", "Unknowns", "Seconds", "Peak MB", "Iterations", "ns per unknown and iteration", "Bytes per unknown"], rows))


def threads() -> None:
    write_models()
    rows = []
    cases: list[tuple[Race, Settings]] = [(MARMOUSI, {"Survey/Frequencies": 80}), (THRUST, {})]
    for race, settings in cases:
        def seconds(ranks: int, count: int) -> float:
            return best_of(2, race.prm, {**race.ours(), **settings, "Solver/Threads": count}, ranks).wall_seconds
        times = [seconds(1, 1), seconds(2, 1), seconds(1, 2)]
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as busy:
            try:
                times.append(seconds(1, 2))
            finally:
                busy.kill()
        rows.append(["Marmousi at 80 Hz" if settings else f"`{race.name}`", *(f"{times[0] / t:.1f}" for t in times[1:])])

    def start_up(ranks: int) -> float:
        start = time.perf_counter()
        subprocess.run(command(Path("--version"), {}, ranks), env=environment(), check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start
    alone, launched = (f"{min(start_up(ranks) for _ in range(9)):.2f}" for ranks in (1, 2))
    text = table(["Speed-up", "Two ranks", "Two threads", "Two threads beside a busy core"], rows)
    text += f"\nThe start-up, timed as `lsweeps --version`, takes {alone} s in one process and {launched} s on two ranks.\n"
    publish("performance.md", "threads", text)
