"""What a worker does, on this machine or in a cluster."""

import functools
import os
import pickle
import traceback
from typing import Any

from ...engines.core import Job

_THREAD_VARIABLES = (
    "PENSIONOPT_THREADS",
    "MKL_NUM_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)


@functools.cache
def hold_to_one_thread() -> None:
    """There is a worker for each core, so threads within one would only fight the others."""
    from threadpoolctl import threadpool_limits  # type: ignore[import-untyped]

    # A library reads its variable as it loads. Those already loaded have to be told.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, "1"))
    threadpool_limits(1)


def reply_to(job: Job, task: Any) -> bytes:
    """The task's result or its error, packed so that neither can pass for a broken connection."""
    try:
        return pickle.dumps(job(task))
    except Exception as error:
        return _packed_error(error)


def result_of(reply: bytes) -> Any:
    """Raises the task's own error, if it had one."""
    result = pickle.loads(reply)
    if isinstance(result, Exception):
        raise result
    return result


def _packed_error(error: Exception) -> bytes:
    story = "".join(traceback.format_exception(error))
    try:
        sendable = pickle.loads(pickle.dumps(error))
    except Exception:
        sendable = RuntimeError(f"{type(error).__name__}: {error}")
    sendable.add_note(f"In the worker:\n{story}")
    return pickle.dumps(sendable)
