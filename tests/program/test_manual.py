"""What the manual says can be done."""

import functools
import re
import subprocess

import pytest
from conftest import BUILD, ROOT, SQUARE, error


def test_parameter_reference_is_current():
    assert subprocess.check_output([BUILD / "lsweeps", "--print-reference"], text=True) == (
        ROOT / "doc" / "parameters.md").read_text(), "run: build/lsweeps --print-reference > doc/parameters.md"


def test_printed_defaults_read_back(program):
    (program.folder / "all.prm").write_bytes(subprocess.check_output([BUILD / "lsweeps", "--print-parameters"]))
    assert error(program(SQUARE, "all.prm").values, program(SQUARE).values) == 0


@pytest.mark.parametrize("prm", sorted((ROOT / "prm").rglob("*.prm")), ids=lambda path: path.stem)
def test_parameter_file(program, prm):
    released = ROOT / "tests" / "released" / "1.0" / prm.relative_to(ROOT)
    if prm.parent.name == "paper" and released.exists() and released.read_text() == prm.read_text():
        pytest.skip("test_released.py runs the same file")
    if prm.parent.name == "acoustics":
        pytest.skip("test_acoustics.py runs a small version")
    if prm.stem in ("cavity", "sphere", "salt_body_3d"):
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


def test_the_factors_to_other_programs():
    """The page's own assertions compare our side of each factor with the Green's function."""
    exec("".join(re.findall("```python\n(.*?)```", (ROOT / "doc" / "other-codes.md").read_text(), re.DOTALL)), {})


def test_the_steps_of_the_paper_are_where_the_manual_says():
    page = (ROOT / "doc" / "method" / "paper.md").read_text()
    code = "".join(path.read_text() for path in (ROOT / "source").rglob("*.cc"))
    for file, functions in re.findall(r"\]\(\.\./\.\./(source/[^)]*)\) \|(.*)", page):
        assert all(f"{name}(" in (ROOT / file).read_text() for name in re.findall(r"`(\w+::\w+)`", functions)), file
    assert all(f"{name}(" in code for name in re.findall(r"`((?:Factorised|Sweep)\w+::\w+)`", page))


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "doc").rglob("*.md")]:
        # A lambda's "[&](" in code is no link.
        prose = page.read_text().replace("[&](", "")
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
            file = page.parent / target if target else page
            assert file.exists(), f"{page}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", file.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", text).lower().replace(" ", "-")
                                  for text in headings], f"{page}: {anchor}"


def includes():
    """(file, its folder, a folder that it includes)"""
    found = [(path, path.relative_to(top).parts[0], folder)
             for top in (ROOT / "source", ROOT / "include" / "lsweeps") for path in top.glob("*/**/*.*")
             for folder in re.findall(r'#include (?:<lsweeps|"\.\.)/(\w+)/', path.read_text())]
    assert len(found) > 100
    return found


def test_includes_point_one_way():
    layers = re.findall(r"^\| `(\w+)/` \|", (ROOT / "doc" / "architecture.md").read_text(), re.MULTILINE)
    assert layers.index("sweeps") < layers.index("equations")
    for path, own, folder in includes():
        assert layers.index(folder) <= layers.index(own), path


def test_only_the_list_of_equations_includes_an_equation():
    """So an equation is added in one folder, and by one line in that list."""
    named = [(path.relative_to(top).parts, equation) for top in (ROOT / "source", ROOT / "include" / "lsweeps")
             for path in top.rglob("*.*") for equation in re.findall(r"#include .*equations/(\w+)/", path.read_text())]
    foreign = {(*parts[:2], equation) for parts, equation in named if parts[:2] != ("equations", equation)}
    assert {own for own in foreign if own[:2] != ("equations", "equation.cc")} == {
        ("equations", "anisotropic", "acoustic"), ("equations", "elastic", "acoustic"), ("equations", "elastic", "anisotropic"),
        ("equations", "complex_fluid", "acoustic")}


@pytest.mark.parametrize("header", ["settings", "domain_settings", "medium_settings", "solver_settings", "job"])
def test_a_parameter_recompiles_under_a_quarter_of_the_library(header):
    @functools.cache
    def reaches(path):
        contents = path.read_text()
        names = [ROOT / "include" / name for name in re.findall(r"#include <(lsweeps/.*)>", contents)]
        names += [path.parent / name for name in re.findall(r'#include "(.*)"', contents)]
        return path == ROOT / "include" / "lsweeps" / "base" / f"{header}.h" or any(reaches(n) for n in names if n.exists())

    sources = list((ROOT / "source").rglob("*.cc"))
    assert 0 < sum(map(reaches, sources)) < len(sources) / 4


def test_the_public_headers_are_listed_and_gain_no_internals():
    headers = list((ROOT / "include" / "lsweeps" / "api").iterdir())
    assert all(f"{path.name}`" in (ROOT / "doc" / "library.md").read_text() for path in headers)
    marked = {name for path in headers for name in re.findall(r"LSWEEPS_INTERNAL [^(]*?(\w+)\(", path.read_text())}
    assert marked == {"tasks_for", "choose_groups", "group_of", "for_one_of", "read_text_file", "file_checksum", "memory_share",
                      "replace_group_names", "confine_survey", "quantities_of", "far_field_step"}


def test_the_program_is_a_client_of_the_api():
    allowed = {"app": {"app", "output", "api", "parameters", "base"}, "output": {"output", "api", "formats", "base"}}
    for path, own, folder in includes():
        assert own not in allowed or folder in allowed[own], path
    for path in (ROOT / "python" / "bindings").iterdir():
        assert set(re.findall(r"#include <lsweeps/(\w+)/", path.read_text())) <= {"api", "output", "base"}, path
    installed = re.search(r"foreach\(header (.*)\)", (ROOT / "cmake" / "install.cmake").read_text())[1].split()
    public = {"api/" + path.name for path in (ROOT / "include" / "lsweeps" / "api").iterdir()}
    public |= {f"base/{name}.h" for name in installed}
    for header in sorted(public):
        included = re.findall(r"#include <lsweeps/(.*)>", (ROOT / "include" / "lsweeps" / header).read_text())
        assert set(included) <= public, header
