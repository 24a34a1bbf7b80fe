"""The C library and the plug-in under mpirun."""
import sys

import pytest

from conftest import BINDINGS, BUILD, compile_program, mpirun, run


def build(folder, *switches):
    run("make", "-C", BINDINGS, "c", f"BUILD={folder}", *switches, timeout=600)
    return folder


@pytest.fixture(scope="module", params=["openmpi", "mpich"])
def mpi(request, tmp_path_factory):
    """Returns its name, and a library for it. Debian's PETSc has Open MPI."""
    if request.param == "openmpi":
        return request.param, BUILD
    return request.param, build(tmp_path_factory.mktemp("mpich"), "MPI=1", "MPICC=mpicc.mpich")


@pytest.mark.parametrize("source, counts", [("examples/ranks.c", [1, 3]), ("tests/shared.c", [2, 3])])
def test_a_program_passes_its_own_checks(mpi, source, counts, tmp_path):
    name, library = mpi
    program = compile_program(f"mpicc.{name} -std=c99", source, library, tmp_path)
    for ranks in counts:
        run(*mpirun(ranks, name), program)


def test_the_default_build_has_no_mpi_and_says_so(tmp_path):
    assert "libmpi" not in run("readelf", "--dynamic", build(tmp_path) / "libmatprobe.so")
    program = compile_program("mpicc.openmpi", "examples/ranks.c", tmp_path, tmp_path)
    assert "built without MPI" in run(*mpirun(2), program, succeeds=False)


def test_shells_and_faults_in_petsc():
    script = BINDINGS / "tests/petsc4py_on_ranks.py"
    run(*mpirun(4), sys.executable, "-m", "pytest", "-qx", "-p", "no:cacheprovider", script)
