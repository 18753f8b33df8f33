"""Compile a loop with numba, and keep it on disk. Import this only where it is needed."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    loop: Any
    try:
        loop = numba.njit(cache=True, nogil=True, error_model="numpy")(function)
    except RuntimeError:  # There is nowhere to write the cache.
        loop = numba.njit(nogil=True, error_model="numpy")(function)
    return cast(Function, loop)
