"""A survey with a free surface, density and Q, and its gradient, raced against time stepping in Devito.

LSWEEPS_SURVEY_SHOTS asks for fewer shots. Such a trial prints its table without publishing it."""

import json
import os
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Sequence

import numpy as np
from lib.races import THRUST, WORK, write_models
from lib.runs import BUILD, environment, publish, table
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

Array = NDArray[Any]
PEER = Path(__file__).with_name("devito_survey.py")
FREQUENCIES = (3.0, 6.0, 9.0, 12.0)
QUALITY = 80.0
REFERENCE_FREQUENCY = 6.0
SHOTS = 16
# These shots, one at the end of the line and one in its middle, have a reference. Devito runs only these.
CHECKED = (0, 8)
# A shot leaves out the receivers within this many metres, whose large values would hide the errors of the rest.
LEAST_OFFSET = 600.0
# Like the peer's settings, these were chosen with the reference in view: 0.01 leaves about 1.5% at 6 and 9 Hz.
ACCURACIES = (0.01, 0.003, 0.003, 0.01)
LARGEST_ERROR = 0.012
# The reference has a finer grid, a thicker layer and a longer run. LSweeps confirms it at a tighter accuracy.
REFERENCE_OPTIONS = "--step 31.25 --layer 16 --strength 14 --duration 7 --ramp .25 --states 20 --window 2"
CONFIRMING_ACCURACY = 0.002
LARGEST_DOUBT = 0.01
# The gradients are also compared after a Gaussian of this many metres, as neither grid resolves the peaks at the sources.
SMOOTHING = 100.0
LARGEST_DISAGREEMENT = 0.05

# This takes the job and writes the results as the peer does.
OURS = """
import json, resource, sys, time, lsweeps, numpy as np
job, out, wanted = dict(np.load(sys.argv[1])), sys.argv[2], sys.argv[3]
start = time.perf_counter()
medium = lsweeps.Medium(job["speed"], float(job["spacing"]), density=job["density"], quality=float(job["quality"]),
                        reference_frequency=float(job["reference_frequency"]))
result = np.zeros_like(job["speed" if wanted == "gradient" else "observed"])
for number, (frequency, accuracy) in enumerate(zip(job["frequencies"], map(float, sys.argv[4:]))):
    survey = lsweeps.Survey(job["sources"], [job["receivers"][live] for live in job["live"]], frequency)
    options = {"free_surface": True, "accuracy": accuracy, "estimate_error": False}
    if wanted == "gradient":
        observed = np.zeros(survey.shape, complex)
        observed[0, survey.live] = job["observed"][number, job["live"]]
        result += lsweeps.misfit(medium, survey, observed, **options)[1]
    else:
        result[number, job["live"]] = lsweeps.forward(medium, survey, **options)[0, survey.live]
seconds = time.perf_counter() - start
np.savez(out, **{wanted: result})
print(json.dumps({"seconds": seconds, "peak_mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024}))
"""


@dataclass
class Result:
    figures: dict[str, Any]
    arrays: dict[str, Array]


def job(shots: Sequence[int]) -> dict[str, Any]:
    """The observed data are zero, so the residuals are the data themselves."""
    receivers = np.loadtxt(THRUST.reference, delimiter=",", skiprows=1)[:, :3]
    sources = np.array(THRUST.source) + np.outer(shots, THRUST.step)
    return {"speed": np.load(WORK / "thrust_3d.npy"), "density": np.load(WORK / "thrust_3d_density.npy"),
            "spacing": THRUST.spacing, "quality": QUALITY, "reference_frequency": REFERENCE_FREQUENCY,
            "frequencies": FREQUENCIES, "sources": sources, "receivers": receivers,
            "live": np.linalg.norm(receivers - sources[:, None], axis=2) > LEAST_OFFSET,
            "observed": np.zeros((len(FREQUENCIES), len(shots), len(receivers)), complex)}


def execute(program: Sequence[object], shots: Sequence[int], options: Sequence[object], variables: dict[str, str]) -> Result:
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "job.npz"), Path(folder, "out.npz")
        np.savez(given, **job(shots))
        # A direct child would report this process's peak memory as its own.
        words = ["timeout", 3600, *program, given, out, *options]
        figures = json.loads(subprocess.check_output(list(map(str, words)), env=environment() | variables))
        return Result(figures, dict(np.load(out)))


def ours(shots: Sequence[int], wanted: str, accuracies: Sequence[float] = ACCURACIES) -> Result:
    return execute([sys.executable, "-B", "-c", OURS], shots, [wanted, *accuracies], {"PYTHONPATH": str(BUILD / "python")})


def peer(options: str) -> Result:
    return execute([os.environ.get("DEVITO_PYTHON", sys.executable), "-B", PEER], CHECKED, options.split(), {})


def error(data: Array, right: Array) -> float:
    """Returns the worst frequency's error in the relative 2-norm. The checked shots come first in the data."""
    return float(np.max(np.linalg.norm(data[:, :len(CHECKED)] - right, axis=(1, 2)) / np.linalg.norm(right, axis=(1, 2))))


def reference() -> tuple[Array, float]:
    """Returns the checked shots' data by Devito on a fine grid, and how far LSweeps at a tight accuracy is from them."""
    path = WORK / "survey_reference.npz"
    if not path.exists():
        np.savez(path, data=peer(REFERENCE_OPTIONS).arrays["data"],
                 confirmation=ours(CHECKED, "data", [CONFIRMING_ACCURACY] * len(FREQUENCIES)).arrays["data"])
    with np.load(path) as kept:
        return kept["data"], error(kept["confirmation"], kept["data"])


def disagreement(gradient: Array, other: Array, smoothing: float) -> float:
    difference, whole = (gaussian_filter(values, smoothing / THRUST.spacing) for values in (gradient - other, gradient))
    return float(np.linalg.norm(difference) / np.linalg.norm(whole))


def require(what: str, value: float, limit: float) -> None:
    if not value <= limit:
        raise RuntimeError(f"The survey is no fair race: {what} is {value:.2%}, which is over {limit:.1%}.")


def survey() -> None:
    count = int(os.environ.get("LSWEEPS_SURVEY_SHOTS", SHOTS))
    if not len(CHECKED) <= count <= SHOTS:
        raise ValueError(f"LSWEEPS_SURVEY_SHOTS must be between {len(CHECKED)} and {SHOTS}.")
    shots = [*CHECKED, *(shot for shot in range(SHOTS) if shot not in CHECKED)][:count]
    write_models()
    right, doubt = reference()
    require("the difference between the reference and its confirmation", doubt, LARGEST_DOUBT)

    # Devito runs before and after, so that a busy spell of the machine does not count against it.
    theirs, data, gradient, again = peer("--gradient"), ours(shots, "data"), ours(shots, "gradient"), peer("--gradient")
    our_data, our_gradient = data.figures["seconds"], gradient.figures["seconds"]
    forward, adjoint, transpose = (min(float(np.mean(result.figures[f"{part}_seconds"])) for result in (theirs, again))
                                   for part in ("forward", "adjoint", "transpose"))
    their_data, their_gradient = count * forward, count * (forward + adjoint) + transpose

    our_error, their_error = (error(result.arrays["data"], right) for result in (data, theirs))
    checked = gradient if count == len(CHECKED) else ours(CHECKED, "gradient")
    raw, smooth = (disagreement(checked.arrays["gradient"], theirs.arrays["gradient"], width) for width in (0, SMOOTHING))
    text = table([f"{count} shots, {len(FREQUENCIES)} frequencies", "LSweeps", "Devito", "LSweeps / Devito"], [
        ["The data", f"{our_data:.0f} s", f"{their_data:.0f} s", f"{our_data / their_data:.2f}"],
        ["The data and the gradient", f"{our_gradient:.0f} s", f"{their_gradient:.0f} s", f"{our_gradient / their_gradient:.2f}"],
        ["Peak memory with the gradient", f"{gradient.figures['peak_mb']} MB", f"{theirs.figures['peak_mb']} MB",
         f"{gradient.figures['peak_mb'] / theirs.figures['peak_mb']:.1f}"],
        ["Error of the worst frequency", f"{our_error:.2%}", f"{their_error:.2%}", ""]])
    text += (f"\nDevito's times are those of {len(CHECKED)} shots, scaled to {count}. The errors are of those shots, against "
             f"Devito on a finer grid;\nLSweeps at `accuracy={CONFIRMING_ACCURACY}` is within {doubt:.2%} of that. The two "
             f"programs' gradients\ndiffer by {raw:.1%}, and by {smooth:.1%} when smoothed over {SMOOTHING:.0f} m. "
             f"In the race, LSweeps's `accuracy` is {', '.join(map(str, ACCURACIES))} from the lowest frequency up.\n")
    print(text, flush=True)
    require("the error of LSweeps", our_error, LARGEST_ERROR)
    require("the error of Devito", their_error, LARGEST_ERROR)
    require("the difference between the smoothed gradients", smooth, LARGEST_DISAGREEMENT)
    if count == SHOTS:
        publish("performance.md", "survey", text)
