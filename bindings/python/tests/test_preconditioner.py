import inspect
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.sparse import linalg

import matprobe
from problems import awkward, diffusion, function, hidden, medium, noise, residual

SHAPE = 40, 56
A, B = diffusion(medium(*SHAPE)), noise(40 * 56)


def iterations(solver, A, M, b=B, **more):
    """Solves with SciPy, and checks the true residual."""
    steps = []
    tolerance = "rtol" if "rtol" in inspect.signature(solver).parameters else "tol"
    if solver is linalg.gmres:
        more["callback_type"] = "pr_norm"
    x, status = solver(A, b, M=M, atol=0, maxiter=200, callback=steps.append, **{tolerance: 1e-10}, **more)
    assert status == 0 and residual(A, x, b) < 1e-8
    return len(steps)


@pytest.mark.parametrize("solver", [linalg.cg, linalg.gmres, linalg.bicgstab, linalg.bicg])
def test_suits_solvers_that_are_not_flexible(solver):
    assert iterations(solver, A, matprobe.preconditioner(A)) < 25


@pytest.mark.filterwarnings("ignore::scipy.sparse.SparseEfficiencyWarning")
@pytest.mark.parametrize("kind", ["csr", "csc", "coo", "bsr", "dia", "dok", "lil"])
@pytest.mark.parametrize("flavour", ["matrix", "array"])
def test_takes_every_sparse_format(kind, flavour):
    assert iterations(linalg.cg, A, matprobe.preconditioner(getattr(sp, f"{kind}_{flavour}")(A))) < 25


def test_takes_a_function_and_coefficients():
    assert iterations(linalg.cg, A, matprobe.preconditioner(hidden(A), SHAPE)) < 25
    assert iterations(linalg.cg, A, matprobe.preconditioner(medium(*SHAPE), bc="dirichlet")) < 25


def test_is_linear_unless_the_solver_is_flexible():
    def defect(M):
        u, v = noise(2, B.size)
        return np.linalg.norm(M @ (u + v) - M @ u - M @ v) / np.linalg.norm(M @ u)
    flexible = matprobe.preconditioner(A, flexible=True)
    assert defect(matprobe.preconditioner(A)) < 1e-13 < defect(flexible)
    assert iterations(linalg.gcrotmk, A, flexible) < 5


def test_does_no_harm_where_probing_does_no_good():
    F, b = function(awkward(), 48 * 48), noise(48 * 48)
    assert iterations(linalg.cg, F, matprobe.preconditioner(F, (48, 48)), b) <= iterations(linalg.cg, F, None, b) + 5


def test_reads_the_entries_of_a_system_off_its_products():
    system = sp.kron(A, [[2, 1], [1, 2]]).tocsr()
    M = matprobe.preconditioner(hidden(system), SHAPE, components=2, bc="dirichlet")
    assert M.name == "multigrid" and iterations(linalg.cg, system, M, noise(2 * B.size)) < 40


def test_transposes_blocks_and_complex_vectors():
    skewed = sp.diags(1 + np.random.default_rng(2).random(B.size)) @ A
    M, (u, v) = matprobe.preconditioner(skewed), noise(2, B.size)
    assert u @ (M @ v) == pytest.approx(v @ (M.T @ u))
    np.testing.assert_array_equal(M @ np.stack([u, v], axis=1), np.stack([M @ u, M @ v], axis=1))
    np.testing.assert_array_equal(M @ (u + 1j * v), M @ u + 1j * (M @ v))


@pytest.mark.parametrize("family", ["auto", "aggregation"])
def test_update_follows_the_matrix_and_survives_an_error(family):
    M, rough = matprobe.preconditioner(A, precond=family), diffusion(np.exp(3 * medium(*SHAPE)))
    stale = iterations(linalg.cg, rough, M)
    M.update(rough)
    fresh = iterations(linalg.cg, rough, M)
    for bad in rough * np.nan, rough[1:, 1:]:
        with pytest.raises(ValueError):
            M.update(bad)
    assert iterations(linalg.cg, rough, M) == fresh < stale


def test_update_keeps_the_grid_of_a_field():
    M = matprobe.preconditioner(medium(*SHAPE), bc="dirichlet")
    with pytest.raises(ValueError, match="shape"):
        M.update(medium(*SHAPE).T)
    for same in medium(*SHAPE).ravel(), A:
        M.update(same)
        assert iterations(linalg.cg, A, M) < 25


def test_cannot_be_pickled():
    with pytest.raises(TypeError, match="pickled"):
        pickle.dumps(matprobe.preconditioner(A))
