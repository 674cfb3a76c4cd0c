"""From keywords to the text of the program's parameters, whose parser then checks them."""

import difflib
import os
import re
from collections.abc import Mapping
from typing import Any, Optional

import numpy as np

from . import _core

Values = dict[str, str]


def read_values(file: Optional["os.PathLike[str] | str"] = None) -> Values:
    """By path: those of a parameter file, or the defaults."""
    found = _core.parameter_values(None if file is None else os.fsencode(file))
    return {path: os.fsdecode(value) for path, value in found.items()}


def keywords_of(*prefixes: str) -> Values:
    """The paths of some sections' parameters, by their names in snake case."""
    return {re.sub("[ -]", "_", path.rpartition("/")[2].lower()): path for path in DEFAULTS if path.startswith(prefixes)}


DEFAULTS = read_values()
OPTIONS = keywords_of("Dimension", "Geometry", "Medium/Reference frequency", "Domain/", "Discretization/", "Solver/",
                      "Survey/Damping")


def as_text(value: Any) -> str:
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {as_text(entry)}" for key, entry in value.items())
    if isinstance(value, (list, tuple, range)) or np.ndim(value) > 0:
        is_nested = any(np.ndim(entry) > 0 for entry in value)
        return ("; " if is_nested else ", ").join(map(as_text, value)) or "none"
    value = np.asarray(value).item()
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value.real!r}, {value.imag!r}" if isinstance(value, complex) else repr(value)


def values_of(keywords: Mapping[str, Any], known: Values = OPTIONS) -> Values:
    """None stands for the default."""
    for name in keywords:
        if name in known:
            continue
        if known is OPTIONS and name in keywords_of("Survey/"):
            raise TypeError(f"{name!r} belongs to the survey: see lsweeps.Survey and lsweeps.Transducer.")
        if known is OPTIONS and name in keywords_of("Medium/"):
            raise TypeError(f"{name!r} belongs to the medium: see lsweeps.Medium and Medium.read.")
        near = difflib.get_close_matches(name, known, 1)
        raise TypeError(f"unknown parameter {name!r}." + (f" Did you mean {near[0]!r}?" if near else ""))
    return {known[name]: as_text(value) for name, value in keywords.items() if value is not None}


def parameters_of(values: Values) -> _core.Parameters:
    return _core.Parameters({path: os.fsencode(value) for path, value in values.items()})
