"""The voxels of a scan, and NIfTI files of values on them."""

import os
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import Reals, real_array
from ._calls import library
from ._files import Path
from .errors import InputError


def matrix_of(affine: _core.Affine) -> Reals:
    """Internal."""
    return np.vstack([np.transpose([*affine.columns, affine.origin]), [0, 0, 0, 1]])


def affine_of(matrix: Reals) -> _core.Affine:
    """Internal."""
    return _core.Affine(matrix[:3, :3].T.tolist(), matrix[:3, 3].tolist())


@dataclass(frozen=True, eq=False)
class Voxels:
    """A lattice whose axes may be turned and sheared. Arrays on it are indexed i, j, k, as nibabel's are."""

    shape: tuple[int, ...]
    # The 4 x 4 matrix from a voxel's indices to the position of its centre, in metres.
    affine: Reals
    # NIfTI's code for the space of those positions, and the metres in a file's unit of length.
    space: int = 1
    unit: float = 1e-3

    @classmethod
    def read(cls, file: Path) -> tuple["Voxels", NDArray[np.float32]]:
        """The voxels of a NIfTI file, and its values."""
        with library():
            voxels, values = _core.read_volume(os.fsencode(file))
        return cls.of_core(voxels), np.asarray(values).reshape(voxels.shape, order="F")

    @classmethod
    def of_core(cls, voxels: _core.Voxels) -> "Voxels":
        """Internal."""
        return cls(tuple(voxels.shape), matrix_of(voxels.place), voxels.space, voxels.unit)

    @classmethod
    def of_grid(cls, grid: Any) -> "Voxels":
        """Those of a Grid. In 2D the indices i and j run along x and z."""
        affine = np.diag([*grid.spacing, 1.0, 1.0][:3] + [1.0])
        affine[:len(grid.origin), 3] = grid.origin
        return cls((*grid.values.shape[::-1], 1)[:3], affine)

    def to_core(self) -> _core.Voxels:
        """Internal."""
        affine = real_array(self.affine, "Voxels: the affine")
        if len(self.shape) != 3 or min(self.shape) < 1 or affine.shape != (4, 4) or not abs(np.linalg.det(affine)) > 0:
            raise InputError("Voxels: they have three lengths, and an affine of 4 x 4 that is not singular.")
        return _core.Voxels(self.shape, affine_of(affine), self.space, self.unit)

    def position(self, indices: ArrayLike) -> Reals:
        """Of voxels [..., 3], in metres."""
        return np.asarray(real_array(indices, "the indices") @ self.affine[:3, :3].T + self.affine[:3, 3])

    def indices(self, positions: ArrayLike) -> Reals:
        """The inverse of position(). They need not be whole."""
        return np.asarray((real_array(positions, "the positions") - self.affine[:3, 3]) @ np.linalg.inv(self.affine[:3, :3]).T)

    def flat(self, values: ArrayLike, name: str) -> NDArray[np.float32]:
        """Internal. In the library's order."""
        array = real_array(values, name)
        if (*array.shape, 1)[:3] != tuple(self.shape) or array.ndim > 3:
            raise InputError(f"{name}: the shape is {array.shape}, but that of the voxels is {tuple(self.shape)}, as i, j, k.")
        return array.astype(np.float32).ravel("F")

    def write(self, file: Path, values: ArrayLike, description: str = "") -> None:
        """Writes values on them as NIfTI, gzipped if the name ends in .gz."""
        with library():
            _core.write_nifti(os.fsencode(file), self.to_core(), self.flat(values, "the values"), description.encode())
