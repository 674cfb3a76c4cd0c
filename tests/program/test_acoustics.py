"""Transducers, attenuation, walls and levels."""

import derivative_cases as cases
import lsweeps
import numpy as np
import pytest
from conftest import ROOT, SHARED, SPEED, SQUARE, error, needs_shared, points, read_values
from exact import Layer, green, rigid_room, sheet_points, sphere_pattern, transducer_on_layers
from scipy import integrate, special
from test_axisymmetric import table
from test_derivatives import check
from test_mesh_files import OCC, gmsh

PRM = ROOT / "prm" / "acoustics"
WATER = lsweeps.Medium(1500, density=1000)
OMEGA = 2 * np.pi * 5e5
SHEET, LOSS = "Survey/Transducer/", "Medium/Attenuation/"


def rayleigh(position, direction, diameter, curvature, receivers):
    """In water at 500 kHz, for a unit velocity; in 2D of a strip or an arc."""
    radius, depth, area = sheet_points(diameter, curvature, 40)
    normal = np.array(direction) / np.linalg.norm(direction)
    across = np.linalg.svd(normal[None])[2][1:]
    turns = np.arange(2 if len(normal) == 2 else 80)
    outwards = np.column_stack([f(2 * np.pi * turns / len(turns)) for f in (np.cos, np.sin)])[:, :len(across)] @ across
    places = position + depth[:, None, None] * normal + radius[:, None, None] * outwards
    weights = area / (np.pi * radius if len(normal) == 2 else 1) / len(turns)
    return np.array([-2j * OMEGA * 1000
                     * weights @ green(OMEGA / 1500, np.linalg.norm(places - at, axis=2), len(normal)).sum(axis=1)
                     for at in receivers])


@pytest.mark.parametrize("shape, curvature", [("bowl", 0.008), ("piston", None)])
@pytest.mark.parametrize("geometry", ["plane", "volume", "axisymmetric"])
def test_rayleigh_integral(shape, curvature, geometry):
    """Tilted, and off the axis."""
    position, direction, receivers = [0.002, 0, 0.001], [0.3, 0,
                                                         1], np.array([(0.004, 0, 0.009), (-0.003, 0, 0.012), (0, 0, 0.01)])
    axes = [0, 1, 2] if geometry == "volume" else [0, 2]
    survey = lsweeps.Survey(None, receivers[:, axes], 5e5, transducers=lsweeps.Transducer(
        shape, np.take(position, axes), np.take(direction, axes), diameter=0.006, radius_of_curvature=curvature, velocity=0.5j))
    found = lsweeps.forward(WATER, survey, accuracy=0.005, geometry="axisymmetric" if geometry == "axisymmetric" else "cartesian")
    axes = [0, 2] if geometry == "plane" else [0, 1, 2]
    exact = 0.5j * rayleigh(np.take(position, axes), np.take(direction, axes), 0.006, curvature, receivers[:, axes])
    assert error(found[0, 0], exact) < 0.005


def test_an_array_from_a_table_is_steered(program):
    x, focus, receivers = np.linspace(-7, 7, 11), (0.004, 0.015), np.array([(0.004, 0.015), (-0.005, 0.02), (0.009, 0.008)])
    amplitudes, slopes = 1 - np.abs(x) / 14, -x / 50
    np.savetxt(program.folder / "array.csv", np.column_stack([x, 0 * x + 1, amplitudes, slopes, 0 * x + 1, 0 * x + 1.2]),
               delimiter=",",
               header="x (mm),z (mm),amplitude,nx,nz,width (mm)", comments="")
    (program.folder / "array.prm").write_text(program({
        SPEED + "Expression": 1500, "Medium/Density/Expression": 1000, "Domain/Lower corner": "-0.01, 0",
        "Domain/Upper corner": "0.01, 0.025", "Survey/Frequencies": 5e5, "Survey/Receivers": points(receivers),
        SHEET + "Shape": "piston", SHEET + "File": "array.csv", SHEET + "Focus": points([focus]),
        "Discretization/Accuracy": 0.003}).directory.joinpath("parameters.prm").read_text())
    distances = np.hypot(x / 1e3 - focus[0], 0.001 - focus[1])

    def exact_at(places):
        return sum(weight * np.exp(1j * OMEGA * (distances.max() - distance) / 1500)
                   * rayleigh((at / 1e3, 0.001), (slope, 1), 0.0012, None, places)
                   for at, weight, slope, distance in zip(x, amplitudes, slopes, distances))
    exact = exact_at(receivers)
    run, case = program({}, "array.prm", ranks=2), lsweeps.load(program.folder / "array.prm")
    # The delays go by each element's mean distance, which is 3 um more than its centre's.
    assert error(run.values, exact) < 0.005 and error(case.forward()[0, 0], exact) < 0.005
    # So small an aperture is loudest before the point that it aims at.
    line = np.outer(np.linspace(0.5, 1, 101), focus)
    heard = np.abs(exact_at(line))
    found = table(run, "focus")[0]
    assert np.linalg.norm((found["x"], found["z"]) - line[heard.argmax()]) < 0.0005
    assert found["amplitude"] == pytest.approx(heard.max(), rel=0.02)


def test_focus_of_a_bowl(program):
    run = program({"Output/Fields": "png"}, PRM / "transcranial_1.prm")
    z, x = np.linspace(0.04, 0.09, 501), np.linspace(0, 0.003, 301)

    def exact(x, z):
        return 0.04 * np.abs(transducer_on_layers([Layer(0, 1500, 1000)], 5e5, 0.064, 0.064,
                                                  np.column_stack(np.broadcast_arrays(x, z))))
    along = exact(0, z)
    peak = z[along.argmax()]
    found = table(run, "focus")[0]
    assert abs(found["amplitude"] / along.max() - 1) < 0.005 and found["x"] == 0 and abs(found["z"] - peak) < 3e-4
    assert abs(found["width_z"] - np.ptp(z[along > along.max() / 2])) < 3e-4
    assert abs(found["width_x"] - 2 * x[exact(x, peak) > along.max() / 2].max()) < 5e-5
    assert (run.directory / "field_f0_s0.amplitude.png").exists()
    again = program({"Output/Fields": "png", "Output/Directory": run.directory}, PRM / "transcranial_1.prm", options=["--resume"])
    assert "1 of 1 solves are done" in again.log and table(again, "focus")[0] == found
    case = lsweeps.load(PRM / "transcranial_1.prm")
    assert lsweeps.focus(case.medium, case.survey, **case.options).amplitude[0, 0] == pytest.approx(found["amplitude"], 1e-3)


@needs_shared
@pytest.mark.parametrize("name, shape", [("1", "bowl"), ("4", "bowl"), ("4", "piston")])
def test_transcranial(program, name, shape):
    file = SHARED / "benchmarks" / f"transcranial_{name}_{shape}.csv"
    piston = {SHEET + "Shape": "piston", SHEET + "Diameter": 0.02, SHEET + "Radius of curvature": "none"}
    run = program({"Survey/Receiver file": file, **(piston if shape == "piston" else {})}, PRM / f"transcranial_{name}.prm")
    assert error(table(run, "levels")["amplitude"], np.loadtxt(file, delimiter=",", skiprows=1)[:, 2]) < 0.005


@pytest.mark.parametrize("name", ["4", "6"])
def test_transcranial_in_3d_at_a_low_frequency(program, name):
    receivers = np.array([(x, z) for x in (0, 0.01) for z in np.linspace(0.015, 0.115, 11)])
    flat = program({"Survey/Frequencies": 1e5, "Survey/Receivers": points(receivers)}, PRM / f"transcranial_{name}.prm")
    whole = program({"Survey/Frequencies": 1e5, "Survey/Receivers": points([(0.6 * x, 0.8 * x, z) for x, z in receivers])},
                    PRM / f"transcranial_{name}_3d.prm")
    assert error(whole.values, flat.values) < 0.03


@needs_shared
def test_the_real_skull_at_a_low_frequency(program):
    run = program({"Survey/Frequencies": 1e5, SPEED + "File": SHARED / "benchmarks" / "skull_mask.mat"}, PRM
                  / "transcranial_7.prm")
    assert run.first["error_estimate"] < 0.05 and "0 to 4 dB/cm" in run.log


@needs_shared
@pytest.mark.parametrize("name, column", [
    ("sphere_rigid", 1), ("sphere_soft", 2), ("sphere_gas", 3), ("sphere_weak", 4), ("shell_soft", 5), ("shell_gas", 6),
    ("shell_weak", 7), ("sphere_gas_formula", 3), ("sphere_weak_formula", 4)])
def test_target_strength_of_spheres(program, name, column):
    known = np.genfromtxt(SHARED / "benchmarks" / "Benchmark_Frequency_TS.csv", delimiter=",", skip_header=1)[[4, 13]]
    run = program({"Survey/Frequencies": ", ".join(map(str, 1e3 * known[:, 0]))}, PRM / f"{name}.prm")
    assert np.abs(table(run, "target_strength")["target_strength"] - known[:, column]).max() < 0.1


@needs_shared
@pytest.mark.parametrize("name, column, bound", [("rigid", 1, 0.5), ("soft", 2, 0.5), ("weak", 4, 1)])
def test_target_strength_of_spheroids(name, column, bound):
    known = np.genfromtxt(SHARED / "benchmarks" / "Benchmark_Angle_TS.csv", delimiter=",", skip_header=1)[::9]
    case, angles = lsweeps.load(PRM / f"spheroid_{name}.prm"), np.radians(known[:, 0])
    survey = lsweeps.Survey(frequencies=38e3, plane_waves=np.column_stack([np.sin(angles), np.cos(angles)]))
    assert np.abs(lsweeps.target_strength(case.medium, survey, **case.options)[0] - known[:, column]).mean() < bound


@needs_shared
def test_asa_wedge(program):
    known = np.loadtxt(SHARED / "benchmarks" / "asa_wedge.csv", delimiter=",", skiprows=1)
    found = table(program({"Output/Fields": "png"}, PRM / "asa_wedge.prm"), "levels")
    found = found[(found["x"] >= 250) & (found["x"] <= 3400)]
    assert np.sqrt(np.mean((found["transmission_loss"] - np.interp(found["x"], known[:, 0], known[:, 1]))**2)) < 0.3


def wavenumber(program, medium, frequency, damping=0):
    """Of the plane wave in a duct."""
    wavelength = 1500 / frequency
    run = program({SPEED + "Expression": 1500, **medium, "Domain/Upper corner": f"{4 * wavelength}, {wavelength / 4}",
                   "Domain/Sound-hard boundaries": "top, bottom", "Survey/Boundary velocities": "left: 1",
                   "Survey/Damping": damping,
                   "Survey/Frequencies": frequency, "Survey/Receivers": f"0, 0; {3 * wavelength}, 0",
                   "Discretization/Accuracy": 1e-5})
    return (np.log(run.values[1] / run.values[0]) / 1j + 6 * np.pi) / (3 * wavelength)


NEPERS = np.log(10) / 20


@pytest.mark.parametrize("value, unit, per_metre", [
    (0, "dB/cm", 0), (2, "dB/cm", 200 * NEPERS), (30, "Np/m", 30), (0.5, "dB/wavelength", 0.5 * NEPERS * 2e6 / 1500),
    (0.6, "dB/cm/MHz", 120 * NEPERS), (0.1, "dB/(m kHz)", 200 * NEPERS), ("if(x < 0, 1, 0)", "dB/cm", 0)])
def test_units_of_attenuation(program, value, unit, per_metre):
    k = wavenumber(program, {LOSS + "Expression": value, LOSS + "Unit": unit}, 2e6)
    assert abs(k - 2 * np.pi * 2e6 / 1500 - 1j * per_metre) < 0.02


@pytest.mark.parametrize("exponent", [0.5, 1, 1.3, 2])
def test_dispersion_follows_kramers_and_kronig(program, exponent):
    k = wavenumber(program, {LOSS + "Expression": 20, LOSS + "Unit": "Np/m", LOSS + "Exponent": exponent,
                             "Medium/Reference frequency": 1e6}, 2e6)

    # With the slowness s, Re s(2) - Re s(1) is the principal value of (2 / pi) w Im s(w) (1 / (w^2 - 4) - 1 / (w^2 - 1)).
    def rest(w, pole):
        return 2 / np.pi * w**exponent * 3 / ((w + 2) * (w + 1) * (w - (3 - pole)))
    change = (integrate.quad(rest, 0, 1.5, (1,), weight="cauchy", wvar=1)[0]
              + integrate.quad(rest, 1.5, 3, (2,), weight="cauchy", wvar=2)[0]
              + integrate.quad(lambda w: rest(w, 2) / (w - 2), 3, np.inf)[0])
    assert abs(k - (2 * np.pi * 2e6 / 1500 + 2 * 20 * change + 20j * 2**exponent)) < 0.02


def test_dispersion_of_a_constant_q(program):
    """Kjartansson (1979), at a complex frequency too. His law differs in the second order of 1 / Q."""
    omega, power = 2 * np.pi * 40 + 5j, np.arctan(1 / 200) / np.pi
    exact = omega / 1500 * (-1j * omega / (20 * np.pi))**-power / np.cos(np.pi * power / 2)
    k = wavenumber(program, {"Medium/Quality factor/Expression": 200, "Medium/Reference frequency": 10}, 40, 5)
    assert abs(k / exact - 1) < 2e-5 and abs(k * 1500 / omega - 1 - 0.5j / 200) > 2e-3


def test_levels_and_the_balance_of_power():
    """All that a moving wall gives is absorbed on the way or goes on."""
    x = np.linspace(0, 0.02, 101)
    medium = lsweeps.Medium(1500, density=1000, attenuation=3, attenuation_unit="dB/cm")
    survey = lsweeps.Survey(None, np.column_stack([x, 0 * x]), 5e5, boundary_velocities={"left": 0.1})
    found = lsweeps.levels(medium, survey, upper_corner=(0.02, 0.001), sound_hard_boundaries="top, bottom", accuracy=1e-4)
    k = OMEGA / 1500 + 300j * NEPERS
    assert error(found.pressure[0, 0], 0.1 * 1000 * OMEGA / k * np.exp(1j * k * x)) < 1e-4
    assert found.intensity[0, 0, 0] == pytest.approx(0.1 * found.pressure[0, 0, 0].real / 2, 1e-4)
    assert integrate.simpson(found.absorbed_power[0, 0], x=x) == pytest.approx(-np.diff(found.intensity[0, 0, [0, -1]])[0], 1e-3)
    assert found.level[0, 0, [0, -1]] == pytest.approx([220.51, 214.51], abs=0.01) and np.isnan(found.transmission_loss).all()


@pytest.mark.parametrize("dim", [2, 3])
def test_transmission_loss_is_zero_at_a_metre(dim):
    survey = lsweeps.Survey([[0] * dim], [[1] + [0] * (dim - 1)], 400, weights=3j)
    found = lsweeps.levels(lsweeps.Medium(343, density=1.2), survey, accuracy=0.003)
    assert abs(found.transmission_loss[0, 0, 0]) < 0.03 and found.reference_pressure == 20e-6


@pytest.mark.parametrize("dim, ranks", [(2, 2), (3, 1)])
def test_rigid_room(program, dim, ranks):
    sizes, source, receivers = (5.2, 4.1, 2.7)[:dim], (1.1, 0.9, 1.2)[:dim], np.array([(4, 3, 1.5), (2.9, 1.4, 2)])[:, :dim]
    run = program({"Dimension": dim, "Domain/Upper corner": points([sizes]), "Survey/Sources": points([source]),
                   "Survey/Receivers": points(receivers), "Survey/Frequencies": 145}, PRM / "room.prm", ranks)
    assert error(run.values, 1.2 * rigid_room(2 * np.pi * 145 / 343, sizes, source, receivers)) < 0.005


def test_a_resonance_is_named(program):
    room = {**SQUARE, "Domain/Sound-hard boundaries": "all", "Survey/Frequencies": "1.0002, 1.05"}
    warnings = [line for line in program(room).log.splitlines() if "resonance" in line]
    assert len(warnings) == 1 and "1.0002 Hz is within 0.02%" in warnings[0]
    assert "resonance" not in program({**room, "Medium/Quality factor/Expression": 100}).log


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("kind, sign", [("hard", 1), ("soft", -1)])
def test_a_side_is_a_mirror(program, dim, kind, sign):
    source, receivers = np.array((0.8, 0.4, 0.5))[:dim], np.array([(0.2, 0.7, 0.3), (0.9, 0.1, 0.9), (0.9, 0.45, 0.5)])[:, :dim]
    run = program({**SQUARE, "Dimension": dim, "Domain/Upper corner": points([[1] * dim]), "Survey/Frequencies": 2,
                   "Survey/Sources": points([source]), "Survey/Receivers": points(receivers),
                   f"Domain/Sound-{kind} boundaries": "right", "Discretization/Accuracy": 0.01})
    direct, image = (green(4 * np.pi, np.linalg.norm(receivers - at, axis=1), dim) for at in (source, [1.2, *source[1:]]))
    assert error(run.values, direct + sign * image) < 0.01


@pytest.mark.parametrize("impedance", ["400 + f, if(f > 150, -3, 1) * f", "500, 100 | right: 600, -600"])
def test_impedance_tube(program, impedance):
    run = program({SPEED + "Expression": 343, "Medium/Density/Expression": 1.2, "Domain/Upper corner": "2, 0.1",
                   "Domain/Sound-hard boundaries": "all", "Domain/Impedance boundaries": "right: " + impedance,
                   "Survey/Boundary velocities": "left: 0, 1", "Survey/Frequencies": "100, 200", "Survey/Receivers": "0.7, 0"})
    k, z = 2 * np.pi * np.array([100, 200]) / 343, np.array([500 + 100j, 600 - 600j]) / (1.2 * 343)
    echo = (z - 1) / (z + 1) * np.exp(4j * k)
    assert error(run.values, 1j * 1.2 * 343 * (np.exp(0.7j * k) + echo * np.exp(-0.7j * k)) / (1 - echo)) < 1e-3


def test_a_breathing_sphere(program):
    run = program({"Survey/Frequencies": 5e4, "Survey/Plane waves": "", "Survey/Boundary velocities": "surface: 0.01",
                   "Survey/Receivers": "0, 0.012; 0.0072, -0.0096"}, PRM / "sphere_rigid.prm")
    ika = 2j * np.pi * 5e4 / 1477.3 * 0.01
    assert error(run.values, np.full(2, 0.01 * 1026.8 * 1477.3 * ika / (ika - 1) * np.exp(0.2 * ika) / 1.2)) < 1e-3


ROUND = {2: """Disk(1) = {0.3, 0, 0, 1.6}; Disk(2) = {0, 0, 0, 1}; BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}
            Mesh.MeshSizeMax = 0.4; Physical Surface(1) = {1};
            Physical Curve("body") = Curve In BoundingBox{-1.1, -1.1, -1, 1.1, 1.1, 1};""",
         3: """Sphere(1) = {0, 0, 0, 1.6}; Sphere(2) = {0, 0, 0, 1}; BooleanDifference{Volume{1}; Delete;}{Volume{2}; Delete;}
            Mesh.MeshSizeMax = 1; Mesh.MeshSizeFromCurvature = 9; Physical Volume(1) = {1};
            Physical Surface("body") = Surface In BoundingBox{-1.1, -1.1, -1.1, 1.1, 1.1, 1.1};"""}


@pytest.mark.parametrize("dim, order", [(2, 1), (2, 2), (3, 1)])
def test_plane_wave_in_a_round_domain(program, dim, order):
    gmsh(program.folder, OCC + ROUND[dim], "-order", str(order), dim=dim)
    run = program({"Dimension": dim, SPEED + "Expression": 2 * np.pi, "Domain/Mesh file": "m.msh", "Survey/Frequencies": 2,
                   "Domain/Sound-soft boundaries": "body", "Survey/Plane waves": points([np.eye(dim)[0]]),
                   "Output/Far field step": 30, "Discretization/Accuracy": 0.003 if dim == 2 else 0.03})
    cosines, n = table(run, "far_field")["x"], np.arange(-20, 21)
    exact = sphere_pattern(2, cosines, "soft") / 2 if dim == 3 else -np.sqrt(1 / np.pi) * np.exp(-0.25j * np.pi) * (
        special.jv(n, 2) / special.hankel1(n, 2) * np.cos(n * np.arccos(cosines)[:, None])).sum(axis=1)
    assert error(read_values(run.directory / "far_field.csv"), exact) < (0.003 if dim == 2 else 0.03)
    assert "round outer boundary has no condition" in run.log


def transducer_in_tissue():
    medium = lsweeps.Medium(1500 + 50 * cases.rough((21, 13), 1), 0.001, density=1000 + 50 * cases.rough((21, 13), 2),
                            attenuation=3 + 2 * cases.rough((21, 13), 3), attenuation_unit="dB/cm", exponent=1.2,
                            reference_frequency=5e5)
    survey = lsweeps.Survey(None, [(0, 0.015), (0.009, 0.018)], 3e5, boundary_velocities={"right": 0.01},
                            transducers=lsweeps.Transducer("bowl", diameter=0.012, radius_of_curvature=0.015))
    return medium, survey, {"geometry": "axisymmetric", "impedance_boundaries": {"bottom": "2e6 + f"},
                            "by": ["speed", "density", "attenuation"]}


def test_derivatives():
    check(cases.figures(transducer_in_tissue))


BOWL = {SHEET + "Shape": "bowl", SHEET + "Position": "0.5, 0.1", SHEET + "Diameter": 0.4, SHEET + "Radius of curvature": 0.5}


@pytest.mark.parametrize("settings, words", [
    ({**BOWL, SHEET + "Shape": "none"}, ["Transducer/Shape", "no Shape"]),
    ({**BOWL, SHEET + "Radius of curvature": 0.1}, ["Radius of curvature", "half its Diameter"]),
    ({**BOWL, SHEET + "Position": "0.1, 0.1"}, ["Transducer", "leaves the domain"]),
    ({**BOWL, SHEET + "Direction": "0, 0"}, ["Direction", "zero"]),
    ({**BOWL, SHEET + "Position": "0.5, 0.1, 0"}, ["Position", "3 coordinates"]),
    ({LOSS + "Expression": 1, "Medium/Quality factor/Expression": 9}, ["Quality factor", "Attenuation", "Keep one"]),
    ({LOSS + "Expression": -1}, ["attenuation is -1", "zero or positive"]),
    ({LOSS + "Expression": 1, LOSS + "Unit": "dB"}, ["Attenuation/Unit", "dB/cm"]),
    ({LOSS + "Expression": 1, LOSS + "Unit": "dB/cm", LOSS + "Exponent": 1.1}, ["Exponent", "Reference frequency"]),
    ({"Domain/Sound-hard boundaries": "ceiling"}, ["'ceiling'", "left, right"]),
    ({"Domain/Sound-hard boundaries": "front"}, ["in 2D there is no side front"]),
    ({"Domain/Sound-hard boundaries": "top", "Domain/Free surface": "true"}, ["Free surface already"]),
    ({"Domain/Sound-soft boundaries": "top", "Survey/Boundary velocities": "top: 1"}, ["side top", "another condition"]),
    ({"Domain/Impedance boundaries": "top: 1 - f"}, ["at 5 Hz", "negative real part"]),
    ({"Domain/Impedance boundaries": "top: f + x"}, ["not on the position"])])
def test_refusals(program, settings, words):
    program.refuses({**SQUARE, **settings}, *words)
