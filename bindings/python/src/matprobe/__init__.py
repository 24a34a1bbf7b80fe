"""Fast preconditioners and solvers for PDEs.

    M = matprobe.preconditioner(A)    # for M= in SciPy's cg or gmres
    x, report = matprobe.solve(A, b)

A is a SciPy sparse matrix, a LinearOperator, or a NumPy array of coefficients α for −∇·(α∇u).
"""
from ._effective import effective_conductivity
from ._library import set_max_threads
from ._products import Fit, Preconditioner, preconditioner, probe
from ._solve import ConvergenceError, Report, solve

__all__ = [
    "ConvergenceError", "Fit", "Preconditioner", "Report",
    "effective_conductivity", "preconditioner", "probe", "set_max_threads", "solve",
]
