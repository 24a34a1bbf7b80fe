"""The LinearOperators that the library makes: preconditioners, and fits by forward probing."""
import dataclasses
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator

from ._arguments import Array, Shape, Spacing, Walls, options, real_array
from ._job import Job
from ._library import Handle, call
from ._operators import Layout, operator_of


class _Native(LinearOperator):
    def __init__(self, handle: Handle, size: int) -> None:
        super().__init__(np.dtype(np.float64), (size, size))
        self._handle = handle

    def _apply(self, x: NDArray[Any], transposed: bool) -> NDArray[Any]:
        if np.iscomplexobj(x):  # a real matrix may have a complex right-hand side
            return np.asarray(self._apply(x.real, transposed) + 1j * self._apply(x.imag, transposed))
        x = real_array("x", x)
        y = np.empty(x.size)
        call("apply", self._handle, transposed, x.size, x.ctypes, y.ctypes)
        return y

    def _matvec(self, x: NDArray[Any]) -> NDArray[Any]:
        return self._apply(x, False)

    def _rmatvec(self, x: NDArray[Any]) -> NDArray[Any]:
        return self._apply(x, True)


class Preconditioner(_Native):
    """An approximate inverse, as preconditioner() makes it."""

    def __init__(self, handle: Handle, size: int, layout: Layout) -> None:
        super().__init__(handle, size)
        self._layout = layout

    @property
    def name(self) -> str:
        """That of the family."""
        return self._handle.describe()["preconditioner"]

    @property
    def reason(self) -> str:
        """Why it was chosen, if the choice was automatic."""
        return self._handle.describe().get("reason", "")

    def update(self, A: Any) -> None:
        """Fits it to another A on the same grid, and reuses what it can. After an error it is as it was."""
        a, job = operator_of(A, self._layout), Job()
        if a.size != self.shape[0]:
            raise ValueError(f"A has {a.size} unknowns, but the preconditioner {self.shape[0]}")
        job.run(lambda: call("update", self._handle, job.watch(a.make())))


def preconditioner(
    A: Any, shape: Shape = None, *,
    bc: Walls = None, spacing: Spacing = None, components: int | None = None, shift: float | None = None,
    precond: str = "auto", solves: int = 1, flexible: bool = False,
) -> Preconditioner:
    """Returns a LinearOperator for M= in SciPy's solvers. The automatic choice is symmetric if A is.

    A, shape, bc, spacing, components, shift and precond are as in solve().
    solves is how many will share it, which makes a longer set-up worthwhile.
    flexible allows float32 and inner iterations. Of SciPy's solvers, only gcrotmk can bear that.
    """
    layout = Layout(shape, bc, spacing, components, shift)
    words = options(precond=precond, solves=solves, flexible=flexible)
    a, job = operator_of(A, layout), Job()
    if a.field_shape:  # so that an update is held to the same grid
        layout = dataclasses.replace(layout, shape=a.field_shape)
    return Preconditioner(job.run(lambda: Handle("new_preconditioner", job.watch(a.make()), words)), a.size, layout)


class Fit(_Native):
    """An approximation Σ cᵢBᵢ of an operator, as probe() makes it."""

    coefficients: Array
    misfit: float
    """The relative error of a product with noise that the fit has not seen."""
    cond: float
    """The condition number of the least-squares problem. A large one calls for more probes."""
    products: int
    """How many it took with the operator."""

    def __init__(self, handle: Handle, size: int) -> None:
        super().__init__(handle, size)
        facts = handle.describe()
        self.coefficients = np.array(facts["coefficients"].split(), dtype=np.float64)
        self.misfit, self.cond, self.products = float(facts["misfit"]), float(facts["cond"]), int(facts["products"])


def probe(
    A: Any, shape: Shape = None, *,
    basis: str = "fourier", modes: int = 5, terms: int = 3, order: float = 0, probes: int | None = None, seed: int = 0,
) -> Fit:
    """Fits A on a periodic grid from a few products with noise, as a sum of symbols e(x)·g(ξ)·‖ξ‖^order.

    A and shape are as in solve(). Each axis has `modes` sines and cosines e, and `terms` functions g from the basis:
    "fourier" (shifts), "chebyshev", "disk" or "disk-normalised". The default number of probes suits their count.
    """
    words = options(basis=basis, modes=modes, terms=terms, order=order, probes=probes, seed=seed)
    a, job = operator_of(A, Layout(shape, None if shape is None else "periodic")), Job()
    return Fit(job.run(lambda: Handle("probe", job.watch(a.make()), words)), a.size)
