"""Time traces against exact ones, and shot gathers in SEG-Y."""

import lsweeps
import numpy as np
import pytest
from conftest import SPEED, error, points
from exact import trace
from gather_writers import write_gathers

DT = 0.004
SOURCE, RECEIVERS = (100, 60), [(160, 80), (400, 200), (700, 30)]
SHOT = {SPEED + "Expression": 2000, "Domain/Upper corner": "800, 300", "Survey/Sources": points([SOURCE]),
        "Survey/Receivers": points(RECEIVERS), "Survey/Wavelet": "ricker: 12", "Survey/Duration": 0.6}


def ricker(t, peak=12, centre=0.125):
    return (1 - 2 * (np.pi * peak * (t - centre))**2) * np.exp(-(np.pi * peak * (t - centre))**2)


def exact(times, receivers=RECEIVERS, source=SOURCE, wavelet=ricker):
    return np.array([trace(wavelet, times, np.linalg.norm(np.subtract(r, source)) / 2000, 2000, len(source)) for r in receivers])


def worst(traces, reference):
    return max(map(error, traces, reference))


@pytest.mark.parametrize("free_surface", [False, True])
def test_each_trace_in_the_plane(free_surface):
    t = DT * np.arange(150)
    traces = lsweeps.traces(lsweeps.Medium(np.full((16, 41), 2000), 20), lsweeps.Survey([SOURCE], RECEIVERS), ricker(t), DT,
                            free_surface=free_surface)
    assert traces.shape == (1, 3, 150)
    assert worst(traces[0], exact(t) - free_surface * exact(t, source=(100, -60))) < 0.02


def test_traces_in_space_with_a_delay_and_a_weight():
    t, receivers = 0.005 * np.arange(80), [(250, 100, 120), (300, 200, 20)]
    survey = lsweeps.Survey([(50, 60, 70)], receivers, weights=-2, delays=0.033)
    traces = lsweeps.traces(lsweeps.Medium(2000), survey, ricker(t, 10, 0.12), 0.005)
    assert worst(traces[0], -2 * exact(t - 0.033, receivers, (50, 60, 70), lambda s: ricker(s, 10, 0.12))) < 0.02


def test_late_arrivals_do_not_wrap_round():
    """They come just after the traces' end, and just after twice that. The wavelet has a mean, so its tail is long."""
    t, receivers = DT * np.arange(70), [(200, 60), (750, 60), (1300, 60)]

    def pulse(s):
        return np.exp(-((s - 0.08) / 0.025)**2)
    traces = lsweeps.traces(lsweeps.Medium(2000), lsweeps.Survey([SOURCE], receivers), pulse(t), DT)[0]
    assert error(traces[0], exact(t, receivers[:1], wavelet=pulse)[0]) < 0.02
    assert np.abs(traces[1:]).max() < 0.005 * np.abs(exact(DT * np.arange(250), receivers[2:], wavelet=pulse)).max()


def test_the_program_writes_them(program):
    run = program({**SHOT, "Output/Fields": "png", "Output/Directory": "out", "Survey/Sources": "100, 60; 500.25, 100"}, ranks=2)
    traces, t = np.load(run.directory / "traces.npy"), DT * np.arange(151)
    reference = np.array([exact(t), exact(t, source=(500.25, 100))])
    assert traces.shape == (2, 3, 151) and worst(traces.reshape(6, -1), reference.reshape(6, -1)) < 0.02
    assert error(traces, reference) / 4 < run.summary["trace_error_estimate"] < 0.02
    assert sorted(path.name for path in run.directory.glob("*.png")) == ["traces_s0.png", "traces_s1.png"]

    gathers = lsweeps.read_gathers(run.directory / "traces.sgy")
    assert np.array_equal(gathers.traces, traces) and gathers.dt == DT
    assert gathers.survey.sources.tolist() == [[100, 60], [500.25, 100]] and np.array_equal(gathers.survey.receivers, RECEIVERS)

    (run.directory / "resume" / "f3_s1.json").unlink()
    again = program({**SHOT, "Output/Fields": "png", "Output/Directory": "out", "Survey/Sources": "100, 60; 500.25, 100"},
                    options=["--resume"])
    assert again.log.count("true residual") == 1 and error(np.load(run.directory / "traces.npy"), traces) < 0.01
    assert error(np.load(program({}, run.directory / "parameters.prm").directory / "traces.npy"), traces) < 0.01

    segyio = pytest.importorskip("segyio", reason="Debian 13 has no segyio")
    with segyio.open(str(run.directory / "traces.sgy"), ignore_geometry=True) as file:
        header, field = file.header[4], segyio.TraceField
        assert np.array_equal(file.trace.raw[:], np.load(run.directory / "traces.npy").reshape(6, -1))
        assert segyio.tools.dt(file) == 4000 and bytes(file.text[0]).startswith(b"C 1 SIMULATED SHOT GATHERS, BY LSWEEPS")
        assert [header[name] for name in (field.FieldRecord, field.TraceNumber, field.offset)] == [2, 2, -100]
        assert [header[name] / -header[field.SourceGroupScalar] for name in (field.SourceX, field.GroupX)] == [500.25, 400]


@pytest.mark.parametrize("form", ["values", "milliseconds", "npy", "row"])
def test_wavelets_from_files(program, form):
    t = 0.002 * np.arange(-20, 200)
    values, late = ricker(t, 8, 0.14), ricker(t + 0.04, 8, 0.14)
    name, settings = "w.npy" if form == "npy" else "w.txt", {"Survey/Duration": 0.3, "Survey/Time step": 0.002}
    if form == "milliseconds":
        np.savetxt(program.folder / name, np.c_[1000 * t, values], "%.6g", ",", header="time (ms),amplitude", comments="")
        settings["Survey/Time step"] = 0.003
    elif form == "npy":
        np.save(program.folder / name, np.array([t, values]))
    else:
        np.savetxt(program.folder / name, late[None] if form == "row" else late)
    (program.folder / "case.prm").write_text("".join(
        "".join(f"subsection {part}\n" for part in key.split("/")[:-1]) + f"set {key.split('/')[-1]} = {value}\n"
        + "end\n" * key.count("/")
        for key, value in {**SHOT, **settings, "Survey/Wavelet": name, "Survey/Receivers": "160, 80"}.items()))
    traces, dt = lsweeps.load(program.folder / "case.prm").traces()
    assert dt == settings["Survey/Time step"] and traces.shape[2] == round(0.3 / dt) + 1
    assert worst(traces[0], exact(dt * np.arange(traces.shape[2]), RECEIVERS[:1], wavelet=lambda s: ricker(s, 8, 0.14))) < 0.02


def test_a_wavelet_among_other_columns(program):
    t = DT * np.arange(70)
    np.savetxt(program.folder / "w.csv", np.c_[np.arange(70), t, ricker(t), -t], delimiter=",", header="n,time,near,far",
               comments="")
    logs = [program(settings, options=["--dry-run"]).log for settings in (SHOT, {**SHOT, "Survey/Wavelet": "w.csv"})]
    bands = [line for log in logs for line in log.splitlines() if line.startswith("Traces: ")]
    assert bands[0] == bands[1] and "number 3 is taken for the wavelet" in logs[1]


def test_ultrasound_keeps_its_sampling(program):
    run = program({SPEED + "Expression": 1500, "Domain/Upper corner": "0.01, 0.01", "Survey/Sources": "0.002, 0.002",
                   "Survey/Receivers": "0.006, 0.005", "Survey/Wavelet": "ricker: 4e5", "Survey/Duration": 1e-5})
    gathers = lsweeps.read_gathers(run.directory / "traces.sgy")
    assert "revision 2" in run.log and np.isclose(gathers.dt, 1e-7,
                                                  atol=0) and gathers.survey.receivers.tolist() == [[0.006, 0.005]]


@pytest.mark.parametrize("settings, words", [
    ({"Survey/Wavelet": "ricker: fast"}, "ricker: F"), ({"Survey/Duration": ""}, "Survey/Duration"),
    ({"Survey/Wavelet": "", "Survey/Frequencies": 5}, "need a Wavelet"), ({"Survey/Receivers": ""}, "need Receivers"),
    ({"Survey/Time step": 4}, "in seconds"), ({"Survey/Wavelet": "uneven.txt"}, "even steps")])
def test_bad_wavelets(program, settings, words):
    (program.folder / "uneven.txt").write_text("0 0\n0.1 1\n0.2 0\n0.7 0\n")
    program.refuses({**SHOT, **settings}, words)


@pytest.mark.parametrize("name", ["shots.sgy", "shots.su"])
def test_recorded_gathers_give_the_survey_and_its_data(tmp_path, name):
    """A moving spread, with its traces out of order, one of them dead, and a delay."""
    t, shots = 0.02 + DT * np.arange(500), {101: ((100, 60), [(300, 20), (450.5, 20)]), 57: ((600, 60), [(200, 30)])}
    rows = [(record, source, r, exact(t, [r], source)[0]) for record, (source, spread) in shots.items() for r in spread]
    write_gathers(tmp_path / name, [rows[0], rows[2], (57, (600, 60), (0, 0), None), rows[1]], DT, 0.02)
    with pytest.warns(lsweeps.LSweepsWarning, match="1 traces are marked as dead"):
        gathers = lsweeps.read_gathers(tmp_path / name)
    survey, observed = gathers.at([6, 11 + 0.2j, 17], ricker(DT * np.arange(100)))
    assert survey.counts == [2, 1] and survey.receivers_of(0).tolist() == [[300, 20], [450.5, 20]]
    assert error(observed, lsweeps.forward(lsweeps.Medium(2000), survey, accuracy=1e-3)) < 5e-3
    with pytest.raises(lsweeps.InputError, match="nothing above 125 Hz"):
        gathers.at([130])
