"""The derivative of the data as one of SciPy's operators."""

from typing import Any, Callable

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from ._arrays import complex_array, with_gaps
from .errors import InputError
from .medium import Medium
from .modelling import Modelling
from .survey import Survey

# Of the solves, unless the options speak of it: with it J and J.H agree to five digits and more.
TOLERANCE = 1e-7

# From an operand and its name to an array.
Reader = Callable[[Any, str], NDArray[Any]]


def _read_data(values: Any, name: str) -> NDArray[Any]:
    """Masked data are dead traces."""
    return with_gaps(values, name, complex)[0]


class _Checked(LinearOperator):  # type: ignore[misc]
    """An operator that reads its operands before SciPy does, which would drop their masks.

    The `readers` are for its own operands and for those of its adjoint."""

    def __init__(self, inner: LinearOperator, readers: tuple[Reader, Reader]) -> None:
        self._inner, self._readers = inner, readers
        super().__init__(inner.dtype, inner.shape)

    def _operand(self, x: Any, axes: tuple[int, ...], is_vector: bool = False) -> NDArray[Any]:
        array = self._readers[0](x, "the operand")
        if array.ndim not in axes or len(array) != self.shape[1] or array.size == 0 or (is_vector and array.size != len(array)):
            raise InputError(f"the operand has the shape {array.shape}, but the operator takes raveled arrays of "
                             f"{self.shape[1]} values, or a matrix with these for columns.")
        return array if array.imag.any() else array.real

    def dot(self, x: Any) -> Any:
        if isinstance(x, LinearOperator):
            return _Checked(self._inner.dot(x), (x._readers[0] if isinstance(x, _Checked) else complex_array, self._readers[1]))
        return _Checked(self._inner.dot(x), self._readers) if np.isscalar(x) else self._inner.dot(self._operand(x, (1, 2)))

    def matvec(self, x: Any) -> Any:
        return self._inner.matvec(self._operand(x, (1, 2), is_vector=True))

    def matmat(self, x: Any) -> Any:
        return self._inner.matmat(self._operand(x, (2,)))

    def rmatvec(self, x: Any) -> Any:
        return self._adjoint().matvec(x)

    def rmatmat(self, x: Any) -> Any:
        return self._adjoint().matmat(x)

    _matvec, _rmatvec = matvec, rmatvec

    def _adjoint(self) -> "_Checked":
        return _Checked(self._inner.H, self._readers[::-1])

    def _transpose(self) -> "_Checked":
        return _Checked(self._inner.T, self._readers[::-1])


class Jacobian(_Checked):
    """From a raveled change of one property, or of the weights, to data.ravel(). Each product costs two solves per shot.

    A property is real, so J.H is the adjoint for the product Re (a^H b), and gives a real vector: J.H @ residual is the gradient.
    Masked data count as zero.
    """

    def __init__(self, modelling: Modelling, by: str = "speed") -> None:
        self.modelling, self._by, self._medium = modelling, by, modelling.medium
        self._model_shape = modelling.shape_of(by)
        shape = int(np.prod(modelling.survey.shape)), int(np.prod(self._model_shape))
        # The products hold no reference to this object, so that its factors are freed with it at once.
        medium, model_shape = self._medium, self._model_shape

        def born(x: NDArray[Any]) -> NDArray[Any]:
            return modelling.born({by: x.reshape(model_shape)}, medium).ravel()

        def adjoint(y: NDArray[Any]) -> NDArray[Any]:
            return np.ravel(modelling.adjoint(y.reshape(modelling.survey.shape), medium, by=by))
        super().__init__(LinearOperator(shape, born, adjoint, dtype=complex), (complex_array, _read_data))

    @property
    def gauss_newton(self) -> LinearOperator:
        """J.H @ J, at three solves per shot."""
        def product(x: NDArray[Any]) -> NDArray[Any]:
            return np.ravel(self.modelling.gauss_newton({self._by: x.reshape(self._model_shape)}, self._medium)[self._by])
        inner = LinearOperator((self.shape[1],) * 2, product, product, dtype=complex if self._by == "weights" else float)
        return _Checked(inner, (complex_array, complex_array))


def jacobian(medium: Medium, survey: Survey, *, by: str = "speed", **options: Any) -> Jacobian:
    """A LinearOperator from speed.ravel() to data.ravel(); `by` may also name another of the medium's properties, or
    the "weights"."""
    if options.get("tolerance") is None:
        options["tolerance"] = TOLERANCE
    return Jacobian(Modelling(medium, survey, **options), by)
