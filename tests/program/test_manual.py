"""What the manual says can be done."""

import re
import subprocess

import pytest
from conftest import BUILD, ROOT, SHARED, SPEED, SQUARE, error

DOWNLOADS = {"seg_salt": "SEGmodel2Dsalt.dat", "seam": "seam_i_salt.hh", "bp": "vp_marmousi-ii.segy.gz"}


def test_parameter_reference_is_current():
    assert subprocess.check_output([BUILD / "lsweeps", "--print-reference"], text=True) == (
        ROOT / "doc" / "parameters.md").read_text(), "run: build/lsweeps --print-reference > doc/parameters.md"


def test_printed_defaults_read_back(program):
    (program.folder / "all.prm").write_bytes(subprocess.check_output([BUILD / "lsweeps", "--print-parameters"]))
    assert error(program(SQUARE, "all.prm").values, program(SQUARE).values) == 0


@pytest.mark.parametrize("prm", sorted((ROOT / "prm").rglob("*.prm")), ids=lambda path: path.stem)
def test_parameter_file(program, prm):
    if prm.stem in DOWNLOADS:
        if not SHARED.exists():
            pytest.skip(f"{SHARED} is absent")
        # Another SEG-Y file stands in for the BP model.
        settings = {SPEED + "File": SHARED / "models" / DOWNLOADS[prm.stem]}
        settings |= {SPEED + "Unit": "km/s", "Survey/Frequencies": 1} if prm.stem == "bp" else {}
        assert "unknowns" in program(settings, prm, options=["--dry-run"]).log
    elif prm.stem in ("cavity", "sphere", "salt_body_3d"):
        assert "unknowns" in program({}, prm, options=["--dry-run"]).log
    else:
        assert program({"Output/Fields": "png"}, prm, ranks=2).first["converged"] == [True]


def test_readme_commands(program):
    """The scripts build and test, which is what runs this test; the rest runs here."""
    (program.folder / "build").symlink_to(BUILD)
    (program.folder / "prm").symlink_to(ROOT / "prm")
    commands = re.findall(r"^    ((?:mpirun|build/|scripts/).*)", (ROOT / "README.md").read_text(), re.MULTILINE)
    assert len(commands) >= 4
    for command in commands:
        if command.startswith("scripts/"):
            subprocess.run(["bash", "-n", ROOT / command.split()[0]], check=True)
        else:
            subprocess.run(command, shell=True, cwd=program.folder, check=True, capture_output=True)


def test_python_of_the_manual(program, monkeypatch):
    program({**SQUARE, "Output/Directory": "output", "Output/Fields": "npy, hdf5"})
    monkeypatch.chdir(program.folder)
    names = {}
    exec(re.search("```python\n(.*?)```", (ROOT / "doc" / "outputs.md").read_text(), re.DOTALL)[1], names)
    assert error(names["values"][0, 0], names["u"]) == 0 and names["field"].shape == (len(names["z"]), len(names["x"]))


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "doc").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page}: {target}"


def test_includes_point_one_way():
    layers = re.findall(r"^\| `(\w+)/` \|", (ROOT / "doc" / "architecture.md").read_text(), re.MULTILINE)
    for path in [*(ROOT / "source").glob("*/*"), *(ROOT / "include" / "lsweeps").glob("*/*")]:
        for folder in re.findall(r"#include <lsweeps/(\w+)/", path.read_text()):
            assert layers.index(folder) <= layers.index(path.parent.name), path
