"""Public models and reference values. Skipped where the folder with them is absent."""

import re
import subprocess

import numpy as np
import pytest
from conftest import BUILD, SHARED, SPEED, UNCHECKED, error, needs_shared, read_values

pytestmark = needs_shared
CASES = SHARED / "cases"
MARMOUSI = CASES / "marmousi_10hz.prm"
PPW = "Discretization/Points per wavelength"


@pytest.mark.parametrize("case, settings, bound", [("marmousi_10hz", {}, 0.03), ("marmousi_10hz", {PPW: 10}, 0.002),
                                                   ("marmousi_8hz_rho_q", {}, 0.015)])
def test_reference(program, case, settings, bound):
    assert error(program(settings, CASES / f"{case}.prm", ranks=2).values, read_values(CASES / f"{case}.csv")) < bound


@pytest.mark.parametrize("prm", sorted((SHARED / "accuracy").glob("*.prm")), ids=lambda path: getattr(path, "stem", None))
def test_ordinary_problem(program, prm):
    directory = program({}, prm, ranks=2).directory
    table = directory / "scattered.csv" if (directory / "scattered.csv").exists() else directory / "receivers.csv"
    assert error(read_values(table), read_values(prm.with_suffix(".csv"))) < 0.03


@pytest.mark.parametrize("settings, bound", [({}, 0.03), ({"Discretization/Accuracy": 0.005}, 0.0075)])
@pytest.mark.parametrize("prm", sorted((SHARED / "anisotropy").glob("*.prm")), ids=lambda path: getattr(path, "stem", None))
def test_anisotropic_problem(program, prm, settings, bound):
    right = np.loadtxt(prm.with_suffix(".csv"), delimiter=",", skiprows=1, usecols=(-2, -1)) @ [1, 1j]
    assert error(program(settings, prm).values, right) < bound


def test_ranks_and_solvers_agree(program):
    settings = {**UNCHECKED, "Survey/Frequencies": 20, "Solver/Patches": "8, 3", "Solver/Layer cells": 3,
                "Solver/Overlap cells": 0}
    direct = program({**settings, "Solver/Method": "direct"}, MARMOUSI, ranks=2)
    runs = [program(settings, MARMOUSI, ranks=ranks) for ranks in (1, 2, 3, 5, 16)]
    runs.append(program({**settings, "Solver/Patch solver": "mumps"}, MARMOUSI, ranks=2))
    counts = [run.iterations for run in runs]
    assert max(counts) <= 32 and max(counts) - min(counts) <= 1
    assert all(error(run.values, direct.values) < 1e-4 for run in runs)


def test_cells_follow_the_wavelength(program):
    uniform = program({PPW: 10}, MARMOUSI)
    refined = program({PPW: 10, "Discretization/Refinement": "wavelength"}, MARMOUSI, ranks=3)
    assert refined.first["unknowns"] <= 0.85 * uniform.first["unknowns"]
    assert error(refined.values, read_values(CASES / "marmousi_10hz.csv")) < 0.015


def test_full_size_marmousi(program):
    settings = {SPEED + "File": SHARED / "models" / "vp_marmousi-ii.segy.gz", SPEED + "Spacing": "1.25, 1.25",
                SPEED + "Unit": "km/s", "Survey/Frequencies": 10, "Survey/Sources": "8000, 50",
                "Survey/Receivers": "7000, 50; 9000, 400", PPW: 6}
    uniform = program(settings, ranks=2)
    assert re.search(r"13601 x 2801 samples.*\(17000, 3500\) m, 1028 to 4700 m/s", uniform.log)
    refined = program({**settings, "Discretization/Refinement": "wavelength"}, ranks=2)
    assert refined.first["unknowns"] <= 0.6 * uniform.first["unknowns"]
    assert error(refined.values, uniform.values) < 0.05


def dry_run(path, keys, dim=2):
    return {"Dimension": dim, SPEED + "File": SHARED / path, "Survey/Frequencies": 1e-3,
            "Survey/Source expression": 1, **{SPEED + key: value for key, value in keys.items()}}


@pytest.mark.parametrize("name, keys, logged", [
    ("overthrust_true.vp", {"Samples": "800, 186", "Spacing": "25, 25"}, r"800 x 186 .*\(19975, 4625\)"),
    ("seam_i_salt.hh", {}, r"1751 x 151 .*\(0, 200\) to \(35000, 3200\) m, 1490 to 4480"),
    ("SEGmodel2Dsalt.dat", {"Spacing": "53, 33"}, "256 x 128 .* 1500 to 4"),
    ("marm_20.dat", {"Spacing": "20, 20", "Unit": "km/s"}, "550 x 152 .* 1500 to 4700"),
    ("overthrust_model.h5", {"Spacing": "25, 25", "Unit": "s^2/km^2"}, "401 x 121 .* 1500 to 5500")])
def test_models_open(read, name, keys, logged):
    assert re.search(logged, read(dry_run("models/" + name, keys)).log)


@pytest.mark.parametrize("name", ["small.sgy", "small-lsb.sgy", "text-embed-null.sgy", "small.su", "small-lsb.su"])
def test_small_cubes(read, name):
    outcome = read(dry_run("segy/" + name, {"Spacing": "1, 1, 1"}, 3))
    assert re.search("5 x 5 x 50 samples.* 1.2 to 5.24 m/s", outcome.log)


@pytest.mark.parametrize("name, word", [("broken.sgy", "cut short"), ("text.sgy", "no traces"),
                                        ("small-ps.sgy", "pre-stack")])
def test_files_that_are_no_models(read, name, word):
    read.refuses(dry_run("segy/" + name, {"Spacing": "1, 1, 1"}, 3), name, word)


def figures(name):
    """Amplitudes and images are no speeds, so a small program reads them in the solver's place."""
    return [float(word) for word in subprocess.check_output([BUILD / "tests" / "array_figures", SHARED / name],
                                                            text=True).split()]


def test_amplitudes_in_every_sample_format():
    for path in [*(SHARED / "segy").glob("Format*.sgy"), *(SHARED / "segy").glob("f3*.sgy")]:
        assert figures(path) == [23, 18, 75, -10239, 10827, 780251], path
    assert np.allclose(figures("segy/small-lsb.su"), [5, 5, 50, 1.2, 5.24049, 4025.306])
    assert len(figures("segy/stanzas-known-count.sgy")) >= 5


@pytest.mark.parametrize("name, keys, dim, logged, warnings", [
    ("marmousi_lsrtm.mat", {"Spacing": "10, 10"}, 2, "1100 x 304 .* 1028 to 4700", []),
    ("marmousi_course.mat", {"Spacing": "10, 10"}, 2, "767 x 251 .* 1500 to 5500", []),
    ("PNW10-S_kmps.nc", {"Spacing": "8000, 11000, 2500"}, 3, "53 x 109 x 41 .*x descending.* 1802 to 4638", []),
    ("vp.H", {}, 2, "150 x 645 .* 5000 to 14700", ["Axes = zx", "ft/s"]),
    ("vp.H", {"Axes": "zx", "Unit": "ft/s"}, 2, "645 x 150 .* 1524 to 4481", []),
    ("anastasio2D-TrueModel.h5", {}, 2, r"356 x 385 .*\(0.1775, 0.192\) m, 1460 to 1650", ["no unit"])])
def test_public_models(read, name, keys, dim, logged, warnings):
    found = read(dry_run("public/" + name, keys, dim))
    assert re.search(logged, found.log)
    found.warns(*warnings)


def test_public_files_that_need_more(read):
    read.refuses({**dry_run("public/PNW10-S_kmps.nc", {}, 3), "Domain/Upper corner": "1, 1, 1"}, "degrees", "Spacing")
    read.refuses(dry_run("public/phantom.nii.gz", {}, 3), "the wave speed is 0")
    assert figures("public/phantom.nii.gz") == pytest.approx([18, 256, 256, 0, 2780, 435595951], rel=1e-9)


@pytest.mark.parametrize("name, dim, number, first", [("array_centroids.dat", 3, 256, (-0.027817755, -0.020837596, -0.17661248)),
                                                      ("source_OVER.dat", 2, 190, (550, 50, 0)),
                                                      ("STATIONS", 2, 8, (-300, -110, 0))])
def test_public_tables(read, name, dim, number, first):
    found = read({"Dimension": dim, SPEED + "Expression": 1, "Domain/Lower corner": ", ".join(["-1e5"] * dim),
                  "Domain/Upper corner": ", ".join(["1e5"] * dim), "Survey/Receiver file": SHARED / "public" / name})
    assert len(found.positions) == number and tuple(found.positions[0]) == first


@pytest.mark.parametrize("name, dim, logged", [("SqrCirc", 2, "2942 quadrilaterals of second order"),
                                               ("annulus", 3, "1325 tetrahedra"),
                                               ("cylinder_tet", 3, "tetrahedra"), ("speaker", 3, "tetrahedra")])
def test_public_meshes(read, name, dim, logged):
    assert logged in read({"Dimension": dim, SPEED + "Expression": 1, "Domain/Mesh file": SHARED / "public" / f"{name}.msh"}).log


def test_public_elements_by_name(read):
    found = read({"Dimension": 3, SPEED + "Expression": 1, "Domain/Lower corner": "-1, -1, -1", "Domain/Upper corner": "1, 1, 1",
                  "Survey/Receiver file": SHARED / "public" / "R15646.csv", "Survey/Receiver columns": "X (mm), Y (mm), Z (mm)"})
    assert len(found.positions) == 64 and 1e3 * found.positions[1] == pytest.approx([5.26375, 4.23032, 64.64826])
    found.warns()


def test_public_sound_speeds_of_bellhop(read):
    found = read({**dry_run("public/Gulf_ray_rd.ssp", {}), "Domain/Upper corner": "201000, 900",
                  "Survey/Receivers": "12500, 100; 125000, 300; 0, 900"})
    assert found.speed == pytest.approx([1508.75, 1500, 1545])
    found.warns("depths")


def test_public_scan_is_said_to_be_turned(read):
    assert figures("public/CT_pitch.nii.gz")[:3] == [58, 248, 175]
    read(dry_run("public/CT_pitch.nii.gz", {}, 3), may_fail=True).warns("turned by 17 degrees")
