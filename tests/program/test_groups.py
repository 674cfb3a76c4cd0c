"""Groups of ranks, and large surveys."""

import fcntl
import gzip
import json
import re
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT, SPEED, SQUARE, error, points
from exact import green

SURVEY = {**SQUARE, "Survey/Frequencies": "2:1:8", "Survey/Sources": "0.3, 0.4; 0.6, 0.2", "Solver/Tolerance": 1e-8}


@pytest.mark.parametrize("ranks, groups, formed", [(2, "auto", 2), (3, 2, 2), (2, 5, 2), (2, 1, 1)])
def test_groups_give_one_set_of_outputs(program, ranks, groups, formed):
    with_fields = {**SURVEY, "Output/Fields": "npy"}
    alone, run = program(with_fields), program({**with_fields, "Solver/Groups": groups}, ranks=ranks)
    assert run.summary["groups"] == formed and run.summary["complete"] and error(run.values, alone.values) < 1e-6
    assert len(list(run.directory.glob("field_f*_s*.npy"))) == run.log.count("true residual") == 14
    assert [own["error_estimate"] for own in run.summary["runs"]] == pytest.approx(
        [own["error_estimate"] for own in alone.summary["runs"]], rel=0.5)


def test_groups_share_the_sources_of_one_frequency(program):
    many = {**SURVEY, "Survey/Frequencies": 5, "Survey/Sources": points([(x, 0.3) for x in np.linspace(0.1, 0.9, 60)])}
    run = program(many, ranks=2)
    assert run.summary["groups"] == 2 and error(run.values, program(many).values) < 1e-6
    assert program({**SURVEY, "Survey/Frequencies": 5}, ranks=2).summary["groups"] == 1


def test_groups_resume(program):
    run = program(SURVEY, ranks=2)
    before = run.values
    for name in ("f0_s1", "f3_s0", "f6_s0", "f6_s1"):
        (run.directory / "resume" / f"{name}.json").unlink()
    again = program({**SURVEY, "Output/Directory": run.directory, "Solver/Groups": 3}, ranks=3, options=["--resume"])
    assert "10 of 14 solves are done" in again.log and again.log.count("true residual") == 4 and error(again.values,
                                                                                                       before) < 1e-6


def test_memory_limits_the_groups(program):
    large = {**SURVEY, "Survey/Frequencies": "150, 151"}
    needed = float(re.search(r"memory (\d+) MB", program(large, options=["--dry-run"]).log)[1])
    assert "Groups: 2" in program({**large, "Solver/Memory limit": 4 * needed}, ranks=2, options=["--dry-run"]).log
    assert "Groups" not in program({**large, "Solver/Memory limit": 1.6 * needed}, ranks=2, options=["--dry-run"]).log


def test_a_failure_in_one_group_ends_all(program):
    program.refuses({**SURVEY, "Survey/Source expression": "1 / (x - x)"}, "not finite", ranks=3)
    run = program({**SURVEY, "Solver/Maximum iterations": 1, "Solver/Patches": "3, 3"}, ranks=2, status=3)
    assert run.errors.count("Error: ") == 1 and "14 solves failed" in run.errors


def test_a_large_survey_writes_few_files(program):
    many = {**SQUARE, "Survey/Frequencies": "1, 2", "Output/Fields": "auto",
            "Survey/Sources": points([(x, 0.3) for x in np.linspace(0.1, 0.9, 150)])}
    run = program(many, ranks=2)
    before, journal = run.values, run.directory / "resume" / "solves.jsonl"
    assert len(list(run.directory.rglob("*"))) < 10 and (run.directory / "field_f0_s0.png").exists()
    lines = journal.read_text().splitlines(keepends=True)
    assert len({tuple(json.loads(line)[:2]) for line in lines}) == 300
    # As a run that is killed leaves it.
    journal.write_text("".join(lines[:200]) + lines[200][:70])
    for done in (200, 300):
        again = program({**many, "Output/Directory": run.directory}, options=["--resume"])
        assert f"{done} of 300 solves are done" in again.log and error(again.values, before) < 1e-4
    journal.write_text("[0, 0, {]\n")
    program.refuses({**many, "Output/Directory": run.directory}, "solves.jsonl", "damaged", options=["--resume"])


def test_a_lock_as_nfs_passes_it_on_is_respected(program):
    (program.folder / "held").mkdir()
    with open(program.folder / "held" / ".lsweeps.lock", "w") as file:
        fcntl.lockf(file, fcntl.LOCK_EX)
        program.refuses({**SQUARE, "Output/Directory": "held"}, "in use by another run")
    assert not (program({**SQUARE, "Output/Directory": "held"}).directory / ".lsweeps.lock").exists()


def test_a_packed_model_is_shared(program):
    speed = 1 + np.random.default_rng(0).random((30, 40)) / 5
    np.save(program.folder / "plain.npy", speed)
    (program.folder / "packed.npy.gz").write_bytes(gzip.compress((program.folder / "plain.npy").read_bytes()))
    settings = {**SURVEY, SPEED + "Expression": "", SPEED + "Spacing": "0.04, 0.04", "Domain/Lower corner": "0.05, 0.1"}
    plain, packed = (program({**settings, SPEED + "File": file}, ranks=3) for file in ("plain.npy", "packed.npy.gz"))
    assert error(packed.values, plain.values) < 1e-6


def test_groups_in_python(tmp_path):
    script = """
import lsweeps, numpy as np, derivative_cases as cases
from conftest import error
from mpi4py import MPI
medium = cases.marine((16, 21), 20)
survey = lsweeps.Survey([(60, 50), (300, 40), (200, 60)], [(350, 240), (100, 280)], [4, 5, 6, 9], weights=[1, 2j, 3])
options = {"cell_size": 50, "tolerance": 1e-8, "estimate_error": False}
found = []
for ranks in ({}, {"comm": MPI.COMM_WORLD, "groups": 2}, {"comm": MPI.COMM_WORLD}):
    data = lsweeps.forward(medium, survey, **options, **ranks)
    value, slopes = lsweeps.misfit(medium, survey, np.abs(data), by=["speed", "weights"], estimate_source=True,
                                   **options, **ranks)
    born = lsweeps.Modelling(medium, survey, **options, **ranks).born({"speed": medium.speed, "weights": [1, 0, 2]})
    step = lsweeps.invert(medium, survey, 1.1 * data, stages=[[4, 5, 6]], iterations=2, **options, **ranks).speed - medium.speed
    found.append([data, value, slopes["speed"], born, step])
assert max(error(a, b) for other in found[1:] for a, b in zip(other, found[0])) < 1e-3
try:
    lsweeps.forward(medium, survey, comm=MPI.COMM_WORLD, groups=3, maximum_iterations=1, patches=(3, 3))
except lsweeps.ConvergenceError:
    print("raised", flush=True)
"""
    run = subprocess.run(["mpirun", "-n", "3", sys.executable, "-B", "-c", script], cwd=ROOT / "tests" / "program",
                         capture_output=True, text=True, timeout=600)
    assert run.returncode == 0 and run.stdout.count("raised") == 3, run.stderr


def test_each_plan_warns_once_whichever_group_made_it(program):
    settings = {**SURVEY, "Survey/Frequencies": "2:1:5", "Solver/Groups": 2, "Discretization/Estimate error": "false"}
    needed = float(re.search(r"need about (\d+) MB",
                             program({**settings, "Solver/Memory limit": 2}, ranks=2, status=2).errors)[1])
    log = program({**settings, "Solver/Memory limit": 2 * 1.06 * needed}, ranks=2).log
    assert sorted(re.findall(r"the run at (\d) Hz may run out of memory", log)) == list("2345")


@pytest.mark.parametrize("dimension, ranks", [(2, 1), (3, 2)])
def test_the_gmres_of_billions_of_unknowns(program, monkeypatch, dimension, ranks):
    """It runs outside PETSc, whose indices are too short."""
    sources, receivers = np.random.default_rng(1).uniform((0.1, 0.6), (0.4, 0.9), (3, dimension, 2)).transpose(2, 0, 1)
    monkeypatch.setenv("LSWEEPS_NO_KSP", "1")
    run = program({**SQUARE, "Dimension": dimension, "Domain/Upper corner": points([np.ones(dimension)]), "Solver/Groups": 1,
                   "Survey/Sources": points(sources), "Survey/Receivers": points(receivers), "Discretization/Accuracy": 0.01,
                   "Solver/Patches": ", ".join("2" * dimension)}, ranks=ranks, options=["-ksp_monitor"])
    exact = green(10 * np.pi, np.linalg.norm(sources[:, None] - receivers, axis=2), dimension)
    assert "KSP Residual" not in run.log and error(run.values, exact.ravel()) < 0.01
