"""The stages of an inversion: their frequencies, how far they move a loss, their warnings, and their checkpoints."""

import shutil

import lsweeps
import numpy as np
import pytest
from conftest import ROOT, error
from exact import green

SOURCES, RECEIVERS = np.array([(20.0, 20), (170, 30)]), np.array([(180.0, 140), (30, 150), (100, 130)])
SURVEY, START = lsweeps.Survey(SOURCES, RECEIVERS, [6, 8]), lsweeps.Medium(np.full((5, 6), 1500.0), 40)
QUICK = {"threads": 1, "degree": 3, "cell_size": 70, "estimate_error": False}
PISTON = lsweeps.Transducer("piston", [(90.1, 20), (130, 20)], (0.1, 1), diameter=30, velocity=0.001j, focus=(100, 130),
                            steering_speed=1500)


def exact(speed, quality=np.inf, frequencies=SURVEY.frequencies):
    """In a uniform medium, and rounded, so that they are the same on any machine."""
    distances = np.linalg.norm(SOURCES[:, None] - RECEIVERS, axis=2)
    return np.round([green(2 * np.pi * f / speed * (1 + 0.5j / quality), distances, 2) for f in frequencies], 6)


# The calls that wrote tests/released/2.0/checkpoints, up to the end of their first stage.
RELEASED = {
    "speed": {"medium": START, "survey": lsweeps.Survey(SOURCES, RECEIVERS, [6, 8], transducers=PISTON),
              "observed": np.pad(exact(1530), ((0, 0), (0, 1), (0, 0))), "bounds": (1400, 1700), "smoothing": 30,
              "weights": [[1], [2], [0]]},
    "quality": {"medium": START.replace(quality=np.where(np.indices((5, 6))[0] > 0, 40, np.inf)), "survey": SURVEY,
                "observed": exact(1500, 20), "by": "quality", "bounds": (5, 500)}}
STAGES = {"stages": [[6], [6, 8]], "iterations": 1, **QUICK}


# A Q of 10 takes 20 pi / (10 ln 10) dB in a wavelength, of which there are 8000 / 1500 in a kilometre.
DECIBELS = 2 * np.pi / np.log(10)


@pytest.mark.parametrize("by, start, true, unit, quality", [
    ("quality", np.inf, 10, None, 10), ("quality", 3, 40, None, 40), ("attenuation", 0, DECIBELS, "dB/wavelength", 10),
    ("attenuation", 0, DECIBELS * 8000 / 1500, "dB/km", 10)])
def test_one_stage_moves_a_loss_as_far_as_the_data_ask(by, start, true, unit, quality):
    found = lsweeps.invert(lsweeps.Medium(START.speed, 40, **{by: start}, attenuation_unit=unit), SURVEY.at(1),
                           exact(1500, quality, [8]), by=by, iterations=6, threads=1, degree=4, cell_size=50,
                           estimate_error=False)
    assert found[by] == pytest.approx(true, rel=0.02)


def test_a_grid_of_losses_grows_from_none_and_keeps_its_limits():
    start, steps = lsweeps.Medium(START.speed, 40, attenuation=0 * START.speed, attenuation_unit="dB/wavelength"), []
    is_free = np.indices((5, 6))[0] > 0
    true = start.replace(attenuation=2.0 * is_free)
    found = lsweeps.invert(start, SURVEY.at(1), lsweeps.forward(true, SURVEY.at(1), **QUICK), (0, 2), by="attenuation",
                           mask=is_free, iterations=10, callback=steps.append, **QUICK).attenuation
    assert steps[-1].misfit < 1e-4 and error(found, true.attenuation) < 0.5 and not found[0].any()
    assert found.max() <= 2
    with pytest.warns(lsweeps.LSweepsWarning, match="attenuation ends on a bound"):
        held = lsweeps.invert(start, SURVEY.at(1), lsweeps.forward(true, SURVEY.at(1), **QUICK), (0, 1.5), by="attenuation",
                              mask=is_free, iterations=10, **QUICK).attenuation
    assert 1.5 - 1e-12 < held.max() <= 1.5


def test_a_last_stage_that_is_held_back_says_so():
    with pytest.warns(lsweeps.LSweepsWarning, match="stage 0, the last, has changed the density"):
        lsweeps.invert(START.replace(density=1), SURVEY.at(0), 4 * exact(1500)[:1], by="density", iterations=4, **QUICK)


@pytest.mark.parametrize("hertz, stages, taken", [
    ([6 + 0.5j, 6 + 0.2j, 6], [6 + 0.5j, [6 + 0.2j, 6], 6], [[0], [1, 2], [2]]),
    ([6 + 0.5j, 8 + 0.5j, 8 + 1j / 7], [6, [6, 8 + 0.142857j]], [[0], [0, 2]]), ([6 + 1e-6j, 6], [6], [[1]])])
def test_stages_tell_dampings_apart(hertz, stages, taken):
    steps = []
    lsweeps.invert(START, SURVEY.with_frequencies(hertz), exact(1530, frequencies=hertz), stages=stages, iterations=1,
                   callback=steps.append, **QUICK)
    assert [step.frequencies.tolist() for step in steps] == [[hertz[number] for number in own] for own in taken]


def test_a_stage_that_could_mean_several_dampings():
    with pytest.warns(lsweeps.LSweepsWarning, match=r"takes all of them.*6\+1j, 6\+2j"):
        lsweeps.invert(START, SURVEY.with_frequencies([6 + 1j, 6 + 2j]), exact(1500), stages=[6], iterations=0, **QUICK)


def test_the_advice_is_what_has_not_been_done():
    def advice(medium, **options):
        noise = np.array([[[1, -1, 1j], [-1j, 1, -1]]])
        with pytest.warns(lsweeps.LSweepsWarning, match="stage 0 leaves") as told:
            lsweeps.invert(medium, SURVEY.at(0), noise, iterations=1, **options, **QUICK)
        return [word for word in ("estimate_source", "free_surface", "density", "bounds") if word in str(told[-1].message)]
    assert advice(START, bounds=(1499, 1501)) == ["estimate_source", "free_surface", "density", "bounds"]
    assert advice(START.replace(density=1000), estimate_source=True, free_surface=True) == []


def test_a_checkpoint_knows_its_inversion(tmp_path):
    start = START.replace(density=START.speed)
    same = {"medium": start, "survey": SURVEY, "observed": 1500 * exact(1530), "checkpoint": tmp_path / "state.npz", **STAGES}
    found = lsweeps.invert(**same)

    def one_changed(array):
        return array * np.where(np.arange(array.size) == 7, 1.001, 1).reshape(array.shape)
    for words, other in [
            ("properties", {"by": "density"}), ("properties", {"by": ["speed", "density"]}), ("bounds", {"bounds": (1400, None)}),
            ("starting", {"medium": start.replace(density=one_changed(start.density))}), ("mask", {"mask": [1, 1, 1, 1, 1, 0]}),
            ("starting", {"medium": start.replace(quality=90)}), ("smoothing", {"smoothing": None}),
            ("survey", {"survey": lsweeps.Survey(SOURCES, RECEIVERS + 0.001, [6, 8])}), ("weights", {"weights": None}),
            ("preconditioner", {"preconditioner": "depth"}), ("estimate_source", {"estimate_source": True}),
            ("options", {"free_surface": True}), ("options", {"tolerance": 0.1}), ("shots of stage 0", {"shots": 1}),
            ("data of stage 1", {"observed": one_changed(same["observed"])}), ("iterations of stage 1", {"iterations": [1, 2]}),
            ("frequencies of stage 0", {"survey": lsweeps.Survey(SOURCES, RECEIVERS, [6, 8], damping=0.01)}),
            ("frequencies of stage 1", {"stages": [[6], [8]]}), ("2 are done", {"stages": [[6]]})]:
        with pytest.raises(lsweeps.InputError, match=f"another inversion, which differs in .*{words}"):
            lsweeps.invert(**{**same, **other})
    # Another NumPy or another machine changes the last digits of the data.
    for alike in ({"observed": same["observed"].astype(np.complex64) * np.float32(1 + 2e-7)}, {"cell_size": np.float32(70)},
                  {"free_surface": False, "bounds": (0, np.inf)}, {"threads": 2, "maximum_iterations": 900}):
        assert np.array_equal(lsweeps.invert(**{**same, **alike}, callback=pytest.fail).speed, found.speed)


def test_a_checkpoint_tells_a_function_of_the_offsets_from_its_values(tmp_path):
    call = {"medium": START, "survey": SURVEY, "observed": exact(1530), "checkpoint": tmp_path / "state.npz", **STAGES}
    lsweeps.invert(**call, weights=np.ones_like)
    with pytest.raises(lsweeps.InputError, match="kind of weights"):
        lsweeps.invert(**call, weights=1)


@pytest.mark.parametrize("numpy", [1, 2])
@pytest.mark.parametrize("name", RELEASED)
def test_checkpoints_of_format_1(tmp_path, name, numpy):
    path = shutil.copy(ROOT / "tests" / "released" / "2.0" / "checkpoints" / f"{name}_numpy_{numpy}.npz", tmp_path)
    call, steps = {**RELEASED[name], **STAGES, "checkpoint": path}, []
    with pytest.raises(lsweeps.InputError, match="another inversion"):
        lsweeps.invert(**{**call, "observed": 2 * call["observed"]})
    with pytest.raises(lsweeps.InputError, match="properties that are sought"):
        lsweeps.invert(**{**call, "by": "density", "medium": START.replace(density=START.speed), "bounds": None})
    with np.load(path) as stored:
        assert np.array_equal(lsweeps.invert(**{**call, "stages": [[6]]})[name], stored[name])
    found = lsweeps.invert(**call, callback=steps.append)
    assert [step.stage for step in steps] == [1] and np.array_equal(lsweeps.invert(**call)[name], found[name])
