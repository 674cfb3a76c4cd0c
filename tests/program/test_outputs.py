"""The files of a run, and what becomes of them when it is killed, resumed or out of room."""

import base64
import os
import re
import resource
import struct
import subprocess
import time
import zlib
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from conftest import ROOT, SPEED, SQUARE, UNCHECKED, error, points, takes_long
from scipy.special import hankel1


def vtu_array(element):
    """One compressed block, behind a header of four 32-bit numbers."""
    text = element.text.strip()
    return np.frombuffer(zlib.decompress(base64.b64decode(text[24:])), "<f4")


@pytest.mark.parametrize("ranks", [1, 3])
def test_fields(program, ranks):
    np.save(program.folder / "m.npy", np.ones((11, 21)))
    outcome = program({**SQUARE, SPEED + "Expression": "", SPEED + "File": "m.npy", "Solver/Patches": "3, 1",
                       "Discretization/Points per wavelength": 12, "Output/Fields": "png, vtu, hdf5, npy"}, ranks=ranks)

    def check(x, z, values):
        r = np.hypot(x - 0.3, z - 0.4)
        assert error(values[r > 0.2], 0.25j * hankel1(0, 10 * np.pi * r[r > 0.2])) < 3e-3
    stem = outcome.directory / "field_f0_s0"
    field = np.load(stem.with_suffix(".npy"))
    check(*np.meshgrid(np.linspace(0, 1, 21), np.linspace(0, 1, 11)), field)
    with h5py.File(stem.with_suffix(".h5")) as file:
        assert np.array_equal(file["field"], field) and np.allclose(file["z"], np.linspace(0, 1, 11))
    with h5py.File(outcome.directory / "receivers.h5") as file:
        assert np.array_equal(file["values"][0, 0], outcome.values)
    pieces = [stem.with_suffix(".vtu")] if ranks == 1 else [
        outcome.directory / piece.get("Source") for piece in ElementTree.parse(stem.with_suffix(".pvtu")).iter("Piece")]
    assert len(pieces) == ranks
    for piece in map(ElementTree.parse, pieces):
        x, z, _ = vtu_array(piece.find(".//Points/DataArray")).reshape(-1, 3).T
        real, imag = (vtu_array(piece.find(f".//DataArray[@Name='{name}']")) for name in ("real", "imag"))
        check(x, z, real + 1j * imag)
    assert struct.unpack(">II", stem.with_suffix(".png").read_bytes()[16:24]) > (800, 800)
    assert (outcome.directory / "receivers.csv").read_text().startswith("frequency,source,receiver,x,z,real,imag\n5,0,0,0.8,0.7,")


def test_written_parameters_repeat_the_run(program):
    first = program({**SQUARE, "Survey/Frequencies": "3, 30", SPEED + "Expression": "1 + 2 * z",
                     "Discretization/Refinement": "wavelength"}, ranks=2)
    written = first.directory / "parameters.prm"
    assert "auto" not in written.read_text()
    again = program({}, written, ranks=2)
    assert np.array_equal(again.values, first.values)
    assert [run["patches"] for run in again.summary["runs"]] == [run["patches"] for run in first.summary["runs"]]


SHOTS = {**SQUARE, **UNCHECKED, "Survey/Frequencies": "20, 25", "Survey/Sources": "", "Survey/Source file": "shots.txt",
         "Solver/Sources at once": 1, "Output/Directory": "out", "Output/Fields": "npy"}


def test_resume_after_a_kill(program):
    np.savetxt(program.folder / "shots.txt", np.random.default_rng(1).uniform(size=(40, 2)))
    out = program.folder / "out"
    with subprocess.Popen(program.command(SHOTS), cwd=program.folder, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and not (out / "resume" / "f0_s2.json").exists():
            time.sleep(0.002)
        process.kill()
    saved = {path: path.stat().st_mtime_ns for path in (out / "resume").glob("f*.json")}
    assert 3 <= len(saved) < 80
    assert all(np.isfinite(np.load(path)).all() for path in out.glob("*.npy"))

    program.refuses({**SHOTS, "Discretization/Degree": 3}, "inputs have changed", "Degree", options=["--resume"])
    resumed = program(SHOTS, ranks=2, options=["--resume"])
    assert resumed.log.count("true residual") == 80 - len(saved) and resumed.summary["complete"]
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in saved.items())
    assert len(list(out.glob("field*"))) == 80
    assert error(resumed.values, program({**SHOTS, "Output/Directory": "whole", "Output/Fields": "none"}).values) < 1e-5

    np.savetxt(program.folder / "shots.txt", np.full((40, 2), 0.5))
    program.refuses(SHOTS, "inputs have changed", "Source file", options=["--resume"])


def test_old_results_are_replaced_whole(program):
    settings = {**SQUARE, "Output/Directory": "out", "Output/Fields": "npy"}
    out = program({**settings, "Survey/Sources": points([(0.1, 0.1), (0.2, 0.2)])}).directory
    (out / "notes.txt").write_text("mine")
    program.refuses({**settings, "Survey/Sources": "5, 5"}, "outside")
    assert (out / "field_f0_s1.npy").exists()
    assert "replacing" in program(settings).log
    assert not (out / "field_f0_s1.npy").exists() and (out / "notes.txt").exists()
    program.refuses({**settings, "Survey/Receivers": "", "Survey/Receiver file": "out/receivers.csv"}, "would replace")


@pytest.mark.parametrize("kind", ["npy", "hdf5", "vtu", "png"])
def test_full_disk(program, kind):
    """A limit on the size of files, set once MPI has started, makes writes fail as a full disk does."""
    settings = {**SQUARE, "Output/Directory": "out", "Output/Fields": kind, "Survey/Frequencies": 100}
    limit = 20000

    def limit_after_start(process):
        assert "LSweeps" in process.stdout.readline()
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (limit, limit))
    with subprocess.Popen(program.command(settings), cwd=program.folder, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE, text=True) as process:
        limit_after_start(process)
        errors = process.communicate()[1]
    assert process.returncode == 1 and re.fullmatch("Error: cannot write .*field_f0_s0.*: File too large.\n", errors)
    assert not list((program.folder / "out").glob("field*"))


# Minimum degree fills a volume's factors far more than nested dissection does.
AMD = {"Solver/Method": "direct", "Solver/Direct ordering": "amd", "Solver/Patches": "auto", "Survey/Frequencies": 1.5,
       "Discretization/Degree": 3, "Domain/Absorbing cells": 2, "Discretization/Estimate error": "false"}


@pytest.mark.parametrize("settings, prm", [({"Survey/Frequencies": 36}, "salt_dome.prm"), ({}, "salt_body_3d.prm"),
                                           (AMD, "salt_body_3d.prm"),
                                           ({"Solver/Patches": "2, 2, 1"}, "salt_body_3d.prm"),
                                           ({"Survey/Frequencies": 24, "Solver/Method": "direct"}, "salt_dome.prm")])
@takes_long
def test_dry_run_foresees_the_run(program, settings, prm):
    dry = program(settings, ROOT / "prm" / prm, ranks=2, options=["--dry-run"])
    assert [path.name for path in dry.directory.glob("*speed*")] == ["dry_run_wave_speed.png"]
    unknowns, memory = map(float, re.search(r"(\d+) unknowns.*memory (\d+) MB", dry.log).groups())
    real = program({**settings, "Output/Fields": "png"}, ROOT / "prm" / prm, ranks=2)
    assert unknowns == real.first["unknowns"]
    if "ASAN_OPTIONS" in os.environ:
        pytest.skip("the sanitizer's own memory is not in the estimate")
    assert memory == pytest.approx(real.summary["peak_memory_mb"], rel=0.3)
    assert real.summary["peak_memory_mb"] < 1.1 * memory  # beyond this, the system could stop it with no warning


def test_a_run_that_only_just_fits_gets_a_warning(program):
    settings = {**SQUARE, "Survey/Frequencies": 100, "Solver/Method": "direct", "Discretization/Estimate error": "false"}
    roomy = program(settings, options=["--dry-run"])
    memory = int(re.search(r"memory (\d+) MB", roomy.log)[1])
    tight = program({**settings, "Solver/Memory limit": round(1.05 * memory)}, options=["--dry-run"])
    assert "may run out of memory" in tight.log and "may run out" not in roomy.log
    program.refuses({**settings, "Solver/Memory limit": round(0.95 * memory)}, "does not fit in memory")
