"""The published benchmarks of ultrasound, sonar, the ocean and rooms, for the pages under doc/acoustics."""

import json
import runpy
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import pyplot
from numpy.typing import NDArray

from .runs import ROOT, SHARED, Settings, command, environment, publish, table

DATA = SHARED / "benchmarks"
EXACT = runpy.run_path(str(ROOT / "tests" / "program" / "exact.py"))
PISTON: Settings = {f"Survey/Transducer/{name}": value for name, value in
                    {"Shape": "piston", "Diameter": 0.02, "Radius of curvature": "none"}.items()}
SOURCES: list[tuple[str, Settings, tuple[Any, ...]]] = [("bowl", {}, (0.064, 0.064)), ("piston", PISTON, (0.02, None))]
# From their tops on: m/s, kg/m^3, dB/cm.
WATER, BONE = (1500, 1000, 0), (2800, 1850, 4)
LAYERS: dict[int, list[tuple[float, ...]]] = {
    1: [(0, *WATER)], 2: [(0, 1500, 1000, 1)], 3: [(0, *WATER), (0.03, *BONE), (0.0365, *WATER)],
    4: [(0, *WATER), (0.026, 1610, 1090, 0.2), (0.03, *BONE), (0.0315, 2300, 1700, 8), (0.0355, *BONE),
        (0.0365, 1560, 1040, 0.3)]}


class Outcome:
    """Of one process on all cores, with the tables that it wrote."""

    def __init__(self, name: str, settings: Settings = {}, receivers: Any = None, ranks: int = 1) -> None:
        with tempfile.TemporaryDirectory() as folder:
            if receivers is not None:
                np.savetxt(Path(folder, "points.txt"), receivers)
                settings = {**settings, "Survey/Receivers": "", "Survey/Receiver file": Path(folder, "points.txt")}
            words = command(ROOT / "prm" / "acoustics" / f"{name}.prm",
                            {"Output/Fields": "none", **settings, "Output/Directory": folder}, ranks)
            start = time.perf_counter()
            process = subprocess.run(words, env=environment(), capture_output=True, text=True, check=False)
            self.seconds = time.perf_counter() - start
            if process.returncode not in (0, 3):
                raise RuntimeError(f"{words} failed:\n{process.stderr}")
            self.remark = " (status 3)" if process.returncode else ""
            self.summary = json.loads(Path(folder, "summary.json").read_text())
            files = [path for path in Path(folder).glob("*.csv") if path.stat().st_size > 100 and path.stem != "far_field"]
            self.tables: dict[str, Any] = {path.stem: np.genfromtxt(path, delimiter=",", names=True, ndmin=1) for path in files}
        self.estimate = max(run["error_estimate"] or np.nan for run in self.summary["runs"])

    def column(self, name: str, of: str = "levels") -> NDArray[Any]:
        return np.asarray(self.tables[of][name])


def reference(name: str) -> Any:
    return np.genfromtxt(DATA / f"{name}.csv", delimiter=",", names=True)


def difference(ours: Any, theirs: Any) -> str:
    return f"{100 * np.linalg.norm(ours - theirs) / np.linalg.norm(theirs):.2f}%"


def panels(rows: int, columns: int, height: float = 2.6) -> tuple[Any, Any]:
    figure, axes = pyplot.subplots(rows, columns, figsize=(9, height * rows), layout="constrained", squeeze=False)
    return figure, axes.ravel()


def compare(ax: Any, x: Any, ours: Any, theirs: Any, other: str = "reference", **labels: str) -> None:
    ax.plot(x, theirs, color="0.7", linewidth=3, label=other)
    ax.plot(x, ours, color="C0", linewidth=1, label="LSweeps")
    ax.set(**labels)


def save(figure: Any, name: str) -> None:
    figure.axes[0].legend(fontsize=8)
    figure.savefig(ROOT / "doc" / "images" / f"{name}.png", dpi=90)


def focus_text(outcome: Outcome) -> str:
    focus = outcome.tables["focus"][0]
    place = ", ".join(f"{round(1e3 * focus[axis], 1) + 0:.1f}" for axis in "xyz" if axis in focus.dtype.names)
    widths = " x ".join(f"{1e3 * focus[name]:.1f}" for name in focus.dtype.names if name.startswith("width"))
    return f"{focus['amplitude'] / 1e3:.1f} kPa at ({place}) mm; {widths} mm"


def transcranial() -> None:
    grid = reference("transcranial_1_bowl")
    points, axis = np.column_stack([grid["x"], grid["z"]]), grid["x"] == 0
    figure, axes = panels(4, 2, 1.9)
    rows = []
    for number, layers in LAYERS.items():
        exact = [EXACT["Layer"](top, c, rho, np.pi * 5e5 / (c * 11.5129 * loss) if loss else np.inf) for top, c, rho,
                 loss in layers]
        for side, (shape, settings, sizes) in enumerate(SOURCES):
            name = f"transcranial_{number}"
            theirs = reference(f"{name}_{shape}")["amplitude"] if (DATA / f"{name}_{shape}.csv").exists() else 0.04 * np.abs(
                EXACT["transducer_on_layers"](exact, 5e5, *sizes, points))
            outcome = Outcome(name, settings, points)
            ours = outcome.column("amplitude")
            rows.append([number, shape, difference(ours, theirs), f"{100 * np.abs(ours - theirs).max() / theirs.max():.2f}%",
                         f"{100 * outcome.estimate:.2f}%", f"{outcome.seconds:.1f}", focus_text(outcome) if side == 0 else ""])
            compare(axes[2 * number - 2 + side], 1e3 * grid["z"][axis], ours[axis] / 1e3, theirs[axis] / 1e3,
                    title=f"{number}, {shape}", ylabel="kPa", xlabel="z on the axis (mm)" if number == 4 else "")
    save(figure, "transcranial")
    publish("acoustics/ultrasound.md", "transcranial", table(
        ["Benchmark", "Source", "Error", "Largest, of the peak", "Estimate", "Seconds", "Focus; widths"], rows))


def skulls() -> None:
    grid = reference("transcranial_1_bowl")
    axis = grid["x"] == 0
    # A plane that is none of the mesh's.
    points = np.column_stack([0.8 * grid["x"], 0.6 * grid["x"], grid["z"]])
    figure, axes = panels(1, 3)
    rows = []
    for ax, number in zip(axes[::-1], (7, 6, 4)):
        if number == 7:
            outcome, error = Outcome("transcranial_7", {"Medium/Wave speed/File": DATA / "skull_mask.mat"}, points), ""
            ax.plot(1e3 * grid["z"][axis], outcome.column("amplitude")[axis] / 1e3, linewidth=1)
        else:
            theirs = Outcome(f"transcranial_{number}", {}, np.column_stack([grid["x"], grid["z"]])).column("amplitude")
            outcome = Outcome(f"transcranial_{number}_3d", {}, points)
            error = difference(outcome.column("amplitude"), theirs)
            compare(ax, 1e3 * grid["z"][axis], outcome.column("amplitude")[axis] / 1e3, theirs[axis] / 1e3, "axisymmetric")
        ax.set(title=f"{number} in 3D", xlabel="z on the axis (mm)", ylabel="kPa")
        rows.append([number, error, f"{100 * outcome.estimate:.1f}%{outcome.remark}",
                     f"{outcome.summary['runs'][0]['unknowns']:,}",
                     f"{outcome.seconds:.0f}", f"{outcome.summary['peak_memory_mb']:.0f}", focus_text(outcome)])
    save(figure, "skulls")
    publish("acoustics/ultrasound.md", "skulls", table(
        ["Benchmark", "From the axisymmetric run", "Estimate", "Unknowns", "Seconds", "MB", "Focus; widths"], rows[::-1]))


def targets(name: str, file: str, across: str, cases: dict[str, str], ranks: int) -> None:
    known = reference(file)
    figure, axes = panels(len(cases) // 3, 3, 2.3)
    rows = []
    for ax, (case, column) in zip(axes, cases.items()):
        outcome = Outcome(case, {"Output/Far field step": 90}, ranks=ranks)
        ours = outcome.column("target_strength", "target_strength")
        compare(ax, known[known.dtype.names[0]], ours, known[column], title=case, xlabel=across, ylabel="dB")
        off = np.abs(ours - known[column])
        rows.append([f"`{case}`", f"{np.nanmean(off):.3f}", f"{np.nanmax(off):.2f}", f"{outcome.seconds:.0f}{outcome.remark}"])
    save(figure, name)
    publish("acoustics/sonar.md", name, table(["Target", "Mean deviation (dB)", "Largest", "Seconds"], rows))


def spheres() -> None:
    kinds = {"rigid": "Rigid", "soft": "PressureRelease", "gas": "Gas", "weak": "WeaklyScattering"}
    cases = {f"sphere_{kind}": f"Sphere_{column}" for kind, column in kinds.items()}
    cases |= {f"shell_{kind}": f"ShellSphere_{kinds[kind]}" for kind in ("soft", "gas", "weak")}
    cases |= {f"sphere_{kind}_formula": f"Sphere_{kinds[kind]}" for kind in ("gas", "weak")}
    targets("spheres", "Benchmark_Frequency_TS", "kHz", cases, 2)


def spheroids() -> None:
    kinds = {"rigid": "Rigid", "soft": "PressureRelease", "weak": "WeaklyScattering"}
    targets("spheroids", "Benchmark_Angle_TS", "degrees from the axis",
            {f"spheroid_{kind}": f"ProlateSpheroid_{column}" for kind, column in kinds.items()}, 1)


def munk_modes(depth: float) -> dict[str, NDArray[Any]]:
    """The transmission loss of munk.prm by normal modes. Its bed's 0.8 dB per wavelength is a Q of 27.29 / 0.8."""
    ranges = np.arange(1000, 100001, 100.0)
    pressure = EXACT["normal_modes"](
        np.arange(0, 5601, 40), lambda z: (EXACT["munk_speed"](z), 1000, np.inf) if z[0] < 5000 else (1600, 1800, 27.2875 / 0.8),
        50, 1000, np.column_stack([ranges, np.full(len(ranges), depth)]))
    return {"range": ranges, "loss": -20 * np.log10(4 * np.pi * np.abs(pressure) / 1000)}


def ocean() -> None:
    wedge, guide = reference("asa_wedge"), reference("pekeris")
    figure, axes = panels(3, 1)
    wedge = wedge[(wedge["range"] >= 250) & (wedge["range"] <= 3400)]
    rows = []
    for ax, name, known, column, depth in zip(axes, ("asa_wedge", "pekeris", "munk"), (wedge, guide, munk_modes(800)),
                                              ("loss_at_30_m", "loss_exact", "loss"), (30, 99.5, 800)):
        outcome = Outcome(name, {}, np.column_stack([known["range"], np.full(len(known["range"]), depth)]))
        off = np.abs(outcome.column("transmission_loss") - known[column])
        compare(ax, known["range"], outcome.column("transmission_loss"), known[column], title=name, xlabel="range (m)",
                ylabel="transmission loss (dB)")
        ax.invert_yaxis()
        rows.append([f"`{name}`", f"{np.sqrt(np.mean(off**2)):.3f}", f"{np.median(off):.3f}", f"{100 * outcome.estimate:.2f}%",
                     f"{outcome.summary['runs'][0]['unknowns']:,}", f"{outcome.seconds:.1f}{outcome.remark}",
                     f"{outcome.summary['peak_memory_mb']:.0f}"])
    save(figure, "ocean")
    publish("acoustics/ocean.md", "ocean",
            table(["Case", "RMS (dB)", "Median (dB)", "Estimate", "Unknowns", "Seconds", "MB"], rows))


def room() -> None:
    outcome = Outcome("room")
    found = outcome.tables["receivers"]
    ours = (found["real"] + 1j * found["imag"]).reshape(-1, 3)
    frequencies, points = found["frequency"][::3], np.column_stack([found[axis][:3] for axis in "xyz"])
    theirs = np.array([1.2 * EXACT["rigid_room"](2 * np.pi * f / 343, (5.2, 4.1, 2.7), (1.1, 0.9, 1.2), points)
                       for f in frequencies])
    errors = np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)
    figure, axes = panels(1, 1)
    levels = [20 * np.log10(np.abs(p[:, 0]) / np.sqrt(2) / 20e-6) for p in (ours, theirs)]
    compare(axes[0], frequencies, levels[0], levels[1], "modal sum", xlabel="Hz", ylabel="level (dB)")
    save(figure, "room")
    publish("acoustics/rooms.md", "room", table(
        ["Frequencies", "Median error", "Largest", "Seconds for all"],
        [[len(errors), f"{100 * np.median(errors):.3f}%", f"{100 * errors.max():.2f}%",
          f"{outcome.seconds:.0f}{outcome.remark}"]]))


PARTS = (transcranial, skulls, spheres, spheroids, ocean, room)
