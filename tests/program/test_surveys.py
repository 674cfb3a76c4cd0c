"""Weights, delays, dipoles, shots, ranges and damping, from arrays and from tables."""

import json

import h5py
import lsweeps
import numpy as np
import pytest
from conftest import SPEED, SQUARE, error, points
from exact import Layer, flat_layers, green, round_body

WATER = lsweeps.Medium(1500)
PLAIN = {key: value for key, value in SQUARE.items() if key not in ("Survey/Sources", "Survey/Receivers")}


def field(omega, source, receivers, dipole=None, speed=1500):
    if dipole is not None:
        step = 1e-6 * speed / abs(omega) * np.array(dipole)
        return (field(omega, source + step, receivers, None, speed) - field(omega, source - step, receivers, None, speed)) / (
            2e-6 * speed / abs(omega))
    return green(omega / speed, np.linalg.norm(np.subtract(receivers, source), axis=1), len(source))


@pytest.mark.parametrize("dim", [2, 3])
def test_weights_delays_dipoles_and_shots(dim):
    random = np.random.default_rng(dim)
    sources, dipoles = 100 * random.random((3, dim)), np.array([[0] * dim, [3, -4, 5][:dim], [0] * dim])
    receivers = [200 + 100 * random.random((4, dim)), sources[1] + [[60, 30, -50][:dim], [150] * dim]]
    frequencies, weights, delays = np.array([9, 12 + 0.5j]), random.random((2, 3)) + 1j, [0.01, -0.02, 0.05]
    data = lsweeps.forward(WATER, lsweeps.Survey(sources, receivers, frequencies, weights=weights, delays=delays, dipoles=dipoles,
                                                 shots=[7, 3, 7]), accuracy=0.004)
    assert data.shape == (2, 2, 4) and not data[:, 1, 2:].any()
    for omega, own, values in zip(2 * np.pi * frequencies, weights, data):
        fire = own * np.exp(1j * omega * np.array(delays))
        assert error(values[0], sum(fire[i] * field(omega, sources[i], receivers[0]) for i in (0, 2))) < 0.01
        assert error(values[1, :2], fire[1] * field(omega, sources[1], receivers[1], dipoles[1])) < 0.01


@pytest.mark.parametrize("frequency, damping, dim", [(10, 3, 2), (0.5, 30, 2), (0, 8, 2), (0.2, 1, 2), (6, 20, 3)])
def test_damping(frequency, damping, dim):
    source, receivers = np.full(dim, 50.0), 50 + np.array([[90, 20, 30], [200, 100, 0], [-30, 250, 120]])[:, :dim]
    data = lsweeps.forward(WATER, lsweeps.Survey(source, receivers, frequency, damping=damping), accuracy=0.005)
    assert error(data.ravel(), field(2 * np.pi * frequency + 1j * damping, source, receivers)) < 0.005


def test_a_check_that_stalls_gives_way_to_a_coarser_one(program):
    """The modes of degree 8 are too much alike at a twelfth of a wavelength per cell, and factors would take minutes."""
    run = program({"Dimension": 3, SPEED + "Expression": 1500, "Survey/Frequencies": 0, "Survey/Damping": 10,
                   "Survey/Sources": "50, 50, 50", "Survey/Receivers": "140, 70, 80; 250, 150, 50; 20, 300, 170",
                   "Domain/Lower corner": "-11, 19, 19", "Domain/Upper corner": "281, 331, 201",
                   "Discretization/Accuracy": 0.005})
    receivers = np.array([(140, 70, 80), (250, 150, 50), (20, 300, 170)])
    assert error(run.values, field(10j, np.full(3, 50), receivers)) < 0.005 and run.summary["peak_memory_mb"] < 1000


def test_damping_in_layers_and_of_a_plane_wave(program):
    """A uniform Q scales omega as damping does."""
    receivers = np.array([(900, 40), (600, 330)])
    run = program({SPEED + "Expression": "z < 200 ? 1500 : 2200", "Medium/Density/Expression": "z < 200 ? 1000 : 2000",
                   "Domain/Upper corner": "1000, 400", "Domain/Free surface": "true", "Survey/Frequencies": 10,
                   "Survey/Damping": 2 * np.pi * 10 / 40, "Survey/Sources": "100, 50", "Survey/Receivers": points(receivers)},
                  ranks=2)
    layers = [Layer(0, 1500, 1000, 20), Layer(200, 2200, 2000, 20)]
    assert error(run.values, flat_layers(layers, 10, (100, 50), receivers, True)) < 0.01 and run.first["frequency"] == 10

    receivers = np.array([(1.5, 0.2), (-1.2, 1.0)])
    data = lsweeps.forward(lsweeps.Medium("x^2 + z^2 < 1 ? 1800 : 1500"),
                           lsweeps.Survey(None, receivers, 1000 + 40j, plane_waves=(1, 0)),
                           lower_corner=(-2, -2), upper_corner=(2, 2), scattered=True, accuracy=0.003)
    k = 2 * np.pi * (1000 + 40j)
    assert error(data.ravel(), round_body((1500, 1), (1800, 1), 1, k / 2 / np.pi, receivers)) < 0.01


@pytest.mark.parametrize("text, values", [
    ("2:0.5:4", [2, 2.5, 3, 3.5, 4]), ("0.1:0.1:0.3", [0.1, 0.2, 0.3]), ("1, 2 : 2 : 7, 9", [1, 2, 4, 6, 9]),
    ("1:1:2, 10:-2:6", [1, 2, 10, 8, 6]), ("[3:1:5]", [3, 4, 5]), ("2:0,5:3,5", [2, 2.5, 3, 3.5]), ("1,2:1:3,9", [1, 2, 3, 9])])
def test_ranges(text, values):
    assert lsweeps.Survey(frequencies=text).frequencies.tolist() == values


@pytest.mark.parametrize("text", ["2:10", "2:0:10", "10:1:2", "2:10:0.5", "1:1e-9:2", "1:2:3:4:5", ":1:2", "2:10:5"])
def test_bad_ranges(text):
    with pytest.raises(lsweeps.InputError, match="Survey/Frequencies.*first:step:last"):
        lsweeps.Survey(frequencies=text)


def test_tables(program):
    (program.folder / "s.csv").write_text("shot,x,z,amplitude,phase (deg),delay_ms,dipole_x,dipole_z\n"
                                          "B,0.3,0.4,2,90,0,0,0\nA,0.6,0.2,1,0,30,0,0.1\nB,0.2,0.7,-1,0,10,0,0\n")
    (program.folder / "r.txt").write_text("x z shot\n0.8 0.7 A\n0.1 0.1 B\n0.1 0.9 A\n")
    settings = {**PLAIN, "Survey/Source file": "s.csv", "Survey/Receiver file": "r.txt", "Output/Fields": "hdf5",
                "Output/Directory": "out", "Discretization/Accuracy": 0.002}
    run, omega = program(settings, ranks=2), 10 * np.pi
    expected = [*(2j * field(omega, (0.3, 0.4), [(0.1, 0.1)], speed=1)
                  - np.exp(0.01j * omega) * field(omega, (0.2, 0.7), [(0.1, 0.1)], speed=1)),
                *np.exp(0.03j * omega) * field(omega, (0.6, 0.2), [(0.8, 0.7), (0.1, 0.9)], (0, 0.1), 1)]
    assert error(run.values, expected) < 0.005 and "Warning" not in run.log
    table = np.loadtxt(run.directory / "receivers.csv", delimiter=",", skiprows=1)
    assert table[:, 1:5].tolist() == [[0, 1, 0.1, 0.1], [1, 0, 0.8, 0.7], [1, 2, 0.1, 0.9]]
    with h5py.File(run.directory / "receivers.h5") as file:
        assert np.isnan(file["values"][0]).tolist() == [[True, False, True], [False, True, False]]
    assert "2 of 2 solves are done" in program(settings, options=["--resume"]).log

    survey = lsweeps.Survey(program.folder / "s.csv", program.folder / "r.txt", 5)
    assert error(lsweeps.forward(lsweeps.Medium(1), survey, accuracy=0.002)[0][survey.live], expected) < 0.005

    # Release 1.0 noted no options of PETSc, and took every row for a unit source.
    record = run.directory / "resume" / "f0_s0.json"
    record.write_text(json.dumps({key: value for key, value in json.loads(record.read_text()).items() if key != "petsc_options"}))
    assert "1 saved solves are of a release that passed over" in program(settings, options=["--resume"]).log


def test_a_row_per_trace(tmp_path):
    path = tmp_path / "geometry.csv"
    path.write_text("shot,sx,sz,rx,rz\n1,10,5,100,0\n1,10,5,200,0\n02,20,5,300,0\n2.0,20,5,400,0\n")
    survey = lsweeps.Survey(path, path)
    assert survey.sources.tolist() == [[10, 5], [20, 5]] and survey.receivers_of(1).tolist() == [[300, 0], [400, 0]]


def test_shots_of_sources_without_that_column(tmp_path):
    path = tmp_path / "r.csv"
    path.write_text("x,z,shot\n1,1,2\n2,2,1\n")
    with pytest.warns(lsweeps.LSweepsWarning, match="counted from 1"):
        assert lsweeps.Survey([(0, 0), (5, 5)], path).receivers_of(0).tolist() == [[2, 2]]
    with pytest.warns(lsweeps.LSweepsWarning), pytest.raises(lsweeps.InputError, match="shot '2', which no source fires"):
        lsweeps.Survey([(0, 0)], path)


@pytest.mark.parametrize("table, words", [("x,z,amplitude\n1,1,2\n2,2,\n", "line 3"), ("x,z,delay (m)\n1,1,2\n", "seconds"),
                                          ("x,z,amplitude (dB)\n1,1,2\n", "plain factor"),
                                          ("x,z,phase\n1,1,nan\n", "not finite")])
def test_bad_columns(tmp_path, table, words):
    (tmp_path / "s.csv").write_text(table)
    with pytest.raises(lsweeps.InputError, match=words):
        lsweeps.Survey(tmp_path / "s.csv")
