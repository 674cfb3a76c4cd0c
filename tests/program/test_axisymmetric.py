"""Problems of 3D that are solved in the plane through their axis."""

import derivative_cases as cases
import lsweeps
import numpy as np
import pytest
from conftest import ROOT, SPEED, error, points, read_values
from exact import Layer, flat_layers, gaussian_source, green, round_body, sphere_pattern
from test_derivatives import check

AXIAL = {"Geometry": "axisymmetric", SPEED + "Expression": 1, "Domain/Lower corner": "0, -1", "Domain/Upper corner": "1, 1",
         "Survey/Frequencies": 3, "Discretization/Accuracy": 0.003}
K = 6 * np.pi
# On the axis, on both sides of it, and opposite a source at (0.4, 0.1).
RECEIVERS = np.array([(0, 0.8), (0.9, 0.3), (0.2, -0.6), (-0.7, 0.5), (-0.4, 0.1), (-0.1, -0.9)])
HEARD = {**AXIAL, "Survey/Receivers": points(RECEIVERS)}


def table(outcome, name):
    return np.genfromtxt(outcome.directory / f"{name}.csv", delimiter=",", names=True, ndmin=1)


@pytest.mark.parametrize("source, ranks", [((0, 0.1), 1), ((0.4, 0.1), 1), ((-0.5, -0.2), 2)])
def test_point_source(program, source, ranks):
    run = program({**HEARD, "Survey/Sources": points([source]), "Solver/Patches": "2, 2"}, ranks=ranks)
    assert error(run.values, green(K, np.linalg.norm(RECEIVERS - source, axis=1), 3)) < 0.003
    assert run.first["error_estimate"] < 0.003 and ("azimuthal orders" in run.log) == (source[0] != 0)


def test_the_whole_field_of_a_source_off_the_axis():
    solver = lsweeps.Solver(lsweeps.Medium(1), 3, geometry="axisymmetric", lower_corner=(0, -1), upper_corner=(1, 1))
    z, x = np.mgrid[-1:1:21j, -1:1:21j]
    field = solver.fields([(0.4, 0.1)], lsweeps.Grid(z, (0.1, 0.1), (-1, -1)))[0]
    distance = np.hypot(x - 0.4, z - 0.1)
    assert error(field[distance > 0.3], green(K, distance[distance > 0.3], 3)) < 0.02


@pytest.mark.parametrize("source", [(0, 0.1), (-0.3, 0.2)])
def test_dipole(source):
    survey = lsweeps.Survey([source], RECEIVERS[:4], 3, dipoles=(0.6, 0.8))
    offsets = RECEIVERS[:4] - source
    r = np.linalg.norm(offsets, axis=1)
    assert error(lsweeps.forward(lsweeps.Medium(1), survey, geometry="axisymmetric", accuracy=0.003)[0, 0],
                 (1 / r - 1j * K) * green(K, r, 3) * (offsets @ (0.6, 0.8)) / r) < 0.006


def test_distributed_source(program):
    run = program({**HEARD, "Survey/Source expression": "exp(-(x^2 + z^2) / 0.05^2) / (sqrt(pi) * 0.05)^3"})
    assert error(run.values, gaussian_source(K, 0.05, np.linalg.norm(RECEIVERS, axis=1), 3)) < 0.003


def test_a_coarse_mesh_is_noticed(program):
    settings = {**HEARD, "Survey/Sources": "0.4, 0.1", "Discretization/Accuracy": "", "Discretization/Degree": 2,
                "Discretization/Cell size": 0.12}
    run = program(settings)
    true = error(run.values, green(K, np.linalg.norm(RECEIVERS - (0.4, 0.1), axis=1), 3))
    assert true > 0.02 and true / 3 < run.first["error_estimate"] < 3 * true


def test_transmission_loss_in_shallow_water(program):
    """A short Pekeris guide. 0.5 dB per wavelength is Q = 54.575."""
    receivers = np.array([(r, 99.5) for r in range(300, 1001, 50)])
    run = program({"Domain/Upper corner": "1000, 130", "Survey/Frequencies": 100, "Survey/Receivers": points(receivers)},
                  ROOT / "prm" / "acoustics" / "pekeris.prm")
    exact = flat_layers([Layer(0, 1500, 1000), Layer(100, 1590, 1200, 54.575)], 100, (0, 0, 99.5), np.insert(receivers, 1, 0, 1),
                        True)
    assert error(run.values, exact) < 0.01
    assert np.median(np.abs(table(run, "levels")["transmission_loss"] + 20 * np.log10(np.abs(exact) * 4 * np.pi / 1000))) < 0.05


@pytest.mark.parametrize("kind, name, ranks", [("hard", "rigid", 1), ("soft", "soft", 2)])
def test_oblique_wave_on_a_sphere(program, kind, name, ranks):
    run = program({"Survey/Frequencies": 1e5, "Survey/Plane waves": "-0.6, 0.8", "Output/Far field step": 15,
                   "Output/Fields": "png"}, ROOT / "prm" / "acoustics" / f"sphere_{name}.prm", ranks)
    k, found = 2 * np.pi * 1e5 / 1477.3, table(run, "far_field")
    exact = sphere_pattern(0.01 * k, np.append(-0.6 * found["x"] + 0.8 * found["z"], -1), kind) / k
    assert len(found) == 24 and error(read_values(run.directory / "far_field.csv"), exact[:-1]) < 0.001
    assert abs(table(run, "target_strength")["target_strength"][0] - 20 * np.log10(abs(exact[-1]))) < 0.01


def test_oblique_wave_on_a_lossy_sea_and_a_formula():
    receivers = np.array([(0.8, 0.3), (-0.6, 0.6), (0, -0.9), (-0.9, -0.2)])
    medium = lsweeps.Medium("x^2 + z^2 < 0.25 ? 1.4 : 1", density="x^2 + z^2 < 0.25 ? 1.5 : 1", quality=20)
    found = lsweeps.forward(medium, lsweeps.Survey(None, receivers, 2, plane_waves=(1, 0)), scattered=True,
                            geometry="axisymmetric", lower_corner=(0, -1), upper_corner=(1, 1), accuracy=0.005)
    loss = 1 + 0.5j / 20
    assert error(found[0, 0], round_body((1 / loss, 1), (1.4 / loss, 1.5), 0.5, 2, np.insert(receivers, 1, 0, 1))) < 0.01


def off_the_axis():
    medium = lsweeps.Medium(1500 + 100 * cases.rough((13, 9), 1), 20, density=1000 + 100 * cases.rough((13, 9), 2),
                            attenuation=0.5 + 0.2 * cases.rough((13, 9), 3), attenuation_unit="dB/wavelength")
    survey = lsweeps.Survey([(60, 50), (0, 100)], [(150, 200), (-90, 220), (0, 230)], 9, weights=[1, 2j])
    return medium, survey, {"geometry": "axisymmetric", "cell_size": 40, "by": ["speed", "density", "attenuation", "weights"]}


def test_derivatives_of_a_sum_over_orders():
    check(cases.figures(off_the_axis))


@pytest.mark.parametrize("settings, words", [
    ({"Dimension": 3}, ["Geometry", "Dimension = 2"]),
    ({"Domain/Lower corner": "-1, -1"}, ["x is the radius", "x = -1"]),
    ({"Domain/Lower corner": "0.1, -1"}, ["begins at the radius"]),
    ({"Domain/Sound-soft boundaries": "left"}, ["Sound-soft", "is the axis"]),
    ({"Survey/Receivers": "-1.2, 0"}, ["receiver 0", "outside the domain"])])
def test_refusals(program, settings, words):
    program.refuses({**AXIAL, "Survey/Sources": "0.5, 0", **settings}, *words)


def test_a_solver_that_learns_of_its_sources_late():
    """The receiver opposite the source lies on the circle where each order is singular."""
    solver = lsweeps.Solver(lsweeps.Medium(1), 3, geometry="axisymmetric", lower_corner=(0, -1), upper_corner=(1, 1),
                            accuracy=0.003)
    for source in (0, 0.1), (0.4, 0.1), (0, 0.1):
        exact = green(K, np.linalg.norm(RECEIVERS - source, axis=1), 3)
        assert np.abs(solver.solve([source], RECEIVERS)[0] / exact - 1).max() < 0.006
