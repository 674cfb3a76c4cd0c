"""Runs the program and keeps the figures, for the scripts that write the manual's tables."""

import csv
import hashlib
import json
import os
import re
import subprocess
import tempfile
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Iterable, Optional, Sequence

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
BUILD = Path(os.environ.get("LSWEEPS_BUILD", ROOT / "build"))
Settings = dict[str, object]
# For timing the solver alone, on meshes that do not change with the automatic choice.
SOLVER_ONLY: Settings = {"Discretization/Estimate error": "false"}
DEGREE_4: Settings = {**SOLVER_ONLY, "Discretization/Degree": 4, "Discretization/Points per wavelength": 6}


@dataclass
class Run:
    converged: bool
    wall_seconds: float
    memory_mb: float
    largest_rank_mb: float
    unknowns: int
    patches: list[int]
    iterations: list[int]
    seconds: dict[str, float]
    effort: dict[str, float]
    receivers: list[list[float]]
    estimate: Optional[float]

    def count(self) -> str:
        return f"{max(self.iterations)}" if self.converged else f"over {max(self.iterations)}"

    def difference(self, other: "Run") -> float:
        return self.error(other.receivers)

    def error(self, reference: list[list[float]]) -> float:
        """Of the field at the receivers, or a plane wave's scattered field, in the relative 2-norm."""
        pairs = [(complex(*a), complex(*b)) for a, b in zip(self.receivers, reference, strict=True)]
        return float((sum(abs(a - b) ** 2 for a, b in pairs) / sum(abs(b) ** 2 for _, b in pairs)) ** 0.5)


def read_values(path: Path) -> list[list[float]]:
    with open(path, encoding="utf-8") as rows:
        return [[float(row["real"]), float(row["imag"])] for row in csv.DictReader(rows)]


def command(prm: Path, settings: Settings, ranks: int) -> list[str]:
    launcher = ["mpirun", "-n", str(ranks), "--oversubscribe"] if ranks > 1 else []
    overrides = [word for name, value in settings.items() for word in ("--set", f"{name}={value}")]
    return launcher + [str(BUILD / "lsweeps"), str(prm)] + overrides


def environment() -> dict[str, str]:
    return dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OPENBLAS_NUM_THREADS="1")


def fits(prm: Path, settings: Settings, ranks: int) -> bool:
    """Whether the program expects the run to fit in the free memory, with no warning."""
    words = command(prm, settings, ranks) + ["--dry-run"]
    process = subprocess.run(words, env=environment(), capture_output=True, text=True, check=False)
    if process.returncode != 0 and "fit in memory" not in process.stderr:
        raise RuntimeError(f"{words} failed:\n{process.stderr}")
    return process.returncode == 0 and "may run out of memory" not in process.stdout


def run(prm: Path, settings: Settings, ranks: int = 1, cache: Optional[Path] = None) -> Run:
    """With a cache, a run that this build has made before is not made again."""
    built = (BUILD / "liblsweeps.so").stat().st_mtime
    key = hashlib.sha256(repr((prm.read_text(), settings, ranks, built)).encode()).hexdigest()
    if cache and (cache / key).exists():
        return Run(**json.loads((cache / key).read_text()))
    with tempfile.TemporaryDirectory() as folder:
        words = command(prm, {"Output/Fields": "none", **settings, "Output/Directory": folder}, ranks)
        start = time.perf_counter()
        process = subprocess.run(words, env=environment(), capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - start
        if process.returncode not in (0, 3):
            raise RuntimeError(f"{words} failed:\n{process.stderr}")
        summary = json.loads(Path(folder, "summary.json").read_text())
        scattered = Path(folder, "scattered.csv")
        receivers = read_values(scattered if scattered.exists() else Path(folder, "receivers.csv"))
    first = summary["runs"][0]
    result = Run(process.returncode == 0, seconds, summary["peak_memory_mb"], summary["largest_rank_memory_mb"],
                 first["unknowns"], first["patches"], first["iterations"], first["seconds"], first["effort"], receivers,
                 first["error_estimate"])
    if cache:
        cache.mkdir(exist_ok=True)
        (cache / key).write_text(json.dumps(asdict(result)))
    return result


def best_of(times: int, prm: Path, settings: Settings, ranks: int = 1) -> Run:
    return min((run(prm, settings, ranks) for _ in range(times)), key=lambda result: result.wall_seconds)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines)


def publish(page: str, name: str, text: str) -> None:
    """Prints a table, and puts it between its two markers in a page of the manual."""
    print(f"{name}\n{text}", flush=True)
    path = ROOT / "doc" / page
    marked = re.compile(f"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    contents, found = marked.subn(lambda match: match[1] + text + match[2], path.read_text())
    if found != 1:
        raise RuntimeError(f"{path} has no place for {name}")
    path.write_text(contents)
