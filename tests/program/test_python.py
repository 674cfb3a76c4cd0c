"""The Python package as a whole."""

import os
import pickle
import re
import signal
import subprocess
import sys
import threading

import lsweeps
import matplotlib
import numpy as np
import pytest
from conftest import ROOT, SHARED, error, needs_shared, read_values
from exact import green

SURVEY = lsweeps.Survey([(100, 80), (300, 200)], [(520, 40), (30, 290), (400, 100)], [10, 14])
MEDIUM = lsweeps.Medium(np.full((16, 31), 1500), (20, 20))


def exact(survey=SURVEY):
    distances = np.linalg.norm(survey.sources[:, None] - survey.receivers, axis=2)
    return np.array([green(2 * np.pi * f / 1500, distances, survey.dimension) for f in survey.frequencies])


def python(script, *launcher, **options):
    return subprocess.run([*launcher, sys.executable, "-B", "-c", script], capture_output=True, text=True, timeout=300, **options)


@pytest.mark.parametrize("medium, options, factor", [
    (MEDIUM, {}, 1), (lsweeps.Medium(1500), {"accuracy": 1e-3}, 1),
    (lsweeps.Medium(1500, 20, density=np.full((16, 31), 70)), {}, 70),
    (lsweeps.Medium("1500 + 0 * x"), {"upper_corner": (600, 300), "method": "direct", "degree": np.int64(6)}, 1)])
def test_forward(medium, options, factor):
    assert error(lsweeps.forward(medium, SURVEY, **options), factor * exact()) < 0.01


def test_axes_origin_and_copies():
    speed = 1500 + 100 * np.random.default_rng(0).random((5, 6, 7))
    survey = lsweeps.Survey([(1050, -40, 30)], [(1160, 20, 70)], 8)
    usual = lsweeps.Medium(speed, (30, 25, 20), origin=(1000, -50, 0))
    turned = lsweeps.Medium(np.asfortranarray(speed.transpose(2, 0, 1)), (30, 25, 20), origin=(1000, -50, 0), axes="xzy")
    speed[:] = 1
    assert np.array_equal(lsweeps.forward(usual, survey), lsweeps.forward(*pickle.loads(pickle.dumps((turned, survey)))))


def test_a_solver_keeps_its_factors_and_gives_fields(caplog):
    solver = lsweeps.Solver(MEDIUM, 10)
    with caplog.at_level("INFO", "lsweeps"):
        assert error(solver.solve(SURVEY.sources, SURVEY.receivers), exact()[0]) < 0.01 and solver.error_estimate < 0.02
        fields = solver.fields(SURVEY.sources[1])
    assert caplog.text.count("unknowns in") == 1 and fields.shape == (1, 16, 31)
    assert error(fields[0, [2, 5], [26, 20]], exact()[0, 1, [0, 2]]) < 0.01
    # The mesh was not made for so near a receiver, and the estimate sees that.
    near = error(solver.solve([(400, 200)], [(404, 200)]), green(2 * np.pi * 10 / 1500, 4, 2))
    assert near > 0.01 and near / 2.5 < solver.shot_error_estimates[0] < 2.5 * near
    with pytest.raises(ValueError, match="read-only"):
        solver.medium.speed[0] = 1
    solver.medium = MEDIUM.replace(density=3)
    assert error(solver.solve(SURVEY), 3 * exact()[0]) < 0.01


@pytest.mark.parametrize("name", ["cylinder", "lens", "topography"])
def test_a_parameter_file_gives_what_the_program_does(program, name):
    run, case = program({}, ROOT / "prm" / f"{name}.prm"), lsweeps.load(ROOT / "prm" / f"{name}.prm")
    assert error(case.forward().ravel(), run.values) < 1e-5
    if name == "cylinder":
        table = np.loadtxt(run.directory / "far_field.csv", delimiter=",", skiprows=1)
        solver = lsweeps.Solver(case.medium, case.survey.frequencies[0], **case.options)
        assert error(solver.far_field(case.survey.plane_waves, table[:, 3:5])[0],
                     read_values(run.directory / "far_field.csv")) < 0.02


def test_model_files(tmp_path):
    model = np.arange(12, dtype="f4").reshape(3, 4) + 2
    model.T.tofile(tmp_path / "v.bin")
    np.save(tmp_path / "cube.npy", np.array([model, model]) * 1000)
    medium = lsweeps.Medium.read(tmp_path / "v.bin", samples=(4, 3), spacing=(10, 5), unit="km/s", quality=30,
                                 density={"file": tmp_path / "v.bin", "unit": "g/cm^3"})
    assert np.array_equal(medium.speed, 1000 * model) and np.array_equal(medium.density, 1000 * model)
    assert medium.quality == 30 and medium.spacing == (10, 5)
    assert lsweeps.Medium(tmp_path / "cube.npy", 10).speed.shape == (2, 3, 4)


@needs_shared
def test_a_public_model():
    medium = lsweeps.Medium.read(SHARED / "models" / "seam_i_salt.hh")
    assert medium.speed.shape == (151, 1751) and medium.origin[1] == 200 and round(medium.speed.max()) == 4480


@pytest.mark.parametrize("call, kind, words", [
    (lambda: lsweeps.forward(MEDIUM, SURVEY, acuracy=0.1), TypeError, "Did you mean 'accuracy'"),
    (lambda: lsweeps.forward(MEDIUM, SURVEY, degree=11), lsweeps.InputError, "Discretization/Degree: 11 is not between"),
    (lambda: lsweeps.forward(MEDIUM, lsweeps.Survey([(700, 1)], [(1, 1)], 5)), ValueError, "source 0 at .* outside the domain"),
    (lambda: lsweeps.forward(MEDIUM, lsweeps.Survey([(1, 1, 1)], [(2, 2, 2)], 5)), ValueError, "3 coordinates"),
    (lambda: lsweeps.forward(MEDIUM, lsweeps.Survey([(1, 1)], [(2, 2)])), ValueError, "Frequencies"),
    (lambda: lsweeps.forward(MEDIUM, lsweeps.Survey([(1, 1)], [(np.nan, 2)], 5)), ValueError, "receiver 0"),
    (lambda: lsweeps.forward(MEDIUM.replace(speed=np.full((16, 31), np.nan)), SURVEY), ValueError, "NaN"),
    (lambda: lsweeps.forward(MEDIUM, SURVEY, damping=-1), ValueError, "Damping"),
    (lambda: lsweeps.forward(MEDIUM, SURVEY, comm=1), TypeError, "mpi4py"),
    (lambda: lsweeps.Medium(np.ones((3, 4))), ValueError, "needs its spacing"),
    (lambda: lsweeps.Medium(np.ones((3, 4)), 1, density=np.ones((4, 3))), ValueError, "differ in shape"),
    (lambda: lsweeps.Medium(1500, 1, quality=np.ones((3, 4), complex)), ValueError, "complex"),
    (lambda: lsweeps.Survey([(1, 1)], weights=[1, 2]), ValueError, "weights"),
    (lambda: lsweeps.misfit(MEDIUM, SURVEY, np.zeros((2, 3, 2))), ValueError, r"\(2, 2, 3\)"),
    (lambda: lsweeps.misfit(MEDIUM, SURVEY, np.full((2, 2, 3), np.nan)), ValueError, "not finite"),
    (lambda: lsweeps.load("no such.prm"), ValueError, "no such.prm"),
    (lambda: lsweeps.forward(MEDIUM, SURVEY, patches=(3, 2), maximum_iterations=1), lsweeps.ConvergenceError, "did not converge"),
    (lambda: lsweeps.misfit(MEDIUM, SURVEY, exact(), patches=(3, 2), maximum_iterations=1), RuntimeError, "did not converge"),
    (lambda: lsweeps.Modelling(MEDIUM, SURVEY).gradient(lambda *_: 1 / 0), ZeroDivisionError, "division")])
def test_errors(call, kind, words):
    with pytest.raises(kind, match=words):
        call()


def test_a_large_error_warns_at_the_callers_line():
    with pytest.warns(lsweeps.AccuracyWarning, match="estimated error is") as caught:
        lsweeps.forward(MEDIUM, SURVEY, degree=1, points_per_wavelength=10, quadrature="gauss")
    assert caught[0].filename == __file__


def test_progress(capsys):
    steps = []
    lsweeps.forward(MEDIUM, SURVEY, progress=lambda *counts: steps.append(counts))
    assert steps == [(1, 4), (2, 4), (3, 4), (4, 4)] and capsys.readouterr().err == ""
    lsweeps.forward(MEDIUM, SURVEY, progress=True)
    assert "4 of 4 solves" in capsys.readouterr().err


def test_calls_from_several_threads():
    results = []
    threads = [threading.Thread(target=lambda: results.append(lsweeps.forward(MEDIUM, SURVEY))) for _ in range(3)]
    for step in (threading.Thread.start, threading.Thread.join):
        list(map(step, threads))
    assert len(results) == 3 and all(np.array_equal(result, results[0]) for result in results)


def test_ctrl_c_stops_a_call_that_would_take_hours():
    """The signal comes from another thread, which can run only if the call has released the GIL."""
    run = python("""
import os, signal, threading, lsweeps, numpy as np
medium = lsweeps.Medium(np.full((50, 50), 1500), 60)
modelling = lsweeps.Modelling(medium, lsweeps.Survey([(9, 9)] * 50000, [(2900, 2000)], 40))
threading.Timer(3, os.kill, (os.getpid(), signal.SIGINT)).start()
try:
    modelling.gauss_newton(medium.speed)
except KeyboardInterrupt:
    print(lsweeps.forward(medium, lsweeps.Survey([(9, 9)], [(2900, 2000)], 2)).shape)
""", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    assert (run.returncode, run.stdout, run.stderr) == (0, "(1, 1, 1)\n", "")


def test_it_leaves_no_files_and_loads_little(tmp_path):
    run = python("""
import sys, lsweeps
kept = lsweeps.Solver(lsweeps.Medium(1500), 5, upper_corner=(500, 500), method="direct")
kept.solve([(10, 10)], [(400, 300)])
print({"scipy", "torch", "matplotlib", "mpi4py"} & set(sys.modules))
from mpi4py import MPI
print(MPI.COMM_WORLD.size)
""", cwd=tmp_path)
    assert (run.returncode, run.stdout, run.stderr) == (0, "set()\n1\n", "") and not list(tmp_path.iterdir())


def test_communicators(tmp_path):
    """All ranks together, two groups apart, and each alone; an error on one rank reaches all."""
    run = python("""
from mpi4py import MPI
import lsweeps, numpy as np
world = MPI.COMM_WORLD
medium = lsweeps.Medium(1500 + np.indices((16, 31))[0] * 20.0, 20)
survey = lsweeps.Survey([(100, 80), (300, 200)], [(520, 40), (30, 290)], [10, 14])
alone = lsweeps.forward(medium, survey)
for comm in (world, world.Split(world.rank % 2)):
    assert np.allclose(lsweeps.forward(medium, survey, comm=comm), alone, rtol=1e-4, atol=0)
assert np.allclose(lsweeps.Solver(medium, 10, comm=world).fields([(100, 80)])[0, 2, 26], alone[0, 0, 0], rtol=0.02, atol=0)
found = lsweeps.invert(medium.replace(speed=medium.speed + 20), survey, alone, iterations=2, comm=world, checkpoint="state.npz")
assert all(np.array_equal(other, found.speed) for other in world.allgather(found.speed))
for call in (lambda: lsweeps.forward(medium.replace(speed=medium.speed + world.rank), survey, comm=world),
             lambda: lsweeps.Modelling(medium, survey, comm=world).gradient(lambda *given: given[2] * (1 / (world.rank - 1)))):
    try:
        call()
    except (lsweeps.InputError, lsweeps.RunError, ZeroDivisionError) as error:
        kinds = world.gather(type(error).__name__)
        if kinds:
            print(*kinds)
""", "mpirun", "-n", "3", cwd=tmp_path)
    assert (run.returncode,
            run.stdout) == (0, "InputError InputError InputError\nRunError ZeroDivisionError RunError\n"), run.stderr


def test_plots():
    matplotlib.use("agg")
    cube = lsweeps.Medium(1500 + np.arange(24.0).reshape(2, 3, 4), (10, 20, 30), origin=(100, 0, 0))
    image = lsweeps.plot.model(cube, y=40).images[0]
    assert np.array_equal(image.get_array(), cube.speed[:, 2]) and list(image.get_extent()) == [95, 135, 45, -15]
    turned = lsweeps.Medium(MEDIUM.speed.T, 20, axes="xz")
    field = lsweeps.Solver(turned, 10).fields([(100, 80)])
    assert np.array_equal(lsweeps.plot.field(field, turned, SURVEY).images[0].get_array(), field[0].real.T)
    assert lsweeps.plot.gather(np.eye(3, 50), 0.1).get_ylim() == pytest.approx((4.95, -0.05))


@pytest.mark.parametrize("page", ["README.md", "doc/python.md", "doc/derivatives.md", "doc/traces.md", "doc/inversion.md",
                                  "doc/anisotropy.md", "doc/solids.md", "doc/gathers.md", "doc/imaging.md",
                                  *(f"doc/tutorials/{name}.md" for name in ("seismic", "inversion", "ultrasound", "ocean",
                                                                            "surface_waves"))])
def test_python_of_the_manual(page, tmp_path):
    blocks = re.findall("```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    run = python("".join(blocks), cwd=tmp_path, env={**os.environ, "MPLBACKEND": "agg"})
    assert blocks and (run.returncode, run.stderr) == (0, "")


def test_memory_that_was_freed_does_not_count_against_the_limit():
    """A block that is kept above the freed ones stops malloc from returning them to the system."""
    outcome = python("""
import lsweeps
blocks = [bytearray(b"x") * 100_000 for _ in range(12_000)]
del blocks[:-1]
lsweeps.forward(lsweeps.Medium([[1500, 1500], [1500, 1500]], 500), lsweeps.Survey([(100, 100)], [(400, 300)], 10),
                memory_limit=1000, threads=1)
""")
    assert outcome.returncode == 0, outcome.stderr
