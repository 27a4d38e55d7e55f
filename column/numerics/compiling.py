"""The one way that kernels are compiled and fed."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use and keep the result on disk. Kernels release the GIL and divide as NumPy does."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # nowhere to write the cache
        return numba.njit(function, **options)


def inner(function: Callable[..., Any]) -> Any:
    """A part of a kernel that makes no arrays. It is inlined, and counts no references."""
    options: dict[str, Any] = {"error_model": "numpy", "forceinline": True, "_nrt": False}
    return numba.njit(function, **options)


def dense(values: ArrayLike) -> Array:
    """The one array layout that kernels are compiled for."""
    array = np.ascontiguousarray(values, np.float64)
    return array if array.flags.writeable else array.copy()


@kernel
def row(array: Array, first: int, second: int) -> Array:
    """`array[first, second]`, where an axis of length one serves every index."""
    return array[min(first, array.shape[0] - 1), min(second, array.shape[1] - 1)]
