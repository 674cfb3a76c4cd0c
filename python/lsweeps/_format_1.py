"""The fingerprints by which a checkpoint of format 1 knows its stages.

They depended on the NumPy that wrote them. Both kinds are spelled out here, so that either is known under any NumPy.
"""

import hashlib
from typing import Any

import numpy as np

from ._identity import shared
from ._inverse_problem import InverseProblem
from ._options import Values
from .medium import SECTIONS

# Format 1 matched a stage's frequencies to within this share.
SAME_FREQUENCY = 1e-6


def _text(value: Any, numpy: int) -> str:
    """What repr() gave under that major version of NumPy."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key!r}: {_text(entry, numpy)}" for key, entry in value.items()) + "}"
    if isinstance(value, (list, tuple)):
        entries = ", ".join(_text(entry, numpy) for entry in value)
        return f"[{entries}]" if isinstance(value, list) else f"({entries})"
    if isinstance(value, np.float64):
        return repr(float(value)) if numpy == 1 else f"np.float64({float(value)!r})"
    return repr(value)


def _fingerprint(numpy: int, *parts: Any) -> str:
    digest = hashlib.sha256()
    for part in parts:
        is_text = part is None or isinstance(part, str)
        digest.update(repr(part if is_text else np.shape(part)).encode())
        if not is_text:
            # Adding zero removed the sign of a zero, and under NumPy 1 it also widened a single number.
            numbers = np.array(part, np.complex64, ndmin=1) + np.complex64(0)
            digest.update(numbers.astype(np.complex128 if numpy == 1 and np.ndim(part) == 0 else np.complex64).tobytes())
    return digest.hexdigest()


def _groups(problem: InverseProblem) -> list[list[int]]:
    """A stage of real frequencies took them with every damping."""
    if problem.stated_stages is None:
        return problem.groups
    hertz = problem.survey.frequencies
    return [np.flatnonzero(np.isclose(stage[:, None], hertz if stage.imag.any() else hertz.real, rtol=SAME_FREQUENCY,
                                      atol=0).any(axis=0)).tolist() or group
            for stage, group in zip(problem.stated_stages, problem.groups)]


def fingerprints(problem: InverseProblem, options: Values) -> list[list[str]]:
    """Each list that this inversion could have had, with one for each stage."""
    medium, survey = problem.start, problem.survey
    physics = {path: text for path, text in options.items() if not path.startswith("Solver/")}
    transducers = [{name: getattr(own, name) for name in ("dimension", "focus", "steering_speed", "_solves")}
                   for own in survey.transducers]
    texts = sorted({**physics, **medium.values()}.items()), survey.source_expression, survey.boundary_velocities, transducers
    limits = [part for own in problem.unknowns for part in (own.low, own.high, own.mask * np.isfinite(medium[own.name]))]
    lists = []
    for numpy in (1, 2):
        start = _fingerprint(numpy, survey.sources, survey.receivers, survey.delays, survey.dipoles, survey.shots,
                             problem.estimate_source, *(medium[name] for name in SECTIONS if medium.grid(name)),
                             *shared(problem.smoothing), *shared(problem.preconditioner),
                             _text(texts, numpy), *limits)
        for groups in (problem.groups, _groups(problem)):
            lists.append([start + _fingerprint(numpy, survey.frequencies[group], survey.at(group).weights,
                                               problem.data.values[group],
                                               problem.data.weights[group], count, problem.shots or 0)
                          for group, count in zip(groups, problem.counts_for(groups))])
    return lists
