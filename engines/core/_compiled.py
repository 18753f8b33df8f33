"""Loops that numba compiles at their first call, so that a run without them never loads it."""

import functools
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

_preparing = threading.RLock()


def compiled(function: Function) -> Function:
    """Mark a function of numbers and arrays to be compiled. It may call others so marked."""
    return cast(Function, _Loop(function))


class _Loop:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self._prepared())(*arguments)

    def _prepared(self) -> Any:
        import numba

        from ._loop_cache import LoopCache

        with _preparing:
            if self._dispatcher is None:
                # numba can call only its own functions, so they take the place of these.
                names = self._function.__globals__
                for name in self._function.__code__.co_names:
                    if isinstance(names.get(name), _Loop):
                        names[name] = names[name]._prepared()
                dispatcher: Any = numba.njit(nogil=True, error_model="numpy")(self._function)
                dispatcher._cache = LoopCache(self._function)
                self._dispatcher = dispatcher
        return self._dispatcher
