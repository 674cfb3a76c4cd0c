"""The losses, weights, penalties, ties, optimisers and reports of an inversion."""

import gc
import pickle
import weakref

import lsweeps
import numpy as np
import pytest
from conftest import error
from exact import green
from lsweeps import _stage

Z, X = 25.0 * np.indices((25, 25))
DISC = 1.0 * (np.hypot(X - 330, Z - 280) < 120)
START = lsweeps.Medium(np.full(Z.shape, 2000.0), 25)
RING = 300 + 280 * np.array([(np.cos(a), np.sin(a)) for a in np.arange(48) * np.pi / 24])
SURVEY = lsweeps.Survey(RING[::6], RING[1::2], [6, 10])
QUICK = {"threads": 1, "degree": 4, "cell_size": 125, "estimate_error": False}
FACTORS = (np.array([[2j], [-0.3]]) * np.exp(1j * np.arange(8)) * np.linspace(1, 1.5, 8))[..., None]


def absolute(predicted, observed):
    sizes = np.sqrt(np.abs(predicted - observed)**2 + 1e-6)
    return sizes.sum(), (predicted - observed) / sizes


@pytest.fixture(scope="module")
def observed():
    return lsweeps.forward(START.replace(speed=2000 + 150 * DISC), SURVEY, accuracy=1e-3, threads=1)


def with_noise(data, share, seed=0):
    return data + share * np.abs(data).mean() * (np.random.default_rng(seed).standard_normal((*data.shape, 2)) @ [1, 1j])


def miss(found):
    return error(found.speed - 2000, 150 * DISC)


@pytest.mark.parametrize("loss, terms", [("huber", lambda r: np.where(r < 1, r**2 / 2, r - 0.5)),
                                         (lsweeps.Student(0.5), lambda r: np.log1p(r**2) / 2)])
def test_the_values_of_the_losses(observed, loss, terms):
    threshold = 0.5 * np.median(np.abs(observed[:1]))
    residuals = np.abs(lsweeps.forward(START, SURVEY.at(0), **QUICK) - 2j * observed[:1]) / (2 * threshold)
    assert lsweeps.misfit(START, SURVEY.at(0), 2j * observed[:1], loss=loss, **QUICK)[0] == pytest.approx(
        (2 * threshold)**2 * terms(residuals).sum(), rel=1e-3)


@pytest.mark.parametrize("options", [
    {"loss": "huber"}, {"loss": "student", "estimate_source": True}, {"loss": "phase"},
    {"loss": "phase", "estimate_source": True},
    {"loss": absolute, "estimate_source": True}, {"tied": {"density": "gardner", "quality": lambda speed: speed / 50}},
    {"regularization": [lsweeps.TotalVariation(1, along=(2, 1)), lsweeps.Smoothness(1),
                        lsweeps.Prior(2100, 1, confidence=X / 600),
                        lambda medium: (1e-9 * np.sum(medium.speed**2), 2e-9 * medium.speed)], "mask": Z > 100}], ids=str)
def test_gradients_against_finite_differences(observed, options, monkeypatch):
    def probe(stage):
        x, direction = 0.02 * np.random.default_rng(0).standard_normal((2, Z.size))
        ends = [stage._point(x + step * direction) for step in (-0.05, 0, 0.05)]
        for value, slope in (("value", "slope"), ("penalty", "penalty_slope")):
            difference = (getattr(ends[2], value) - getattr(ends[0], value)) / 0.1
            assert np.sum(getattr(ends[1], slope) * direction) == pytest.approx(difference, rel=5e-3)
        probed.append(True)
    probed = []
    monkeypatch.setattr(_stage.Stage, "step", lambda stage: bool(probe(stage)))
    monkeypatch.setattr("lsweeps.inversion.judge", lambda *_: None)
    lsweeps.invert(START, SURVEY, with_noise(observed, 0.1), stages=[[6]], tolerance=1e-8, **options, **QUICK)
    assert probed


@pytest.mark.parametrize("loss", ["huber", "student", absolute])
def test_bad_traces_and_an_unknown_source(observed, loss):
    random = np.random.default_rng(1)
    data = FACTORS * np.where(random.random(observed.shape[1:]) < 0.04, with_noise(0 * observed + observed[0, 0, 0], 10),
                              observed)
    call = {"stages": [[6, 10]], "iterations": 12, "estimate_source": True, **QUICK}
    found = lsweeps.invert(START, SURVEY, data, loss=loss, **call)
    assert miss(found) < 0.45 and error(found.report.source_factors, FACTORS[..., 0]) < 0.1
    if loss == "student":
        with pytest.warns(lsweeps.LSweepsWarning):
            assert miss(lsweeps.invert(START, SURVEY, data, **call)) > 1


def test_the_phase_alone_ignores_the_gains(observed):
    gains = np.exp(2 * np.random.default_rng(0).standard_normal(observed.shape))
    plain, gained = (lsweeps.invert(START, SURVEY, data, loss="phase", estimate_source=True, iterations=5, **QUICK)
                     for data in (observed, FACTORS * gains * observed))
    assert miss(plain) < 0.6 and np.allclose(plain.speed, gained.speed, rtol=1e-4)


def test_damping_from_first_breaks():
    """With it, far traces count as near ones do; the data are the exact ones of a uniform medium."""
    survey = lsweeps.Survey([(20, 300)], [(x, 300) for x in (220, 400, 580)], 6, damping=20)
    data = green(2 * np.pi * survey.frequencies[0] / 2200, survey.distances, 2)[None]
    picks = survey.distances / 2200
    found = lsweeps.invert(START, survey, data, first_breaks=picks, weights=lambda offsets: offsets, iterations=0, **QUICK)
    weights, ours = survey.offsets * np.exp(20 * picks), green(2 * np.pi * survey.frequencies[0] / 2000, survey.distances, 2)
    assert found.report.history["misfit"] == pytest.approx(error(weights * ours, weights * data[0])**2, rel=0.01)


def test_components_count_alike():
    survey = lsweeps.Survey(RING[::12], RING[1::4], 6, components=["p", "vz"])
    data = lsweeps.forward(START.replace(density=1000), survey, **QUICK) * np.where(survey.components == "p", 1, 2)
    found = lsweeps.invert(START.replace(density=1000), survey, data, iterations=0, **QUICK)
    assert found.report.history["misfit"] == pytest.approx(0.25 / 2, rel=0.01)


def test_penalties_help_against_noise(observed):
    def invert(regularization):
        return lsweeps.invert(START, SURVEY, with_noise(observed, 0.1), stages=[[6, 10]], iterations=20, **QUICK,
                              regularization=regularization)
    plain = miss(invert(None))
    assert miss(invert(lsweeps.TotalVariation(0.1))) < 0.8 * plain and miss(invert(lsweeps.Smoothness(0.1))) < 0.9 * plain
    assert miss(invert(lsweeps.Prior(2000 + 150 * DISC, 100))) < 0.3 * plain


def test_each_property_has_its_own_limits():
    start = START.replace(quality=np.full(Z.shape, 50.0))
    true = start.replace(speed=2000 + 150 * DISC, quality=1 / (1 / 50 + np.exp(-(X - 250)**2 / 150**2) / 50))
    data = lsweeps.forward(true, SURVEY, accuracy=1e-3, threads=1)
    call = {"by": ["speed", "quality"], "bounds": {"speed": (1500, 3000), "quality": (10, 500)}, "iterations": 15, **QUICK}
    found = lsweeps.invert(start, SURVEY, data, **call)
    assert miss(found) < 0.4 and 15 < found.quality.min() < found.quality.max() < 100
    assert error(1 / found.quality, 1 / true.quality) < 0.5 * error(1 / start.quality, 1 / true.quality)
    found = lsweeps.invert(start, SURVEY, data, mask={"speed": Z > 100}, smoothing={"quality": (50, np.inf)},
                           scales={"quality": 1},
                           **{**call, "iterations": 2})
    assert np.all(found.speed[Z <= 100] == 2000) and np.ptp(found.quality, axis=0).max() < 1e-9 < np.ptp(found.quality[0])


def test_one_number_beside_a_grid():
    data = lsweeps.forward(START.replace(speed=2000 + 150 * DISC, quality=20), SURVEY, accuracy=1e-3, threads=1)
    found = lsweeps.invert(START.replace(quality=np.inf), SURVEY, data, by=["speed", "quality"], iterations=10, **QUICK)
    assert miss(found) < 0.4 and found.quality == pytest.approx(20, rel=0.05)


def test_a_density_that_follows_the_speed():
    start, is_rock = START.replace(density=1000), Z > 60
    true = START.replace(speed=2000 + 150 * DISC, density=np.where(is_rock, 310 * (2000 + 150 * DISC)**0.25, 1000))
    found = lsweeps.invert(start, SURVEY, lsweeps.forward(true, SURVEY, **QUICK), mask=is_rock, tied={"density": "gardner"},
                           iterations=8, **QUICK)
    assert miss(found) < 0.4 and np.allclose(found.density, np.where(is_rock, 310 * found.speed**0.25, 1000))


@pytest.mark.parametrize("options",
                         [{}, {"loss": "student", "estimate_source": True, "regularization": lsweeps.TotalVariation(0.01)},
                          {"loss": "phase", "bounds": (1995, 2200), "smoothing": None}], ids=str)
def test_gauss_newton_takes_fewer_steps(observed, options):
    newton, quasi = (lsweeps.invert(START, SURVEY, observed, stages=[[6, 10]], iterations=3, method=method, **options, **QUICK)
                     for method in ("gauss-newton", "l-bfgs"))
    assert newton.report.history["misfit"][-1] < 0.3 * quasi.report.history["misfit"][-1] and miss(newton) < 0.45


@pytest.mark.parametrize("options", [{"shots": 2, "redraw": 2, "loss": "student", "regularization": lsweeps.Smoothness(0.01)},
                                     {"method": "gauss-newton", "inner_iterations": 2, "tied": {"density": "gardner"},
                                      "estimate_source": True}], ids=str)
def test_a_run_goes_on_from_any_step(observed, tmp_path, options):
    steps, call = [], {"stages": [[6], [10]], "iterations": [2, 5], **options, **QUICK}
    whole = lsweeps.invert(START, SURVEY, observed, callback=steps.append, **call)
    assert "shots" not in call or len({tuple(step.shots) for step in steps[2:]}) == 3
    for step in steps:
        assert np.array_equal(lsweeps.invert(START, SURVEY, observed, checkpoint=tmp_path / "state.npz", callback=lambda _: True,
                                             **call).speed, step.medium.speed)
    last = lsweeps.invert(START, SURVEY, observed, checkpoint=tmp_path / "state.npz", **call)
    assert np.array_equal(last.speed, whole.speed) and np.array_equal(last.report.history["misfit"],
                                                                      whole.report.history["misfit"])
    for words, other in (("loss", {"loss": absolute}), ("regularization", {"regularization": lsweeps.Smoothness(0.02)}),
                         ("scales", {"scales": {"speed": 2}})):
        with pytest.raises(lsweeps.InputError, match=f"differs in the {words}"):
            lsweeps.invert(START, SURVEY, observed, checkpoint=tmp_path / "state.npz", **{**call, **other})


def test_a_stage_frees_its_factors_before_the_next(observed, monkeypatch):
    stages, counts, make = weakref.WeakSet(), [], _stage.Modelling
    monkeypatch.setattr(_stage, "Modelling", lambda *given, **options: stages.add(own := make(*given, **options)) or own)
    gc.disable()
    try:
        lsweeps.invert(START, SURVEY, observed, stages=[6, 10], iterations=1, callback=lambda _: counts.append(len(stages)),
                       **QUICK)
    finally:
        gc.enable()
    assert counts == [1, 1]


def test_the_report():
    survey, wavelet = lsweeps.Survey(RING[::16], RING[::4], np.arange(1.0, 14, 1.5)), lsweeps.ricker(4.5, 0.01, 66)
    is_apart = survey.distances > 0
    data = np.array([green(2 * np.pi * f / 2000, np.where(is_apart, survey.distances, 1), 2) for f in survey.frequencies])
    data *= lsweeps.spectrum(wavelet, 0.01, survey.frequencies)[:, None, None]
    found = lsweeps.invert(START.replace(speed=1900), survey, np.ma.masked_where(data * is_apart == 0, data), stages=[[5.5], [7]],
                           estimate_source=True, iterations=4, loss=lambda u, d: (np.vdot(u - d, u - d).real / 2, u - d),
                           lower_corner=(0, 0), upper_corner=(600, 600), threads=1)
    report = pickle.loads(pickle.dumps(found)).report
    assert isinstance(found, lsweeps.Medium) and found.replace().report is None and len(str(report).splitlines()) == 3
    assert report.history[["stage", "iteration"]][:2].tolist() == [(0, 0), (0, 1)] and report.predicted.mask[:, 0, 0].all()
    assert np.ma.allclose(report.predicted, data, rtol=0.02, atol=0) and np.abs(report.phase_residual).max() < 0.02
    assert report.start.phase_residual[-1, 0, 6] < -0.2 and error(report.wavelet(0.01, 66), wavelet) < 0.05
    assert len(lsweeps.plot.report(found).axes) >= 6 and len(lsweeps.plot.wavelet(report, 0.6).lines) == 1


@pytest.mark.parametrize("options, words", [
    ({"loss": "l3"}, "'huber'"), ({"loss": lambda u, d: 1.0}, "a pair"), ({"redraw": 2}, "needs their number"),
    ({"loss": lambda u, d: (np.vdot(u - d, u - d).real / 2, np.conj(u - d))}, "does not fit finite differences"),
    ({"first_breaks": 0.1}, "no frequency of the survey is damped"), ({"regularization": 0.1}, "TotalVariation"),
    ({"regularization": lsweeps.Smoothness(1, by="density")}, "by speed"), ({"tied": {"speed": "gardner"}}, "follows the speed"),
    ({"regularization": lsweeps.Prior(np.ones((3, 3)))}, "does not fit"), ({"mask": {"density": 1}}, "entries for density"),
    ({"regularization": lambda medium: (np.sum(medium.speed**2), -2 * medium.speed)}, "gradient does not fit"),
    ({"inner_iterations": 3}, "gauss-newton"), ({"method": "newton"}, "gauss-newton"),
    ({"weights": lambda x: -x}, "not negative")])
def test_bad_arguments(observed, options, words):
    with pytest.raises(lsweeps.InputError, match=words):
        lsweeps.invert(START, SURVEY, observed, **options, **QUICK)
