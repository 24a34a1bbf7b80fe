"""The functions of matprobe.h, with Python's exceptions."""
import ctypes
import functools
import operator
from ctypes import POINTER, c_char_p, c_int, c_int64, c_void_p
from pathlib import Path
from typing import Any

Product = ctypes.CFUNCTYPE(c_int, c_void_p, c_int64, c_void_p, c_void_p)

_NEW = POINTER(c_int64)
_CSR = [c_int64, c_int64, c_void_p, c_void_p, c_void_p, c_char_p, _NEW]
_ARGUMENTS: dict[str, list[Any]] = {
    "from_csr32": _CSR,
    "from_csr64": _CSR,
    "from_coefficients": [c_int64, c_void_p, c_char_p, _NEW],
    "from_callback": [c_int64, Product, c_void_p, c_char_p, _NEW],
    "new_preconditioner": [c_int64, c_char_p, _NEW],
    "apply": [c_int64, c_int, c_int64, c_void_p, c_void_p],
    "new_solver": [c_int64, c_int64, c_char_p, _NEW],
    "solve": [c_int64, c_int64, c_void_p, c_void_p, c_void_p, c_void_p],
    "effective": [c_int64, c_int64, c_void_p, c_char_p, c_int64, c_void_p],
    "probe": [c_int64, c_char_p, _NEW],
    "update": [c_int64, c_int64],
    "describe": [c_int64, POINTER(c_char_p)],
    "cancel": [c_int64],
    "set_max_threads": [c_int],
    "release": [c_int64],
}


class Unconverged(RuntimeError):
    """The status of a result that is only the best that was found."""


# By enum matprobe_status. The others are RuntimeErrors.
_EXCEPTIONS: dict[int, type[Exception]] = {1: ValueError, 3: ValueError, 4: Unconverged, 8: MemoryError}
_FORKED = 9


@functools.cache
def _load() -> ctypes.CDLL:
    """Waits for the first call, so that a process which only imports matprobe may still fork."""
    library = ctypes.CDLL(str(Path(__file__).with_name("libmatprobe.so")))  # whose calls release the GIL
    for name, arguments in _ARGUMENTS.items():
        getattr(library, "matprobe_" + name).argtypes = arguments
    library.matprobe_error.restype = c_char_p
    return library


def call(name: str, *arguments: object) -> None:
    status = getattr(_load(), "matprobe_" + name)(*arguments)
    if status:
        message = _load().matprobe_error().decode(errors="replace")
        if status == _FORKED:
            message += ', as multiprocessing.get_context("spawn") does'
        raise _EXCEPTIONS.get(status, RuntimeError)(message)


class Handle:
    """An object in the library, which is released with this one."""

    def __init__(self, constructor: str, *arguments: object) -> None:
        self._library, self._as_parameter_ = _load(), c_int64()
        # The library must not outlive the callbacks that it was given.
        self._callbacks = [argument for argument in arguments if isinstance(argument, Product)]
        call(constructor, *arguments, ctypes.byref(self._as_parameter_))

    def __del__(self) -> None:
        if hasattr(self, "_library"):
            self._library.matprobe_release(self)

    def __reduce__(self) -> str:
        raise TypeError("matprobe's objects cannot be pickled or deep-copied; build another from the matrix")

    def cancel(self) -> None:
        self._library.matprobe_cancel(self)

    def describe(self) -> dict[str, str]:
        text = c_char_p()
        call("describe", self, ctypes.byref(text))
        lines = (line.partition(": ") for line in (text.value or b"").decode().splitlines())
        return {key: value for key, _, value in lines}


def set_max_threads(threads: int) -> None:
    """Limits the threads of each call in this process. 0 means every core, which is the default."""
    call("set_max_threads", max(-1, min(operator.index(threads), 2**31 - 1)))
