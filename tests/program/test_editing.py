"""Selecting and editing gathers, finding bad traces and first breaks, and projecting a line."""

import sys

import lsweeps
import numpy as np
import pytest
from conftest import ROOT
from gather_writers import contents, in_convention

sys.path.insert(0, str(ROOT / "examples" / "python"))
from recording import ricker, spoil  # noqa: E402

DT, TIMES = 0.004, 0.004 * np.arange(500)


def arrivals(survey):
    """A direct wave and a later, weaker reflection."""
    distances = np.nan_to_num(survey.distances, posinf=1)[..., None] + 10
    return survey.live[..., None] * sum(size * ricker(15, TIMES - path / 1800) / np.sqrt(path)
                                        for size, path in ((1, distances), (-0.5, np.hypot(distances, 900))))


def spreads(kind, random):
    if kind == "split":
        return lsweeps.Survey([(x, 10) for x in (300, 910, 1500)], [(x, 10) for x in range(0, 2000, 20)])
    if kind == "shuffled":
        return lsweeps.Survey([(0, 10), (50, 10)], [np.c_[random.uniform(100, 2000, n), np.full(n, 20)] for n in (150, 110)])
    return lsweeps.Survey([(200, 300, 10), (900, 0, 0)], np.c_[50 * np.indices((15, 15)).reshape(2, -1).T, np.zeros(225)])


@pytest.mark.parametrize("seed, kind", enumerate(["split", "shuffled", "areal"]))
def test_bad_traces_are_found_and_good_ones_are_not(seed, kind):
    survey = spreads(kind, np.random.default_rng(seed))
    assert not lsweeps.Gathers(survey, arrivals(survey), DT).bad_traces().any()
    traces, is_bad = spoil(arrivals(survey), DT, 0.05, 0.08, 40, seed)
    found = lsweeps.Gathers(survey, traces, DT).bad_traces()
    is_bad &= survey.live
    assert (found & is_bad).sum() >= 0.9 * is_bad.sum() > 0 and (found & ~is_bad).mean() < 0.01


def test_faults_are_named_and_killed_traces_are_masked():
    survey = spreads("split", None)
    traces = arrivals(survey)
    traces[0, 30], traces[0, 40, 7], traces[1, 70] = 3, np.nan, np.random.default_rng(0).standard_normal(500) * traces[1,
                                                                                                                       70].std()
    traces[2, [10, 20, 50]] *= np.array([[-1], [0.1], [8]])
    gathers = lsweeps.Gathers(survey, traces, DT)
    assert gathers.faults()[gathers.bad_traces()].tolist() == ["dead", "dead", "noisy", "reversed", "amplitude", "amplitude"]
    data = gathers.kill().at([10, 12])[1]
    assert np.array_equal(data.mask[1], gathers.bad_traces()) and np.isfinite(data.data).all() and traces[2, 10].any()


def test_a_horizontal_geophone_may_turn_its_sign_across_the_source():
    survey = lsweeps.Survey([(35, 0)], [(x, 0) for x in range(0, 1000, 20)], components=["vx", "p"])
    signs = np.where(survey.components == "vx", 1e-6 * np.sign(survey.receivers[:, 0] - 35), 1)
    assert not lsweeps.Gathers(survey, arrivals(survey) * signs[:, None], DT).bad_traces().any()


def test_first_breaks():
    survey = spreads("split", None)
    gathers = lsweeps.Gathers(survey, spoil(arrivals(survey), DT, 0.1, 0.08, 40)[0], DT, starts=0.5).kill()
    picks, centres = gathers.first_breaks(), 0.5 + (survey.distances + 10) / 1800 + 0.1
    assert np.array_equal(np.isnan(picks), gathers.dead) and np.all((picks < centres) & (picks > centres - 0.1) | gathers.dead)


def test_a_trace_of_noise_has_no_first_break():
    survey = lsweeps.Survey([(0, 0)], [(x, 0) for x in range(100, 6000, 100)])
    noise = 1e-4 * np.random.default_rng(0).standard_normal((*survey.shape[1:], len(TIMES)))
    picks = lsweeps.Gathers(survey, arrivals(survey) + noise, DT).first_breaks()
    assert np.isfinite(picks[survey.offsets < 3300]).all() and np.isnan(picks[survey.offsets > 3800]).mean() > 0.9


def test_selection():
    survey = lsweeps.Survey([(0, 5), (100, 5), (900, 5)], [(x, 50) for x in (0, 100, 200)], components=["p", "vz"])
    gathers = lsweeps.Gathers(survey, np.arange(180.0).reshape(3, 6, 10), 0.1, starts=[[0], [0.25], [0]])
    part = gathers.select(offsets=(100, 200), components="vz", times=(0.3, 0.6))
    assert part.survey.trace_receivers[..., 0].tolist() == [[100, 200], [0, 200]] and set(part.survey.components) == {"vz"}
    assert part.traces[0, 1].tolist() == [53, 54, 55, 56] and part.traces[1, 0].tolist() == [71, 72, 73, 0]
    assert np.allclose(part.starts, [[0.3], [0.35]]) and gathers.select(-1).survey.sources.tolist() == [[900, 5]]
    assert gathers.select(components="p").survey.receivers.shape == (3, 2)
    for call, words in ((lambda: gathers.select(offsets=(1e4, None)), "reach 900 m"), (lambda: gathers.select(3), "0 to 2"),
                        (lambda: gathers.select(times=(5, 6)), "no sample"), (lambda: gathers.select(offsets=5), "a pair"),
                        (lambda: gathers.kill([1, 2]), "True or False"), (lambda: gathers.filter(3, 2), "rising"),
                        (lambda: gathers.filter(high=5), "under the 5 Hz"), (lambda: gathers.mute(), "needs the times")):
        with pytest.raises(lsweeps.InputError, match=words):
            call()


def test_mute_taper_and_filter():
    survey = lsweeps.Survey([(0, 0)], [(1, 0), (2, 0)])
    ones = lsweeps.Gathers(survey, np.ones((1, 2, 8), int), 0.1, starts=1)
    assert ones.mute([1.2, np.nan], 1.5).traces[0].tolist() == [[0, 0, 1, 1, 1, 1, 0, 0], [1, 1, 1, 1, 1, 1, 0, 0]]
    assert np.allclose(ones.mute(1.3, taper=0.2).traces, [0, 0, 0.5, 1, 1, 1, 1, 1])
    assert np.allclose(ones.taper(0.2, 0.3).traces, [0, 0.5, 1, 1, 1, 0.75, 0.25, 0])
    pulse, hertz = lsweeps.Gathers(survey, np.tile(TIMES == 1, (1, 2, 1)), DT), np.array([5.0, 10, 20, 40, 60])
    warped = np.tan(np.pi * DT * hertz)
    butterworth = 1 / (1 + (np.tan(np.pi * DT * 10) / warped)**8) / (1 + (warped / np.tan(np.pi * DT * 40))**8)
    for causal, shown in ((False, lambda gains: gains), (True, lambda gains: np.abs(gains)**2)):
        gains = pulse.filter(10, 40, causal=causal).at(hertz)[1] / pulse.at(hertz)[1]
        assert np.allclose(shown(gains[:, 0, 0]), butterworth, atol=1e-5)


def line_file(path, azimuth, crook):
    along, turn = 50.0 * np.arange(21), np.exp(1j * np.radians(90 - azimuth))
    points = 500000 + 6000000j + turn * (along + 1j * crook * np.cos(along * np.pi / 250))
    pairs = [((s.real, s.imag, 5), (r.real, r.imag, 9)) for s in points[[0, 7]] for r in points]
    path.write_bytes(contents([{"fldr": i // 21, **in_convention("", *pair, 100)[0]} for i, pair in enumerate(pairs)]))
    return points


@pytest.mark.parametrize("azimuth, crook", [(0, 0), (180, 0), (30, 0), (110, 25), (315, 25)])
def test_a_line_keeps_its_offsets(tmp_path, azimuth, crook):
    points = line_file(tmp_path / "line.su", azimuth, crook)
    with pytest.warns(lsweeps.LSweepsWarning, match="projected onto its best line"):
        gathers = lsweeps.read_gathers(tmp_path / "line.su", dimension=2)
    assert np.allclose(gathers.offsets, np.abs(points - points[[0, 7], None]), atol=0.02)
    assert np.sin(np.radians(gathers.line.azimuth - azimuth)) == pytest.approx(0, abs=1e-4)
    assert len(gathers.survey.receivers) == (42 if crook
                                             else 21) and len(set(np.sign(np.diff(gathers.survey.receivers_of(1)[:, 0])))) == 1
    if azimuth == 0:
        assert np.allclose(gathers.survey.receivers[:, 0], points.imag, rtol=0, atol=1e-6)
    gathers.write(tmp_path / "again.sgy")
    assert np.array_equal(*(lsweeps.read_gathers(tmp_path / name).survey.receivers for name in ("line.su", "again.sgy")))


def test_a_stated_line(tmp_path):
    points = line_file(tmp_path / "line.su", 30, 0)
    gathers = lsweeps.read_gathers(tmp_path / "line.su", line=[(p.real, p.imag) for p in points[[20, 0]]])
    assert np.allclose(gathers.survey.sources, [(1000, 5), (650, 5)], atol=0.02)
