"""The installed package: the program outside the checkout, and the examples built against it."""

import subprocess

from conftest import BUILD, ROOT


def test_installed_package(tmp_path):
    def run(*command):
        process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert process.returncode == 0, process.stdout + process.stderr
        return process.stdout
    prefix = tmp_path / "a prefix"
    data = prefix / "share" / "lsweeps"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    assert str(prefix) in run("ldd", prefix / "bin" / "lsweeps")
    run(prefix / "bin" / "lsweeps", data / "prm" / "cylinder.prm")
    assert (tmp_path / "output" / "field_f0_s0.png").exists()

    run("cmake", "-S", data / "examples", "-B", "examples", "-G", "Ninja", f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", "examples", "-j", "2")
    for ranks in ("1", "3"):
        assert "reciprocity holds" in run("mpirun", "-n", ranks, "examples/many_sources")
        assert "iterations" in run("mpirun", "-n", ranks, "examples/own_matrix")


def test_building_needs_no_test_tools(tmp_path):
    process = subprocess.run(["cmake", "-S", ROOT, "-B", tmp_path, "-G", "Ninja", "-DNUMDIFF_EXECUTABLE=OFF"],
                             capture_output=True, text=True)
    assert process.returncode == 0, process.stderr
    assert "tests are left out" in process.stdout
