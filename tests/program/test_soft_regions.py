"""Sound-soft regions, and a gas that is taken for one."""

import exact
import lsweeps
import numpy as np
import pytest
from conftest import ROOT, SPEED, UNCHECKED, error, points

K = 2 * np.pi
CENTRE = np.array([0.13, -0.07])
ANGLES = np.linspace(-2.5, 2.5, 20)
RING = 1.9 * np.c_[np.cos(ANGLES), np.sin(ANGLES)]
SOURCE = np.array([-2.0, 0.4])
CYLINDER = {SPEED + "Expression": 1, "Medium/Density/Expression": "(x - 0.13)^2 + (z + 0.07)^2 < 0.64 ? 0.01 : 1",
            "Medium/Sound-soft below": 0.1, "Domain/Lower corner": "-2.5, -2.5", "Domain/Upper corner": "2.5, 2.5",
            "Survey/Frequencies": 1, "Survey/Sources": points([SOURCE + CENTRE]), "Survey/Receivers": points(RING + CENTRE)}

IN_BALL = "x^2 + y^2 + z^2 < 0.3^2"
AROUND = np.array([[-0.6, 0.5, 0.1], [0.1, -0.7, 0.3], [0.75, 0.1, -0.2], [0.2, 0.3, 0.7]])
POCKET = {"Dimension": 3, SPEED + "Expression": f"{IN_BALL} ? 343 : 1500", "Medium/Density/Expression": f"{IN_BALL} ? 1.2 : 1000",
          "Domain/Lower corner": "-1, -0.8, -0.8", "Domain/Upper corner": "0.8, 0.8, 0.8", "Survey/Frequencies": 1500,
          "Survey/Sources": "-0.9, -0.2, -0.3", "Survey/Receivers": points(AROUND), "Discretization/Accuracy": 0.03}


@pytest.mark.parametrize("accuracy, ranks", [(0.01, 1), (0.001, 2)])
def test_a_cylinder_reaches_the_accuracy(program, accuracy, ranks):
    outcome = program({**CYLINDER, "Discretization/Accuracy": accuracy}, ranks=ranks)
    assert error(outcome.values, exact.beside_soft_body(K, 0.8, SOURCE, RING)) < accuracy


def test_it_scatters_a_plane_wave(program):
    outcome = program({**CYLINDER, "Survey/Sources": "", "Survey/Plane waves": "1, 0", "Discretization/Accuracy": 0.003}, ranks=2)
    scattered = exact.round_body((1, 1), (1, 1e-9), 0.8, 1, RING) * np.exp(1j * K * CENTRE[0])
    assert error(outcome.values - np.exp(1j * K * (RING + CENTRE)[:, 0]), scattered) < 0.003


def test_the_reference_assembly_has_the_penalty_too(program):
    fixed = {**CYLINDER, **UNCHECKED, "Discretization/Degree": 3, "Solver/Tolerance": 1e-9}
    assert error(program({**fixed, "Solver/Operator": "assembled"}).values, program(fixed).values) < 1e-4


@pytest.mark.parametrize("thickness", [0.2, 1e-4])
def test_a_slanted_sheet_is_a_mirror_however_thin(thickness):
    normal, source = np.array([0.28, 0.96]), np.array([0.1, -0.5])
    receivers = np.array([[-0.7, -0.3], [0.6, -0.8], [0.2, 0.8]])
    medium = lsweeps.Medium(1, density=f"abs(0.28 * x + 0.96 * z - {thickness / 2}) < {thickness / 2} ? 1e-3 : 1")
    # The damping keeps the echoes from the sheet's bends, at the domain's sides, under the bound.
    values = lsweeps.forward(medium, lsweeps.Survey([source], receivers, 1 + 0.2j), lower_corner=(-4, -2), upper_corner=(4, 2),
                             sound_soft_below=0.1, accuracy=0.02)[0, 0]
    image = source - 2 * (source @ normal) * normal
    direct, echo = (exact.green(K * (1 + 0.2j), np.linalg.norm(receivers - at, axis=1), 2) for at in (source, image))
    assert error(values, (direct - echo) * [1, 1, 0]) < 0.02


def test_a_film_goes_on_through_the_absorbing_layers():
    source, receivers = np.array([2, 2.0]), np.array([[0.4, 1.2], [2.9, 1.0], [2.95, 0.3]])
    medium = lsweeps.Medium(1, density="z < 0.75 && z > 0.747 ? 1e-3 : 1")
    values = lsweeps.forward(medium, lsweeps.Survey([source], receivers, 1),
                             upper_corner=(3, 4), sound_soft_below=0.1, accuracy=0.003)[0, 0]
    direct, echo = (exact.green(K, np.linalg.norm(receivers - at, axis=1), 2) for at in (source, [2, -0.5]))
    assert error(values, (direct - echo) * [1, 1, 0]) < 0.003


def test_the_tip_of_a_sharp_wedge_is_found():
    tip, turn, flank = np.array([0.07, -0.03]), 1 + 0.25j, np.radians(85)
    source, receivers = np.array([0.03, 0.1]), 0.8 * np.c_[np.sin(ANGLES), np.cos(ANGLES)]
    medium = lsweeps.Medium(1, density=f"z + 0.03 < -{np.tan(flank)} * abs(x - 0.07) ? 1e-3 : 1")
    values = lsweeps.forward(medium, lsweeps.Survey([source + tip], receivers + tip, turn), lower_corner=(-1.5, -3),
                             upper_corner=(1.5, 1.5), sound_soft_below=0.1, accuracy=0.003)[0, 0]
    assert error(values, exact.in_valley(K * turn, np.tan([flank, flank]), source, receivers)) < 0.003


def test_on_a_grid_the_surface_lies_halfway_between_the_samples():
    depth = 10.0 * np.indices((40, 60))[0]
    medium = lsweeps.Medium(np.where(depth < 55, 343, 1500), 10, density=np.where(depth < 55, 1.2, 1000))
    source, receivers = np.array([200, 100.0]), np.array([[450, 90], [500, 300], [60, 200.0]])
    survey = lsweeps.Survey([source], receivers, 12)
    modelling = lsweeps.Modelling(medium, survey, sound_soft_below=10, accuracy=0.005, tolerance=1e-8)
    direct, ghost = (exact.green(K * 12 / 1500, np.linalg.norm(receivers - at, axis=1), 2) for at in (source, [200, 10]))
    assert error(modelling.forward()[0, 0], 1000 * (direct - ghost)) < 0.005

    observed, change = np.zeros((1, 1, 3)), np.sin(np.arange(2400.0).reshape(40, 60) / 700)
    gradient = modelling.misfit(observed)[1]
    ahead, behind = (modelling.misfit(observed, medium.replace(speed=medium.speed + step * change))[0] for step in (2, -2))
    assert np.all(gradient[:6] == 0) and np.sum(gradient * change) == pytest.approx((ahead - behind) / 4, rel=0.01)


def test_a_pocket_of_air_is_sound_soft_by_itself_and_cuts_may_cross_it(program):
    outcome = program({**POCKET, "Solver/Patches": "2, 2, 2"})
    assert "the gas is taken to be sound-soft" in outcome.log and "diagonalised" in outcome.log and outcome.iterations < 10
    assert error(outcome.values, 1000 * exact.beside_soft_body(K, 0.3, np.array([-0.9, -0.2, -0.3]), AROUND)) < 0.03


@pytest.mark.parametrize("change", [
    {"Survey/Frequencies": 15}, {"Discretization/Accuracy": 0.003}, {"Survey/Sources": "0, 0.1, 0"},
    {"Survey/Receivers": "0, 0.1, 0"}, {"Survey/Receivers": "0.72, 0.16, 0.24"}, {"Medium/Sound-soft below": "none"},
    {"Medium/Density/Expression": f"{IN_BALL} || abs(z - 0.51) < 1e-5 ? 1.2 : 1000"}],
    ids=["resonant", "accurate", "source inside", "receiver inside", "in its shadow", "none", "thin film"])
def test_the_gas_is_resolved_where_it_matters(program, change):
    outcome = program({**POCKET, **UNCHECKED, "Discretization/Local refinement": 0, **change}, options=["--dry-run"])
    assert "unknowns" in outcome.log and "sound-soft" not in outcome.log
    assert ("the gas is resolved" in outcome.log) == ("Medium/Sound-soft below" not in change)


def test_what_cannot_be_meant_is_said(program):
    assert "1 of the sources lie in the sound-soft region" in program({**CYLINDER, "Survey/Sources": "0, 0"}).log
    assert "nothing is sound-soft" in program({**CYLINDER, "Medium/Sound-soft below": 1e-3}).log
    program.refuses({**CYLINDER, "Medium/Sound-soft below": 2}, "Sound-soft below", "all of the domain")
    program.refuses({**CYLINDER, "Domain/Mesh file": ROOT / "meshes" / "cylinder.msh", "Domain/Lower corner": "",
                     "Domain/Upper corner": ""}, "Sound-soft below", "Mesh file")
