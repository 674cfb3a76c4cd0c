"""Elastic waves to 1% at the receivers, against a staggered grid in Devito and against MUMPS."""

from dataclasses import dataclass, replace

import numpy as np
from lib.anisotropy import EMPTY, peer
from lib.races import SOURCES, WORK
from lib.runs import SHARED, SOLVER_ONLY, Settings, best_of, publish, run, table
from numpy.typing import NDArray

PROPERTIES = {"speed": "Wave speed", "shear_speed": "Shear speed", "density": "Density", "quality": "Quality factor",
              "shear_quality": "Shear quality factor"}
LOSSLESS = 1e9


@dataclass
class SolidRace:
    """Geophones lie on the solid's top, at the depth `bed`. The source is a monopole in water, or else a vertical force."""

    name: str
    grids: dict[str, NDArray[np.float32]]
    spacing: float
    bed: float
    frequency: float
    source: tuple[float, float]
    geophones: range
    # Each side's settings were chosen with the converged answer in view.
    settings: Settings
    peer_options: str

    def write(self) -> None:
        WORK.mkdir(exist_ok=True)
        EMPTY.touch()
        lossless = np.full_like(self.grids["speed"], LOSSLESS)
        np.savez(WORK / f"{self.name}.npz", **{"quality": lossless, "shear_quality": lossless, **self.grids},
                 spacing=self.spacing,
                 bed=self.bed, frequency=self.frequency, source=self.source, receivers=[(x, self.bed) for x in self.geophones])
        for name, values in self.grids.items():
            np.save(WORK / f"{self.name}_{name}.npy", values.copy())

    def ours(self, sources: int = 1) -> Settings:
        settings: Settings = {
            **SOLVER_ONLY, **self.settings, "Domain/Free surface": "true",
            "Survey/Frequencies": self.frequency,
            "Survey/Sources": "; ".join(f"{self.source[0] + 130 * i}, {self.source[1]}" for i in range(sources)),
            "Survey/Receivers": "; ".join(f"{x}, {self.bed}" for x in self.geophones), "Survey/Components": "ux, uz",
            **({} if self.bed else {"Survey/Force": "0, 1"})}
        for name in self.grids:
            settings |= {f"Medium/{PROPERTIES[name]}/File": WORK / f"{self.name}_{name}.npy",
                         f"Medium/{PROPERTIES[name]}/Spacing": f"{self.spacing}, {self.spacing}"}
        return settings


def section(name: str, columns: int) -> NDArray[np.float32]:
    return np.fromfile(SHARED / "models" / name, "<f4").reshape(columns, -1).T


def overthrust() -> SolidRace:
    speed = section("overthrust_true.vp", 800)
    grids = {"speed": speed, "shear_speed": speed / np.float32(3**0.5), "density": section("overthrust_true.rho", 800)}
    return SolidRace("Overthrust", grids, 25, 0, 10, (8010, 0), range(8510, 16000, 100), {"Discretization/Accuracy": 0.02},
                     "--step 35 --top_step 7 --bottom_step 38 --duration 8 --layer 700")


def soft_bed() -> SolidRace:
    grids = {name: section(f"marmousi_elastic.{ending}", 601) for name, ending in zip(PROPERTIES, ("vp", "vs", "rho"))}
    grids |= {"quality": np.where(grids["shear_speed"] > 0, 100, LOSSLESS).astype("f4"),
              "shear_quality": np.full_like(grids["speed"], 30)}
    return SolidRace("Marmousi-II", grids, 12.5, 456.25, 8, (2510, 10), range(50, 7500, 50),
                     {"Discretization/Accuracy": 0.03, "Discretization/Local refinement": 0},
                     "--step 9.6 --order 16 --water_step 12 --top_step 5 --bottom_step 20 --layer 600 --duration 7")


def solid_races() -> None:
    rows = []
    for race in (overthrust(), soft_bed()):
        race.write()
        right = run(EMPTY, {**race.ours(), "Discretization/Accuracy": 0.003, "Discretization/Local refinement": "auto"})
        turns = [(peer(race.peer_options, "devito_elastic", race.name), run(EMPTY, race.ours())) for _ in range(2)]
        theirs = min((turn[0] for turn in turns), key=lambda figures: float(figures["seconds"]))
        ours = min((turn[1] for turn in turns), key=lambda result: result.wall_seconds)
        further = (best_of(2, EMPTY, race.ours(SOURCES)).wall_seconds - ours.wall_seconds) / (SOURCES - 1)
        direct = run(EMPTY, {**race.ours(), "Solver/Method": "direct", "Solver/Direct precision": "single"}, 2)
        seconds = theirs["seconds"]
        rows += [[f"{race.name}, {race.frequency} Hz", "LSweeps", f"{ours.wall_seconds:.1f} s", f"{further:.2f} s",
                  f"{ours.memory_mb:.0f}", f"{ours.difference(right):.2%}"],
                 ["", "Devito", f"{seconds:.1f} s ({seconds / ours.wall_seconds:.1f} times ours)",
                  f"{seconds:.1f} s ({seconds / further:.0f} times)", theirs["peak_mb"],
                  f"{replace(ours, receivers=theirs['values']).difference(right):.2%}"],
                 ["", "MUMPS", f"{direct.wall_seconds:.1f} s ({direct.wall_seconds / ours.wall_seconds:.1f} times ours)", "",
                  f"{direct.memory_mb:.0f}", f"{direct.difference(right):.2%}"]]
    publish("solids/benchmarks.md", "races",
            table(["Model", "Solver", "One source", "Each further one", "Peak MB", "Error"], rows))
