"""Our own solver."""
import dataclasses
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Shape, Spacing, Walls, options, real_array
from ._job import Job
from ._library import Handle, Unconverged, call
from ._operators import Layout, check_vector, operator_of


@dataclasses.dataclass(frozen=True)
class Report:
    """How a solve went."""

    converged: bool
    iterations: int
    relative_residual: float
    """‖b − Ax‖/‖b‖, recomputed from x, with b projected on the range of A."""
    removed: float
    """The norm of the part of b that this projection removed, over that of b."""
    method: str
    preconditioner: str
    reason: str
    """Why that preconditioner was chosen, if the choice was automatic."""
    setup_seconds: float
    solve_seconds: float


class ConvergenceError(RuntimeError):
    """A solve that did not converge. It has the best x that was found, and the report."""

    x: Array
    report: Report


def _report(facts: dict[str, str]) -> Report:
    return Report(
        converged=facts["converged"] == "true", iterations=int(facts["iterations"]),
        relative_residual=float(facts["relative_residual"]), removed=float(facts["removed"]),
        method=facts["method"], preconditioner=facts["preconditioner"], reason=facts.get("reason", ""),
        setup_seconds=float(facts["setup_seconds"]), solve_seconds=float(facts["solve_seconds"]),
    )


def solve(
    A: Any, b: ArrayLike, shape: Shape = None, *,
    bc: Walls = None, spacing: Spacing = None, components: int | None = None, shift: float | None = None,
    x0: ArrayLike | None = None, tol: float = 1e-8, maxiter: int | None = None,
    precond: str = "auto", method: str = "auto", least_squares: bool = False,
) -> tuple[Array, Report]:
    """Solves Ax = b to ‖b − Ax‖ ≤ tol·‖b‖, and returns x in the shape of b, and a Report.

    A is a SciPy sparse matrix, a LinearOperator, or an array of α ≥ 0 for −∇·(α∇u) + shift·u.
    A square array needs a bc, to tell it from a dense matrix. Give one of those as scipy.sparse.csr_array(A).

    shape is that of the grid, in C order. A LinearOperator needs it for any good preconditioner.
    bc is "periodic" (the default), "dirichlet", "neumann" or "robin=β": one for all axes or one for each, where
    "lower/upper" gives the two ends their own. spacing is a cell's width, or for each axis a width or an array of them.
    components is the number of unknowns in a cell, side by side.
    x0 is a starting guess. precond names a family, and method a Krylov method.
    least_squares accepts a b that is not in the range of a singular A.

    Raises ConvergenceError if the tolerance is not met, and ValueError or TypeError for bad input.
    """
    layout = Layout(shape, bc, spacing, components, shift)
    a, rhs = operator_of(A, layout), real_array("b", b)
    check_vector("b", rhs.shape, a, layout)
    x = np.empty(rhs.shape)  # which, unlike zeros, asks for huge pages
    if x0 is not None:
        guess = real_array("x0", x0)
        check_vector("x0", guess.shape, a, layout)
        x[...] = guess.reshape(x.shape)
    words = options(tol=tol, maxiter=maxiter, precond=precond, method=method, least_squares=least_squares,
                    guess=x0 is not None)
    solver, job = Handle("new_solver", 0, 0, words), Job()

    def work() -> None:
        operator = a.make()
        call("update", job.watch(solver), operator)
        call("solve", job.watch(solver), x.size, rhs.ctypes, x.ctypes, None, None)

    try:
        job.run(work)
    except Unconverged as failure:
        error = ConvergenceError(str(failure))
        error.x, error.report = x, _report(solver.describe())
        raise error from None
    return x, _report(solver.describe())
