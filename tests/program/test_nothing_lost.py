"""What must not cost a saved survey, mix two of them, or end in a hang."""

import base64
import gzip
import json
import os
import re
import resource
import signal
import socket
import subprocess
import zlib
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from conftest import SPEED, SQUARE, error
from writers import hdf5, npy, save

OUT = {**SQUARE, "Output/Directory": "out", "Solver/Patches": "3, 3"}
GRID = {**OUT, SPEED + "Expression": "", SPEED + "File": "m"}
sanitized = pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="the sanitizer has memory of its own")


def test_near_misses_of_our_flags(program):
    out = program(OUT).directory
    before = {path: path.stat().st_mtime_ns for path in out.rglob("*")}
    for options in ["-resume"], ["-dry_run"], ["-Resum"], ["-ksp_monitor", "\u2013resume"], ["-set", "Dimension=2"]:
        program.refuses(OUT, "Did you mean --", options=options)
    picture = program(OUT, options=["--dry-run"]).directory / "dry_run_wave_speed.png"
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert all(path.stat().st_mtime_ns == stamp for path, stamp in before.items())


def test_dry_run_shows_a_transposed_model(program):
    from matplotlib.image import imread
    save(program.folder / "m", npy(np.linspace(1, 2, 9)[:, None] * np.ones(3)))  # [x, z]
    settings = {**GRID, SPEED + "Spacing": "1, 1", "Domain/Upper corner": "", "Survey/Receivers": "7, 1"}
    outcome = program.refuses(settings, "outside", options=["--dry-run"])
    tall = imread(outcome.directory / "dry_run_wave_speed.png")
    program({**settings, SPEED + "Axes": "xz"}, options=["--dry-run"], ranks=2)
    wide = imread(outcome.directory / "dry_run_wave_speed.png")
    # The faster, the greener.
    assert tall[800, 170, 1] > tall[100, 170, 1] + 0.5 and wide[70, 830, 1] > wide[70, 110, 1] + 0.5
    assert np.allclose(wide[157, 770], (0.95, 0.2, 0.15), atol=0.01)


@pytest.mark.parametrize("ranks", [1, 2])
def test_model_that_is_replaced_during_the_run(program, ranks):
    """The run is stopped as soon as it has read the model."""
    settings = {**GRID, "Survey/Frequencies": "5, 150, 6", "Output/Fields": "none", "Solver/Patches": "auto"}
    save(program.folder / "m", npy(np.ones((3, 3))))
    with subprocess.Popen(program.command(settings, ranks=ranks), cwd=program.folder, stdout=subprocess.PIPE,
                          stderr=subprocess.PIPE,
                          text=True) as process:
        while "(2 of 3)" not in (line := process.stdout.readline()):
            assert line
        process.send_signal(signal.SIGSTOP if ranks == 1 else signal.SIGCONT)
        save(program.folder / "m", npy(np.full((3, 3), 2.)))
        process.send_signal(signal.SIGCONT)
        errors = process.communicate()[1]
    assert process.returncode == 2 and errors.count("changed during the run") == 1
    assert not (program.folder / "out/resume/f2_s0.json").exists()
    program.refuses(settings, "inputs have changed", options=["--resume"])


def test_data_behind_a_link(program):
    save(program.folder / "behind.h5", hdf5(np.ones((3, 3))))
    with h5py.File(program.folder / "m", "w") as file:
        file["vp"] = h5py.ExternalLink("behind.h5", "model/vp")
    inputs = program(GRID).directory / "resume" / "inputs.json"
    stored = json.loads(inputs.read_text())
    save(program.folder / "behind.h5", hdf5(np.full((3, 3), 2.)))
    program.refuses(GRID, "inputs have changed", options=["--resume"])
    # Release 1.0 knew no Axes, and only the first file's checksum.
    del stored["inputs"][SPEED + "Axes"]
    stored["inputs"] |= {SPEED + "File": stored["inputs"][SPEED + "File"].rsplit(" ", 1)[0], SPEED + "Unit": "m/s"}
    inputs.write_text(json.dumps(stored))
    assert "1 of 1 solves are done" in program(GRID, options=["--resume"]).log


def test_saved_values_keep_their_receivers(program):
    """As if an earlier release had taken other columns of the same table."""
    table = program(OUT).directory / "receivers.csv"
    table.write_text(table.read_text().replace(",0.1,0.9,", ",0.9,0.1,"))
    program.refuses(OUT, "other receivers", "number 1", options=["--resume"])


def test_petsc_options_leave_a_trace(program):
    (program.folder / ".petscrc").write_text("-ksp_rtol 0.3\n")
    loose = program(OUT)
    assert "-ksp_rtol 0.3" in loose.log and "tolerance 0.3" in loose.log and ".petscrc" in loose.log
    assert "set Tolerance = 0.3" in (loose.directory / "parameters.prm").read_text()
    assert loose.summary["petsc_options"] == "-ksp_rtol 0.3" and loose.first["residuals"][0] > 1e-4
    assert "1 of 1 solves are done" in program(OUT, options=["--resume"]).log
    (program.folder / ".petscrc").unlink()
    resumed = program(OUT, options=["--resume"])
    assert "done again" in resumed.log and resumed.first["residuals"][0] < 1e-6


def test_unconverged_fields_do_not_survive(program):
    settings = {**OUT, "Output/Fields": "vtu"}
    out = program({**settings, "Solver/Maximum iterations": 1}, ranks=2, status=3).directory
    assert (out / "field_f0_s0.pvtu").exists()
    program(settings, options=["--resume"])
    assert [path.name for path in out.glob("field*")] == ["field_f0_s0.vtu"]


def test_points_at_utm_coordinates(program):
    corner = np.array([6e5, 7e6])
    outcome = program({**SQUARE, "Domain/Lower corner": "6e5, 7e6", "Domain/Upper corner": "600001, 7000001",
                       "Output/Fields": "vtu",
                       "Survey/Sources": "600000.3, 7000000.4", "Survey/Receivers": "600000.8, 7000000.7; 600000.1, 7000000.9"})
    near = program({**SQUARE, "Output/Fields": "vtu"})
    assert error(outcome.values, near.values) < 1e-4

    def positions(run):
        array = ElementTree.parse(run.directory / "field_f0_s0.vtu").find(".//Points/DataArray")
        stored = zlib.decompress(base64.b64decode(array.text.strip()[24:]))
        return np.frombuffer(stored, array.get("type").lower()).reshape(-1, 3)[:, :2]
    assert np.allclose(positions(outcome) - corner, positions(near), atol=1e-6)


def test_parameter_file_that_includes_itself(program):
    (program.folder / "a.prm").write_text("set Dimension = 2\ninclude b.prm\n")
    (program.folder / "b.prm").write_text("\n\ninclude ./a.prm # again\n")
    program.refuses({}, "b.prm", "line 3", "itself", prm="a.prm", ranks=2)
    (program.folder / "b.prm").write_text("\nset Dimensio = 2\n")
    program.refuses({}, "b.prm", "line 2", "Dimension", prm="a.prm")


def limited(megabytes):
    """As a user's shell has it, with OpenBLAS free to start its threads."""
    environment = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    return {"preexec_fn": lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2), "env": environment}


@sanitized
def test_limit_on_the_address_space(program):
    settings = {**SQUARE, "Solver/Method": "direct", "Output/Fields": "none"}
    statuses = []
    for megabytes in range(500, 1301, 100):
        run = subprocess.run(program.command(settings), cwd=program.folder, capture_output=True, text=True, timeout=60,
                             **limited(megabytes))
        statuses.append(run.returncode)
        # The loader itself refuses what cannot hold the libraries.
        assert run.returncode in (0, 127) or (run.returncode == 2 and "ulimit" in run.stderr), run.stderr
    assert statuses[0] != 0 and statuses[-1] == 0
    program.refuses({**settings, "Survey/Frequencies": 300}, "does not fit", "ulimit", **limited(1300))


@sanitized
@pytest.mark.parametrize("name, start, filler", [("m.txt.gz", b"", b"1 1 1 1\n"), ("m.sgy.gz", b"", b"\0"),
                                                 ("m.h5.gz", b"\x89HDF\r\n", b"\0")])
def test_small_file_that_unpacks_to_many_gigabytes(program, name, start, filler):
    member = gzip.compress(filler * (2**25 // len(filler)))
    (program.folder / name).write_bytes(gzip.compress(start) + member * 1000)
    program.refuses({**GRID, SPEED + "File": name}, name, "unpack", **limited(1300))


@sanitized
def test_results_are_streamed_and_planned(program):
    random = np.random.default_rng(6)
    save(program.folder / "r.npy", npy(random.uniform(size=(50000, 2))))
    np.savetxt(program.folder / "s.txt", random.uniform(size=(24, 2)))
    settings = {**SQUARE, "Survey/Sources": "", "Survey/Source file": "s.txt", "Survey/Receivers": "",
                "Survey/Receiver file": "r.npy",
                "Discretization/Local refinement": 0, "Discretization/Degree": 2, "Discretization/Points per wavelength": 10,
                "Solver/Sources at once": 1}
    for checks in ("true", "false"):
        settings["Discretization/Estimate error"] = checks
        many = program(settings)
        assert many.summary["peak_memory_mb"] < 1.1 * int(re.search(r"about (\d+) MB", many.log)[1])
    # The estimate holds a bounded number of its own readings, so growth is judged without it.
    few = program({**settings, "Survey/Source file": "", "Survey/Sources": "0.5, 0.5"})
    # Holding the values would take 18 MB more.
    assert many.summary["peak_memory_mb"] < few.summary["peak_memory_mb"] + 9


def test_a_run_leaves_the_scratch_folder_of_another_alone(program, tmp_path_factory):
    """Open MPI gives all lone processes this folder, and one that is starting has just made it."""
    scratch = tmp_path_factory.mktemp("scratch")
    shared = scratch / f"ompi.{socket.gethostname().split('.')[0]}.{os.geteuid()}" / "jf.0"
    shared.mkdir(parents=True)
    program(SQUARE, env={**os.environ, "TMPDIR": str(scratch)})
    assert shared.is_dir() and not list(scratch.glob("*lsweeps*"))
