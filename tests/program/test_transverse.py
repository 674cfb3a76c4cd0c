"""Point sources of 3D over a medium that does not vary along y: Geometry = 2.5d."""

import derivative_cases as cases
import lsweeps
import numpy as np
import pytest
from conftest import SPEED, error, points
from exact import Layer, flat_layers, green, trace
from scipy import special
from test_derivatives import check

UNIFORM = {"Geometry": "2.5d", SPEED + "Expression": 1, "Domain/Upper corner": "1, 1", "Survey/Frequencies": 3,
           "Survey/Sources": "0.3, 0.4", "Discretization/Accuracy": 0.003, "Solver/Threads": 1}
K = 6 * np.pi
SOURCE = np.array([0.3, 0.4])
RECEIVERS = np.array([(0.9, 0.3), (0.1, 0.95), (0.35, 0.42), (0.7, 0.8)])
DISTANCES = np.linalg.norm(RECEIVERS - SOURCE, axis=1)


def test_a_point_source_and_its_transmission_loss(program):
    run = program({**UNIFORM, "Survey/Receivers": points(RECEIVERS), "Solver/Patches": "2, 2", "Output/Quantities": "levels"},
                  ranks=2)
    assert np.abs(run.values / green(K, DISTANCES, 3) - 1).max() < 0.003
    assert run.first["error_estimate"] < 0.003 and "wavenumbers along y" in run.log
    levels = np.genfromtxt(run.directory / "levels.csv", delimiter=",", names=True)
    assert np.abs(levels["transmission_loss"] - 20 * np.log10(DISTANCES)).max() < 0.03


def test_many_shots_over_flat_layers():
    """There are enough for probes, and the layer guides waves."""
    sources, receivers = np.c_[np.linspace(20, 200, 9), np.full(9, 30)], np.c_[np.linspace(300, 900, 7), np.full(7, 50)]
    medium = lsweeps.Medium("z < 200 ? 1500 : 2500", density="z < 200 ? 1000 : 2000")
    modelling = lsweeps.Modelling(medium, lsweeps.Survey(sources, receivers, 10), geometry="2.5d", upper_corner=(900, 300),
                                  free_surface=True, accuracy=0.01)
    for found, estimate, source in zip(modelling.forward()[0], modelling.shot_error_estimates[0], sources):
        exact = flat_layers([Layer(0, 1500, 1000), Layer(200, 2500, 2000)], 10, np.insert(source, 1, 0),
                            np.insert(receivers, 1, 0, 1), True)
        assert error(found, exact) < 0.01 and estimate < 0.01


def test_the_estimate_sees_the_error_of_the_sum():
    """MUMPS leaves no residual, and the mesh is fine, so the loose tolerance acts on the sum alone."""
    modelling = lsweeps.Modelling(lsweeps.Medium(1), lsweeps.Survey([SOURCE], RECEIVERS[:2], 3), geometry="2.5d",
                                  upper_corner=(1, 1), accuracy=1e-3, tolerance=0.04, method="direct")
    with pytest.warns(lsweeps.AccuracyWarning, match="sum over the wavenumbers"):
        true = error(modelling.forward()[0, 0], green(K, DISTANCES[:2], 3))
    assert true > 1e-3 and true / 1.5 < modelling.shot_error_estimates[0, 0] < 1.5 * true


def test_a_damped_dipole():
    turn = 1 + 0.1j
    survey = lsweeps.Survey([SOURCE], RECEIVERS, 3 * turn, dipoles=(0.6, 0.8))
    exact = (1 / DISTANCES - 1j * K * turn) * green(K * turn, DISTANCES, 3) * ((RECEIVERS - SOURCE) @ (0.6, 0.8)) / DISTANCES
    assert error(lsweeps.forward(lsweeps.Medium(1), survey, geometry="2.5d", accuracy=0.003)[0, 0], exact) < 0.003


def test_the_whole_field_is_that_of_the_plane_y_0():
    y = 0.2
    solver = lsweeps.Solver(lsweeps.Medium(1), 3, geometry="2.5d", upper_corner=(1, 1), accuracy=0.01, threads=1,
                            estimate_error=False)
    z, x = np.mgrid[0:1:21j, 0:1:21j]
    field = solver.fields([(0.31, y, 0.41)], lsweeps.Grid(z, (0.05, 0.05), (0, 0)))[0]
    distance = np.hypot(np.hypot(x - 0.31, z - 0.41), y)
    assert error(field[distance > 0.05], green(K, distance[distance > 0.05], 3)) < 0.01


def test_three_coordinates(program):
    """One receiver lies straight along y from the source."""
    source, receivers = (0.3, 0.1, 0.4), np.array([(0.3, 0.9, 0.4), (0.8, -0.3, 0.7), (0.6, 0.1, 0.1)])
    exact = green(K, np.linalg.norm(receivers - source, axis=1), 3)
    table = program.folder / "receivers.csv"
    np.savetxt(table, receivers, delimiter=",", header="x,y,z", comments="")
    run = program({**UNIFORM, "Survey/Sources": points([source]), "Survey/Receiver file": table, "Discretization/Accuracy": 0.01})
    assert error(run.values, exact) < 0.01
    written = np.genfromtxt(run.directory / "receivers.csv", delimiter=",", names=True)
    assert np.array_equal(np.c_[written["x"], written["y"], written["z"]], receivers)
    assert np.array_equal(lsweeps.load(run.directory / "parameters.prm").survey.receivers, receivers)
    with pytest.raises(lsweeps.InputError, match="dimension=3"):
        np.savetxt(table, [(0.8, 0.5, 0.7)], delimiter=",", header="x,y,z", comments="")
        lsweeps.forward(lsweeps.Medium(1), lsweeps.Survey(table, table, 3), geometry="2.5d")


def test_a_short_surface_wave_along_y():
    """A wall that is a soft spring carries a wave six times as short as the medium's, which the window must let pass."""
    k, admittance, depth, y = 2 * np.pi, -6j, 0.05, 0.3
    step = 0.02
    t = np.arange(step / 2, 200, step)
    q, measure = t - 1j * np.tanh(t), step * (1 - 1j / np.cosh(t)**2)
    p = 1j * np.sqrt(q**2 - k**2)
    reflection = (p - k * admittance) / (p + k * admittance)
    exact = green(k, y, 3) + np.sum(measure * 0.25j / np.pi * q / p * reflection * np.exp(2j * p * depth) * special.jv(0, q * y))
    found = lsweeps.forward(lsweeps.Medium(1, density=1), lsweeps.Survey([(0.2, 0, depth)], [(0.2, y, depth)], 1),
                            geometry="2.5d", upper_corner=(0.4, 0.3), impedance_boundaries={"top": 1 / admittance},
                            accuracy=0.02, estimate_error=False)
    assert error(found, exact) < 0.02


def test_time_traces():
    def ricker(t):
        return (1 - 2 * (np.pi * (t - 1.2))**2) * np.exp(-(np.pi * (t - 1.2))**2)
    times = np.arange(50) / 16
    found = lsweeps.traces(lsweeps.Medium(1), lsweeps.Survey([SOURCE], RECEIVERS[:2]), ricker(times), 1 / 16, geometry="2.5d",
                           accuracy=0.02, estimate_error=False, threads=1)
    assert error(found[0], np.array([trace(ricker, times, distance, 1, 3) for distance in DISTANCES[:2]])) < 0.02


def off_the_plane():
    survey = lsweeps.Survey([(30, 0, 25), (70, 0, 100)], [(150, 0, 110), (140, 10, 30)], 9, weights=[1, 2j])
    return cases.marine((7, 9), 20), survey, {"geometry": "2.5d", "degree": 3, "cell_size": 60, "absorbing_cells": 1,
                                              "local_refinement": 0, "threads": 1, "by": ["speed", "density", "weights"]}


def test_dot_and_taylor():
    check(cases.figures(off_the_plane))


@pytest.mark.parametrize("settings, words", [
    ({"Dimension": 3}, ["2.5d", "Dimension = 2"]),
    ({"Survey/Plane waves": "1, 0"}, ["Plane waves", "2.5d"]),
    ({"Survey/Sources": "0.3, 0, 0.4; 0.5, 0.1, 0.4", "Survey/Simultaneous sources": "true"}, ["the same y"]),
    ({"Survey/Receivers": "0.5, 1e5, 0.5"}, ["along y", "wavenumbers"])])
def test_refusals(program, settings, words):
    program.refuses({**UNIFORM, **settings}, *words)


@pytest.mark.parametrize("stated, words", [
    ({"source_expression": "1"}, "Source expression"), ({"dipoles": (0, 1, 0)}, "dipole"),
    ({"transducers": lsweeps.Transducer("piston", diameter=0.1)}, "Transducer")])
def test_refusals_in_python(stated, words):
    with pytest.raises(lsweeps.InputError, match=words + ".*2.5d"):
        lsweeps.forward(lsweeps.Medium(1), lsweeps.Survey([(0.3, 0, 0.4)], [(0.5, 0, 0.5)], 3, **stated), geometry="2.5d",
                        upper_corner=(1, 1))
