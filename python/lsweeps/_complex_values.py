"""Complex speeds and densities, which the library takes as moduli and phases; and the text of complex materials."""

import os
from collections.abc import Mapping
from typing import Any, Callable, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import complex_array, plain_array, real_array
from .errors import InputError

# By the property that may be complex: the library's name for its phase, and that phase's subsection.
PHASES = {"speed": ("speed_phase", "Medium/Speed phase"), "density": ("density_phase", "Medium/Density phase")}
MATERIALS = "Medium/Complex materials"

Law = Union[str, "os.PathLike[str]", ArrayLike, Callable[[float], ArrayLike]]
Materials = Union[str, Mapping[Any, Law]]


def real_or_complex(values: Any, name: str) -> NDArray[Any]:
    """A copy, which is complex only if some imaginary part is not zero."""
    array = plain_array(values, name)
    if array.dtype.kind != "c":
        return real_array(array, name)
    return complex_array(array, name) if np.any(array.imag) else real_array(array.real, name)


def has_complex_values(value: Any) -> bool:
    """For an array, a number, or a dictionary of numbers."""
    entries = value.values() if isinstance(value, Mapping) else [value]
    return any(isinstance(entry, (complex, np.generic, np.ndarray)) and np.iscomplexobj(entry) for entry in entries)


def polar(value: Any) -> tuple[Any, Any]:
    """Returns the moduli of such values, and their phases in degrees."""
    if isinstance(value, Mapping):
        parts = {key: polar(entry) for key, entry in value.items()}
        return {key: own[0] for key, own in parts.items()}, {key: own[1] for key, own in parts.items()}
    if isinstance(value, (str, os.PathLike)):
        return value, 0
    return np.abs(value), np.angle(value, deg=True)


def _pair(values: Any, where: Any) -> tuple[complex, complex]:
    numbers = complex_array(values, f"{MATERIALS}, {where}")
    if numbers.shape != (2,):
        raise InputError(f"{MATERIALS}, {where}: a law is a text, a table's file, a complex speed and density, or a function of "
                         "the frequency that returns those two.")
    return complex(numbers[0]), complex(numbers[1])


def checked_materials(materials: Any) -> Materials:
    """A copy, whose laws are texts, pairs of numbers or functions."""
    if materials is None or isinstance(materials, str):
        return materials or ""
    if not isinstance(materials, Mapping):
        raise InputError(f"{MATERIALS}: give a dictionary from places to laws, such as {{'z > 0.9': 'miki(10000)'}}.")
    return {where: law if isinstance(law, str) or callable(law) else os.path.abspath(law) if isinstance(law, os.PathLike) else
            _pair(law, where) for where, law in materials.items()}


def materials_at(materials: Materials, frequency: float) -> Materials:
    if isinstance(materials, str):
        return materials
    return {where: _pair(law(frequency), where) if callable(law) else law for where, law in materials.items()}
