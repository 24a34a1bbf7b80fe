"""PETSc's own programs, unmodified."""
import re

import pytest

from conftest import BUILD, PLUG_IN, mpirun, run

MATPROBE = [*PLUG_IN, "-pc_type", "matprobe"]
SOLVE = [*MATPROBE, "-ksp_rtol", "1e-9", "-ksp_monitor_true_residual", "-ksp_error_if_not_converged", "-ksp_view"]
PLANE = "-da_grid_x 65 -da_grid_y 41"
BOX = "-da_grid_x 19 -da_grid_y 13 -da_grid_z 9"


def iterations(output):
    """Returns those of each solve, and checks its true residual."""
    steps = re.findall(r"(\d+) KSP .* \|\|r\(i\)\|\|/\|\|b\|\| (\S+)", output)
    last = [step for step, after in zip(steps, steps[1:] + [("0",)]) if after[0] == "0"]
    assert last and all(float(residual) < 1e-7 for _, residual in last), output
    return [int(count) for count, _ in last]


@pytest.mark.parametrize("name, options, most, view", [
    ("ex29", PLANE, 2, "shape: 41x65"),
    ("ex29", f"{PLANE} -rho 1000", 2, "rescaled"),
    ("ex29", f"{PLANE} -bc_type neumann -ksp_type cg", 2, "symmetric: true"),
    ("ex29", f"{PLANE} -bc_type neumann -ksp_pc_side right -pc_matprobe_type multigrid", 15, "oner: multigrid"),
    ("ex29", f"{PLANE} -ksp_type fgmres -pc_matprobe_flexible -pc_matprobe_type aggregation", 15, "linear: false"),
    ("ex29", f"{PLANE} -ksp_type bicg -pc_matprobe_solves 10 -pc_matprobe_threads 1", 2, "linear: true"),
    ("ex29", f"{PLANE} -dm_mat_type mpiaij", 2, "entries"),
    ("ex29", f"{PLANE} -dm_mat_type baij", 2, "entries"),
    ("ex45", BOX, 2, "shape: 9x13x19"),
    ("ex2", "-m 30 -n 50", 2, "fit the grid 30x50"),
    ("ex2", "-m 30 -n 50 -mat_type sbaij -mat_ignore_lower_triangular -ksp_type cg", 2, "fit the grid 30x50"),
])
def test_linear(tutorial, name, options, most, view):
    output = run(tutorial("ksp/ksp/" + name), *SOLVE, *options.split())
    assert max(iterations(output)) <= most and view in output


@pytest.mark.parametrize("name, options, most, view", [
    ("ex5", f"{PLANE} -par 6.5", 10, "components: 1"),
    ("ex19", "-da_refine 3 -lidvelocity 10", 30, "components: 4"),
])
def test_follows_newton(tutorial, name, options, most, view):
    output = run(tutorial("snes/" + name), *SOLVE, "-ksp_pc_side", "right", "-snes_error_if_not_converged",
                 *options.split())
    counts = iterations(output)
    assert len(counts) > 1 and max(counts) <= most and view in output and f"setups: {len(counts)}" in output


@pytest.mark.parametrize("preloaded", ["", str(BUILD / "libmatprobe.so")], ids=["petsc first", "go first"])
def test_either_may_start_first(tutorial, preloaded):
    # Long enough for the collector to preempt, which by a signal would end the program.
    options = "-da_refine 7 -pc_matprobe_type multigrid".split()
    assert iterations(run(tutorial("ksp/ksp/ex29"), *SOLVE, *options, LD_PRELOAD=preloaded, GOGC="5"))


def test_floating_point_traps(tutorial):
    assert iterations(run(tutorial("ksp/ksp/ex29"), *SOLVE, "-da_refine", "7", "-fp_trap"))


@pytest.mark.parametrize("name, options, ranks, cuts, slack", [
    ("ksp/ksp/ex25", "-da_grid_x 200", 3, "", 1),
    ("ksp/ksp/ex29", PLANE, 2, "-da_processors_x 1", 1),
    ("ksp/ksp/ex29", f"{PLANE} -bc_type neumann -ksp_type cg", 4, "-da_processors_x 2", 1),
    ("ksp/ksp/ex29", f"{PLANE} -rho 100 -fp_trap", 3, "-da_processors_x 3", 1),
    ("ksp/ksp/ex29", f"{PLANE} -rho 100 -ksp_pc_side right -pc_matprobe_type aggregation", 4, "", 3),
    ("ksp/ksp/ex32", f"{PLANE} -ksp_type bicg", 5, "-da_processors_x 5", 1),
    ("ksp/ksp/ex34", BOX, 4, "-da_processors_x 2 -da_processors_y 2", 1),
    ("ksp/ksp/ex45", BOX, 4, "-da_processors_x 1 -da_processors_y 2", 1),
    ("ksp/ksp/ex50", f"{PLANE} -dm_mat_type baij", 2, "-da_processors_x 2", 1),
    ("snes/ex5", f"{PLANE} -par 6.5 -ksp_pc_side right", 4, "-da_processors_x 2", 1),
    ("ts/ex13", f"{PLANE} -ts_max_steps 3", 3, "-da_processors_x 3", 1),
])
def test_several_ranks_iterate_as_one_does(tutorial, name, options, ranks, cuts, slack):
    command = [tutorial(name), *SOLVE, *options.split()]
    output = run(*mpirun(ranks), *command, *cuts.split())
    assert f"ranks: {ranks}" in output
    assert iterations(output) == pytest.approx(iterations(run(*command)), abs=slack)


@pytest.mark.parametrize("name, options, view", [
    ("ksp/ksp/ex2", "-m 30 -n 30", "block Jacobi, as no DMDA"),
    ("ksp/ksp/ex2", "-m 30 -n 30 -pc_type bjacobi -sub_pc_type matprobe", "fit the grid 15x30"),
    ("snes/ex19", "-da_refine 2 -ksp_pc_side right", "block Jacobi, as several unknowns"),
])
def test_each_rank_may_have_a_block(tutorial, name, options, view):
    output = run(*mpirun(2), tutorial(name), *SOLVE, *options.split())
    assert iterations(output) and view in output


@pytest.mark.parametrize("option, words", [
    ("-pc_matprobe_type multigrid", "multigrid is not distributed"),
    ("-ksp_type bicg", "the transpose is not distributed"),
])
def test_what_is_not_distributed_says_so(tutorial, option, words):
    assert words in run(*mpirun(2), tutorial("ksp/ksp/ex29"), *SOLVE, *PLANE.split(), *option.split(), succeeds=False)


@pytest.mark.parametrize("option, words", [
    ("-pc_matprobe_type ilu", "is not one of auto"),
    ("-pc_matprobe_solves 0", "solves"),
    ("-pc_matprobe_flexible -ksp_type gmres", "flexible solver"),
    ("-pc_matprobe_threads -1", "threads"),
])
def test_a_bad_option_is_an_error(tutorial, option, words):
    output = run(tutorial("ksp/ksp/ex2"), *MATPROBE, *option.split(), succeeds=False)
    assert re.search(f"PETSC ERROR: matprobe: .*{words}", output)
