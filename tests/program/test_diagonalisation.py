"""Patches without factors, against exact solutions and against MUMPS."""

import exact
import numpy as np
import pytest
from conftest import SPEED, SQUARE, error, points

SOLVER = "Solver/Patch solver"
MODES = {SOLVER: "diagonalisation", "Discretization/Estimate error": "false"}
CUBE = {"Dimension": 3, SPEED + "Expression": 1, "Domain/Upper corner": "1, 1, 1", "Survey/Frequencies": 6}
MESH = {"Discretization/Degree": 4, "Discretization/Points per wavelength": 7, "Discretization/Local refinement": 0}
ROUGH = {**SQUARE, **MESH, SPEED + "Expression": "1 + z / 2 + sin(23 * x + 31 * z) / 8", "Survey/Frequencies": 14}


def against_mumps(program, settings, solver, ranks=1):
    outcome = program({**settings, **MODES, **solver}, ranks=ranks)
    assert error(outcome.values, program({**settings, "Solver/Method": "direct"}).values) < 2e-5
    return outcome


def test_one_application_is_nearly_exact_in_a_separable_medium(program):
    """With a source on every node, so that all faces, edges and corners carry traces both ways."""
    outcome = program({**CUBE, **MODES, "Survey/Source expression": "sin(20 * x + 22 * y + 23 * z) + cos(30 * x * y * z)",
                       "Survey/Receivers": "0.5, 0.5, 0.5", "Solver/Patches": "3, 3, 3"}, ranks=3)
    assert float(outcome.log.split("iteration   1: residual")[1].split()[0]) < 0.02 and outcome.iterations <= 4


def test_a_cut_hardly_reflects_where_the_medium_is_not_separable(program):
    """The medium does not vary across the cuts, so exact layers would reflect nothing. Its departure from the fit is 8% in
    the speed, and layers that held only the fit would reflect about half of that at each cut."""
    outcome = program({**CUBE, **MODES, SPEED + "Expression": "1 + 0.08 * sin(9 * y) * sin(9 * z)", "Solver/Patches": "4, 1, 1",
                       "Survey/Sources": "0.9, 0.4, 0.45", "Survey/Receivers": "0.1, 0.5, 0.5", "Solver/Tolerance": 1e-4})
    assert float(outcome.log.split("iteration   1: residual")[1].split()[0]) < 0.02


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_shot_is_solved_as_far_as_its_receivers_need(program, ranks):
    """The second shot reaches the receivers through a wall that takes nearly all of its amplitude. The third lies in the wall,
    so its residual is small after one iteration, while its receivers are still far off."""
    settings = {**CUBE, SPEED + "Expression": "1 + sin(11 * x + 7 * y) * sin(9 * z) / 6", "Discretization/Accuracy": 0.01,
                "Medium/Quality factor/Expression": "1 / (1e-4 + exp(-((x - 0.5) / 0.12)^2))", "Solver/Patches": "3, 3, 2",
                "Discretization/Estimate error": "false", "Survey/Sources": "0.1, 0.2, 0.3; 0.9, 0.6, 0.4; 0.58, 0.3, 0.25",
                "Survey/Receivers": points([(0.1, y, 0.8) for y in np.linspace(0.3, 0.9, 7)])}
    outcome = program(settings, ranks=ranks)
    converged = program({**settings, "Solver/Tolerance": 1e-7}).values.reshape(3, -1)
    assert max(error(own, right) for own, right in zip(outcome.values.reshape(3, -1), converged)) < 0.01
    loud, faint, _ = outcome.first["iterations"]
    assert loud < faint


def test_the_default_tolerance_follows_an_automatic_mesh(program):
    receivers = np.random.default_rng(7).uniform(0.55, 0.95, (20, 3))
    settings = {**CUBE, "Survey/Sources": "0.2, 0.3, 0.25", "Survey/Receivers": points(receivers)}
    outcome = program(settings)
    assert error(outcome.values, exact.green(12 * np.pi, np.linalg.norm(receivers - [0.2, 0.3, 0.25], axis=1), 3)) < 0.02
    # In a uniform medium two iterations reach 1e-6 anyway.
    settings[SPEED + "Expression"] = "1 + sin(11 * x + 7 * y) * sin(9 * z) / 6"
    outcome, stated_mesh = program(settings), program({**settings, **MESH})
    assert stated_mesh.first["residuals"][0] <= 1e-6 < outcome.first["residuals"][0]
    assert error(outcome.values, program({**settings, "Solver/Tolerance": 1e-7}).values) < 0.005


def test_short_cycles_in_single_precision_reach_the_true_residual(program):
    settings = {**CUBE, **MODES, SPEED + "Expression": "1 + sin(11 * x + 7 * y) * sin(9 * z) / 5", "Solver/Patches": "3, 3, 3",
                "Survey/Sources": "0.2, 0.3, 0.25", "Survey/Receivers": "0.8, 0.7, 0.9; 0.6, 0.2, 0.8"}
    outcome = program({**settings, "Solver/Tolerance": 3e-4, "Solver/Restart": 1}, ranks=2)
    assert outcome.iterations > 2 and outcome.first["residuals"][0] <= 3e-4
    assert error(outcome.values, program({**settings, "Solver/Tolerance": 1e-8}).values) < 1e-3


@pytest.mark.parametrize("ranks", [1, 3])
def test_sea_over_rock_in_3d(program, ranks):
    layers = [exact.Layer(0, 1500, 1000), exact.Layer(230, 2400, 2100, 60)]
    receivers = np.random.default_rng(3).uniform([500, 50, 0], [1150, 1150, 0], (30, 3))
    receivers[:, 2] = np.tile([60, 700], 15)
    outcome = program({"Dimension": 3, SPEED + "Expression": "if(z < 230, 1500, 2400)", "Domain/Free surface": "true",
                       "Medium/Density/Expression": "if(z < 230, 1000, 2100)", "Domain/Upper corner": "1200, 1200, 900",
                       "Medium/Quality factor/Expression": "if(z < 230, 1e9, 60)", "Survey/Frequencies": 9,
                       "Survey/Sources": "150, 400, 45", "Survey/Receivers": points(receivers),
                       "Discretization/Accuracy": 0.01}, ranks=ranks)
    assert "diagonalised" in outcome.log and outcome.first["effort"]["factorised_patches"] == 0
    assert error(outcome.values, exact.flat_layers(layers, 9, [150, 400, 45], receivers, True)) < 0.01


@pytest.mark.parametrize("solver", [{}, {"Solver/Krylov method": "bicgstab"}, {"Solver/Residual": "preconditioned",
                                                                               "Solver/Tolerance": 1e-7}], ids=str)
def test_rough_medium(program, solver):
    medium = {"Medium/Density/Expression": "1 + sin(17 * x - 11 * z) / 3", "Medium/Quality factor/Expression": "40 + 99 * x"}
    assert against_mumps(program, ROUGH | medium, {"Solver/Patches": "5, 4", **solver}, 2).iterations < 25


def test_only_the_patches_of_high_contrast_are_factorised(program):
    steel = {"Medium/Density/Expression": "if((x - .62)^2 + (z - .62)^2 < .005, 30, 1)"}
    outcome = against_mumps(program, ROUGH | steel, {"Solver/Patches": "4, 4"})
    assert 1 <= outcome.first["effort"]["factorised_patches"] <= 4 and outcome.iterations < 25


@pytest.mark.parametrize("surface", [False, True])
def test_receivers_next_to_a_source_need_no_finer_mesh(program, surface):
    source = np.array([0.43, 0.52, 0.11])
    ways = np.random.default_rng(5).normal(size=(40, 3))
    distances = np.geomspace(0.002, 0.5, 40)
    receivers = np.clip(source + distances[:, None] * ways / np.linalg.norm(ways, axis=1)[:, None], 0.03, 0.97)
    settings = {**CUBE, "Medium/Density/Expression": 3, "Medium/Quality factor/Expression": 30, "Discretization/Accuracy": 0.01,
                "Domain/Free surface": str(surface).lower(), "Survey/Sources": points([source])}
    near = program({**settings, "Survey/Receivers": points(receivers)}, ranks=2)
    k = 12 * np.pi * (1 + 0.5j / 30)
    right = 3 * (exact.green(k, np.linalg.norm(receivers - source, axis=1), 3)
                 - surface * exact.green(k, np.linalg.norm(receivers - source * [1, 1, -1], axis=1), 3))
    assert np.all(abs(near.values - right) < 0.01 * 3 / (4 * np.pi * np.linalg.norm(receivers - source, axis=1)))
    assert near.first["unknowns"] < 3e5


@pytest.mark.parametrize("frequency", [0.3, 1.5, 2.7])
def test_receivers_next_to_a_source_in_long_waves(program, frequency):
    receivers = np.array([0.43, 0.52, 0.47]) + np.outer([0.09, 0.15, 0.25], [0.6, 0.48, 0.64])
    outcome = program({**CUBE, "Survey/Frequencies": frequency, "Survey/Sources": "0.43, 0.52, 0.47",
                       "Survey/Receivers": points(receivers), "Discretization/Estimate error": "false"})
    assert error(outcome.values, exact.green(2 * np.pi * frequency, np.array([0.09, 0.15, 0.25]), 3)) < 0.02


@pytest.mark.parametrize("frequency", [0.05, 0.5, 2, 3.5])
def test_receivers_on_the_axes_through_a_source(program, frequency):
    offsets = np.array([(0, 0, -0.16), (0.03, 0, 0), (0, 0.1, 0), (0.4, 0, 0)])
    outcome = program({**CUBE, "Survey/Frequencies": frequency, "Survey/Sources": "0.5, 0.5, 0.6",
                       "Domain/Upper corner": "1, 1, 0.8",
                       "Survey/Receivers": points(offsets + (0.5, 0.5, 0.6)), "Discretization/Accuracy": 0.01})
    assert np.abs(outcome.values / exact.green(2 * np.pi * frequency, np.linalg.norm(offsets, axis=1), 3) - 1).max() < 0.01


@pytest.mark.parametrize("cells", [1, 3, 6])
def test_a_near_field_that_reaches_into_thick_layers(program, cells):
    offsets = np.array([(0, 0, -0.32), (0, 0, 0.16), (0, -0.045, 0), (0.1, 0.1, 0.05)])
    outcome = program({**CUBE, "Survey/Frequencies": 4, "Survey/Sources": "0.05, 0.05, 0.6", "Domain/Upper corner": "1, 1, 0.8",
                       "Survey/Receivers": points(offsets + (0.05, 0.05, 0.6)), "Domain/Absorbing cells": cells,
                       "Discretization/Degree": 7, "Discretization/Points per wavelength": 10,
                       "Discretization/Estimate error": "false"})
    assert np.abs(outcome.values / exact.green(8 * np.pi, np.linalg.norm(offsets, axis=1), 3) - 1).max() < 0.01


@pytest.mark.parametrize("tolerance", [1e-6, 1e-7])
def test_a_varying_preconditioner_on_the_left_reaches_the_tolerance(program, tolerance):
    outcome = program({**ROUGH, **MODES, "Solver/Tolerance": tolerance}, options=["-ksp_pc_side", "left"])
    assert outcome.first["residuals"][0] < 20 * tolerance
    assert error(outcome.values, program({**ROUGH, "Solver/Method": "direct"}).values) < 2e-5


def test_the_recorded_parameters_repeat_the_run(program):
    first = program({**CUBE, SPEED + "Expression": "1 + z", "Survey/Sources": "0.3, 0.4, 0.2",
                     "Survey/Receivers": "0.8, 0.7, 0.9"})
    assert "auto" not in (first.directory / "parameters.prm").read_text()
    again = program({}, first.directory / "parameters.prm")
    assert "diagonalised" in again.log and np.array_equal(first.values, again.values)


@pytest.mark.parametrize("name, value, word", [
    ("Solver/Schedule", "classic", "Schedule = classic"), ("Solver/Layer cells", 2, "Layer cells"),
    ("Discretization/Refinement", "wavelength", "lattice"), ("Solver/Patches", "1, 1", "at most")])
def test_refusals(program, name, value, word):
    program.refuses({**SQUARE, **MODES, SPEED + "Expression": "1 + 3 * z", "Survey/Frequencies": 50, name: value},
                    "diagonalisation", word)
