"""The three kinds of A: a sparse matrix, a function, and a field of coefficients."""
import ctypes
import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy.sparse

from ._arguments import Shape, Spacing, Walls, check_real, options, real_array
from ._job import on_callers_thread
from ._library import Handle, Product


@dataclasses.dataclass(frozen=True)
class Layout:
    """What is said of an operator beside A itself."""

    shape: Shape = None
    bc: Walls = None
    spacing: Spacing = None
    components: int | None = None
    shift: float | None = None

    def words(self, **changes: object) -> bytes:
        return options(**vars(self) | changes)


@dataclasses.dataclass(frozen=True)
class Operator:
    """A checked A. Making its handle may take long, and so is left to a job."""

    size: int
    make: Callable[[], Handle]
    field_shape: tuple[int, ...] | None = None  # that of the coefficients, if A is a field of them


def operator_of(A: Any, layout: Layout) -> Operator:
    if isinstance(A, np.matrix):
        A = scipy.sparse.csr_matrix(real_array("A", A))
    is_sparse = scipy.sparse.issparse(A)
    if not is_sparse and not hasattr(A, "matvec"):
        return _from_coefficients(A, layout)
    if len(A.shape) != 2 or A.shape[0] != A.shape[1]:
        raise ValueError(f"A must be square, but has the shape {A.shape}")
    if layout.shift is not None:
        raise ValueError("shift is only for an array of coefficients; add it to A instead")
    if getattr(A, "dtype", None) is not None:
        check_real("A", np.dtype(A.dtype))
    return _from_sparse(A, layout) if is_sparse else _from_function(A, layout)


def _from_coefficients(A: Any, layout: Layout) -> Operator:
    if callable(A) or np.ndim(A) == 0:
        raise TypeError(f"A must be a sparse matrix, a LinearOperator or an array of coefficients, not {type(A)}")
    alpha = real_array("A", A)
    if layout.shape is not None and alpha.ndim > 1 and tuple(np.atleast_1d(layout.shape)) != alpha.shape:
        raise ValueError(f"the coefficients have the shape {alpha.shape}, but shape is {layout.shape}; "
                         "give a dense matrix as scipy.sparse.csr_array(A)")
    if alpha.ndim == 2 and alpha.shape[0] == alpha.shape[1] and layout.bc is None:
        raise ValueError("a square array could be a matrix or a field of coefficients: give a matrix as "
                         'scipy.sparse.csr_array(A), and a field with its bc, such as "periodic" (in probe, its shape)')
    shape = alpha.shape if layout.shape is None else tuple(np.atleast_1d(layout.shape).tolist())
    words = layout.words(shape=shape)
    return Operator(alpha.size, lambda: Handle("from_coefficients", alpha.size, alpha.ctypes, words), shape)


def _from_sparse(A: Any, layout: Layout) -> Operator:
    words, n = layout.words(), A.shape[0]
    if A.format in ("csc", "bsr"):  # SciPy's conversions trust the indices
        A = A.copy()
        A.check_format()

    def make() -> Handle:
        rows = A.tocsr()
        narrow = rows.indptr.dtype == rows.indices.dtype == np.int32
        index = np.int32 if narrow else np.int64
        starts, columns = np.ascontiguousarray(rows.indptr, index), np.ascontiguousarray(rows.indices, index)
        values = real_array("A", rows.data)
        if starts.size != n + 1 or starts[0] != 0:
            raise ValueError(f"the indptr of A must have {n + 1} entries, and start at 0")
        entries = min(columns.size, values.size, max(0, int(starts[-1])))  # the arrays may have room to spare
        return Handle("from_csr32" if narrow else "from_csr64",
                      n, entries, starts.ctypes, columns.ctypes, values.ctypes, words)

    return Operator(n, make)


def _from_function(A: Any, layout: Layout) -> Operator:
    words, n = layout.words(), A.shape[0]

    def multiply(x: int, y: int) -> None:
        own = np.empty(n)  # as the function may keep or change its argument
        ctypes.memmove(own.ctypes.data, x, own.nbytes)
        product = real_array("the product of A", A.matvec(own))
        if product.size != n:
            raise ValueError(f"the product of A has {product.size} entries, not {n}")
        ctypes.memmove(y, product.ctypes.data, product.nbytes)

    def callback(_data: int, _n: int, x: int, y: int) -> int:
        return 0 if on_callers_thread(lambda: multiply(x, y)) else 1

    return Operator(n, lambda: Handle("from_callback", n, Product(callback), None, words))


def check_vector(name: str, shape: tuple[int, ...], a: Operator, layout: Layout) -> None:
    """Refuses a vector of another size, or a field whose axes are not those of the grid."""
    if math.prod(shape) != a.size:
        hint = "; an array is a field of coefficients, so give a dense matrix as scipy.sparse.csr_array(A)"
        raise ValueError(f"{name} has the shape {shape}, but A has {a.size} unknowns{hint if a.field_shape else ''}")
    grid = a.field_shape or (None if layout.shape is None else np.atleast_1d(layout.shape).tolist())
    axes = [cells for cells in shape if cells > 1]
    if grid and len(axes) > 1:
        expected = [cells for cells in (*grid, layout.components or 1) if cells > 1]
        if axes != expected and math.prod(expected) == a.size:
            raise ValueError(f"{name} has the shape {shape}, but the grid has {tuple(expected)}")
