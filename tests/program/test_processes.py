"""LSweeps among other processes: forks, pools, launchers, and the end of the interpreter or of MPI."""

import os
import subprocess
import sys

import pytest
from conftest import SQUARE

PRELUDE = """
import multiprocessing, os, sys, threading, time
import lsweeps, numpy as np
from exact import green
MEDIUM, SURVEY = lsweeps.Medium(1500), lsweeps.Survey([(0, 0)], [(300, 0)], 5)
def is_right(values):
    return abs(values.item() / green(2 * np.pi * 5 / 1500, 300, 2) - 1) < 0.02
def solves(**options):
    return is_right(lsweeps.forward(MEDIUM, SURVEY, accuracy=0.01, **options))
def in_pool(method, work=solves):
    with multiprocessing.get_context(method).Pool(1) as pool:
        return pool.apply_async(work).get(100)
def is_refused(call, words):
    try:
        call()
    except lsweeps.RunError as error:
        return words in str(error)
"""
STEP = {"SLURM_JOBID": "7", "SLURM_NODELIST": "localhost", "SLURM_STEP_ID": "0", "SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "1"}


@pytest.fixture
def script(tmp_path):
    """Runs a script, which must succeed, print nothing to stderr, and leave nothing under TMPDIR."""
    def run(text, *launcher, status=0, **variables):
        (tmp_path / "script.py").write_text(PRELUDE + text)
        scratch = tmp_path / "scratch"
        scratch.mkdir()
        path = os.pathsep.join([os.path.dirname(__file__), os.environ.get("PYTHONPATH", "")])
        done = subprocess.run([*launcher, sys.executable, "-B", tmp_path / "script.py"], capture_output=True, text=True,
                              timeout=300, env={**os.environ, "TMPDIR": str(scratch), "PYTHONPATH": path, **variables})
        assert (done.returncode, done.stderr, list(scratch.iterdir())) == (status, "", [])
    return run


def test_fork_before_after_and_during_a_call_and_exit_during_one(script):
    """The parent is the one task of a Slurm step, and its last call would take hours."""
    script("""
assert in_pool("fork") and solves(threads=2) and in_pool("fork")
assert os.environ["SLURM_STEP_ID"] == "0" and os.system("test $SLURM_STEP_ID = 0") == 0
has_begun = threading.Event()
endless = lsweeps.Survey([(0, 0)] * 20000, [(3000, 2000)], 10)
threading.Thread(target=lambda: lsweeps.forward(MEDIUM, endless, progress=lambda *_: has_begun.set(), estimate_error=False),
                 daemon=True).start()
has_begun.wait()
assert in_pool("fork")
sys.exit(5)
""", status=5, **STEP)


def test_workers_leave_the_ranks_alone_and_objects_outlive_mpi(script):
    """A message waits for the first rank while its forked worker calls MPI, and must still be there afterwards."""
    script("""
def uses_world():
    return is_refused(lambda: solves(comm=world), "forked process")
if __name__ == "__main__":
    from mpi4py import MPI
    world = MPI.COMM_WORLD
    kept = lsweeps.Solver(MEDIUM, 5, upper_corner=(300, 100), accuracy=0.01, method="direct", comm=world, threads=1)
    assert is_right(kept.solve([(0, 0)], [(300, 0)]))
    if world.rank == 0:
        world.send("ready", 1)
        assert in_pool("fork") and in_pool("fork", uses_world) and in_pool("spawn")
        assert any(world.iprobe(1) for _ in range(1000)) and world.recv(source=1) == "letter"
        world.send("done", 1)
    else:
        world.recv(source=0)
        time.sleep(0.05)
        world.send("letter", 0)
        while not world.iprobe(0):
            time.sleep(0.05)
        world.recv(source=0)
    MPI.Finalize()
    assert is_refused(solves, "finalized") and is_refused(lambda: kept.solve([(0, 0)], [(300, 0)]), "finalized")
""", "mpirun", "-n", "2")


@pytest.mark.parametrize("variables", [{}, {"SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "4000"}], ids=["one task", "a shell"])
def test_the_program_runs_alone_in_a_slurm_step(program, variables):
    assert "on 1 rank" in program(SQUARE, env={**os.environ, **STEP, **variables}).log


def test_tasks_that_mpi_cannot_connect_are_refused(program):
    refusal = program.refuses(SQUARE, "4 tasks", "srun --mpi=pmix", status=1,
                              env={**os.environ, **STEP, "SLURM_STEP_NUM_TASKS": "4"})
    assert not refusal.directory.exists()
