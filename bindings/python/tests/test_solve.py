import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

import matprobe
from problems import diffusion, hidden, medium, noise, residual

ALPHA, B = medium(20, 28), noise(20, 28)
A = diffusion(ALPHA)


@pytest.mark.parametrize("shape", [(50,), (20, 28), (8, 10, 12)])
@pytest.mark.parametrize("bc", ["dirichlet", "neumann", "periodic"])
def test_every_kind_of_operator_agrees_with_scipy(shape, bc):
    alpha, b = medium(*shape), noise(*shape)
    matrix = diffusion(alpha, bc) + 3 * sp.identity(b.size)
    want = spsolve(matrix, b.ravel()).reshape(shape)
    for x, report in (matprobe.solve(alpha, b, bc=bc, shift=3), matprobe.solve(matrix, b),
                      matprobe.solve(hidden(matrix), b, shape)):
        np.testing.assert_allclose(x, want, atol=1e-6 * abs(want).max())
        assert report.converged and report.iterations < 30
        assert report.relative_residual == pytest.approx(residual(matrix, x, b), abs=1e-11)


def test_walls_and_widths_for_each_axis():
    widths = np.linspace(1, 3, 30) / 60
    x, _ = matprobe.solve(np.ones((30, 4)), np.ones((30, 4)), bc=["dirichlet/neumann", "periodic"],
                          spacing=[widths, 0.1])
    centres = widths.cumsum() - widths / 2
    np.testing.assert_allclose(x[:, 2], centres - centres**2 / 2, atol=1e-3)


@pytest.mark.parametrize("dtype", [bool, np.uint8, np.int64, np.float16, np.float32, ">f8", np.longdouble])
def test_arrays_of_any_real_type_and_order(dtype):
    alpha, b = (1 + 5 * ALPHA).astype(dtype), (5 * ALPHA).astype(dtype)
    want, _ = matprobe.solve(alpha.astype(float), b.astype(float), bc="dirichlet")
    for view in np.asfortranarray, np.ndarray.tolist, lambda x: np.repeat(x[::-1], 2, axis=1)[::-1, ::2]:
        np.testing.assert_array_equal(matprobe.solve(view(alpha), view(b), bc="dirichlet")[0], want)


def test_wide_indices_integer_entries_and_duplicates():
    matrix = sp.csr_matrix(([1, 1, 2, 3], [1, 0, 0, 1], [0, 3, 4]))
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    np.testing.assert_allclose(matprobe.solve(matrix, [4, 3])[0], [1, 1])
    assert matrix.indices.tolist() == [1, 0, 0, 1]


def test_a_guess_is_used_and_left_alone():
    x, _ = matprobe.solve(A, B, tol=1e-10)
    x.flags.writeable = False
    assert matprobe.solve(A, B, x0=x)[1].iterations == 0


def test_a_failure_carries_the_best_iterate():
    with pytest.raises(matprobe.ConvergenceError, match="iteration limit") as failure:
        matprobe.solve(A, B, precond="none", maxiter=3)
    report = failure.value.report
    assert not report.converged and report.iterations == 3
    assert report.relative_residual == pytest.approx(residual(A, failure.value.x, B))


def test_an_inconsistent_b_is_an_error_unless_accepted():
    with pytest.raises(matprobe.ConvergenceError, match="inconsistent"):
        matprobe.solve(ALPHA, B + 1)
    x, report = matprobe.solve(ALPHA, B + 1, least_squares=True)
    assert residual(diffusion(ALPHA, "periodic"), x, B - B.mean()) < 2e-8 and report.removed > 0.5


@pytest.mark.parametrize("use", [
    lambda dense: matprobe.solve(dense, noise(6, 6), least_squares=True),
    lambda dense: matprobe.solve(dense.tolist(), noise(6, 6), (6, 6), shift=1),
    matprobe.preconditioner,
    matprobe.probe,
])
def test_a_dense_matrix_is_never_taken_for_a_field(use):
    with pytest.raises(ValueError, match="csr_array"):
        use(np.eye(6) + 0.5)


def test_a_square_field_is_taken_once_it_is_declared():
    assert matprobe.solve(medium(6, 6), noise(6, 6), bc="periodic", shift=1)[1].converged
    assert matprobe.probe(medium(6, 6), (6, 6)).shape == (36, 36)


def out_of_range():
    matrix = A.copy()
    matrix.indices[5] = 10**6
    return matrix


@pytest.mark.parametrize("arguments, settings, error, words", [
    ((A, B[1:]), {}, ValueError, "560 unknowns"),
    ((ALPHA, B.T), {}, ValueError, r"the grid has \(20, 28\)"),
    ((A[1:], B), {}, ValueError, "square"),
    ((A.toarray(), B), {}, ValueError, "csr_array"),
    ((A, B.ravel(), (7, 9)), {}, ValueError, "63 cells"),
    ((A, B.ravel(), (20.5, 28)), {}, ValueError, "whole number"),
    ((A * 1j, B), {}, TypeError, "real"),
    ((A, B * 1j), {}, TypeError, "real"),
    ((A, np.ma.masked_less(B, 0)), {}, ValueError, "masked"),
    ((A.dot, B), {}, TypeError, "LinearOperator"),
    ((None, B), {}, TypeError, "LinearOperator"),
    ((A, B * np.nan), {}, ValueError, "not finite"),
    ((A * np.inf, B), {}, ValueError, "not finite"),
    ((-ALPHA, B), {}, ValueError, "negative|≥ 0|at least 0"),
    ((out_of_range(), B), {}, ValueError, "1000000"),
    ((out_of_range().T, B), {}, ValueError, "560"),
    ((sp.csr_matrix((0, 0)), []), {}, ValueError, "0 rows"),
    ((ALPHA, B), {"bc": "open"}, ValueError, "open"),
    ((ALPHA, B), {"bc": 3 * ["neumann"]}, ValueError, "2 axes"),
    ((A, B), {"shift": 1}, ValueError, "shift"),
    ((A, B), {"tol": -1}, ValueError, "tol"),
    ((A, B), {"precond": "ilu"}, ValueError, "multigrid"),
    ((hidden(A), B), {"precond": "green"}, ValueError, "grid"),
])
def test_bad_input_names_its_cause(arguments, settings, error, words):
    with pytest.raises(error, match=words):
        matprobe.solve(*arguments, **settings)
