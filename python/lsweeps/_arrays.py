"""From a caller's arguments to arrays and numbers. NumPy's own conversions drop masks, and their errors name no argument."""

from collections.abc import Sequence
from typing import Any, Optional

import numpy as np
from numpy.typing import NDArray

from .errors import InputError

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]

_SCALARS = (int, float, complex, str, bytes, np.generic, type(None))


def is_list(values: Any) -> bool:
    """Whether NumPy would take its entries one by one."""
    if isinstance(values, np.ndarray):
        return values.dtype == object and values.ndim > 0
    return isinstance(values, Sequence) and not isinstance(values, (str, bytes, memoryview))


def depth(values: Any) -> int:
    """The number of axes, also of a ragged list."""
    return 1 + max(map(depth, values), default=0) if is_list(values) else len(getattr(values, "shape", ()))


def _split(values: Any, name: str) -> tuple[NDArray[Any], Optional[NDArray[np.bool_]]]:
    """The values, which need not be a copy; and their mask, if it hides any. Lists may hold masked arrays at any depth."""
    if is_list(values) and not all(isinstance(entry, _SCALARS) for entry in values):
        parts, masks = zip(*(_split(entry, name) for entry in values))
        if len(shapes := list(dict.fromkeys(part.shape for part in parts))) > 1:
            raise InputError(f"{name}: the list is ragged, with entries of the shapes {shapes[0]} and {shapes[1]}.")
        if all(mask is None for mask in masks):
            return np.array(parts), None
        return np.array(parts), np.array([np.zeros(shapes[0], bool) if mask is None else mask for mask in masks])
    try:
        # A variable of a netCDF file turns into a masked array only here.
        array = np.asanyarray(list(values) if is_list(values) else values)
    except (TypeError, ValueError, RuntimeError) as error:
        raise InputError(f"{name}: this {type(values).__name__} is no array: {error}") from None
    if array.dtype.kind in "mMV":
        raise InputError(f"{name}: the values are not plain numbers, but of the type {array.dtype}.")
    hides = isinstance(array, np.ma.MaskedArray) and np.any(array.mask)
    return np.asarray(array), np.array(getattr(array, "mask")) if hides else None


def plain_array(values: Any, name: str) -> NDArray[Any]:
    """With the type that its entries have, and perhaps no copy. Masked values are refused."""
    array, mask = _split(values, name)
    if mask is not None:
        raise InputError(f"{name}: {np.count_nonzero(mask)} of {mask.size} values are masked. Fill them, or leave them out.")
    return array


def _numbers(array: NDArray[Any], name: str, kind: type) -> NDArray[Any]:
    if kind is float and array.dtype.kind == "c":
        raise InputError(f"{name}: the values are complex, but must be real.")
    try:
        return array.astype(kind)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name}: this is no array of {'real ' * (kind is float)}numbers.") from None


def real_array(values: Any, name: str) -> Reals:
    """A copy. Masked values are refused."""
    return _numbers(plain_array(values, name), name, float)


def complex_array(values: Any, name: str) -> Complexes:
    """A copy. Masked values are refused."""
    return _numbers(plain_array(values, name), name, complex)


def with_gaps(values: Any, name: str, kind: type, fill: float = 0) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """For an argument whose values may be missing: a copy that has `fill` in place of the masked ones, and their mask."""
    array, mask = _split(values, name)
    numbers, gaps = _numbers(array, name, kind), np.zeros(array.shape, bool) if mask is None else mask
    numbers[gaps] = fill
    return numbers, gaps


def masked(values: Any, is_hidden: Any) -> Any:
    """A masked array with a whole mask of its own."""
    make: Any = np.ma.MaskedArray
    return make(values, np.broadcast_to(is_hidden, np.shape(values)).copy())


def fitted(array: NDArray[Any], shape: tuple[int, ...], name: str) -> NDArray[Any]:
    """A view that is broadcast to the shape. Surplus axes of length one are dropped, so that a column serves as a list."""
    while array.ndim > len(shape) and 1 in array.shape:
        array = array.squeeze(array.shape.index(1))
    try:
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(f"{name}: the shape {array.shape} does not fit {shape}.") from None


def common_length(arrays: dict[str, NDArray[Any]], name: str) -> int:
    """Of arrays that each have one row, or as many as the others."""
    lengths = {key: len(array) for key, array in arrays.items() if array.ndim > 0 and len(array) != 1}
    if len(set(lengths.values())) > 1:
        raise InputError(f"{name}: give one value or equally many of each, and not "
                         f"{', '.join(f'{count} for the {key}' for key, count in lengths.items())}.")
    return next(iter(lengths.values()), 1)


def _single(array: NDArray[Any], name: str) -> Any:
    if array.size != 1:
        raise InputError(f"{name}: it takes one value, but the shape is {array.shape}.")
    return array.item()


def real_number(value: Any, name: str) -> float:
    return float(_single(real_array(value, name), name))


def whole_number(value: Any, name: str, least: int) -> int:
    number = real_number(value, name)
    if not number.is_integer() or number < least:
        raise InputError(f"{name}: {number:g} is no whole number from {least} up.")
    return int(number)


def flag(value: Any, name: str) -> bool:
    return bool(_single(plain_array(value, name), name))


def indices(values: Any, count: int, name: str) -> NDArray[np.int_]:
    """Some of so many things, which are chosen by their numbers or by a flag for each."""
    chosen = np.atleast_1d(plain_array(values, name))
    if chosen.dtype == bool and chosen.shape == (count,):
        return np.flatnonzero(chosen)
    if chosen.ndim != 1 or (chosen.size > 0 and (chosen.dtype.kind not in "iu" or np.any((chosen < -count) | (chosen >= count)))):
        raise InputError(f"{name}: choose them by their numbers, from 0 to {count - 1}.")
    return np.asarray(np.arange(count)[chosen.astype(int)])
