"""What no tutorial does on several ranks. test_ranks.py runs this under mpirun, on four."""
import numpy as np
import petsc4py
import pytest

from conftest import PLUG_IN

petsc4py.init(["test", *PLUG_IN])
from petsc4py import PETSc  # noqa: E402

LAST = PETSc.COMM_WORLD.rank == PETSc.COMM_WORLD.size - 1


class Diffusion:
    """A shell whose axes differ, so that no wrong order of the nodes can pass."""

    def __init__(self, grid):
        self.grid, self.amount, self.fails = grid, 0.01, False

    def mult(self, _, x, y):
        ghosted = self.grid.createLocalVec()
        self.grid.globalToLocal(x, ghosted)
        if self.fails:
            raise ValueError("no product")
        u = ghosted.array_r.reshape(self.grid.ghost_corners[1][::-1] + (-1,))
        v = self.amount * u
        for axis in range(self.grid.dim):
            v = v + (1 + axis) * (2 * u - np.roll(u, 1, axis) - np.roll(u, -1, axis))
        y.array[:] = v[(slice(1, -1),) * self.grid.dim].ravel()

    def shift(self, _, amount):
        self.amount += amount


def solver(matrix, grid=None):
    ksp = PETSc.KSP().create()
    if grid:
        ksp.setDM(grid)
        ksp.setDMActive(False)
    ksp.setOperators(matrix)
    ksp.setType("bicg" if matrix.type == "mpiaij" else "cg")
    ksp.setTolerances(rtol=1e-11, max_it=100)
    ksp.getPC().setType("matprobe")
    return ksp


def shell_solver(sizes, cuts, walls=("ghosted",) * 3, **more):
    grid = PETSc.DMDA().create(sizes=sizes, proc_sizes=cuts, boundary_type=walls[:len(sizes)], stencil_width=1, **more)
    matrix = PETSc.Mat().createPython((grid.createGlobalVec().sizes,) * 2, Diffusion(grid))
    matrix.setUp()
    return solver(matrix, grid), matrix


def iterations(ksp):
    """Solves, and checks the true residual."""
    matrix = ksp.getOperators()[0]
    x, b = matrix.createVecs()
    b.array[:] = np.random.default_rng(PETSc.COMM_WORLD.rank).standard_normal(b.local_size)
    ksp.solve(b, x)
    assert (matrix * x - b).norm() < 1e-8 * b.norm()
    return ksp.getIterationNumber()


@pytest.mark.parametrize("walls", [("ghosted",) * 3, ("periodic", "ghosted", "periodic")])
@pytest.mark.parametrize("sizes, cuts", [
    ((50,), (4,)), ((21, 14), (2, 2)), ((21, 14), (4, 1)), ((21, 14), (1, 4)),
    ((11, 8, 9), (2, 1, 2)), ((11, 8, 9), (2, 2, 1)), ((11, 8, 9), (1, 1, 4)),
])
def test_a_shell_that_changes_in_any_layout(sizes, cuts, walls):
    ksp, matrix = shell_solver(sizes, cuts, walls)
    assert iterations(ksp) <= 2
    matrix.shift(0.5)
    matrix.assemble()
    assert iterations(ksp) <= 2


def test_slabs_of_the_users_own():
    assert iterations(shell_solver((21, 14), (1, 4), ownership_ranges=([21], [1, 8, 2, 3]))[0]) <= 2


@pytest.mark.parametrize("cuts", [(2, 2), (1, 4)])
def test_a_shell_that_fails_on_one_rank(cuts):
    ksp, matrix = shell_solver((21, 14), cuts)
    matrix.getPythonContext().fails = LAST
    with pytest.raises((PETSc.Error, ValueError), match=None if LAST else r"callback failed .* \(on rank 3\)"):
        ksp.getPC().setUp()
    matrix.getPythonContext().fails = False
    assert iterations(ksp) <= 2


@pytest.mark.parametrize("sizes, more, words", [
    ((30, 3), {}, "4 ranks cannot share the 3 planes"),
    ((30, 8), {"dof": 2}, "several unknowns a node are not distributed"),
])
def test_refusals(sizes, more, words):
    with pytest.raises(PETSc.Error, match=words):
        shell_solver(sizes, (4, 1), **more)[0].setUp()


def diagonal(value):
    """The first rank has no rows."""
    rows = 5 * PETSc.COMM_WORLD.rank
    matrix = PETSc.Mat().createAIJ(((rows, None),) * 2, nnz=1)
    for i in range(*matrix.owner_range):
        matrix[i, i] = value
    matrix.assemble()
    return matrix


def test_a_bad_block_is_an_error_on_all_ranks():
    ksp = solver(diagonal(np.nan if LAST else 2))
    with pytest.raises(PETSc.Error, match=r"not finite.* \(in the block of rank 3\)"):
        ksp.setUp()
    ksp.setOperators(diagonal(2))
    assert iterations(ksp) <= 2


def test_moves_between_blocks_and_slabs():
    grid = PETSc.DMDA().create(sizes=(21, 14), proc_sizes=(2, 2), stencil_width=1)
    with_grid = grid.createMat()
    with_grid.shift(2)
    without = PETSc.Mat().createAIJ(with_grid.sizes, nnz=1)
    without.assemble()
    without.shift(3)
    ksp = solver(without)
    for matrix in without, with_grid, without:
        ksp.setOperators(matrix)
        assert iterations(ksp) <= 2
