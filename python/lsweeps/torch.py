"""The data as a differentiable function in PyTorch."""

import pickle
from typing import Any, Optional

import numpy as np
import torch
from numpy.typing import ArrayLike

from .medium import LAW, SECTIONS, Medium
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
                changes.append(np.max(np.where(new[name] == old[name], 0, np.abs(new[name] / old[name] - 1))))
        elif isinstance(new[name], np.ndarray) or isinstance(old[name], np.ndarray) or new[name] != old[name]:
            return float("inf")
    return float(np.nan_to_num(np.max(changes), nan=np.inf))


class _Kept:
    """The last call's meshes and solution."""

    last: Optional["_Kept"] = None

    def __init__(self, key: tuple[bytes, Any], medium: Medium, survey: Survey, options: dict[str, Any]) -> None:
        self.key, self.first, self.solved = key, medium, medium
        self.modelling = Modelling(medium, survey, **options)
        self.data = self.modelling.forward()

    @classmethod
    def of(cls, medium: Medium, survey: Survey, options: dict[str, Any]) -> "_Kept":
        plain = {name: value for name, value in options.items() if name not in ("comm", "progress")}
        key = pickle.dumps((survey, plain, medium.spacing, medium.origin, medium.axes)), options.get("comm")
        if cls.last is None or cls.last.key != key or _largest_change(medium, cls.last.first) > SAME_MESH:
            cls.last = None
            cls.last = cls(key, medium, survey, options)
        return cls.last

    def forward(self, medium: Medium) -> Any:
        change = _largest_change(medium, self.solved)
        if change > SAME_SOLVE:
            self.data, self.solved = self.modelling.forward(medium), medium
        if change > SAME_SOLVE or change == 0:
            return self.data.copy()
        with np.errstate(invalid="ignore"):
            steps = {name: np.nan_to_num(medium[name] - self.solved[name]) for name in SECTIONS
                     if not np.array_equal(medium[name], self.solved[name])}
        return self.data + self.modelling.born(steps, self.solved)


class _Forward(torch.autograd.Function):  # type: ignore[misc]
    @staticmethod
    def forward(context: Any, *arguments: Any) -> Any:
        kept, medium, names, *tensors = arguments
        data = kept.forward(medium)
        context.saved = kept.modelling, kept.solved, names, [(tensor.dtype, tensor.device) for tensor in tensors]
        return torch.from_numpy(data).to(tensors[0].device, torch.promote_types(tensors[0].dtype, torch.complex64))

    @staticmethod
    def backward(context: Any, *slopes: Any) -> Any:
        if torch.is_grad_enabled() and slopes[0].requires_grad:
            raise RuntimeError("lsweeps.torch.forward has no second derivative: see Modelling.gauss_newton.")
        modelling, medium, names, kinds = context.saved
        wanted = [name for name, needs in zip(names, context.needs_input_grad[3:]) if needs]
        found = modelling.adjoint(slopes[0].detach().cpu().resolve_conj().numpy(), medium, by=wanted)
        return None, None, None, *(torch.from_numpy(found[name]).to(device, dtype) if name in found else None
                                   for name, (dtype, device) in zip(names, kinds))


def forward(speed: Any, spacing: ArrayLike, survey: Survey, *, density: Any = None, quality: Any = None,
            origin: Optional[ArrayLike] = None, axes: Optional[str] = None, attenuation: Any = None, **options: Any) -> Any:
    """As lsweeps.forward, as a complex tensor with gradients for whichever of the speed, the density and the loss are tensors.

    It keeps the last call's meshes and factors; release() frees them. Multiply the result by a tensor to learn the sources.
    """
    given = dict(zip(SECTIONS, (speed, density, quality, attenuation)))
    if not any(map(torch.is_tensor, given.values())):
        given["speed"] = torch.as_tensor(speed)
    tensors = {name: value for name, value in given.items() if torch.is_tensor(value)}
    given |= {name: tensor.detach().cpu().double().numpy() for name, tensor in tensors.items()}
    medium = Medium(given.pop("speed"), spacing, origin=origin, axes=axes, **given, **{name: options.get(name) for name in LAW})
    if all(tensor.dtype == torch.float64 for tensor in tensors.values()) and not {"tolerance", "accuracy"} & set(options):
        options["tolerance"] = DOUBLE_TOLERANCE
    apply: Any = _Forward.apply
    return apply(_Kept.of(medium, survey, options), medium, list(tensors), *tensors.values())


def release() -> None:
    _Kept.last = None
