"""The ways in which a function is compiled, and the cache of the machine code.

Kernels release the GIL, so that threads use every core and the dashboard stays live.
"""

import hashlib
import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may allocate arrays."""
    return _cached(_compiled(function))


def tight_kernel(function: Function) -> Function:
    """Compile a function that allocates and returns no array.

    It skips reference counting, which otherwise dominates calls that pass tuples of arrays.
    """
    return _cached(_compiled(function, _nrt=False))


def inner_kernel(function: Function) -> Function:
    """A tight kernel that only other kernels may call, which makes it much quicker to compile."""
    return _compiled(function, _nrt=False, no_cpython_wrapper=True)


@cache
def source_digest(package: Path) -> str:
    """Changes with any source that a kernel in `package` can be built from."""
    model = Path(__file__).parent
    sources = [model / f"{name}.py" for name in ("kernel", "earth", "travel", "problem")]
    sources += [
        path for path in sorted(package.glob("*.py")) if b"model.kernel" in path.read_bytes()
    ]
    versions = [(path.name, path.stat().st_mtime_ns, path.stat().st_size) for path in sources]
    return hashlib.sha256(repr(versions).encode()).hexdigest()[:16]


class _SafeCache(FunctionCache):  # type: ignore[misc]
    """Numba's own misses a change to a callee in another file, and raises when it is damaged."""

    def _index_key(self, *details: Any) -> Any:
        package = Path(inspect.getfile(self._py_func)).parent
        return super()._index_key(*details), source_digest(package)

    def load_overload(self, *details: Any) -> Any:
        try:
            return super().load_overload(*details)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *details: Any) -> None:
        with suppress(Exception):  # Such as a full disk. The next start compiles again.
            super().save_overload(*details)


def _compiled(function: Function, **options: bool) -> Function:
    jit = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    return cast(Function, jit(function))


def _cached(compiled: Function) -> Function:
    dispatcher: Any = compiled
    with suppress(RuntimeError):  # No folder is writable: compile on every start.
        dispatcher._cache = _SafeCache(dispatcher.py_func)
    return compiled
