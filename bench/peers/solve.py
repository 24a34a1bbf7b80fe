"""Prints the median seconds of matprobe.solve. Its arguments: field or matrix, alpha.npy, b.npy, and the calls."""
import statistics
import sys
import time

import numpy as np
import scipy.sparse

import matprobe


def assemble(alpha):
    """Returns the periodic operator of a coefficient in compressed rows."""
    cells, a, upper = np.arange(alpha.size).reshape(alpha.shape), alpha.ravel(), 0
    for axis in range(alpha.ndim):
        ahead = np.roll(cells, -1, axis).ravel()
        weights = 2 * a * a[ahead] / (a + a[ahead]) * max(alpha.shape) ** 2
        upper = upper + scipy.sparse.csr_matrix((weights, (cells.ravel(), ahead)))
    couplings = upper + upper.T
    return (scipy.sparse.diags(couplings @ np.ones(alpha.size)) - couplings).tocsr()


A, b, seconds = np.load(sys.argv[2]), np.load(sys.argv[3]), []
if sys.argv[1] == "matrix":
    A = assemble(A)
for _ in range(int(sys.argv[4])):
    start = time.perf_counter()
    matprobe.solve(A, b, bc=None if sys.argv[1] == "matrix" else "periodic")
    seconds.append(time.perf_counter() - start)
print(statistics.median(seconds))
