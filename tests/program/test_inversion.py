"""lsweeps.invert, and small versions of the manual's inversions."""

import json
import os
import subprocess
import sys

import lsweeps
import numpy as np
import pytest
from conftest import ROOT, SHARED, error
from exact import green

sys.path.insert(0, str(ROOT / "examples" / "python"))
import recording  # noqa: E402

Z, X = 25.0 * np.indices((25, 25))
BUMP = np.exp(-((X - 330)**2 + (Z - 280)**2) / 100**2)
START = lsweeps.Medium(np.full(Z.shape, 2000.0), 25, density=np.full(Z.shape, 1000.0))
RING = 300 + 280 * np.array([(np.cos(a), np.sin(a)) for a in np.arange(24) * np.pi / 12])
SURVEY = lsweeps.Survey(RING[::4], RING[1::2], [6, 10])


@pytest.fixture(scope="module")
def observed():
    return lsweeps.forward(START.replace(speed=2000 + 200 * BUMP), SURVEY, accuracy=1e-3)


@pytest.mark.parametrize("options", [{}, {"smoothing": None, "preconditioner": None, "weights": None},
                                     {"preconditioner": "depth"}, {"shots": 5},
                                     {"estimate_source": True, "smoothing": (30, 20)}], ids=str)
def test_a_bump_is_found(observed, options):
    factors = np.array([2j, -0.3])[:, None, None] if options.get("estimate_source") else 1
    found = lsweeps.invert(START, SURVEY, factors * observed, bounds=(1500, 3000), iterations=8, **options)
    assert error(found.speed - 2000, 200 * BUMP) < 0.3 and np.all(START.speed == 2000)


@pytest.mark.parametrize("smoothing", ["auto", None])
def test_bounds_and_mask_hold_exactly(observed, smoothing):
    found = lsweeps.invert(START, SURVEY, observed, (1990, 2080), mask=Z > 200, iterations=5, smoothing=smoothing).speed
    assert np.all(found[Z <= 200] == 2000) and found.min() >= 1990 and found.max() == pytest.approx(2080, abs=1e-9)


def test_two_properties():
    true = START.replace(speed=2000 + 100 * BUMP, density=1000 + 200 * BUMP.T[::-1])
    survey = lsweeps.Survey(RING[::2], RING[1::2], [2, 4, 7])
    found = lsweeps.invert(START, survey, lsweeps.forward(true, survey), {"density": (800, 1500)}, by=["speed", "density"],
                           stages=[[2, 4, 7]], iterations=25)
    assert error(found.speed - 2000, true.speed - 2000) < 0.5 and error(found.density - 1000, true.density - 1000) < 0.5


def test_the_callback_and_the_checkpoint(observed, tmp_path):
    steps, arguments = [], {"stages": [[6], [6, 10]], "iterations": 3, "checkpoint": tmp_path / "state.npz"}
    whole = lsweeps.invert(START, SURVEY, observed, **{**arguments, "checkpoint": None}, callback=steps.append)
    assert [(step.stage, step.iteration) for step in steps] == [(stage, i) for stage in (0, 1) for i in (1, 2, 3)]
    assert steps[0].misfit > steps[1].misfit > steps[2].misfit and np.array_equal(steps[-1].medium.speed, whole.speed)

    stopped = lsweeps.invert(START, SURVEY, observed, **arguments, callback=lambda step: step.stage == 1)
    assert np.array_equal(stopped.speed, steps[3].medium.speed)
    steps.clear()
    assert np.array_equal(lsweeps.invert(START, SURVEY, observed, **arguments, callback=steps.append).speed, whole.speed)
    assert [(step.stage, step.iteration) for step in steps] == [(1, 2), (1, 3)]
    with pytest.raises(lsweeps.InputError, match="another inversion"):
        lsweeps.invert(START, SURVEY, 2 * observed, **arguments)
    arguments["checkpoint"].write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(lsweeps.InputError, match="damaged"):
        lsweeps.invert(START, SURVEY, observed, **arguments)


def test_data_that_it_cannot_explain(observed):
    with pytest.warns(lsweeps.LSweepsWarning, match="unexplained.*estimate_source"):
        lsweeps.invert(START, SURVEY, -1e3 * observed, (1900, 2100), stages=[[6]], iterations=2)


@pytest.mark.parametrize("options, words", [
    ({"bounds": (1.4, 5)}, "not within its bounds"), ({"bounds": (3000, 1500)}, "least and then"),
    ({"stages": [[7]]}, "6, 10 Hz"),
    ({"mask": np.ones((3, 3))}, "does not fit"), ({"iterations": [1]}, "2 stages"), ({"preconditioner": "deep"}, "'depth'"),
    ({"by": "quality"}, "must start as"), ({"checkpoint": "no/such/folder/state.npz"}, "cannot be written")])
def test_bad_arguments(observed, options, words):
    with pytest.raises(lsweeps.InputError, match=words):
        lsweeps.invert(START, SURVEY, observed, **options)


def run_example(folder, name):
    if name not in ("volume", "lens") and not SHARED.exists():
        pytest.skip(f"{SHARED} is absent")
    script = ROOT / "examples" / "python" / f"{name}.py"
    found = json.loads(subprocess.check_output([sys.executable, "-B", script, "--small", "--data", SHARED], cwd=folder,
                                               env={**os.environ, "MPLBACKEND": "agg"}))
    assert (folder / "inversion.png").stat().st_size > 10000
    assert script.read_text() in (ROOT / "doc" / "inversion" / f"{name}.md").read_text()
    return found


@pytest.mark.parametrize("name, share", [("marmousi", 0.9), ("streamer", 0.95), ("lens", 0.9), ("surface_waves", 0.5),
                                         ("overthrust", 0.99), ("tilted", 0.97), ("elastic", 0.97), ("volume", 0.75),
                                         ("breast", 0.9)])
def test_examples(tmp_path, name, share):
    found = run_example(tmp_path, name)
    assert all(np.divide(found["found"], found["start"]) < share)


def test_the_example_of_migration(tmp_path):
    (plain, _), (fitted, _) = run_example(tmp_path, "migration").values()
    assert 0.2 < plain < fitted


@pytest.mark.parametrize("half_width, step", [(0, 10), (60, 20)])
def test_the_records_of_the_examples_are_right(half_width, step):
    """Against the exact field of a source under a free surface, in 2D and in 3D."""
    receivers, hertz = np.array([(500, 300), (560, 20)]), np.array([2, 5, 8])
    traces = recording.record(np.full((21, 31), 1500.0), 20, [(100, 100)], receivers, lambda t: recording.ricker(6, t), step=step,
                              dt=0.004, duration=1.6, free_surface=True, half_width=half_width)
    data = lsweeps.spectrum(traces[0], 0.004, hertz) / lsweeps.spectrum(lsweeps.ricker(6, 0.004, 400), 0.004, hertz)[:, None]
    direct, ghost = (green(2 * np.pi * hertz[:, None] / 1500, np.linalg.norm(receivers - (100, z), axis=1), 3 if half_width
                           else 2)
                     for z in (100, -100))
    assert np.allclose(data, direct - ghost, rtol=3e-3, atol=0)
