"""Runs the program as a user does, in a scratch folder."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BUILD = Path(os.environ.get("LSWEEPS_BUILD", ROOT / "build"))
IS_SHORT = "LSWEEPS_SHORT_TESTS" in os.environ
takes_long = pytest.mark.skipif(IS_SHORT, reason="--short leaves out the longest tests")
needs_shared = pytest.mark.skipif(IS_SHORT or not SHARED.exists(), reason=f"it needs {SHARED}, and a run without --short")

SPEED = "Medium/Wave speed/"
SQUARE = {SPEED + "Expression": 1, "Domain/Upper corner": "1, 1", "Survey/Frequencies": 5, "Survey/Sources": "0.3, 0.4",
          "Survey/Receivers": "0.8, 0.7; 0.1, 0.9"}
# For long runs that test something other than the error estimate.
UNCHECKED = {"Discretization/Estimate error": "false"}


def points(array):
    return "; ".join(", ".join(map(repr, map(float, point))) for point in array)


def error(values, reference):
    return np.linalg.norm(values - reference) / np.linalg.norm(reference)


def read_values(path):
    table = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)
    return table[:, -2] + 1j * table[:, -1]


class Outcome:
    def __init__(self, process, directory):
        self.status, self.log, self.errors = process.returncode, process.stdout, process.stderr
        self.directory = directory

    @property
    def values(self):
        return read_values(self.directory / "receivers.csv")

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text())

    @property
    def first(self):
        return self.summary["runs"][0]

    @property
    def iterations(self):
        return max(self.first["iterations"])


class Program:
    def __init__(self, folder):
        self.folder = folder
        self.runs = 0
        (folder / "empty.prm").write_text("")

    def command(self, settings, prm="empty.prm", ranks=1, options=()):
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        overrides = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
        return [*launcher, BUILD / "lsweeps", prm, *overrides, *options]

    def __call__(self, settings, prm="empty.prm", ranks=1, options=(), status=0, **process_options):
        self.runs += 1
        settings = {"Output/Directory": f"run{self.runs}", "Output/Fields": "none", **settings}
        process = subprocess.run(self.command(settings, prm, ranks, options), cwd=self.folder, capture_output=True,
                                 text=True, errors="replace", timeout=900, **process_options)
        assert process.returncode == status, process.stdout + process.stderr
        return Outcome(process, self.folder / settings["Output/Directory"])

    def refuses(self, settings, *words, status=2, **arguments):
        """With one message that holds all the words, and nothing else but what mpirun adds."""
        outcome = self(settings, status=status, **arguments)
        ours = outcome.errors.split("-" * 40)[0].strip().splitlines()
        assert len(ours) == 1 and outcome.errors.count("Error: ") == 1, outcome.errors
        assert all(word in ours[0] for word in words), ours[0]
        return outcome


@pytest.fixture
def program(tmp_path):
    return Program(tmp_path)


class Reading:
    """What the program makes of its inputs: the receivers' positions, and the medium there."""

    def __init__(self, lines):
        self.log = "".join(lines)
        self.error = "".join(line for line in lines if line.startswith("Error: "))
        self.warnings = [line for line in lines if line.startswith("Warning: ")]
        table = np.array([line.split()[1:] for line in lines if line.startswith("At ")], float).reshape(-1, 6)
        self.positions, (self.speed, self.density, self.quality) = table[:, :3], table[:, 3:].T

    def warns(self, *words):
        """Of nothing, if no words are given."""
        assert bool(self.warnings) == bool(words) and all(word in "".join(self.warnings) for word in words), self.log


class Reader:
    """Reads inputs without solving, in one process for all tests."""

    process = None

    def __call__(self, settings, may_fail=False):
        if not self.process or self.process.poll() is not None:
            self.process = subprocess.Popen(BUILD / "tests" / "read_inputs", stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                            stderr=subprocess.STDOUT, text=True, errors="replace")
        settings = {"Survey/Source expression": 1, **settings}
        print(*(f"{name}={value}" for name, value in settings.items()), sep="\t", file=self.process.stdin, flush=True)
        lines = []
        while (line := self.process.stdout.readline()) != ".\n":
            assert line, "".join(lines)
            lines.append(line)
        reading = Reading(lines)
        assert may_fail or not reading.error, reading.log
        return reading

    def refuses(self, settings, *words):
        reading = self(settings, may_fail=True)
        assert reading.error and all(word in reading.error for word in words), reading.log


@pytest.fixture(scope="session")
def read():
    reader = Reader()
    yield reader
    if reader.process:
        reader.process.communicate()
