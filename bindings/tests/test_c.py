import re

import pytest

from conftest import BUILD, compile_program, run


@pytest.mark.parametrize("compiler, source", [
    ("cc -std=c99 -pedantic", "examples/solve.c"),
    ("c++ -x c++", "examples/solve.c"),
    ("gfortran -std=f2008 -ffpe-trap=invalid,zero,overflow", "examples/solve.f90"),
    ("cc -pthread", "tests/interface.c"),
])
def test_a_program_passes_its_own_checks(compiler, source, tmp_path):
    run(compile_program(compiler, source, BUILD, tmp_path))


def test_the_library_exports_what_the_header_declares():
    declared = re.findall(r"\b(matprobe_\w+)\(", (BUILD / "matprobe.h").read_text())
    exported = run("nm", "--dynamic", "--defined-only", "--format=just-symbols", BUILD / "libmatprobe.so").split()
    assert sorted(exported) == sorted(declared)
