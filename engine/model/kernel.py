"""The two ways in which a function is compiled.

Kernels release the GIL, so that threads use every core and the dashboard stays live.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def _compiled(function: Function, **options: bool) -> Function:
    jit: Any = numba.njit
    try:
        return cast(Function, jit(cache=True, nogil=True, error_model="numpy", **options)(function))
    except RuntimeError:  # No writable folder for the cache: compile on every start.
        return cast(Function, jit(nogil=True, error_model="numpy", **options)(function))


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _compiled(function)


def tight_kernel(function: Function) -> Function:
    """Compile a function that allocates and returns no array.

    It skips reference counting, which otherwise dominates calls that pass tuples of arrays.
    """
    return _compiled(function, _nrt=False)
