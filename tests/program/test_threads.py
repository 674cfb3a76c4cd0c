"""One process uses all cores, and they change no bit of the result."""

import os

import numpy as np
import pytest
from conftest import ROOT, SPEED, error

pytestmark = pytest.mark.skipif(len(os.sched_getaffinity(0)) < 2, reason="only one core is allowed")

THREADS = "Solver/Threads"
PLANE = {SPEED + "Expression": "if((x - .6)^2 + (z - .6)^2 < .03, 1.6, 1 + z / 2)", "Domain/Upper corner": "1, 1",
         "Medium/Density/Expression": "1 + x * z", "Survey/Frequencies": 30, "Solver/Patches": "5, 3",
         "Survey/Sources": "; ".join(f"0.{i}13, 0.107" for i in range(1, 10)), "Survey/Receivers": "0.8, 0.7; 0.1, 0.9",
         "Solver/Sources at once": 8}
CUBE = {"Dimension": 3, SPEED + "Expression": "1 + z / 2 + sin(9 * x + 7 * y) / 9", "Domain/Upper corner": "1, 1, 1",
        "Medium/Density/Expression": "1 + x * z", "Survey/Frequencies": 5, "Solver/Patches": "3, 2, 2",
        "Survey/Sources": "0.3, 0.4, 0.2", "Survey/Receivers": "0.8, 0.7, 0.9", "Solver/Patch solver": "diagonalisation"}
CASES = {"seams": {**PLANE, "Solver/Krylov vectors": "seams"}, "whole vectors": {**PLANE, "Solver/Krylov vectors": "full"},
         "hanging nodes": {**PLANE, "Discretization/Refinement": "wavelength", "Solver/Krylov vectors": "seams"},
         "MUMPS": {**PLANE, "Survey/Frequencies": 12, "Solver/Patch solver": "mumps", "Solver/Krylov vectors": "full"},
         "diagonalised": CUBE}


@pytest.mark.parametrize("name", CASES)
def test_threads_change_no_bit(program, name):
    one, two = (program({**CASES[name], THREADS: threads}) for threads in (1, 2))
    assert "2 threads" in two.log and "threads" not in one.log
    assert np.array_equal(one.values, two.values)
    assert one.first["error_estimate"] == two.first["error_estimate"]


@pytest.mark.parametrize("name", ["seams", "diagonalised"])
def test_threads_mix_with_ranks(program, name):
    mixed = program({**CASES[name], THREADS: 2}, ranks=2)
    assert "2 threads" in mixed.log
    assert error(mixed.values, program({**CASES[name], THREADS: 1}).values) < 1e-5


def test_auto_takes_the_cores_that_are_allowed(program):
    def log(cores, **arguments):
        allowed = sorted(os.sched_getaffinity(0))[:cores]
        return program({}, ROOT / "prm" / "lens.prm", options=["--dry-run"], **arguments,
                       preexec_fn=lambda: os.sched_setaffinity(0, allowed)).log
    assert "2 threads" in log(2)
    assert "threads" not in log(1)
    assert "threads" not in log(2, ranks=2)


def test_an_error_on_any_thread_is_one_message(program):
    hole = {**PLANE, SPEED + "Expression": "1 - 1.001 * exp(-((x - .4)^2 + (z - .7)^2) / 1e-5)"}
    messages = {program.refuses({**hole, THREADS: threads}).errors for threads in (1, 2)}
    assert len(messages) == 1
    program.refuses({**PLANE, THREADS: 0}, "Solver/Threads")
