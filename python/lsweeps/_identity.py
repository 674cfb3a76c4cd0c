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
from .losses import LeastSquares, Trial
from .medium import SECTIONS
from .survey import Survey

# An array is known by at most so many sums.
SUMS = 256
# The relative tolerances. Positions may lie far from the origin, and data may come from transforms in single precision.
POSITIONS, NUMBERS, DATA = 1e-9, 1e-6, 1e-5
# The solver's other parameters change only the way to a result.
SOLVER_PARAMETERS = ("Solver/Tolerance", "Solver/Residual")
# A loss is known by its value for so many traces.
PROBES = 16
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
    for name in {**stored, **ours}:
        theirs, own = stored.get(name, []), ours.get(name, [])
        if len(theirs) != len(own) or not all(map(_are_alike, theirs, own)):
            return name
    return None


def shared(by_property: dict[str, Any]) -> list[Any]:
    """The one value that all properties have, or else that of each."""
    values = [by_property[name] for name in sorted(by_property)]
    arrays = [value for value in values if np.ndim(value) > 0][:1]
    # A property that is one number has the mean of an array.
    is_one = all(np.array_equal(value, (arrays or values)[0]) or (bool(arrays) and np.array_equal(value, arrays[0].mean()))
                 for value in values)
    return (arrays or values)[:1] if is_one else values


def later_choices(problem: InverseProblem) -> Identity:
    """The choices that earlier formats lack, as far as they differ from their defaults. A user's function is known by its value
    for some fixed arguments."""
    loss, start, penalties = problem.loss, problem.start, problem.penalties
    probe = Trial(np.exp(2j * np.arange(PROBES)) * np.linspace(0.5, 1.5, PROBES), 1, np.ones(PROBES))
    of_loss = loss.compare(1.1 * np.exp(2.2j * np.arange(PROBES)), probe)[0]
    of_functions = penalties.of_functions(start.replace(**{name: start[name] * (1 + 0.01 * np.sin(
        np.arange(np.size(start[name])) + 1).reshape(np.shape(start[name]))) for name in problem.names})
    )[0] if penalties.functions else None
    parts: Identity = {
        "the loss": [] if isinstance(loss, LeastSquares) else [_sketch(of_loss), _sketch(getattr(loss, "threshold", None))],
        "the regularization": [part for penalty, name in penalties.terms for part in (
            type(penalty).__name__, name,
            *map(_sketch, penalty.parts(name)))] + [_sketch(of_functions)] * len(penalties.functions),
        "the method": [problem.products] * bool(problem.products),
        "redraw": [problem.redraw] * bool(problem.redraw),
        "the scales": [f"{name}: {scale:.7g}" for name, scale in sorted(problem.scales.items())],
        "the tied properties": sorted(problem.ties.laws)}
    return {name: own for name, own in parts.items() if own}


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
            "the smoothing": list(map(_sketch, shared(problem.smoothing))),
            "the preconditioner": list(map(_sketch, shared(problem.preconditioner))),
            "estimate_source": [problem.estimate_source],
            # A function leaves out the receivers next to a source, and an array of the same values does not.
            "the kind of weights": [problem.data.weighs_spreading] + ["a function"] * problem.data.is_function,
            "the options": _parameters(stated), **later_choices(problem)}


def of_stage(problem: InverseProblem, number: int) -> Identity:
    group = problem.groups[number]
    survey = problem.survey.at(group)
    return {"the frequencies": [_sketch(survey.frequencies.real), _sketch(survey.frequencies.imag)],
            "the iterations": [problem.counts[number]],
            "the sources' weights": [_sketch(survey.weights, DATA)],
            "the data's weights": [_sketch(problem.data.weights[own]) for own in group],
            "the data": [_sketch(problem.data.values[own], DATA) for own in group],
            "the shots": [problem.shots_of(number).tolist()]}
