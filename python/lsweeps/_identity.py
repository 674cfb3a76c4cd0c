"""What the result of an inversion depends on, in a form that a checkpoint holds and a later call compares with its own.

Numbers are compared within a tolerance, since the same script computes other last digits on another machine, or with another
NumPy. Nothing here depends on how NumPy prints or promotes them.
"""

import contextlib
import hashlib
import re
from typing import Any, Optional

import numpy as np

from ._inverse_problem import InverseProblem
from ._options import DEFAULTS, Values
from .medium import SECTIONS
from .survey import Survey

# An array is known by at most so many sums.
SUMS = 256
# The relative tolerances. Positions may lie far from the origin, and data may come from transforms in single precision.
POSITIONS, NUMBERS, DATA = 1e-9, 1e-6, 1e-5
# The solver's other parameters change only the way to a result.
SOLVER_PARAMETERS = ("Solver/Tolerance", "Solver/Residual")
MESH_FILE = "Domain/Mesh file"

# By the words that a refusal names it with, each part is a list of texts and sketches. JSON can hold it.
Identity = dict[str, list[Any]]


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _sketch(values: Any, tolerance: float = NUMBERS) -> Any:
    """Sums of the values with scrambled phases, in which no regular change cancels; and how far each may be off."""
    if values is None or isinstance(values, str):
        return values
    flat = np.ravel(values)
    count = max(1, min(SUMS, flat.size))
    rows = np.pad(np.where(np.isfinite(flat), flat, 0.0), (0, -flat.size % count)).reshape(-1, count)
    angles = 2 * np.pi * (np.arange(len(rows))**2 * (np.sqrt(5) - 1) / 2 % 1)
    sums, norms = np.cos(angles) @ rows + 1j * (np.sin(angles) @ rows), np.linalg.norm(rows, axis=0)
    return {"layout": [*np.shape(values), _digest(np.packbits(np.isfinite(flat)).tobytes())],
            "sums": [sums.real.tolist(), sums.imag.tolist()], "slack": (tolerance * (norms + np.median(norms))).tolist()}


def _are_alike(stored: Any, ours: Any) -> bool:
    if not isinstance(stored, dict) or not isinstance(ours, dict):
        return bool(stored == ours)
    return stored["layout"] == ours["layout"] and bool(np.all(np.abs(np.subtract(stored["sums"], ours["sums"])) <= ours["slack"]))


def difference(stored: Identity, ours: Identity) -> Optional[str]:
    """The name of the first part that differs."""
    for name, parts in stored.items():
        if name not in ours or len(parts) != len(ours[name]) or not all(map(_are_alike, parts, ours[name])):
            return name
    return None


def _parameters(values: Values) -> list[str]:
    """In one spelling, and without those that have their default."""
    def spelled(text: str) -> str:
        text = re.sub(r"(?<![\w.])\d+\.?\d*(e[-+]?\d+)?", lambda number: f"{float(number[0]):.7g}", text)
        return re.sub(r"\s", "", text)
    return [f"{path} = {spelled(text)}" for path, text in sorted(values.items()) if spelled(text) != spelled(DEFAULTS[path])]


def _of_survey(survey: Survey) -> list[Any]:
    parts = [_sketch(points, POSITIONS) for points in (survey.sources, survey.receivers)]
    numbers = [survey.receiver_numbers(shot) for shot in range(survey.shape[1])]
    parts += [_digest(np.concatenate([survey.shots, survey.counts, *numbers]).astype("<i8").tobytes())]
    parts += [*map(_sketch, (survey.delays, survey.dipoles, survey.plane_waves)), bool(survey.simultaneous_sources),
              survey.source_expression, survey.boundary_velocities]
    if survey.is_force.any() or survey.records_motion:
        parts += [_digest(survey.is_force.tobytes()), _digest(" ".join(survey.components).encode())]
    if survey.moments.any() or survey.gauge_lengths.any():
        parts += [*map(_sketch, (survey.moments, survey.fibre_directions, survey.gauge_lengths))]
    for transducer in survey.transducers:
        shots = [[element.parts() for element in source.transducers] for source in transducer.to_core(survey.dimension, None)]
        shapes, *columns = zip(*(element for shot in shots for element in shot))
        parts += [list(map(len, shots)), [shape.name for shape in shapes],
                  *map(_sketch, (*columns, transducer.focus, transducer.steering_speed))]
    return parts


def of_inversion(problem: InverseProblem, options: Values) -> Identity:
    """All that the stages have in common. The `options` are those that the caller has stated."""
    medium, unknowns = problem.start, sorted(problem.unknowns, key=lambda unknown: unknown.name)
    start: list[Any] = [medium.axes or "zyx"[::2 if problem.survey.dimension == 2 else 1], *_parameters(medium.values())]
    start += [_sketch(medium[name]) for name in SECTIONS if medium.grid(name)]
    stated = {path: text for path, text in options.items() if not path.startswith("Solver/") or path in SOLVER_PARAMETERS}
    # A mesh is known by its content, so that its folder may move. The library refuses one that cannot be read.
    with contextlib.suppress(OSError), open(stated.get(MESH_FILE, ""), "rb") as mesh:
        stated[MESH_FILE] = "sha" + _digest(mesh.read())
    return {"the properties that are sought": [unknown.name for unknown in unknowns],
            "the starting medium": start,
            "the survey": _of_survey(problem.survey),
            "the bounds": [_sketch(bound) for unknown in unknowns for bound in (unknown.low, unknown.high)],
            "the mask": [_sketch(unknown.mask) for unknown in unknowns],
            "the smoothing": [_sketch(problem.smoothing)],
            "the preconditioner": [_sketch(problem.preconditioner)],
            "estimate_source": [problem.estimate_source],
            "the kind of weights": [problem.weighs_spreading],
            "the options": _parameters(stated)}


def of_stage(problem: InverseProblem, number: int) -> Identity:
    group = problem.groups[number]
    survey = problem.survey.at(group)
    return {"the frequencies": [_sketch(survey.frequencies.real), _sketch(survey.frequencies.imag)],
            "the iterations": [problem.counts[number]],
            "the sources' weights": [_sketch(survey.weights, DATA)],
            "the data's weights": [_sketch(problem.weights[own]) for own in group],
            "the data": [_sketch(problem.data[own], DATA) for own in group],
            "the shots": [problem.shots_of(number).tolist()]}
