"""Plane waves over a layered bed, and long ranges."""

import exact
import lsweeps
import numpy as np
import pytest
from conftest import SPEED, SQUARE, error, points

BED = [exact.Layer(-1, 1, 1), exact.Layer(1, 1.15, 1.8), exact.Layer(1.4, 1.6, 2.2)]
LAYERED = lsweeps.Medium("z < 1 ? 1 : z < 1.4 ? 1.15 : 1.6", density="z < 1 ? 1 : z < 1.4 ? 1.8 : 2.2")
AROUND = np.array([(0.2, 0.3), (1.7, 0.9), (1.1, 1.2), (0.4, 1.8), (1.8, 1.5)])


@pytest.mark.parametrize("direction", [(0, 1), (0.5, 0.8), (-0.9, 0.3)])
def test_a_bare_bed_scatters_nothing(direction):
    """The last wave comes beyond the critical angle."""
    survey = lsweeps.Survey(None, AROUND, 2, plane_waves=[direction])
    found = lsweeps.forward(LAYERED, survey, upper_corner=(2, 2), accuracy=0.003)[0, 0]
    assert error(found, exact.under_plane_wave(BED, 2, direction, AROUND)) < 0.003


@pytest.mark.parametrize("wall, sign", [("sound_hard_boundaries", 1), ("sound_soft_boundaries", -1)])
@pytest.mark.parametrize("geometry", ["cartesian", "axisymmetric"])
def test_a_dome_on_a_wall_is_half_a_round_body(wall, sign, geometry):
    way, angles = 0.6, np.linspace(-3, -0.2, 7)
    within = "x^2 + z^2 < 0.09"
    survey = lsweeps.Survey(None, 0.7 * np.c_[np.cos(angles), np.sin(angles)], 2, plane_waves=[(np.cos(way), np.sin(way))])
    modelling = lsweeps.Modelling(lsweeps.Medium(f"{within} ? 1.5 : 1", density=f"{within} ? 2 : 1"), survey, geometry=geometry,
                                  lower_corner=(-0.8 * (geometry == "cartesian"), -0.8), upper_corner=(0.8, 0), accuracy=0.005,
                                  **{wall: "bottom"})
    right = sum(factor * exact.round_body((1, 1), (1.5, 2), 0.3, 2, 0.7 * np.c_[
        np.cos(angles - own), np.sin(angles - own), 0 * angles][:, :2 + (geometry != "cartesian")])
        for factor, own in ((1, way), (sign, -way)))
    assert error(modelling.forward(scattered=True)[0, 0], right) < 0.005


@pytest.mark.parametrize("stated, medium", [
    ({}, lsweeps.Medium("(x - 1)^2 + (z - 1.1)^2 < 0.04 ? 3 : z < 1 ? 1 : 1.15", density="z < 1 ? 1 : 1.8")),
    ({"interfaces": [[(-17, 1), (0.6, 1), (1, 0.8), (1.4, 1), (17, 1)]]},
     lsweeps.Medium({1: 1, 2: 1.15}, density={1: 1, 2: 1.8}))])
def test_a_buried_body_and_a_mound_against_a_line_of_sources(stated, medium):
    direction = np.array([0.6, 0.8])
    found = lsweeps.forward(medium, lsweeps.Survey(None, AROUND, 2, plane_waves=[direction]), upper_corner=(2, 2), accuracy=0.005,
                            **stated)[0, 0]
    # A tapered line of sources at z = 0 sends exp(i k . x) down, with the strength -2 i k_z per metre.
    x, k = np.arange(-17, 17, 0.1), 4 * np.pi * direction
    weights = -0.2j * k[1] * np.exp(1j * k[0] * x) * np.exp(-(x / 12)**8)
    line = lsweeps.Survey(np.c_[x, 0 * x], AROUND, 2, weights=weights, simultaneous_sources=True)
    right = lsweeps.forward(medium, line, lower_corner=(-17, 0), upper_corner=(17, 2), accuracy=0.002, estimate_error=False,
                            **stated)[0, 0]
    assert error(found, right) < 0.006


def test_a_low_mound_scatters_in_proportion_to_its_height():
    medium = lsweeps.Medium({1: 1, 2: 1.15}, density={1: 1, 2: 1.8})
    survey = lsweeps.Survey(None, AROUND, 2, plane_waves=[(3, 4)])
    low, high = (lsweeps.forward(medium, survey, upper_corner=(2, 2), interfaces=[f"1 - {h} * exp(-20 * (x - 1)^2)"],
                                 scattered=True) / h for h in (1e-4, 1e-3))
    assert error(low, high) < 0.02


def test_a_plane_wave_over_a_sloping_bed_is_refused(program):
    program.refuses({**SQUARE, "Survey/Plane waves": "1, 1", "Domain/Interfaces": "0.5 + x / 100"}, "Plane waves", "interface 1")


def test_a_plane_wave_under_hills_is_refused(program):
    program.refuses({**SQUARE, "Survey/Plane waves": "0, -1", "Domain/Surface": "0.1 * x"}, "Plane waves", "Surface")


def test_factors_on_disk_in_a_sound_channel(program):
    """Munk's profile at 2 Hz."""
    receivers = np.array([(r, z) for r in np.linspace(5e3, 6e4, 12) for z in (800, 3000)])
    speed = "1500 * (1 + 0.00737 * (z / 650 - 3 + exp(2 - z / 650)))"
    outcome = program({"Geometry": "axisymmetric", SPEED + "Materials": f"1: {speed}; 2: 1600", "Domain/Interfaces": 5000,
                       "Medium/Density/Materials": "1: 1000; 2: 1800", "Medium/Quality factor/Materials": "2: 30",
                       "Domain/Upper corner": "6e4, 7000", "Domain/Free surface": "true", "Survey/Frequencies": 2,
                       "Survey/Sources": "0, 1000", "Survey/Receivers": points(receivers), "Discretization/Accuracy": 0.005,
                       "Solver/Factor storage": "disk", "Solver/Patches": "4, 1", "Output/Fields": "png"})
    right = exact.normal_modes(np.arange(0, 16001, 1000), lambda z: (
        (exact.munk_speed(z), 1000, np.inf) if z[0] < 5000 else (1600, 1800, 30)), 2, 1000, receivers)
    assert error(outcome.values, right) < 0.005 and list(outcome.directory.glob("*.amplitude.png"))
