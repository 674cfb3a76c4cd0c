"""Against exact solutions."""

import os
from pathlib import Path

import numpy as np
import pytest
from conftest import SPEED, SQUARE, UNCHECKED, error, points
from scipy.integrate import trapezoid
from scipy.special import hankel1, j0

AROUND = np.random.default_rng(3).uniform(0.55, 1, (40, 2))
FINE = {**SQUARE, "Survey/Receivers": points(AROUND), "Discretization/Points per wavelength": 12,
        "Solver/Patches": "2, 2"}
K = 10 * np.pi


def green(k, source, receivers=AROUND):
    return 0.25j * hankel1(0, k * np.linalg.norm(receivers - source, axis=1))


def test_free_surface_against_images(program):
    outcome = program({**FINE, "Domain/Free surface": "true"})
    assert error(outcome.values, green(K, (0.3, 0.4)) - green(K, (0.3, -0.4))) < 2e-3


def test_attenuation_and_density(program):
    outcome = program({**FINE, "Medium/Quality factor/Expression": 10, "Medium/Density/Expression": 2.5,
                       "Medium/Density/Unit": "g/cm^3"})
    assert error(outcome.values, 2500 * green(K * (1 + 0.05j), (0.3, 0.4))) < 2e-3


def test_reciprocity(program):
    places = points([(0.1, 0.2), (0.9, 0.4), (0.5, 0.95)])
    values = program({**FINE, SPEED + "Expression": "1 + z + 0.3 * sin(9 * x)", "Domain/Free surface": "true",
                      "Medium/Density/Expression": "if(z > 0.3 + x / 5, 3, 1)",
                      "Medium/Quality factor/Expression": "20 + 50 * x",
                      "Survey/Sources": places, "Survey/Receivers": places}).values.reshape(3, 3)
    assert np.allclose(values, values.T, rtol=1e-4, atol=0)


@pytest.mark.parametrize("ranks", [1, 3])
def test_points_on_the_skeleton_and_the_edge(program, ranks):
    sources = np.array([(0.5, 0.5), (0, 0), (0.5, 0)])
    receivers = np.array([(1, 1), (0.5, 1), (1, 0.5), (0, 1)])
    outcome = program({**FINE, "Solver/Cuts": "0.5; 0.5", "Survey/Sources": points(sources),
                       "Survey/Receivers": points(receivers)}, ranks=ranks)
    assert error(outcome.values, np.concatenate([green(K, source, receivers) for source in sources])) < 3e-3


def test_frequencies_and_simultaneous_sources(program):
    outcome = program({**FINE, "Survey/Frequencies": "4, 7", "Survey/Sources": "0.3, 0.4; 0.1, 0.2",
                       "Survey/Simultaneous sources": "true"}, ranks=2)
    exact = [green(2 * np.pi * f, (0.3, 0.4)) + green(2 * np.pi * f, (0.1, 0.2)) for f in (4, 7)]
    assert error(outcome.values, np.concatenate(exact)) < 2e-3


def test_distributed_source(program):
    # Outside it, a radial source acts as a point source of strength (integral of f J0(kr)).
    r = np.linspace(0, 0.3, 3001)
    strength = trapezoid(np.exp(-400 * r**2) * j0(K * r) * 2 * np.pi * r, r)
    outcome = program({**FINE, "Survey/Sources": "",
                       "Survey/Source expression": "exp(-400 * ((x - 0.3)^2 + (z - 0.3)^2))"})
    assert error(outcome.values, strength * green(K, (0.3, 0.3))) < 2e-3


@pytest.mark.parametrize("frequency", [1, 0.3, 0.004, 1e-4])
@pytest.mark.parametrize("patches", ["auto", "2, 2"])
def test_domain_smaller_than_a_wavelength(program, frequency, patches):
    outcome = program({**SQUARE, "Survey/Receivers": points(AROUND), "Survey/Frequencies": frequency,
                       "Solver/Patches": patches})
    assert error(outcome.values, green(2 * np.pi * frequency, (0.3, 0.4))) < 2e-3


def test_low_frequency_in_3d(program):
    frequency = 0.5
    receivers = np.random.default_rng(3).uniform(0.6, 1, (20, 3))
    outcome = program({**SQUARE, "Dimension": 3, "Domain/Upper corner": "1, 1, 1", "Survey/Frequencies": frequency,
                       "Survey/Sources": "0.2, 0.3, 0.25", "Survey/Receivers": points(receivers)}, ranks=2)
    r = np.linalg.norm(receivers - (0.2, 0.3, 0.25), axis=1)
    assert error(outcome.values, np.exp(2j * np.pi * frequency * r) / (4 * np.pi * r)) < 1e-2


def test_processor_without_avx2(program, monkeypatch):
    monkeypatch.setenv("LSWEEPS_NO_AVX2", "1")
    outcome = program({**FINE, "Survey/Sources": "; ".join(["0.3, 0.4"] * 9), "Solver/Sources at once": 8})
    assert error(outcome.values, np.tile(green(K, (0.3, 0.4)), 9)) < 2e-3


@pytest.mark.parametrize("options", [["-ksp_type", "fgmres"], ["-ksp_type", "gmres"], ["-ksp_gmres_restart", "2"],
                                     ["-ksp_monitor_true_residual"], ["-ksp_pc_side", "left", "-ksp_view"]])
def test_petsc_options(program, options):
    outcome = program({**FINE, "Solver/Layer cells": 1}, options=[*options, "-ksp_rtol", "1e-9", "-ksp_monitor"])
    assert "KSP Residual norm" in outcome.log and "Warning" not in outcome.log
    assert outcome.first["residuals"][0] < 1e-9
    assert error(outcome.values, green(K, (0.3, 0.4))) < 2e-3


@pytest.mark.skipif(not {"avx2", "fma"} <= set(Path("/proc/cpuinfo").read_text().split()), reason="needs AVX2")
def test_blas_kernels_suit_the_processor_unless_the_user_chose_them(program, monkeypatch):
    monkeypatch.setenv("OPENBLAS_VERBOSE", "2")
    said = program(SQUARE).errors
    if "Core: " not in said:
        pytest.skip("the BLAS is not an OpenBLAS that chooses its kernels")
    kernels = said.split("Core: ")[-1].split()[0].lower()
    if chosen := os.environ.get("OPENBLAS_CORETYPE"):
        assert kernels == chosen.lower()
    else:
        assert kernels != "prescott"


@pytest.mark.parametrize("ranks, more", [(1, {}), (2, {"Solver/Patches": "3, 2"}), (1, {"Geometry": "axisymmetric"})])
def test_the_assembled_operator_gives_the_same_values(program, ranks, more):
    settings = {**SQUARE, **UNCHECKED, "Survey/Frequencies": 3, "Survey/Sources": "0.3, 0.4; 0.1, 0.2",
                "Domain/Free surface": "true",
                "Medium/Density/Expression": "z < 0.6 ? 1 : 1.8", **more}
    assembled = program({**settings, "Solver/Operator": "assembled"}, ranks=ranks, options=["-ksp_view"],
                        env={**os.environ, "DEAL_II_NUM_THREADS": "1"})
    assert "type: fgmres" in assembled.log and "baij" in assembled.log
    assert error(assembled.values, program(settings).values) < 1e-4
