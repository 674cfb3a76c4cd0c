"""What the examples of inversion share: their command line, their records, and their report."""

import argparse
import contextlib
import json
import time
from pathlib import Path
from typing import Any, Callable, Iterator, Optional

import lsweeps
import lsweeps.plot
import numpy as np
import recording
from matplotlib import pyplot


def arguments(description: Optional[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared"), help="the folder with models/ and public/")
    parser.add_argument("--picture", type=Path, default=Path("inversion.png"))
    parser.add_argument("--small", action="store_true", help="a few shots at low frequencies, for a test")
    parser.add_argument("--records", type=Path, default=Path("records"), help="the folder that keeps the simulated records")
    parser.add_argument("--clean", action="store_true", help="for the streamer: without noise and bad traces")
    parser.add_argument("--plain", action="store_true", help="for the streamer: by least squares, and with no trace killed")
    parser.add_argument("--plane", action="store_true", help="for the lens: invert in 2D")
    parser.add_argument("--phase", action="store_true", help="for the lens: invert the phases alone, in 2D")
    parser.add_argument("--isotropic", action="store_true", help="for the tilted model: invert as if it were isotropic")
    return parser.parse_args()


def recorded(given: argparse.Namespace, name: str, true: lsweeps.Medium, sources: Any, receivers: Any,
             wavelet: Callable[[recording.Array], recording.Array], spoiled: bool = False, **settings: Any) -> Path:
    """Returns a SEG-Y file from the time-stepping program, which is made unless it is there. Records that are `spoiled` have 5%
    noise up to 20 Hz, and 8% bad traces."""
    path = Path(given.records, f"{name}{'_spoiled' * spoiled}{'_small' * given.small}.sgy")
    if not path.exists():
        assert true.spacing
        traces = recording.record(true.speed, true.spacing[0], sources, receivers, wavelet, **settings)
        if spoiled:
            traces = recording.spoil(traces, settings["dt"], 0.05, 0.08, 20)[0]
        path.parent.mkdir(exist_ok=True)
        recording.write_segy(path.with_suffix(".unfinished"), traces, settings["dt"], sources, receivers)
        path.with_suffix(".unfinished").rename(path)
    return path


def marmousi(given: argparse.Namespace) -> list[lsweeps.Medium]:
    """Returns the true medium and the 1D start."""
    return [lsweeps.Medium.read(given.data / "models" / name, samples=(500, 174), spacing=20)
            for name in ("marmousi_II_marine.vp", "marmousi_II_start_1D.vp")]


@contextlib.contextmanager
def report(given: argparse.Namespace, true: lsweeps.Medium, start: lsweeps.Medium, survey: lsweeps.Survey,
           window: Any = ..., names: tuple[str, ...] = ("speed",)) -> Iterator[Callable[[lsweeps.Medium], None]]:
    """Gives a function that prints the time since, and the relative errors within `window`; and draws the three media."""
    began = time.perf_counter()

    def show(found: lsweeps.Medium) -> None:
        errors = [[np.linalg.norm((medium[name] - true[name])[window]) / np.linalg.norm(true[name][window]) for name in names]
                  for medium in (start, found)]
        print(json.dumps({"seconds": time.perf_counter() - began, "names": names, "start": errors[0], "found": errors[1]}))
        is_wide = true.speed.shape[-1] > 2 * true.speed.shape[0]
        figure = pyplot.figure(figsize=(8, 8 / len(names)**0.8) if is_wide else (13, 3.6), layout="constrained")
        panels = figure.subplots(3, len(names), squeeze=False).T if is_wide else figure.subplots(len(names), 3, squeeze=False)
        for name, row in zip(names, panels):
            for panel, medium, title in zip(row, (true, start, found), ("true", "start, with the survey", "found")):
                lsweeps.plot.model(medium, survey if medium is start else None, name=name, ax=panel,
                                   vmin=true[name].min(), vmax=true[name].max())
                panel.set_title(title)
        figure.savefig(given.picture, dpi=90)
    yield show
