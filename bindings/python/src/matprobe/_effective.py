"""The conductivity of a whole sample."""
import warnings

import numpy as np
from numpy.typing import ArrayLike

from ._arguments import Array, Spacing, options, real_array
from ._job import Job
from ._library import Handle, Unconverged, call


def effective_conductivity(
    alpha: ArrayLike, *, plates: bool = False, spacing: Spacing = None,
    tol: float = 1e-8, maxiter: int | None = None, precond: str = "auto",
) -> Array:
    """Returns the effective conductivity of the medium α ≥ 0, in which 0 insulates.

    That is the tensor of the periodic cell, with a row and a column for each axis of alpha. With plates it is one
    value for each axis, between fixed potentials on its two outer faces, with the other walls closed.

    Warns of what may surprise, such as a medium with no path through it. Raises RuntimeError if a solve fails.
    """
    field = real_array("alpha", alpha)
    if not 1 <= field.ndim <= 3:
        raise ValueError(f"alpha must have 1 to 3 axes, not {field.ndim}")
    k = np.zeros((field.ndim, 1 if plates else field.ndim))
    parts: list[tuple[int | None, Array]] = list(enumerate(k)) if plates else [(None, k)]
    solver, job = Handle("new_solver", 0, 0, options(tol=tol, maxiter=maxiter, precond=precond)), Job()
    notes = []

    def work() -> None:
        for axis, part in parts:
            words = options(shape=field.shape, spacing=spacing, plates=axis)
            call("effective", job.watch(solver), field.size, field.ctypes, words, part.size, part.ctypes)
            notes.append(solver.describe()["notes"])

    try:
        job.run(work)
    except Unconverged as failure:
        raise RuntimeError(str(failure)) from None
    for note in filter(None, notes):
        warnings.warn(note, stacklevel=2)
    return k[:, 0] if plates else k
