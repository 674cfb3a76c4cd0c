"""The data as a differentiable function in PyTorch."""

import pickle
from dataclasses import dataclass
from typing import Any, Optional

import numpy as np
import torch
from numpy.typing import ArrayLike

from ._arrays import Complexes, flag
from ._calls import ShowProgress, library
from ._options import as_text
from .medium import SECTIONS, SIGNED, Medium
from .modelling import Modelling
from .survey import Survey

# The meshes of the last call serve until the medium has changed by this share somewhere.
SAME_MESH = 0.1
# The solver holds the medium in single precision. A change below this share is therefore added to first order, which is more
# accurate than another solve.
SAME_SOLVE = 1e-5
# Of the solves for double tensors, unless the options speak of it, so that differences of data are not noise.
DOUBLE_TOLERANCE = 1e-8


def _largest_change(new: Medium, old: Medium) -> float:
    changes = [0.0]
    for name in SECTIONS:
        if isinstance(new[name], (np.ndarray, float)) and np.shape(new[name]) == np.shape(old[name]) and old[name] is not None:
            with np.errstate(all="ignore"):
                shares = (new[name] - old[name]) / SIGNED[name] if name in SIGNED else new[name] / old[name] - 1
                changes.append(np.max(np.where(new[name] == old[name], 0, np.abs(shares))))
        elif isinstance(new[name], np.ndarray) or isinstance(old[name], np.ndarray) or new[name] != old[name]:
            return float("inf")
    return float(np.nan_to_num(np.max(changes), nan=np.inf))


class _Kept:
    """The last call's meshes and solution. All threads share them, so they are used within the library's lock."""

    last: Optional["_Kept"] = None

    def __init__(self, key: Any, medium: Medium, modelling: Modelling) -> None:
        self.key, self.first, self.solved, self.modelling = key, medium, medium, modelling
        self._data: Optional[Complexes] = None

    @classmethod
    def of(cls, medium: Medium, survey: Survey, scattered: bool, comm: Any, options: dict[str, Any]) -> "_Kept":
        # These tell a medium's grids and its law of loss, but not its values.
        layout = {path: text for path, text in medium.values().items() if not path.endswith("/Expression")}
        key = (pickle.dumps(survey), {name: as_text(value, name) for name, value in options.items()}, layout, medium.axes,
               scattered, comm)
        if cls.last is not None and cls.last.key == key and _largest_change(medium, cls.last.first) <= SAME_MESH:
            return cls.last
        cls.last = None
        cls.last = cls(key, medium, Modelling(medium, survey, comm=comm, **options))
        return cls.last

    def forward(self, medium: Medium, scattered: bool) -> Complexes:
        change = _largest_change(medium, self.solved)
        # Plane waves have no Born approximation.
        if self._data is None or change > (0 if len(self.modelling.survey.plane_waves) else SAME_SOLVE):
            self._data, self.solved = self.modelling.forward(medium, scattered=scattered), medium
        elif change > 0:
            with np.errstate(invalid="ignore"):
                steps = {name: np.nan_to_num(medium[name] - self.solved[name]) for name in SECTIONS
                         if not np.array_equal(medium[name], self.solved[name])}
            return self._data + self.modelling.born(steps, self.solved)
        return self._data.copy()


def _values(tensor: Any) -> Any:
    """As an array in double precision."""
    return tensor.detach().to("cpu", torch.complex128 if tensor.is_complex() else torch.float64).resolve_conj().numpy()


class _Refusal(torch.autograd.Function):  # type: ignore[misc]
    """A zero that stands for the way in which a derivative depends on the medium. Without it PyTorch would take the second
    derivative to be zero. Its backward pass runs only if that is asked for."""

    @staticmethod
    def forward(context: Any, *tensors: Any) -> Any:
        return torch.zeros((), device=tensors[0].device)

    @staticmethod
    def backward(context: Any, *slopes: Any) -> Any:
        raise RuntimeError("lsweeps.torch.forward has no second derivative by the medium: see Modelling.gauss_newton.")


@dataclass(frozen=True)
class _Linearisation:
    """The derivative of one call's data by those of its tensors that need a gradient."""

    modelling: Modelling
    medium: Medium
    progress: ShowProgress
    tensors: dict[str, Any]
    # The data's device and type.
    kind: tuple[Any, Any]

    def products(self, is_adjoint: bool, operands: tuple[Any, ...]) -> tuple[Any, ...]:
        """From a change of each tensor to that of the data; or for the adjoint, from the data's gradient to the tensors'."""
        with library():
            self.modelling.progress = self.progress
            if not is_adjoint:
                changes = dict(zip(self.tensors, map(_values, operands)))
                return (torch.from_numpy(self.modelling.born(changes, self.medium)).to(*self.kind),)
            found = self.modelling.adjoint(_values(operands[0]), self.medium, by=list(self.tensors))
        return tuple(torch.from_numpy(found[name]).to(own.device, own.dtype) for name, own in self.tensors.items())

    def traced(self, is_adjoint: bool, operands: tuple[Any, ...]) -> list[Any]:
        """Those products, as part of PyTorch's graph."""
        refusal = _Refusal.apply(*self.tensors.values())
        products = _Product.apply(self, is_adjoint, *operands)
        return [product + refusal.to(product.device, product.real.dtype) for product in products]


class _Product(torch.autograd.Function):  # type: ignore[misc]
    """It is linear in its operands, so its backward pass is the adjoint product."""

    @staticmethod
    def forward(context: Any, *arguments: Any) -> Any:
        context.linearisation, context.is_adjoint, *operands = arguments
        return context.linearisation.products(context.is_adjoint, tuple(operands))

    @staticmethod
    def backward(context: Any, *slopes: Any) -> Any:
        return None, None, *context.linearisation.traced(not context.is_adjoint, slopes)


class _Data(torch.autograd.Function):  # type: ignore[misc]
    """Ties data that are solved already to the tensors of their linearisation."""

    @staticmethod
    def forward(context: Any, *arguments: Any) -> Any:
        context.linearisation, data, *_ = arguments
        return torch.from_numpy(data).to(*context.linearisation.kind)

    @staticmethod
    def backward(context: Any, *slopes: Any) -> Any:
        gradients = context.linearisation.traced(True, slopes)
        return None, None, *gradients, *[None] * (len(context.needs_input_grad) - 2 - len(gradients))


def forward(speed: Any, spacing: Optional[ArrayLike], survey: Survey, *, density: Any = None, quality: Any = None,
            origin: Optional[ArrayLike] = None, axes: Optional[str] = None, attenuation: Any = None,
            attenuation_unit: Optional[str] = None, exponent: Optional[float] = None, reference_frequency: Optional[float] = None,
            epsilon: Any = None, delta: Any = None, tilt: Any = None, azimuth: Any = None, shear_speed: Any = None,
            shear_quality: Any = None, shear_attenuation: Any = None, gamma: Any = None,
            scattered: bool = False, comm: Any = None, progress: ShowProgress = None, **options: Any) -> Any:
    """As lsweeps.forward, as a complex tensor with gradients for whichever of the medium's properties are tensors.

    It takes the keywords of Medium and of Modelling. It keeps the last call's meshes and factors; release() frees them. Multiply
    the result by a tensor to learn the sources. A second derivative by the medium raises a RuntimeError.
    """
    given = dict(zip(SECTIONS, (speed, density, quality, attenuation, epsilon, delta, tilt, azimuth,
                                shear_speed, shear_quality, shear_attenuation, gamma)))
    tensors = {name: value for name, value in given.items() if torch.is_tensor(value)}
    given |= {name: _values(tensor) for name, tensor in tensors.items()}
    medium = Medium(given.pop("speed"), spacing, origin=origin, axes=axes, attenuation_unit=attenuation_unit, exponent=exponent,
                    reference_frequency=reference_frequency, **given)
    first = next(iter(tensors.values()), torch.zeros((), dtype=torch.float64))
    is_double = all(tensor.dtype == torch.float64 for tensor in tensors.values())
    if is_double and options.get("tolerance") is None and options.get("accuracy") is None:
        options["tolerance"] = DOUBLE_TOLERANCE
    scattered = flag(scattered, "scattered")
    varied = {name: tensor for name, tensor in tensors.items() if tensor.requires_grad}
    with library():
        kept = _Kept.of(medium, survey, scattered, comm, options)
        if not flag(options.get("keep", True), "keep"):
            release()
        kept.modelling.progress = progress
        data = kept.forward(medium, scattered)
        linearisation = _Linearisation(kept.modelling, kept.solved, progress, varied,
                                       (first.device, torch.promote_types(first.dtype, torch.complex64)))
    # The other tensors follow, so that PyTorch refuses them in its forward mode, and does not take their share to be zero.
    return _Data.apply(linearisation, data, *varied.values(), *(tensors[name] for name in tensors if name not in varied))


def release() -> None:
    """Frees the meshes and the factors, as soon as no result's backward pass needs them."""
    with library():
        _Kept.last = None
