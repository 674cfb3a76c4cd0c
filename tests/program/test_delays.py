"""Time traces of sources that fire early or late, of wavelets that outlast their files, and at the limits of SEG-Y."""

import json
import struct

import lsweeps
import numpy as np
import pytest
from conftest import SPEED, error
from scipy.special import erf

DT, DISTANCE = 0.005, 100
TIMES = DT * np.arange(60)
SHOT = {SPEED + "Expression": 2000, "Domain/Upper corner": "100, 100", "Survey/Sources": "20, 20", "Survey/Receivers": "80, 80",
        "Solver/Threads": 1, "Output/Fields": "none", "Discretization/Estimate error": "false"}
pytestmark = pytest.mark.filterwarnings("error::lsweeps.LSweepsWarning")


def pulse(t):
    return np.exp(-((t - 0.14) / 0.045)**2)


def step(t):
    return (1 + erf((t - 0.12) / 0.04)) / 2


def tone(t):
    return step(t) * np.cos(2 * np.pi * 8 * t)


def traces(wavelet, **firing):
    """In space, of sources at one point."""
    survey = lsweeps.Survey([(0, 0)] * len(firing["delays"]), [(0, DISTANCE)], **firing)
    return lsweeps.traces(lsweeps.Medium(2000), survey, wavelet(TIMES), DT, geometry="axisymmetric", threads=1)[:, 0]


def exact(wavelet, delay):
    return wavelet(TIMES - delay - DISTANCE / 2000) / (4 * np.pi * DISTANCE)


def test_no_delay_wraps_round():
    """A period of twice the traces' length would bring the second and the fourth pulse into them."""
    delays = [-0.15, -0.6, 0.05, 0.6, 1000]
    with pytest.warns(lsweeps.LSweepsWarning) as told:
        found = traces(pulse, delays=delays)
    assert "2 sources or elements have a delay" in str(told[0].message) and "source 1 " in str(told[1].message)
    assert np.abs(found - [exact(pulse, delay) for delay in delays]).max() < 0.01 * exact(pulse, 0).max()
    assert not found[3:].any()


def test_an_early_element_gives_the_same_trace_earlier():
    elements = lsweeps.Transducer("piston", [(0, 0)] * 3, diameter=20, delays=[0, -10 * DT, -0.6], shots=[0, 1, 2])
    with pytest.warns(lsweeps.AccuracyWarning, match="source 2 .* faint part"):
        found = lsweeps.traces(lsweeps.Medium(2000), lsweeps.Survey(receivers=[(0, DISTANCE)], transducers=elements),
                               pulse(TIMES), DT, geometry="axisymmetric", threads=1)[:, 0]
    assert error(found[1, :-10], found[0, 10:]) < 0.01 and np.abs(found[2]).max() < 0.01 * np.abs(found[0]).max()


def test_a_faint_shot_has_its_own_estimate(program):
    """The second pulse has all but passed at the time 0."""
    (program.folder / "early.csv").write_text("x,z,delay\n0,0,0\n0,0,-0.27\n")
    np.savetxt(program.folder / "pulse.txt", np.c_[TIMES, pulse(TIMES)])
    run = program({**SHOT, "Geometry": "axisymmetric", "Survey/Sources": "", "Survey/Source file": "early.csv",
                   "Survey/Receivers": f"0, {DISTANCE}", "Survey/Wavelet": "pulse.txt", "Discretization/Accuracy": 0.01,
                   "Discretization/Estimate error": "true"}, status=3)
    true = error(np.load(run.directory / "traces.npy")[1, 0], exact(pulse, -0.27))
    assert "traces of source 1" in run.errors and 0.015 < true < 2.5 * run.summary["trace_error_estimate"]


@pytest.mark.parametrize("wavelet", [step, tone])
def test_a_wavelet_that_ends_with_the_traces_has_no_jump(wavelet, caplog):
    with caplog.at_level("INFO", "lsweeps"):
        assert error(traces(wavelet, delays=[0])[0], exact(wavelet, 0)) < 0.01
    assert float(caplog.text.split(" Hz, damped")[0].split()[-1]) < 30


def test_a_jump_that_the_traces_record_is_named(program):
    np.savetxt(program.folder / "step.txt", np.c_[TIMES, step(TIMES)])
    log = program({**SHOT, "Survey/Wavelet": "step.txt", "Survey/Duration": 0.35}, options=["--dry-run"]).log
    assert "drops to zero after its last sample, at 0.295 s" in log


def test_solves_at_an_earlier_release_s_frequencies_are_done_again(program):
    (program.folder / "early.csv").write_text("x,z,delay\n20,20,-0.3\n")
    settings = {**SHOT, "Survey/Sources": "", "Survey/Source file": "early.csv", "Survey/Wavelet": "ricker: 1",
                "Survey/Duration": 2, "Output/Directory": "out"}
    run = program(settings)
    # Revision 2 reads these bytes without a sign.
    segy = (run.directory / "traces.sgy").read_bytes()
    assert struct.unpack_from(">H", segy, 3216) == struct.unpack_from(">H", segy, 3600 + 116) == (50000,)
    assert "round positions" not in run.log
    path = run.directory / "resume" / "f3_s0.json"
    path.write_text(json.dumps({key: value for key, value in json.loads(path.read_text()).items() if key != "has_own_estimate"}))
    assert "1 saved solves are of a release that chose other frequencies" in program(settings, options=["--resume"]).log


def test_rounded_positions_are_told(program):
    run = program({**SHOT, "Domain/Upper corner": "0.001, 0.001", "Survey/Sources": "0.0003, 0.0002",
                   "Survey/Receivers": "0.0003, 0.00064", "Survey/Wavelet": "ricker: 2e6", "Survey/Duration": 1e-6})
    assert "round positions by up to 0.04 mm" in run.log


@pytest.mark.parametrize("header, words",
                         [("time,amplitude\nms,Pa", "0.005 s apart"), ("time \uff08ms\uff09,amplitude", "0.005 s apart"),
                          ("# times in ms\ntime,amplitude", "speaks of 'ms'")])
def test_the_unit_of_a_wavelet_s_times(program, header, words):
    rows = "".join(f"{1000 * t:g},{value}\n" for t, value in zip(TIMES, pulse(TIMES)))
    (program.folder / "pulse.csv").write_text(f"{header}\n{rows}", encoding="utf-8")
    assert words in program({**SHOT, "Survey/Wavelet": "pulse.csv"}, options=["--dry-run"]).log
