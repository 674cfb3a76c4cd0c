"""From keywords to the text of the program's parameters, whose parser then checks them."""

import difflib
import os
import re
from collections.abc import Mapping
from typing import Any, Callable, Optional

from . import _core
from ._arrays import depth, plain_array, whole_number
from .errors import InputError

Values = dict[str, str]


def read_values(file: Optional["os.PathLike[str] | str"] = None) -> Values:
    """By path: those of a parameter file, or the defaults."""
    found = _core.parameter_values(None if file is None else os.fsencode(file))
    return {path: os.fsdecode(value) for path, value in found.items()}


def keywords_of(*prefixes: str) -> Values:
    """The paths of some sections' parameters, by their names in snake case."""
    return {re.sub("[ -]", "_", path.rpartition("/")[2].lower()): path for path in DEFAULTS if path.startswith(prefixes)}


DEFAULTS = read_values()
OPTIONS = keywords_of("Dimension", "Geometry", "Medium/Reference frequency", "Medium/Sound-soft below", "Domain/",
                      "Discretization/", "Solver/", "Survey/Damping", "Survey/Depths")


def as_text(value: Any, name: str = "a parameter") -> str:
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, Mapping):
        return "; ".join(f"{key}: {as_text(entry, name)}" for key, entry in value.items())
    if (axes := depth(value)) > 0:
        return ("; " if axes > 1 else ", ").join(as_text(entry, name) for entry in value) or "none"
    value = plain_array(value, name).item()
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value.real!r}, {value.imag!r}" if isinstance(value, complex) else repr(value)


def surface_text(value: Any, name: str) -> str:
    """A formula, a file, or an array: of points, or of depths that span the domain."""
    if isinstance(value, (str, bytes, os.PathLike)) or depth(value) == 0:
        return as_text(value, name)
    return " ".join(f"({as_text(row, name)})" for row in (value if depth(value) > 1 else [value]))


def interfaces_text(value: Any, name: str) -> str:
    """A list of surfaces. A single one needs no list, unless it is an array."""
    is_list = isinstance(value, (list, tuple)) or depth(value) > 0
    return "; ".join(surface_text(surface, name) for surface in (value if is_list else [value]))


SURFACES: dict[str, Callable[[Any, str], str]] = {"Domain/Surface": surface_text, "Domain/Interfaces": interfaces_text}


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
    return {known[name]: SURFACES.get(known[name], as_text)(value, known[name])
            for name, value in keywords.items() if value is not None}


def dimension_of(value: Any) -> Optional[int]:
    """None if it is not stated."""
    dimension = None if value is None else whole_number(value, "Dimension", 0) or None
    if dimension not in (None, 2, 3):
        raise InputError(f"Dimension: {dimension} is neither 2 nor 3.")
    return dimension


def parameters_of(values: Values) -> _core.Parameters:
    return _core.Parameters({path: os.fsencode(value) for path, value in values.items()})
