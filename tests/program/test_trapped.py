"""Waves that cannot leave."""

import lsweeps
from conftest import SPEED, SQUARE, error

# A ring that reflects nearly all, round a source.
CAVITY = {**SQUARE, "Survey/Frequencies": 24, "Survey/Receivers": "0.6, 0.7; 0.4, 0.3", "Discretization/Estimate error": "false",
          "Discretization/Degree": 4, "Discretization/Points per wavelength": 7, "Discretization/Local refinement": 0,
          "Medium/Density/Expression": "abs(max(abs(x - 0.5), abs(z - 0.5)) - 0.42) < 0.03 ? 300 : 1"}


def test_sweeps_that_stall_give_way(program):
    direct = program({**CAVITY, "Solver/Method": "direct"})
    run = program(CAVITY, ranks=2)
    assert "the sweeps stall after" in run.log and run.iterations < 10 and error(run.values, direct.values) < 1e-4
    again = program({}, run.directory / "parameters.prm")
    assert "stall" not in again.log and again.first["patches"] == run.first["patches"] == [1, 1]


def test_a_later_source_may_stall(program):
    sources = {"Survey/Sources": "0.02, 0.02; 0.3, 0.4; 0.5, 0.6", "Solver/Sources at once": 1, "Solver/Groups": 1,
               "Solver/Tolerance": 1e-3}
    direct = program({**CAVITY, **sources, "Solver/Method": "direct"})
    run = program({**CAVITY, **sources}, ranks=2)
    assert "the sweeps stall after" in run.log and run.log.count("true residual") == 3 and error(run.values, direct.values) < 0.01


def test_stated_patches_stay(program):
    run = program({**CAVITY, "Solver/Patches": "3, 3", "Solver/Maximum iterations": 20}, status=3)
    assert "stall" not in run.log and "did not converge" in run.errors


def test_open_media_keep_their_sweeps(program):
    run = program({**CAVITY, "Medium/Density/Expression": 1, SPEED + "Expression": "1 + z"}, ranks=2)
    assert "stall" not in run.log and run.first["patches"] != [1, 1]


def test_a_gradient_in_a_cavity():
    medium = lsweeps.Medium(1.0, density=CAVITY["Medium/Density/Expression"])
    survey, options = lsweeps.Survey([(0.3, 0.4)], [(0.6, 0.7)], 24), {"upper_corner": (1, 1), "cell_size": 0.025, "degree": 4}
    slopes = [lsweeps.misfit(medium, survey, [[[0]]], **options, method=method)[1] for method in ("sweeps", "direct")]
    assert abs(slopes[0] / slopes[1] - 1) < 1e-3


def test_a_nearly_rigid_ring_does_not_swell_the_factors(program):
    whole = {**CAVITY, "Solver/Patches": "1, 1", "Survey/Frequencies": 40}
    ring = "abs(sqrt((x - 0.5)^2 + (z - 0.5)^2) - 0.42) < 0.02"
    weak, strong = (program({**whole, "Medium/Density/Expression": f"{ring} ? {density} : 1"}).first for density in (2, 1e6))
    assert strong["effort"]["factor_mb"] < 1.2 * weak["effort"]["factor_mb"]
