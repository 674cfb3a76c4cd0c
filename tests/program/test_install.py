"""The installed package: the program outside the checkout, and the examples built against it."""

import os
import shutil
import subprocess
import sys

from conftest import BUILD, ROOT


def test_installed_package(tmp_path):
    def run(*command):
        process = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True,
                                 env={**os.environ, "CCACHE_BASEDIR": str(tmp_path)})
        assert process.returncode == 0, process.stdout + process.stderr
        return process.stdout
    prefix = tmp_path / "a prefix"
    data = prefix / "share" / "lsweeps"
    run("cmake", "--install", BUILD, "--prefix", prefix)
    assert str(prefix) in run("ldd", prefix / "bin" / "lsweeps")
    run(prefix / "bin" / "lsweeps", data / "prm" / "cylinder.prm")
    assert (tmp_path / "output" / "field_f0_s0.png").exists()

    script = f"import lsweeps; print(lsweeps.load('{data}/prm/lens.prm').forward().shape, open('/proc/self/maps').read())"
    maps = run("env", f"PYTHONPATH={prefix}/lib/python3/dist-packages", sys.executable, "-B", "-c", script)
    assert maps.startswith("(1, 1, ") and str(prefix) in maps and str(BUILD) not in maps

    # Today's examples, and those of the releases where they differ. The tutorials' examples have their own tests.
    expected = {"many_sources": "reciprocity holds", "own_matrix": "iterations", "whole_field": "far field",
                "gradient": "misfit falls"}
    projects = [(data / "examples", list(expected))]
    for folder in (ROOT / "tests" / "released").glob("*/examples"):
        projects.append((folder, [path.stem for path in folder.glob("*.cc")
                                  if path.read_text() != (ROOT / "examples" / path.name).read_text()]))
    quicker = ["-DCMAKE_CXX_COMPILER_LAUNCHER=ccache"] * bool(shutil.which("ccache"))
    quicker += ["-DCMAKE_EXE_LINKER_FLAGS=-fuse-ld=lld"] * bool(shutil.which("ld.lld"))
    for number, (source, names) in enumerate(projects):
        run("cmake", "-S", source, "-B", f"build{number}", f"-DCMAKE_PREFIX_PATH={prefix}", *quicker)
        for name in names:
            run("cmake", "--build", f"build{number}", "--target", name)
            for ranks in ("1", "3"):
                assert expected[name] in run("mpirun", "-n", ranks, f"build{number}/{name}")

    # Every header of release 2.0 is still there. Its internals work, and are marked.
    (tmp_path / "headers").mkdir()
    (tmp_path / "headers" / "main.cc").write_text(f'#include "{ROOT}/tests/released/2.0/headers.h"\n'
                                                  "int main() { return lsweeps::group_of(1, 4, 2); }\n")
    (tmp_path / "headers" / "CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.20)\nproject(headers C CXX)\nfind_package(LSweeps 2.0 REQUIRED)\n"
        "add_executable(main main.cc)\ntarget_link_libraries(main LSweeps::lsweeps)\n")
    run("cmake", "-S", "headers", "-B", "headers/build", f"-DCMAKE_PREFIX_PATH={prefix}", *quicker)
    assert "is deprecated" in run("sh", "-c", "cmake --build headers/build 2>&1 && headers/build/main")


def configure(folder, *options):
    process = subprocess.run(["cmake", "-S", ROOT, "-B", folder, *options], capture_output=True, text=True)
    return process.returncode, " ".join((process.stdout + process.stderr).split())


def test_building_needs_no_test_tools_and_no_optional_library(tmp_path):
    status, log = configure(tmp_path, "-DNUMDIFF_EXECUTABLE=OFF", "-DCMAKE_DISABLE_FIND_PACKAGE_PkgConfig=ON",
                            "-DLSWEEPS_MATIO_INCLUDE=OFF")
    assert "without libmatio" in log, log
    assert status == 0 and "tests are left out" in log and "without cairo" in log, log


def test_one_message_names_all_that_is_missing(tmp_path):
    status, log = configure(tmp_path, f"-DDEAL_II_DIR={tmp_path}", "-DLSWEEPS_zmumps=OFF", "-DBLA_VENDOR=ATLAS")
    assert status != 0 and log.count("CMake Error") == 1, log
    assert all(name in log for name in ("none in DEAL_II_DIR", "MUMPS_DIR", "BLA_VENDOR")), log


def test_scripts_install_nothing_beside_a_deal_ii_of_ones_own(tmp_path):
    script = f'source "{ROOT}/scripts/lib/setup.sh"; as_root() {{ echo "$@"; }}; install_missing no-such-package'
    said = [subprocess.run(["bash", "-c", script], env={**os.environ, "DEAL_II_DIR": folder}, capture_output=True, text=True)
            for folder in ("", str(tmp_path))]
    assert ["no-such-package" in process.stdout + process.stderr for process in said] == [True, False]
