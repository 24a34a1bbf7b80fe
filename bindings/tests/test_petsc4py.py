"""Matrices that no tutorial has. On Debian, petsc4py needs its folder on the PYTHONPATH."""
import numpy as np
import petsc4py
import pytest
import scipy.sparse as sp

from conftest import PLUG_IN

petsc4py.init(["test", *PLUG_IN])
from petsc4py import PETSc  # noqa: E402

NX, NY = 36, 24


def difference(n, ends):
    D = sp.diags([-1.0, 2, -1], [-1, 0, 1], (n, n)).tolil()
    if ends == "neumann":
        D[0, 0] = D[-1, -1] = 1
    if ends == "periodic":
        D[0, -1] = D[-1, 0] = -1
    return D


def laplacian(x_ends="dirichlet", y_ends="dirichlet"):
    return sp.kronsum(difference(NX, x_ends), 3 * difference(NY, y_ends)).tocsr()


def aij(A, block=1):
    A = A.tocsr()
    return PETSc.Mat().createAIJ(A.shape, bsize=block, csr=(A.indptr, A.indices, A.data))


class Shell:
    def __init__(self, A):
        self.A = A

    def mult(self, _, x, y):
        y.array[:] = self.A @ x.array_r

    def shift(self, _, amount):
        self.A = self.A + amount * sp.identity(self.A.shape[0])


def shell(A):
    matrix = PETSc.Mat().createPython(A.shape, Shell(A))
    matrix.setUp()
    return matrix


def solver(matrix, **grid):
    ksp = PETSc.KSP().create()
    if grid:
        ksp.setDM(PETSc.DMDA().create(sizes=(NX, NY), stencil_width=1, **grid))
        ksp.setDMActive(False)
    ksp.setOperators(matrix)
    ksp.setType("cg")
    ksp.setTolerances(rtol=1e-11, max_it=100)
    ksp.getPC().setType("matprobe")
    return ksp


def iterations(ksp, A):
    """Solves, and checks the true residual."""
    x, b = ksp.getOperators()[0].createVecs()
    b.array[:] = A @ np.random.default_rng(1).standard_normal(A.shape[0])
    ksp.solve(b, x)
    assert np.linalg.norm(A @ x.array - b.array) < 1e-8 * b.norm()
    return ksp.getIterationNumber()


def test_a_shell_on_a_dmda():
    A = laplacian()
    assert iterations(solver(shell(A), dof=1), A) <= 2


def test_a_singular_shell_that_is_periodic_in_x():
    A = laplacian("periodic", "neumann")
    matrix = shell(A)
    matrix.setNullSpace(PETSc.NullSpace().create(constant=True))
    assert iterations(solver(matrix, boundary_type=("periodic", "none")), A) <= 2


@pytest.mark.parametrize("make, grid", [(shell, {"dof": 2}), (aij, {"dof": 2}), (lambda A: aij(A, 2), {})])
@pytest.mark.parametrize("ends", ["dirichlet", "neumann"])
def test_two_unknowns_a_node(make, grid, ends):
    A = sp.kron(laplacian(ends, ends), [[2, 1], [1, 2]]).tocsr()
    matrix = make(A)
    if ends == "neumann":
        levels = [PETSc.Vec().createWithArray(np.tile(unit, NX * NY) / np.sqrt(NX * NY)) for unit in np.eye(2)]
        matrix.setNullSpace(PETSc.NullSpace().create(vectors=levels))
    assert iterations(solver(matrix, **grid), A) < 40


def test_a_null_vector_that_is_not_constant():
    weights = 1.5 + np.sin(np.arange(NX * NY) / 50)
    A = sp.diags(weights) @ laplacian("neumann", "neumann") @ sp.diags(weights)
    matrix, null = aij(A), PETSc.Vec().createWithArray(1 / weights / np.linalg.norm(1 / weights))
    matrix.setNullSpace(PETSc.NullSpace().create(vectors=[null]))
    assert iterations(solver(matrix), A) < 40


@pytest.mark.parametrize("make", [aij, shell])
def test_follows_a_matrix_that_changes_in_place(make):
    A = laplacian()
    matrix = make(A)
    ksp = solver(matrix, dof=1)
    iterations(ksp, A)
    matrix.shift(0.5)
    matrix.assemble()
    assert iterations(ksp, A + 0.5 * sp.identity(NX * NY)) <= 2


def test_refuses_and_then_carries_on():
    A = laplacian()
    ksp = solver(shell(A))
    with pytest.raises(PETSc.Error, match="needs a DMDA"):
        ksp.setUp()
    ksp.setOperators(aij(A * np.nan))
    with pytest.raises(PETSc.Error, match="not finite"):
        ksp.setUp()
    ksp.setOperators(aij(A))
    assert iterations(ksp, A) <= 2


def test_a_shells_own_error_comes_through():
    matrix = shell(laplacian())
    matrix.getPythonContext().A = None
    with pytest.raises((PETSc.Error, ValueError)) as failure:
        solver(matrix, dof=1).setUp()
    assert "matmul" in f"{failure.value} {failure.value.__cause__} {failure.value.__context__}"


def test_a_failed_set_up_is_tried_again():
    A = laplacian()
    matrix = shell(A)
    ksp = solver(matrix, dof=1)
    iterations(ksp, A)
    matrix.shift(0.5)
    matrix.assemble()
    context = matrix.getPythonContext()
    shifted, context.A = context.A, None
    with pytest.raises((PETSc.Error, ValueError)):
        ksp.getPC().setUp()
    context.A = shifted
    assert iterations(ksp, shifted) <= 2


@pytest.mark.parametrize("entries", [0, 4])
def test_refuses_a_matrix_that_is_not_assembled(entries):
    matrix = PETSc.Mat().createAIJ((4, 4))
    for i in range(entries):
        matrix.setUp()
        matrix[i, i] = 2
    with pytest.raises(PETSc.Error, match="assembled"):
        solver(matrix).setUp()


def test_refuses_a_factored_matrix():
    matrix = aij(laplacian())
    matrix.factorLU(*matrix.getOrdering("natural"))
    with pytest.raises(PETSc.Error, match="factored"):
        solver(matrix).setUp()


def test_takes_an_empty_block():
    matrix = PETSc.Mat().createAIJ((0, 0), nnz=1)
    matrix.assemble()
    solver(matrix).solve(*matrix.createVecs())
