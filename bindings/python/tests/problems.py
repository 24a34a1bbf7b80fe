"""Operators that are built with NumPy and SciPy alone."""
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator


def noise(*shape):
    return np.random.default_rng(1).standard_normal(shape)


def medium(*shape):
    axes = np.meshgrid(*(2 * np.pi * np.arange(n) / n for n in shape), indexing="ij")
    return 1.2 + np.prod([np.cos(x + k) for k, x in enumerate(axes)], axis=0)


def diffusion(alpha, bc="dirichlet"):
    """Returns −∇·(α∇u) by finite volumes, with harmonic means."""
    cells, A = np.arange(alpha.size).reshape(alpha.shape), 0
    a, identity = alpha.ravel(), sp.identity(alpha.size, format="csr")
    for axis, n in enumerate(alpha.shape):
        faces = range(n if bc == "periodic" else n - 1)
        i, j = cells.take(faces, axis).ravel(), np.roll(cells, -1, axis).take(faces, axis).ravel()
        difference = identity[i] - identity[j]
        A = A + difference.T @ sp.diags(2 * a[i] * a[j] / (a[i] + a[j])) @ difference
        if bc == "dirichlet":
            walls = identity[cells.take([0, -1], axis).ravel()]
            A = A + walls.T @ sp.diags(2 * walls @ a) @ walls
    return sp.csr_matrix(A * max(alpha.shape) ** 2)


def function(matvec, n):
    return LinearOperator((n, n), matvec, dtype=float)


def hidden(A):
    return function(A.dot, A.shape[0])


def awkward(side=48):
    """Returns a symmetric positive product that is not local, and on which probing does little good."""
    xi = np.hypot(*np.meshgrid(*2 * [np.fft.fftfreq(side, 1 / side)]))
    signs = np.sign(noise(side, side))

    def matvec(x):
        x = x.reshape(side, side)
        return (signs * np.fft.ifft2((xi < side / 6) * np.fft.fft2(signs * x)).real + 1e-4 * x).ravel()
    return matvec


def residual(A, x, b):
    return np.linalg.norm(b.ravel() - A @ x.ravel()) / np.linalg.norm(b)
