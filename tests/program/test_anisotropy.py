"""Anisotropic P waves. The campaign has their exact fields, and test_derivatives.py their dot and Taylor tests."""

import exact
import exact_anisotropic as anisotropic
import lsweeps
import numpy as np
import pytest
from conftest import SPEED, SQUARE, error, points

EPSILON, DELTA, TILT, AZIMUTH = (f"Medium/{name}/" for name in ("Epsilon", "Delta", "Tilt", "Azimuth"))
SHALE = {**SQUARE, EPSILON + "Expression": 0.25, DELTA + "Expression": 0.1}
OFFSETS = np.array([(0.8, 0.7), (0.1, 0.9)]) - (0.3, 0.4)


def in_shale(tilt, epsilon=0.25, delta=0.1):
    return anisotropic.uniform(10 * np.pi, epsilon, delta, anisotropic.axis_of(2, tilt), OFFSETS)


def test_the_exact_fields_agree_with_each_other():
    source, receivers = np.array([0, 0.7]), np.array([(3, 1), (2, 2.5)])
    assert error(anisotropic.flat_rocks([anisotropic.Rock(0, 1, 1, 0.05, 0.2)], 1, source, receivers),
                 anisotropic.uniform(2 * np.pi, 0.05, 0.2, np.array([0, 1]), receivers - source)) < 1e-6
    assert error(anisotropic.uniform(5, 0, 0, anisotropic.axis_of(3, 20), [(1, 2, 2)]), exact.green(5, 3, 3)) < 1e-10


@pytest.mark.parametrize("solver", [{"Solver/Patches": "3, 2"}, {"Solver/Method": "direct"}, {"Solver/Operator": "assembled"},
                                    {"Solver/Patch solver": "diagonalisation", "Solver/Patches": "2, 2"}])
def test_every_solver_on_two_ranks(program, solver):
    outcome = program({**SHALE, TILT + "Expression": -35, "Discretization/Accuracy": 0.005, **solver}, ranks=2)
    assert error(outcome.values, in_shale(-35)) < 0.005


def test_the_second_unknown_is_kept_only_where_it_is_needed(program):
    mesh = {"Domain/Upper corner": "1, 3", "Discretization/Degree": 4, "Discretization/Cell size": 0.1,
            "Domain/Absorbing cells": 2}
    isotropic, elliptic, everywhere, on_top = (
        program({**SQUARE, **own, **mesh}).first["unknowns"]
        for own in ({}, {**SHALE, DELTA + "Expression": 0.25}, SHALE, {EPSILON + "Expression": "z < 0.5 ? 0.2 : 0"}))
    assert elliptic == isotropic == everywhere / 2 and isotropic < on_top < 1.5 * isotropic


def test_the_mesh_follows_the_wavelength_along_each_axis(program):
    settings = {**SQUARE, "Survey/Frequencies": 40, "Discretization/Degree": 4, "Discretization/Points per wavelength": 8}
    isotropic, stretched = (program({**settings, EPSILON + "Expression": own, DELTA + "Expression": own}).first["unknowns"]
                            for own in (0, 1.5))
    assert 0.45 < stretched / isotropic < 0.6


def test_the_default_layers_hold_for_a_steep_tilt():
    survey = lsweeps.Survey([(1, 0.1)], [(x, 0.1) for x in range(3, 40, 3)], 1)
    found = lsweeps.forward(lsweeps.Medium(1, epsilon=0.3, delta=0.1, tilt=40), survey, upper_corner=(40, 3))
    right = anisotropic.uniform(2 * np.pi, 0.3, 0.1, anisotropic.axis_of(2, 40), survey.receivers - survey.sources)
    assert error(found.ravel(), right) < 0.02


def test_doubtful_media_are_warned_of(program):
    np.save(program.folder / "wrapped.npy", np.array([[89.0, -89], [89, -89]]))
    np.savez(program.folder / "named.npz", epsilon=np.full((2, 2), 0.1))
    for settings, words in (({DELTA + "Expression": "z < 0.5 ? 0.1 : 0.3"}, "does not conserve energy"),
                            ({TILT + "File": "wrapped.npy", TILT + "Spacing": "1, 1"}, "unwrap"),
                            ({DELTA + "Expression": "", DELTA + "File": "named.npz", DELTA + "Spacing": "1, 1"},
                             "another property"),
                            ({EPSILON + "Expression": "z < 0.5 ? 0 : 0.2", DELTA + "Expression": "z < 0.5 ? 0 : 0.1"}, None)):
        outcome = program({**SHALE, **settings}, options=["--dry-run"])
        said = outcome.log + outcome.errors
        assert words in said if words else "Warning" not in said, said


def test_units_of_grids(program):
    np.save(program.folder / "tilt.npy", np.full((3, 3), 0.5))
    np.save(program.folder / "epsilon.npy", np.full((3, 3), 25.0))
    settings = {**SQUARE, DELTA + "Expression": 0.1, EPSILON + "File": "epsilon.npy", EPSILON + "Spacing": "0.5, 0.5",
                EPSILON + "Unit": "%", TILT + "File": "tilt.npy", TILT + "Spacing": "0.5, 0.5", "Discretization/Accuracy": 0.005}
    stated, guessed = program({**settings, TILT + "Unit": "radians"}), program(settings)
    assert error(stated.values, in_shale(np.degrees(0.5))) < 0.005 and "Warning" not in stated.log + stated.errors
    assert error(guessed.values, in_shale(0.5)) < 0.005 and "Unit = radians" in guessed.log + guessed.errors
    read = lsweeps.Medium.read(program.folder / "epsilon.npy", spacing=0.5, delta=-0.1,
                               tilt={"file": program.folder / "tilt.npy", "unit": "radians"})
    assert np.allclose(read.tilt, np.degrees(0.5)) and read.delta == -0.1
    with pytest.warns(lsweeps.LSweepsWarning, match="radians"):
        lsweeps.Medium(1, 0.5, epsilon=0.1, tilt=np.full((3, 3), 0.5))


@pytest.mark.parametrize("settings, words", [
    ({EPSILON + "Expression": "x > 0.5 && z > 0.5 ? -0.6 : 0.1"}, ["Medium/Epsilon", "-0.6", " at "]),
    ({AZIMUTH + "Expression": 10, TILT + "Expression": 10}, ["Medium/Azimuth", "Dimension = 3"]),
    ({"Geometry": "axisymmetric", TILT + "Expression": 10}, ["Medium/Tilt", "vertical"]),
    ({"Survey/Components": "vz"}, ["anisotropic", "Components"])])
def test_refusals(program, settings, words):
    program.refuses({**SHALE, **settings}, *words, ranks=2)


def test_reciprocity_in_a_rough_medium(program):
    ends = [(0.2, 0.15), (0.85, 0.7)]
    values = program({**SHALE, SPEED + "Expression": "1 + z / 2", "Medium/Density/Expression": "z < 0.3 + 0.2 * x ? 1 : 2",
                      DELTA + "Expression": "0.2 + 0.2 * sin(9 * x)", TILT + "Expression": "60 * cos(7 * z)",
                      "Survey/Sources": points(ends), "Survey/Receivers": points(ends), "Domain/Free surface": "true"}).values
    assert abs(values[1] / values[2] - 1) < 1e-4


def test_kept_meshes_serve_a_medium_of_another_kind():
    survey = lsweeps.Survey([(0.3, 0.4)], OFFSETS + (0.3, 0.4), 5)
    modelling = lsweeps.Modelling(lsweeps.Medium(1), survey, upper_corner=(1, 1), accuracy=0.005)
    for epsilon, delta in ((None, None), (0.1, 0.1), (0.25, 0.1), (0.1, 0.1)):
        values = modelling.forward(lsweeps.Medium(1, epsilon=epsilon, delta=delta))
        assert error(values.ravel(), in_shale(0, epsilon or 0, delta or 0)) < 0.005


def test_time_traces_in_an_elliptic_medium():
    """Stretching the plane across the axis makes it isotropic."""
    def wavelet(t):
        return (1 - 2 * (np.pi * (t - 1.5))**2) * np.exp(-(np.pi * (t - 1.5))**2)
    times, offsets, axis, stretch = np.arange(100) / 16, np.array([(2.0, 0.5), (-0.5, 2)]), anisotropic.axis_of(2, 30), 1.5**0.5
    traces = lsweeps.traces(lsweeps.Medium(1, epsilon=0.25, delta=0.25, tilt=30), lsweeps.Survey([(0, 0)], offsets),
                            wavelet(times), times[1], accuracy=0.01)
    travels = np.hypot(offsets @ axis, offsets @ [axis[1], -axis[0]] / stretch)
    assert error(traces[0], [exact.trace(wavelet, times, travel, 1, 2) / stretch for travel in travels]) < 0.01


def test_an_inversion_finds_epsilon_and_a_negative_tilt():
    angles = np.arange(12) * np.pi / 6
    survey = lsweeps.Survey([(0, 0)], np.c_[np.cos(angles), np.sin(angles)], [1, 2])
    observed = [[anisotropic.uniform(2 * np.pi * f, 0.25, 0.1, anisotropic.axis_of(2, -20), survey.receivers)] for f in (1, 2)]
    found = lsweeps.invert(lsweeps.Medium(1, epsilon=0.15, delta=0.1, tilt=0), survey, observed, by=["epsilon", "tilt"],
                           bounds={"epsilon": (0.11, 0.5)}, iterations=12, accuracy=0.002)
    assert abs(found.epsilon - 0.25) < 0.005 and abs(found.tilt + 20) < 0.5


def test_pytorch_has_the_gradient_of_misfit():
    torch = pytest.importorskip("torch")
    from lsweeps.torch import forward, release
    survey, tilt = lsweeps.Survey([(0.3, 0.4)], OFFSETS + (0.3, 0.4), 3), np.linspace(-20, 20, 25).reshape(5, 5)
    tensor = torch.tensor(tilt, requires_grad=True)
    (forward(1.0, 0.25, survey, epsilon=0.2, tilt=tensor).abs().square().sum() / 2).backward()
    release()
    gradient = lsweeps.misfit(lsweeps.Medium(1, 0.25, epsilon=0.2, tilt=tilt), survey, np.zeros(survey.shape), by="tilt")[1]
    assert error(tensor.grad.numpy(), gradient) < 1e-3
