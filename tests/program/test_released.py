"""The two promises: what was written against release 1.0, or stored by it, keeps working."""

import json
import shutil

import numpy as np
import pytest
from conftest import ROOT, SHARED, SPEED, SQUARE, error, read_values

RELEASED = ROOT / "tests" / "released" / "1.0"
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
    elif prm.stem in ("cavity", "sphere", "salt_body_3d"):
        assert "unknowns" in program({}, prm, options=["--dry-run"]).log
    else:
        outcome = program({}, prm)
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


def test_text_in_the_records_stays_text(program):
    """Nothing reads this Dataset, but it is recorded. Its last byte is no UTF-8."""
    settings = {**SQUARE, SPEED + "Dataset": 'a "b" \\n\t\u00e9 \udce9', "Output/Directory": "out"}
    inputs = json.loads((program(settings).directory / "resume" / "inputs.json").read_text(encoding="utf-8"))
    assert inputs["inputs"][SPEED + "Dataset"] == 'a "b" \\n\t\u00e9 \ufffd'
    assert "1 of 1 solves are done" in program(settings, options=["--resume"]).log
