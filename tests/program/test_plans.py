"""The memory and the size that --dry-run plans for a cluster."""

import re

from conftest import SPEED, SQUARE

CUBE = {**SQUARE, "Dimension": 3, "Domain/Upper corner": "1, 1, 1", "Survey/Sources": "0.3, 0.4, 0.5", "Survey/Frequencies": 320,
        "Survey/Receivers": "0.8, 0.7, 0.2", SPEED + "Expression": "1 + z / 9"}


def test_a_plan_for_five_billion_unknowns(program):
    options = ["--dry-run", "--ranks", "4096", "--ranks-per-node", "32", "--node-memory"]
    log = program(CUBE, options=[*options, "128000"]).log
    assert float(re.search(r"Hz: (\S+) unknowns", log)[1]) > 5e9 and "4096 ranks on 128 nodes" in log and "Expected time" in log
    program.refuses({**CUBE, "Discretization/Estimate error": "false"}, "fit in memory", options=[*options, "8000"])


def test_memory_is_checked_per_node(program):
    """Two patches lie on the first node, however much the others have."""
    square = {**SQUARE, "Survey/Frequencies": 400, "Discretization/Degree": 4}
    options = ["--dry-run", "--ranks", "64", "--ranks-per-node", "4", "--node-memory", "2500"]
    assert "Memory per node" in program(square, options=options).log
    program.refuses({**square, "Solver/Patches": "2, 1"}, "on the fullest node, which has 2500 MB", options=options)
    program.refuses(square, "--dry-run", options=["--ranks", "4"])
    program.refuses(square, "--ranks", "positive whole number", options=["--dry-run", "--ranks", "0"])


def test_the_plan_knows_the_fill_of_minimum_degree_in_a_large_plane(program):
    """Marmousi with 3.7 million unknowns took 12,019 MB with amf, and 10,022 MB with the geometric ordering."""
    large = {**SQUARE, "Survey/Frequencies": 318, "Discretization/Degree": 4, "Solver/Method": "direct",
             "Discretization/Estimate error": "false"}
    options = ["--dry-run", "--ranks", "2", "--node-memory", "64000"]
    amf, geometric = (float(re.search(r"memory (\d+) MB", program({**large, "Solver/Direct ordering": name},
                                                                  options=options).log)[1]) for name in ("amf", "geometric"))
    assert 1.19 < amf / geometric < 1.4
