"""The tests of what `make c petsc` builds. MATPROBE_BUILD names its folder, if that is not build/."""
import os
import subprocess
from pathlib import Path

import pytest

BINDINGS = Path(__file__).resolve().parent.parent
BUILD = Path(os.environ.get("MATPROBE_BUILD", BINDINGS / "build")).resolve()
PLUG_IN = ["-dll_append", str(BUILD / "libmatprobe_petsc.so")]

# Both MPIs keep to shared memory and the loopback.
os.environ.update(
    OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1",
    OMPI_MCA_pml="ob1", OMPI_MCA_btl="self,vader", OMPI_MCA_oob_tcp_if_include="lo",
    UCX_TLS="self,sm", HYDRA_IFACE="lo", HYDRA_LAUNCHER="fork",
)


def run(*command, succeeds=True, timeout=120, **variables):
    """Returns all that a program prints."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, timeout=timeout,
                          env=os.environ | variables)
    assert (done.returncode == 0) == succeeds, done.stdout
    return done.stdout


def mpirun(ranks, mpi="openmpi"):
    """Names the launcher in full, as Debian's plain mpirun may be either."""
    switches = {"openmpi": ["--oversubscribe"], "mpich": ["-hosts", "127.0.0.1"]}
    return [f"mpirun.{mpi}", *switches[mpi], "-n", str(ranks)]


def compile_program(compiler, source, library, folder):
    run(*compiler.split(), "-Wall", "-Wextra", "-Werror", f"-I{library}", BINDINGS / source, "-o", folder / "program",
        f"-L{library}", f"-Wl,-rpath,{library}", "-lmatprobe", "-lm")
    return folder / "program"


@pytest.fixture(scope="session")
def tutorial(tmp_path_factory):
    """Compiles one of PETSc's own, as Debian installs them."""
    folder = tmp_path_factory.mktemp("tutorials")
    sources = sorted(Path("/usr/share/petsc").glob("*/share/petsc/examples/src"))[-1]
    flags = run("pkg-config", "--cflags", "--libs", "PETSc").split()

    def compiled(name):
        program = folder / name.replace("/", "_")
        if not program.exists():
            package, example = name.rsplit("/", 1)
            run("mpicc.openmpi", "-o", program, sources / package / "tutorials" / f"{example}.c", *flags, "-lm")
        return program
    return compiled
