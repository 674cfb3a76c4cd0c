"""The two promises: what was written against a release, or stored by it, keeps working."""

import json
import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pytest
from conftest import ROOT, SHARED, SPEED, SQUARE, UNCHECKED, error, read_values
from signatures import signatures

RELEASED = ROOT / "tests" / "released" / "1.0"
SECOND = RELEASED.with_name("2.0")
# Another SEG-Y file stands in for the BP model.
DOWNLOADS = {"seg_salt": "SEGmodel2Dsalt.dat", "seam": "seam_i_salt.hh", "bp": "vp_marmousi-ii.segy.gz"}


@pytest.mark.parametrize("prm", sorted((RELEASED / "prm").rglob("*.prm")), ids=lambda path: path.stem)
def test_parameter_file(program, prm):
    if prm.stem in DOWNLOADS:
        if not SHARED.exists():
            pytest.skip(f"{SHARED} is absent")
        settings = {SPEED + "File": SHARED / "models" / DOWNLOADS[prm.stem]}
        settings |= {SPEED + "Unit": "km/s", "Survey/Frequencies": 1} if prm.stem == "bp" else {}
        assert "unknowns" in program(settings, prm, options=["--dry-run"]).log
    elif prm.stem in ("cavity", "sphere", "salt_body_3d", "uniform_3d"):
        assert "unknowns" in program({}, prm, options=["--dry-run"]).log
    else:
        outcome = program(UNCHECKED if prm.parent.name == "paper" else {}, prm)
        assert outcome.first["converged"] == [True]
        assert {"frequency", "unknowns", "patches", "iterations", "residuals", "seconds"} <= set(outcome.first)


@pytest.mark.parametrize("name, prm, settings, tables", [
    ("square", "empty.prm", {**SQUARE, "Survey/Sources": "0.3, 0.4; 0.6, 0.1"}, ["receivers"]),
    ("cylinder", RELEASED / "prm" / "cylinder.prm", {"Survey/Plane waves": "1, 0; 0, 1", "Output/Far field step": 45},
     ["receivers", "scattered", "far_field"])])
def test_records_of_format_1(program, name, prm, settings, tables):
    records = shutil.copytree(RELEASED / "resume" / name, program.folder / "out" / "resume")
    stored = json.loads((records / "f0_s0.json").read_text())
    resumed = program({**settings, "Output/Directory": "out"}, prm, options=["--resume"])
    assert "1 of 2 solves are done" in resumed.log
    whole = program(settings, prm)
    for table in tables:
        values = read_values(resumed.directory / f"{table}.csv")
        assert np.array_equal(values[:len(stored[table])], np.array(stored[table]) @ [1, 1j])
        assert error(values, read_values(whole.directory / f"{table}.csv")) < 1e-2

    inputs = records / "inputs.json"
    inputs.write_text(inputs.read_text().replace('"format_version":1', '"format_version":99'))
    program.refuses({**settings, "Output/Directory": "out"}, "newer release", prm=prm, options=["--resume"])


@pytest.mark.parametrize("prm", sorted((SECOND / "prm").rglob("*.prm")), ids=lambda path: path.stem)
def test_parameter_file_of_2_0(program, prm):
    """test_acoustics.py solves today's versions of these."""
    if prm.stem == "transcranial_7":
        program.refuses({}, "skull_mask.mat", prm=prm, options=["--dry-run"])
    else:
        frequency = re.search(r"set Frequencies *= *([\d.e]+)", prm.read_text())[1]
        assert "unknowns" in program({"Survey/Frequencies": frequency}, prm, options=["--dry-run"]).log


@pytest.mark.parametrize("name, page", [("readme", "README.md"), *((name, f"doc/{name}.md") for name in
                                                                   ("python", "derivatives", "traces", "inversion"))])
def test_python_of_2_0(tmp_path, name, page):
    script = SECOND / "python" / f"{name}.py"
    if script.read_text() == "".join(re.findall("```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)):
        pytest.skip("test_python.py runs the same code")
    subprocess.run([sys.executable, "-B", script], cwd=tmp_path, env={**os.environ, "MPLBACKEND": "agg"}, check=True)


def test_every_python_call_of_2_0_still_binds():
    today = signatures()
    for name, then in json.loads((SECOND / "python" / "calls.json").read_text()).items():
        now = today[name]
        by_position = [[own[0] for own in arguments if own[1]] for arguments in (then, now)]
        assert by_position[0] == by_position[1][:len(by_position[0])], name
        assert {own[0] for own in then} <= {own[0] for own in now}, name
        assert {own[0] for own in now if not own[2]} <= {own[0] for own in then if not own[2]}, name


def test_journal_of_format_1(program):
    records = shutil.copytree(SECOND / "resume" / "line", program.folder / "out" / "resume")
    assert (records / "solves.jsonl").read_text().count("\n") == 12
    settings = {**SQUARE, "Survey/Frequencies": "5:0.1:5.5",
                "Survey/Sources": "; ".join(f"{0.2 + 0.01 * i:.2f}, 0.4" for i in range(40))}
    resumed = program({**settings, "Output/Directory": "out"}, options=["--resume"])
    assert "12 of 240 solves are done" in resumed.log
    assert error(resumed.values, program(settings).values) < 1e-2


def test_text_in_the_records_stays_text(program):
    """Nothing reads this Dataset, but it is recorded. Its last byte is no UTF-8."""
    settings = {**SQUARE, SPEED + "Dataset": 'a "b" \\n\t\u00e9 \udce9', "Output/Directory": "out"}
    inputs = json.loads((program(settings).directory / "resume" / "inputs.json").read_text(encoding="utf-8"))
    assert inputs["inputs"][SPEED + "Dataset"] == 'a "b" \\n\t\u00e9 \ufffd'
    assert "1 of 1 solves are done" in program(settings, options=["--resume"]).log
