"""One message that names the cause, and the right exit status, on any number of ranks."""

import numpy as np
import pytest
from conftest import ROOT, SPEED, SQUARE, UNCHECKED

GRID = {**SQUARE, SPEED + "Expression": "", SPEED + "File": "m.bin", SPEED + "Samples": "5, 4",
        SPEED + "Spacing": "100, 100", "Domain/Upper corner": "", "Survey/Sources": "50, 50", "Survey/Receivers": ""}


def write_model(program, value=1500., odd=None):
    model = np.full((5, 4), value, np.float32)
    model[3, 1] = value if odd is None else odd
    model.tofile(program.folder / "m.bin")


@pytest.mark.parametrize("contents, words", [
    ("subsection Medium\n subsection Density\nend\nsubsection Domain\nend\n", ["line 4", "Medium lack its 'end'"]),
    ("subsection Medium\n subsection Densty\n end\nend\n", ["line 2", "Did you mean Medium/Density?"]),
    ("\nsubsection Solver\n", ["line 2", "Solver lacks its 'end'"]),
    ("set Dimension = \\\n 2\nend\n", ["line 3", "no subsection"]),
    ("set Dimension 2\n", ["line 1", "set Name = value"])])
def test_malformed_parameter_file(program, contents, words):
    (program.folder / "bad.prm").write_text(contents)
    program.refuses({}, "bad.prm", *words, prm="bad.prm")


@pytest.mark.parametrize("ranks", [1, 3])
def test_on_any_ranks(program, ranks):
    program.refuses({}, "nowhere.prm", "No such file", prm="nowhere.prm", ranks=ranks)
    program.refuses(GRID, "m.bin", "No such file", ranks=ranks)
    write_model(program)
    program.refuses({**GRID, SPEED + "Samples": "5, 5"}, "m.bin", "100 bytes", "80", ranks=ranks)
    (program.folder / "typo.prm").write_text("subsection Solver\n  set Patchez = 2, 2\nend\n")
    program.refuses({}, "typo.prm", "line 2", "Patchez", "Solver/Patches", prm="typo.prm", ranks=ranks)
    program.refuses({**SQUARE, "Survey/Sources": "0.5, 1.01"}, "source 0", "outside", ranks=ranks)
    program.refuses({**SQUARE, SPEED + "Expression": "if(x > 0.9 && z > 0.9, -1, 1)"}, "is -1 at (0.9", ranks=ranks)
    program.refuses({**SQUARE, "Solver/Patches": "3, 3", "Solver/Maximum iterations": 1}, "did not converge",
                    status=3, ranks=ranks)


@pytest.mark.parametrize("settings, words", [
    ({"Survey/Frequencies": "5, 0"}, ["Survey/Frequencies", "positive"]),
    ({"Survey/Frequencies": "five"}, ["Survey/Frequencies", "'five'"]),
    ({"Survey/Frequencies": "1e30"}, ["Frequencies", "more than fit in memory"]),
    ({"Survey/Frequencies": "4000", "Solver/Memory limit": 50000}, ["does not fit in memory"]),
    ({"Survey/Receivers": "0, 0; -1, 0"}, ["receiver 1", "outside"]),
    ({"Survey/Sources": "0,5, 0,5"}, ["Survey/Sources", "decimal"]),
    ({"Survey/Sources": ""}, ["no source"]),
    ({"Solver/Patches": "200, 1"}, ["Solver/Patches", "more than"]),
    ({"Solver/Patches": "2"}, ["Solver/Patches", "needs 2"]),
    ({"Solver/Method": "magic"}, ["Solver/Method", "sweeps, direct"]),
    ({"Solver/Colour": "red"}, ["unknown parameter", "Solver/Colour"]),
    ({"Domain/Absorbing strength": 1e40}, ["Absorbing strength", "at most"]),
    ({"Solver/Layer strength": 1e40}, ["Layer strength", "at most"]),
    ({"Discretization/Degree": 9}, ["Degree", "1 and 8"]),
    ({SPEED + "Expression": "1 + (x"}, ["Expression", "does not parse"]),
    ({SPEED + "Expression": "1 + y"}, ["Expression", "x and z"]),
    ({SPEED + "Expression": "1,500"}, ["Expression", "comma"]),
    ({"Output/Directory": "empty.prm/below"}, ["Output/Directory"]),
    ({"Output/Directory": "/proc/self"}, ["Output/Directory", "cannot be written"]),
])
def test_parameters(program, settings, words):
    assert "unknowns in" not in program.refuses({**SQUARE, **settings}, *words).log


def test_command_line(program):
    program.refuses(SQUARE, "--dryrun", options=["--dryrun"])
    program.refuses(SQUARE, "PETSc", "nonsense", options=["-ksp_type", "nonsense"])
    assert "did not use the option '-colour'" in program(SQUARE, options=["-colour"]).log


@pytest.mark.parametrize("value, word", [(np.nan, "NaN"), (0, "is 0"), (-3, "is -3"), (np.inf, "inf")])
def test_bad_speed(program, value, word):
    write_model(program, odd=value)
    program.refuses(GRID, "m.bin", word, "(300, 100)")


def test_absurd_header(program):
    np.save(program.folder / "m.npy", np.ones((4, 5)))
    stored = (program.folder / "m.npy").read_bytes()
    (program.folder / "m.npy").write_bytes(stored.replace(b"(4, 5), }" + b" " * 22, b"(400000000000, 500000000000), }"))
    program.refuses({**GRID, SPEED + "File": "m.npy"}, "m.npy", "wrong size")


def test_speeds_in_km_per_s(program):
    write_model(program, 1.5)
    assert "km/s" in program.refuses({**GRID, "Survey/Frequencies": 50}, "km/s").log


def test_numbers_in_other_units(program):
    box, dry = {**SQUARE, "Domain/Upper corner": "9000, 9000", SPEED + "Expression": 3000}, ["--dry-run"]
    program.refuses({**box, SPEED + "Expression": 3, "Survey/Frequencies": 50}, "km/s")
    assert "not 1/Q" in program({**box, "Medium/Quality factor/Expression": 0.02}, options=dry).log
    light = {**box, "Medium/Density/Expression": 2.2}
    assert "g/cm^3" in program({**light, "Medium/Shear speed/Expression": 1600}, options=dry).log
    assert "Warning" not in program(light, options=dry).log


def test_a_mapping_without_a_scan(program):
    program.refuses({**SQUARE, "Medium/CT/Mapping": "aubry2022"}, "Medium/CT", "no File")


def test_few_points_warn(program):
    assert "too few" in program({**SQUARE, "Discretization/Points per wavelength": 3}).log


def test_unreachable_tolerance_ends(program):
    assert program.refuses({**SQUARE, "Solver/Tolerance": 1e-30}, "did not converge", status=3).iterations < 100


def test_closed_cavity_ends_honestly(program):
    outcome = program.refuses({**UNCHECKED, "Solver/Maximum iterations": 30}, "did not converge", "Method = direct", status=3,
                              prm=ROOT / "prm" / "paper" / "cavity.prm", ranks=2)
    assert outcome.first["converged"] == [False] and outcome.first["residuals"][0] > 1e-6
