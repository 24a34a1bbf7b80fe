"""Long calls, which Ctrl-C can stop.

Python handles signals only between bytecodes of its main thread. So the library works on another thread, while the
caller's waits, and runs the callbacks, whose exceptions and thread-local settings are then the caller's own.
"""
import queue
import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ._library import Handle

T = TypeVar("T")

_POLL_SECONDS = 0.05  # a signal that another thread receives does not end a wait
_GRACE_SECONDS = 0.5  # after which work that has not stopped yet is left to do so by itself

_worker = threading.local()


class Job:
    def __init__(self) -> None:
        self._requests: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()  # None is the end
        self._replies: queue.SimpleQueue[bool] = queue.SimpleQueue()
        self._watched: list[Handle] = []
        self._stopped = False

    def watch(self, handle: Handle) -> Handle:
        """Lets the job be stopped while it uses a handle."""
        self._watched.append(handle)
        if self._stopped:
            raise InterruptedError
        return handle

    def ask(self, task: Callable[[], None]) -> bool:
        """Has the caller's thread run a task, and reports whether it succeeded."""
        if self._stopped:
            return False
        self._requests.put(task)
        return self._replies.get()

    def run(self, work: Callable[[], T]) -> T:
        results: list[T] = []
        failures: list[BaseException] = []

        def in_background() -> None:
            _worker.job = self
            try:
                results.append(work())
            except BaseException as failure:
                failures.append(failure)
            self._requests.put(None)

        thread = threading.Thread(target=in_background, name="matprobe", daemon=True)
        try:
            thread.start()
            self._serve()
        except BaseException:
            self._stop(thread)
            failures.clear()
            raise
        if failures:
            raise failures.pop()
        return results.pop()

    def _serve(self) -> None:
        while True:
            try:
                task = self._requests.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if task is None:
                return
            task()
            self._replies.put(True)

    def _stop(self, thread: threading.Thread) -> None:
        self._stopped = True
        self._replies.put(False)
        deadline = time.monotonic() + _GRACE_SECONDS
        while thread.is_alive() and time.monotonic() < deadline:
            for handle in self._watched:  # again and again, as a call that has not begun cannot be cancelled
                handle.cancel()
            thread.join(0.01)


def on_callers_thread(task: Callable[[], None]) -> bool:
    """Is Job.ask for a callback. The library makes those only in set-ups and solves, which are jobs."""
    job: Job | None = getattr(_worker, "job", None)
    return job is not None and job.ask(task)
