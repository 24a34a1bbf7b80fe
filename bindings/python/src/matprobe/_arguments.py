"""From Python's values to the arrays and options of matprobe.h."""
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Shape = int | Sequence[int] | None
Walls = str | Sequence[str] | None
Spacing = float | Sequence[ArrayLike] | None


def check_real(name: str, dtype: np.dtype[Any]) -> None:
    if dtype.kind not in "biuf":
        raise TypeError(f"{name} must hold real numbers, not {dtype}")


def real_array(name: str, values: ArrayLike) -> Array:
    """Returns the values as float64 in C order, and copies them only if they are not."""
    if np.ma.is_masked(values):  # type: ignore[no-untyped-call]
        raise ValueError(f"{name} has masked entries; fill them first")
    array = np.asarray(values)
    check_real(name, array.dtype)
    return np.require(array, np.float64, ["C_CONTIGUOUS", "ALIGNED"])


def _word(name: str, value: Any, separators: str = ",/") -> str:
    if isinstance(value, str):
        return "".join(value.split()).replace("\0", "?")
    if isinstance(value, (numbers.Integral, np.bool_)):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, np.ndarray):
        return _word(name, value.tolist(), separators)
    if isinstance(value, Sequence) and separators:
        return separators[0].join(_word(name, item, separators[1:]) for item in value)
    raise TypeError(f"{name} cannot be {value!r}")


def options(**values: object) -> bytes:
    """Returns the words of those that are not None. A list has an entry, or a list of its own, for each axis."""
    return " ".join(f"{name}={_word(name, value)}" for name, value in values.items() if value is not None).encode()
