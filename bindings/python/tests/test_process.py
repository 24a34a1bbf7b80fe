"""How the library shares a process with Python: callbacks, threads, signals and forks."""
import concurrent.futures
import subprocess
import sys
import textwrap
import threading
from pathlib import Path

import numpy as np
import pytest

import matprobe
from problems import awkward, diffusion, function, medium, noise, residual

N = 48 * 48


def run(script):
    prelude = "import os, signal, sys, threading, time, numpy as np, matprobe\nfrom problems import *\n"
    done = subprocess.run([sys.executable, "-c", prelude + textwrap.dedent(script)], cwd=Path(__file__).parent,
                          capture_output=True, text=True, timeout=60)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_a_callback_runs_on_the_callers_thread_even_in_a_race():
    threads, matvec = set(), awkward()
    A = function(lambda x: threads.add(threading.get_ident()) or matvec(x), N)
    x, report = matprobe.solve(A, noise(N), (48, 48))
    assert report.preconditioner == "none" and "slower" in report.reason
    assert residual(A, x, noise(N)) < 1e-8 and threads == {threading.get_ident()}


def test_a_callbacks_exception_comes_through_from_any_product():
    products, matvec, failure = 0, awkward(), ZeroDivisionError("mine")

    def failing(x):
        nonlocal products
        products += 1
        if products == fatal:
            raise failure
        return matvec(x)

    fatal = 0
    matprobe.solve(function(failing, N), noise(N), (48, 48))
    for fatal in 1, *range(products, 1, -3):
        products = 0
        with pytest.raises(ZeroDivisionError) as caught:
            matprobe.solve(function(failing, N), noise(N), (48, 48))
        assert caught.value is failure and products == fatal


def test_a_callback_may_change_its_argument_and_use_matprobe():
    alpha, b = medium(12, 12), noise(144)

    def matvec(x):
        x += matprobe.solve(alpha, x, bc="dirichlet", tol=1e-13)[0]
        return x
    x, _ = matprobe.solve(function(matvec, 144), b)
    assert residual(np.eye(144) + np.linalg.inv(diffusion(alpha).toarray()), x, b) < 2e-8


@pytest.mark.parametrize("work", [
    "matprobe.solve(np.exp(3 * noise(700, 700)), noise(700, 700), bc='dirichlet', precond='none')",
    "matprobe.effective_conductivity(np.exp(3 * noise(700, 700)), precond='none')",
    "matprobe.preconditioner(function(lambda x: time.sleep(50), 100), (10, 10))",
])
def test_ctrl_c_stops_the_work(work):
    # The timer's thread can only run if the GIL is released.
    delay, threads = run(f"""
        sent = []
        timer = threading.Timer(0.5, lambda: (sent.append(time.monotonic()), os.kill(os.getpid(), signal.SIGINT)))
        signal.signal(signal.SIGINT, signal.default_int_handler)
        timer.start()
        try:
            {work}
        except KeyboardInterrupt:
            delay = time.monotonic() - sent[0]
        assert matprobe.solve(medium(8, 8), noise(8, 8), bc="dirichlet")[1].converged
        for thread in threading.enumerate()[1:]:
            thread.join(5)
        print(delay, threading.active_count())
    """).split()
    assert float(delay) < 1 and threads == "1"


def test_threads_may_solve_and_share_a_preconditioner():
    A, sides = diffusion(medium(64, 64)), noise(8, 64 * 64)
    M = matprobe.preconditioner(A)
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        for b, (x, y) in zip(sides, pool.map(lambda b: (matprobe.solve(A, b)[0], M @ b), sides)):
            assert residual(A, x, b) < 1e-8 and np.array_equal(y, M @ b)


def test_the_thread_limit_changes_no_result():
    alpha, b = medium(600, 600), noise(600, 600)
    want, _ = matprobe.solve(alpha, b, bc="dirichlet")
    matprobe.set_max_threads(1)
    try:
        np.testing.assert_array_equal(matprobe.solve(alpha, b, bc="dirichlet")[0], want)
    finally:
        matprobe.set_max_threads(0)
    with pytest.raises(ValueError, match="threads"):
        matprobe.set_max_threads(-2)


def test_a_fork_works_before_the_first_call_and_is_an_error_after_it():
    assert run("""
        for _ in range(2):
            if os.fork() == 0:
                try:
                    print(matprobe.solve(medium(8, 8), noise(8, 8), bc="dirichlet")[1].converged, flush=True)
                except RuntimeError as error:
                    print('"spawn"' in str(error) and "refused", flush=True)
                os._exit(0)
            os.wait()
            M = matprobe.preconditioner(medium(8, 8), bc="dirichlet")
    """).split() == ["True", "refused"]


def test_a_problem_that_cannot_fit_is_a_memory_error():
    assert "not enough memory" in run("""
        import resource
        resource.setrlimit(resource.RLIMIT_AS, (8 << 30, 8 << 30))
        try:
            matprobe.preconditioner(function(lambda x: x, 2 * 10**9))
        except MemoryError as error:
            print(error)
    """)
