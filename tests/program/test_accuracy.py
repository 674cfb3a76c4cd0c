"""The error at the receivers against exact solutions, its estimate, and the accuracy that is asked for."""

import re
import zlib

import numpy as np
import pytest
from conftest import ROOT, SPEED, SQUARE, error, points, read_values, takes_long
from exact import Layer, flat_layers, green, round_body
from problems import BONE, KINDS, WATER, body, draw, layered, line

ACCURACY, DEGREE, CELL_SIZE = "Discretization/Accuracy", "Discretization/Degree", "Discretization/Cell size"
POINTS = "Discretization/Points per wavelength"
PLANE = [kind for kind in KINDS if not kind.endswith("3d")]


def solve(program, problem, settings={}, **arguments):
    """The outcome, with its true error and its estimate."""
    outcome = program(problem.write(program.folder) | settings, **arguments)
    outcome.error = error(read_values(outcome.directory / problem.table), problem.exact)
    outcome.estimate = outcome.first["error_estimate"]
    return outcome


@pytest.mark.parametrize("dim", [2, 3])
def test_exact_layers_give_the_images(dim):
    source, receivers = np.array([0, 0, 30.][-dim:]), line([0, 200, 10][-dim:], [50, 900, 400][-dim:])
    direct, image = (green(0.04, np.linalg.norm(receivers - source * sign, axis=1), dim) for sign in (1, -1))
    frequency = 0.04 * 1500 / (2 * np.pi)
    assert error(flat_layers([Layer(0, 1500)], frequency, source, receivers, True), direct - image) < 1e-7
    # A jump in density alone reflects alike at all angles.
    assert error(flat_layers([Layer(-1, 1500, 3), Layer(0, 1500, 1)], frequency, source, receivers), direct + image / 2) < 1e-7


@pytest.mark.parametrize("kind", KINDS)
@takes_long
def test_defaults(program, kind):
    outcome = solve(program, draw(kind, 11), ranks=2 if kind.endswith("3d") else 1)
    assert outcome.error < 0.03 and outcome.estimate < 0.05 and "Warning" not in outcome.log


@pytest.mark.parametrize("kind", PLANE)
def test_accuracy(program, kind):
    outcome = solve(program, draw(kind, 12), {ACCURACY: 0.005})
    assert outcome.error < 1.5 * 0.005 and outcome.estimate <= 0.005


def test_estimate_on_coarse_settings(program):
    coarse = [{DEGREE: 2}, {POINTS: 4.6}, {"Domain/Absorbing cells": 1}]
    outcomes = [solve(program, draw(kind, 13), coarse[(i + shift) % 3]) for i, kind in enumerate(PLANE) for shift in (0, 1)]
    ratios = np.array([outcome.estimate / outcome.error for outcome in outcomes if outcome.error > 0.01])
    assert len(ratios) >= 15 and np.mean((ratios > 1 / 3) & (ratios < 3)) >= 0.9
    assert all("estimated error is" in outcome.log for outcome in outcomes if outcome.error > 0.08)


@pytest.mark.parametrize("kind, settings, words", [
    ("far", {DEGREE: 2}, "too coarse"),
    ("grazing", {"Domain/Absorbing strength": 20}, "absorbing layer"),
    ("bubble", {"Discretization/Local refinement": 0}, "jump in density"),
    ("sea_bed", {"Solver/Tolerance": 0.5, "Solver/Patches": "20, 2", "Solver/Layer strength": 2}, "Lower Tolerance")])
def test_warning_names_the_cause(program, kind, settings, words):
    outcome = solve(program, draw(kind, 14), settings)
    assert outcome.error > 0.05 and re.search(f"Warning: .*estimated error is .*{words}", outcome.log), outcome.log


def test_estimate_is_the_same_on_any_ranks(program):
    first, second = (solve(program, draw("wire", 15), {DEGREE: 3, "Solver/Patches": "2, 2"}, ranks=ranks) for ranks in (1, 3))
    assert second.estimate == pytest.approx(first.estimate, rel=0.05) and second.error == pytest.approx(first.error, rel=0.01)


def test_estimate_without_receivers_and_turned_off(program):
    settings = {**SQUARE, "Survey/Frequencies": 20, DEGREE: 2}
    scattered = np.random.default_rng(1).uniform(size=(300, 2))
    true_error = error(program({**settings, "Survey/Receivers": points(scattered)}).values,
                       green(40 * np.pi, np.linalg.norm(scattered - (0.3, 0.4), axis=1), 2))
    assert 0.5 < program({**settings, "Survey/Receivers": ""}).first["error_estimate"] / true_error < 2
    assert program({**settings, "Discretization/Estimate error": "false"}).first["error_estimate"] is None


def test_accuracy_refines_where_the_first_choice_fails(program):
    """Waves circle within a slow rod, and so go much further than the first choice can foresee."""
    problem = body(np.random.default_rng(1).uniform, 2, (600, 1000), 5e5, 2.5, 3.5)
    outcome = solve(program, problem, {ACCURACY: 0.005, DEGREE: 3})
    assert "refining" in outcome.log and outcome.error < 1.5 * 0.005 and "degree 3" in outcome.log.split("refining")[-1]
    again = program({}, outcome.directory / "parameters.prm")
    assert "refining" not in again.log and error(again.values, outcome.values) < 1e-6


def test_accuracy_out_of_reach(program):
    problem = draw("far", 16)
    stated = solve(program, problem, {ACCURACY: 0.001, DEGREE: 4, POINTS: 6}, status=3)
    assert "not reached" in stated.errors and "nothing open" in stated.errors and stated.estimate > 0.001
    assert not list((stated.directory / "resume").glob("f*.json"))

    def memory(accuracy):
        return int(re.search(r"memory (\d+) MB", program(problem.settings | {ACCURACY: accuracy}, options=["--dry-run"]).log)[1])
    limit = 1.15 * memory(0.01)
    assert memory(1e-5) > 1.3 * limit
    tight = solve(program, problem, {ACCURACY: 1e-5, "Solver/Memory limit": limit}, status=3)
    assert "fit in memory" in tight.errors and tight.error < 0.02 and 1 / 3 < tight.estimate / tight.error < 3


def test_the_estimate_needs_no_more_memory_than_the_solve(program):
    settings = {**SQUARE, "Survey/Frequencies": 100}
    plain = program({**settings, "Discretization/Estimate error": "false"}, options=["--dry-run"])
    limit = 1.15 * int(re.search(r"memory (\d+) MB", plain.log)[1])
    outcome = program({**settings, "Solver/Memory limit": limit})
    assert outcome.first["error_estimate"] < 0.05 and outcome.summary["peak_memory_mb"] < limit


def test_cell_size_lets_two_runs_be_subtracted(program):
    """The body is slower than the water, so it would otherwise set another mesh."""
    receivers = line((0.01, -0.01), (0.01, 0.01))
    settings = {"Domain/Lower corner": "-0.013, -0.012", "Domain/Upper corner": "0.012, 0.013", "Survey/Frequencies": 5e5,
                "Survey/Sources": "-0.011, 0.001", "Survey/Receivers": points(receivers), CELL_SIZE: 0.0015}
    plain, with_body = (program({**settings, SPEED + "Expression": f"if(x^2 + z^2 < 1e-4^2, {speed}, 1500)"})
                        for speed in (1500, 1400))
    k = 2 * np.pi * 5e5 / 1500
    strength = k**2 * ((1500 / 1400)**2 - 1) * np.pi * 1e-8
    born = strength * green(k, np.hypot(0.011, 0.001), 2) * green(k, np.hypot(*receivers.T), 2)
    assert plain.first["unknowns"] == with_body.first["unknowns"] and error(with_body.values - plain.values, born) < 0.04


@pytest.mark.parametrize("settings", [{}, {CELL_SIZE: 0.0012}])
def test_answer_moves_smoothly_with_an_interface(program, settings):
    """Steps of a hundredth of a cell change the field as they change the exact one."""
    receivers = line((0.012, 0.004), (0.019, 0.004))
    problems = [layered([Layer(0, *WATER), Layer(0.0101 + 1.2e-5 * step, *BONE)], (0.02, 0.015), 5e5, (0.003, 0.004), receivers)
                for step in range(3)]
    values = [solve(program, problem, settings).values for problem in problems]
    assert error(np.diff(values, axis=0), np.diff([problem.exact for problem in problems], axis=0)) < 0.1


def test_round_body_on_a_grid(program):
    x = np.linspace(-0.006, 0.006, 601)
    inside = np.clip((4e-4 - np.hypot(*np.meshgrid(x, x))) / (x[1] - x[0]) + 0.5, 0, 1)
    receivers = 0.005 * np.column_stack([np.cos(np.arange(12)), np.sin(np.arange(12))])
    settings = {"Survey/Frequencies": 5e5, "Survey/Plane waves": "1, 0", "Survey/Receivers": points(receivers)}
    for name, water, bone in zip(("Wave speed", "Density"), WATER, BONE):
        np.save(program.folder / f"{name}.npy", water + inside * (bone - water))
        settings |= {f"Medium/{name}/File": f"{name}.npy", f"Medium/{name}/Spacing": "2e-5, 2e-5",
                     f"Medium/{name}/Origin": "-0.006, -0.006"}
    runs = [program(settings, ranks=ranks) for ranks in (1, 3)]
    assert runs[0].first["unknowns"] == runs[1].first["unknowns"]
    assert error(read_values(runs[1].directory / "scattered.csv"), round_body(WATER, BONE, 4e-4, 5e5, receivers)) < 0.03


def test_stated_degree_and_points_are_kept(program):
    outcome = program({**SQUARE, DEGREE: 3, POINTS: 12, "Survey/Frequencies": 10, "Domain/Absorbing cells": 5})
    assert outcome.first["unknowns"] == (3 * (40 + 2 * 5) - 1)**2


def test_salt_dome_of_the_readme(program):
    prm = ROOT / "prm" / "salt_dome.prm"
    assert error(program({}, prm).values, program({DEGREE: 7, POINTS: 10}, prm, ranks=2).values) < 0.02


def test_guided_waves_leave_through_the_sides(program):
    """The mesh is the same in both runs, so their difference is the thinner layer's echo."""
    random = np.random.default_rng([zlib.crc32(b"many_layers"), 1]).uniform
    speed = np.repeat(np.where(np.arange(80) % 2, random(3700, 4100, 80), random(5200, 5800, 80)).round(), 5)
    np.save(program.folder / "layers.npy", np.column_stack([speed, speed]))
    settings = {SPEED + "File": "layers.npy", SPEED + "Spacing": "800, 4", "Survey/Frequencies": random(95, 120), ACCURACY: 0.005,
                "Survey/Sources": "100, 6", "Survey/Receivers": points(line((420, 6), (700, 1186)))}
    assert error(program(settings).values, program({**settings, "Domain/Absorbing cells": 14}).values) < 0.0025
