"""The derivative of the data as one of SciPy's operators."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from .errors import InputError
from .medium import Medium
from .modelling import Modelling
from .survey import Survey

# Of the solves, unless the options speak of it: with it J and J.H agree to five digits and more.
TOLERANCE = 1e-7


class Jacobian(LinearOperator):  # type: ignore[misc]
    """From a raveled change of one property, or of the weights, to data.ravel(). Each product costs two solves per shot.

    A property is real, so J.H is the adjoint for the product Re (a^H b), and gives a real vector: J.H @ residual is the gradient.
    """

    def __init__(self, modelling: Modelling, by: str = "speed") -> None:
        self.modelling, self._by, self._medium = modelling, by, modelling.medium
        self._model_shape = modelling.shape_of(by)
        super().__init__(np.dtype(complex), (int(np.prod(modelling.survey.shape)), int(np.prod(self._model_shape))))

    def _change(self, x: NDArray[Any]) -> dict[str, NDArray[Any]]:
        if self._by != "weights" and np.any(np.imag(x)):
            raise InputError(f"a change of the {self._by} must be real.")
        return {self._by: np.asarray(x if self._by == "weights" else np.real(x)).reshape(self._model_shape)}

    def _matvec(self, x: NDArray[Any]) -> NDArray[Any]:
        return self.modelling.born(self._change(x), self._medium).ravel()

    def _rmatvec(self, y: NDArray[Any]) -> NDArray[Any]:
        return np.ravel(self.modelling.adjoint(np.asarray(y).reshape(self.modelling.survey.shape), self._medium, by=self._by))

    @property
    def gauss_newton(self) -> LinearOperator:
        """J.H @ J, at three solves per shot."""
        def product(x: NDArray[Any]) -> NDArray[Any]:
            return np.ravel(self.modelling.gauss_newton(self._change(x), self._medium)[self._by])
        return LinearOperator((self.shape[1],) * 2, product, product, dtype=complex if self._by == "weights" else float)


def jacobian(medium: Medium, survey: Survey, *, by: str = "speed", **options: Any) -> Jacobian:
    """A LinearOperator from speed.ravel() to data.ravel(); `by` may also be "density", "quality",
    "attenuation" or "weights"."""
    if options.get("tolerance") is None:
        options["tolerance"] = TOLERANCE
    return Jacobian(Modelling(medium, survey, **options), by)
