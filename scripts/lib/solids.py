"""The benchmarks of solids against published traces and exact fields, for doc/solids/benchmarks.md."""

import importlib
import sys
from typing import Any, Callable, Optional

import numpy as np
from numpy.typing import NDArray

from .acoustics import EXACT, LAYERS, Outcome, difference, reference
from .runs import BUILD, ROOT, SHARED, publish, run, table

PAGE = "solids/benchmarks.md"
PUBLISHED = SHARED / "solids" / "published"
Reals = NDArray[np.float64]
# Our traces and the published ones, as [trace, time].
Traces = tuple[Reals, Reals]


def imported(name: str) -> Any:
    """The package that has been built, or a module of the tests."""
    sys.path += [str(BUILD / "python"), str(ROOT / "tests" / "program")]
    return importlib.import_module(name)


def ricker(times: Reals, frequency: float) -> Reals:
    phase = (np.pi * frequency * times)**2
    return np.asarray((1 - 2 * phase) * np.exp(-phase))


def lamb_buried(lsweeps: Any) -> Traces:
    theirs = np.stack([np.loadtxt(PUBLISHED / "lamb_buried_2d" / f"U{axis}_file_ascii").reshape(2, -1) for axis in "xz"], axis=1)
    times = 5e-4 * np.arange(3001)
    ours = lsweeps.traces(lsweeps.Medium(3200, shear_speed=1847.5, density=2000),
                          lsweeps.Survey([(50, 50)], [(750, 0), (1250, 0)], forces=(0, 1), components="ux, uz"),
                          ricker(times - 0.15, 10), 5e-4, upper_corner=(1300, 200), free_surface=True, accuracy=0.003)[0]
    return ours[:, 1:], (theirs * [[1], [-1]]).reshape(4, -1)


def lamb_on_slope(lsweeps: Any) -> Traces:
    """The ground is flat beyond the domain, so that must be long enough to keep out the echoes of the two kinks."""
    tables = [np.loadtxt(PUBLISHED / "lamb_tilted_2d" / f"U{axis}_file_ascii_rec1") for axis in "xz"]
    slope, times = np.radians(10), 1e-3 * np.arange(800)
    uphill, outwards = np.array([np.cos(slope), -np.sin(slope)]), np.array([-np.sin(slope), -np.cos(slope)])
    ours = lsweeps.traces(lsweeps.Medium(3200, shear_speed=1847.5, density=2200),
                          lsweeps.Survey([(0, 0)], [990 * uphill], forces=-outwards, components="ux, uz"),
                          ricker(times - 0.1, 14.5),
                          1e-3, surface=f"{-np.tan(slope)} * x", lower_corner=(-400, -260), upper_corner=(1400, 150),
                          accuracy=0.003)[0]
    theirs = [np.interp(times - 0.1, own[:, 0] + 1.42e-4, own[:, 1]) for own in tables]
    return np.array([uphill, outwards]) @ ours, np.array(theirs)


def zinc(lsweeps: Any) -> Traces:
    c11, c13, c33, c55, density = 165e9, 50e9, 62e9, 39.6e9, 7100
    stated = {"speed": (np.sqrt(c33 / density), 4820.73), "shear_speed": (np.sqrt(c55 / density), 2361.666),
              "epsilon": ((c11 - c33) / (2 * c33), 0), "delta": (((c13 + c55)**2 - (c33 - c55)**2) / (2 * c33 * (c33 - c55)), 0)}
    tables, times = [np.loadtxt(PUBLISHED / "zinc_interface_2d" / f"p{i}.tab") for i in range(1, 5)], 2e-7 * np.arange(500)
    ours = lsweeps.traces(lsweeps.Medium(density=density, **{name: f"x < 0 ? {a} : {b}" for name, (a, b) in stated.items()}),
                          lsweeps.Survey([(-0.02, 0)], [(x, 0.08) for x in (-0.105, -0.035, -0.01, 0.105)], forces=(0, -1e13),
                                         components="ux, uz"), ricker(times - 6e-6, 170e3), 2e-7, lower_corner=(-0.11, -0.005),
                          upper_corner=(0.11, 0.085), accuracy=0.02, estimate_error=False)[0]
    return ours, np.array([sign * np.interp(times, own[:, 0], own[:, i]) for own in tables for i, sign in ((1, 1), (2, -1))])


def published_traces() -> None:
    cases: dict[str, Callable[[Any], Traces]] = {
        "Lamb's problem, a buried force": lamb_buried, "Lamb's problem on a slope": lamb_on_slope,
        "Zinc beside an isotropic solid": zinc}
    results = {name: case(imported("lsweeps")) for name, case in cases.items()}
    publish(PAGE, "traces", table(["Problem", "Traces", "Difference"],
                                  [[name, len(ours), difference(ours, theirs)] for name, (ours, theirs) in results.items()]))


def layered_traces(file: str, width: float, qualities: Optional[tuple[tuple[float, float], ...]]) -> list[object]:
    """Returns a row for LOH.1, or for LOH.3 with its qualities of P and S waves. The receiver lies on the x axis."""
    lsweeps, exact, theirs = imported("lsweeps"), imported("exact_elastic"), np.loadtxt(PUBLISHED / "loh" / file)
    step, twice, reference_omega = 0.02, 2 * np.arctan2(4, 3), 2 * np.pi * 2.5
    moment = 1e18 * np.array([np.sin(twice), -np.sin(twice), 0, np.cos(twice), 0, 0])
    times, source, receiver = step * np.arange(int((9 + 4 * width) / step)), np.array([0, 0, 2000]), (1e4, 0, 0)
    # Up, radial and transverse.
    axes = np.array([(0, 0, -1), (1, 0, 0), (0, 1, 0)])
    rocks = [(4000, 2000, 2600), (6000, 3464, 2700)]

    def gaussian(t: Reals) -> Reals:
        return np.asarray(np.exp(-(t / width - 4)**2 / 2) / (width * np.sqrt(2 * np.pi)))

    def layers_at(omega: complex) -> list[Any]:
        """A constant Q multiplies the slowness by 1 + (i - 2 ln(omega / omega_0) / pi) / 2Q."""
        factors = 1 + (1j - 2 / np.pi * np.log(omega / reference_omega)) * (0.5 / np.array(qualities or [[np.inf] * 2] * 2))
        # At an imaginary frequency the factors are real, and Q is infinite.
        return [exact.Layer(top, *(rock[:2] / own.real).tolist(), rock[2], *(own.real / np.maximum(2 * own.imag, 1e-30)).tolist())
                for top, rock, own in zip((0, 1000), rocks, factors)]

    stated = {name: f"z < 1000 ? {upper} : {lower}" for name, upper, lower in (
        *zip(("speed", "shear_speed", "density"), *rocks), *zip(("quality", "shear_quality"), *(qualities or [()])))}
    medium = lsweeps.Medium(**stated, **({"reference_frequency": 2.5} if qualities else {}))
    published = (1e5 * (theirs[1, 0] - theirs[0, 0]) * gaussian(times[:, None] - theirs[:, 0]) @ theirs[:, 1:]).T
    period = 16
    right = sum(np.outer(axes @ exact.flat_layers(layers_at(omega), omega / (2 * np.pi), source, [receiver] * 3,
                                                  ["ux", "uy", "uz"], moment=moment, ends=("free", "open")),
                         (1 + (omega.real > 0)) / period * np.exp(1j * omega * (4 * width - times) - (omega * width)**2 / 2)).real
                for omega in 2 * np.pi * np.arange(0, 0.6 / width, 1 / period) + 0.3j)
    ours = axes @ lsweeps.traces(medium, lsweeps.Survey([source], [receiver], moments=moment, components="ux, uy, uz"),
                                 gaussian(times), step, lower_corner=(-400, -400, 0), upper_corner=(10400, 400, 2500),
                                 free_surface=True, accuracy=0.03, estimate_error=False)[0]
    return [file[:5], f"{width} s", difference(ours, published), difference(ours, right), difference(right, published)]


def layer_over_half_space() -> None:
    publish(PAGE, "loh", table(["Problem", "Width of the pulse", "LSweeps from the published traces",
                                "LSweeps from the integration", "Those two from each other"],
                               [layered_traces("LOH.1_prose3", 0.06, None),
                                layered_traces("LOH.3_prose_corrected", 0.05, ((120, 40), (155.9, 69.3)))]))


def calibration_spheres() -> None:
    lsweeps, tests, rows = imported("lsweeps"), imported("exact_elastic"), []
    for name, (radius, metal, strength) in tests.CALIBRATION_SPHERES.items():
        medium = lsweeps.Medium(**{key: f"x^2 + z^2 < {radius**2} ? {getattr(metal, key)} : {getattr(tests.SEA, key)}"
                                   for key in ("speed", "shear_speed", "density")})
        far = lsweeps.Solver(medium, 38e3, geometry="axisymmetric", lower_corner=(0, -0.05), upper_corner=(0.05, 0.05),
                             accuracy=0.001).far_field([(0, 1)], [(0, -1)])
        rows.append([name, f"{1e3 * radius:g} mm", f"{20 * np.log10(abs(far[0, 0])):.4f} dB", f"{strength} dB"])
    publish(PAGE, "spheres", table(["Sphere", "Radius", "LSweeps", "Published"], rows))


def skull_with_shear() -> None:
    exact, grid = imported("exact_elastic"), reference("transcranial_1_bowl")
    points = np.column_stack([grid["x"], grid["z"]])
    points = points[(points[:, 1] > 0.015) & (np.abs(points[:, 1:] - [layer[0] for layer in LAYERS[4]]).min(axis=1) > 1e-6)]

    def quality(speed: float, decibels_per_cm: float) -> float:
        return np.pi * 5e5 / (speed * 11.5129 * decibels_per_cm) if speed * decibels_per_cm else np.inf
    layers = [exact.Layer(top, c, shear, rho, quality(c, loss), quality(shear, 2 * loss))
              for (top, c, rho, loss), shear in zip(LAYERS[4], (0, 0, 1550, 1400, 1550, 0))]
    radii, depths, areas = EXACT["sheet_points"](0.064, 0.064)
    theirs = np.abs(exact.transducer_on_solids(layers, 5e5, (radii, depths, 2 * 2 * np.pi * 5e5 * 0.04 * areas), points))
    rows = []
    for name, label in (("transcranial_4_shear", "With shear"), ("transcranial_4", "As a fluid")):
        outcome = Outcome(name, {}, points)
        ours = outcome.column("amplitude")
        rows.append([label, difference(ours, theirs), f"{100 * outcome.estimate:.2f}%", f"{outcome.seconds:.1f}"])
    publish(PAGE, "skull", table(["The bone", "From the exact field with shear", "Estimate", "Seconds"], rows))


def solid_problems() -> None:
    rows = []
    for prm in sorted((SHARED / "solids").glob("*.prm")):
        right: Any = np.genfromtxt(prm.with_suffix(".csv"), delimiter=",", names=True, dtype=None, encoding="utf-8")
        is_pressure = right["component"] == "p" if "component" in (right.dtype.names or ()) else np.ones(len(right), bool)
        rows.append([f"`{prm.stem}`"])
        for result in (run(prm, {}), run(prm, {"Discretization/Accuracy": 0.005})):
            ours, theirs = np.array(result.receivers), np.c_[right["real"], right["imag"]]
            error = max(np.linalg.norm((ours - theirs)[own]) / np.linalg.norm(theirs[own]) for own in (is_pressure, ~is_pressure)
                        if own.any())
            rows[-1] += [f"{error:.2%}", f"{result.estimate:.2%}", f"{result.wall_seconds:.1f}"]
    publish(PAGE, "problems",
            table(["Problem", "Error by default", "Estimate", "Seconds", "Error at 0.005", "Estimate", "Seconds"], rows))


PARTS = published_traces, layer_over_half_space, calibration_spheres, skull_with_shear, solid_problems
