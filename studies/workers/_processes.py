"""A pool of processes on this machine.

Each has a pipe of its own. With the one queue of `concurrent.futures`, a worker that is killed
as it writes leaves the others, and the exit of the program, waiting for ever.
"""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection, wait
from multiprocessing.process import BaseProcess
from typing import cast

from ...engines.core import Job, Keyed
from ...models import PensionoptError
from ._worker import hold_to_one_thread, reply_to, result_of

# Windows can wait on no more pipes than this.
_MOST_PROCESSES = 61 if os.name == "nt" else 1024


@dataclass
class _Worker:
    process: BaseProcess
    job: Job | None = None
    """What it was last sent, and so need not be sent again."""


class ProcessPool:
    """Processes start when there is a task for them."""

    def __init__(self, size: int) -> None:
        self._size = min(size, _MOST_PROCESSES)
        self._workers: dict[Connection, _Worker] = {}

    @property
    def was_used(self) -> bool:
        return bool(self._workers)

    def results(self, job: Job, tasks: Iterable[Keyed]) -> Iterator[Keyed]:
        for key, reply in self._replies(job, tasks):
            yield key, result_of(reply)

    def _replies(self, job: Job, tasks: Iterable[Keyed]) -> Iterator[tuple[str, bytes]]:
        waiting = list(tasks)[::-1]
        while len(self._workers) < min(self._size, len(waiting)):
            self._start_one()
        idle, busy = list(self._workers), dict[Connection, str]()
        try:
            while waiting or busy:
                while waiting and idle:
                    pipe = idle.pop()
                    busy[pipe], task = waiting.pop()
                    self._send(pipe, job, task)
                # Without a timeout, Ctrl-C would not be heard on Windows.
                for pipe in cast(list[Connection], wait(list(busy), timeout=1)):
                    reply = pipe.recv_bytes()
                    idle.append(pipe)
                    yield busy.pop(pipe), reply
        except (EOFError, ConnectionError):
            raise PensionoptError(
                "A worker process ended before its task did. If memory ran out, use fewer "
                'workers. A script must start its work under `if __name__ == "__main__":`.'
            ) from None

    def _send(self, pipe: Connection, job: Job, task: object) -> None:
        worker = self._workers[pipe]
        if worker.job is job:
            pipe.send((None, task))
        else:
            pipe.send((job, task))
            worker.job = job

    def _start_one(self) -> None:
        context = multiprocessing.get_context("spawn")  # The same on every system.
        ours, theirs = context.Pipe()
        process = context.Process(target=_serve, args=(theirs,), daemon=True)
        with _deferring_ctrl_c():
            process.start()
            theirs.close()
            self._workers[ours] = _Worker(process)

    def close(self) -> None:
        for pipe, worker in self._workers.items():
            worker.process.kill()
            worker.process.join()
            pipe.close()


@contextlib.contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """A worker inherits the mask, and so prints no traceback if Ctrl-C comes as it starts."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # Starting it would clear the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _serve(pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    hold_to_one_thread()
    threading.Thread(target=_end_with_parent, daemon=True).start()
    job = None
    try:
        while True:
            new, task = pipe.recv()
            job = new or job
            assert job, "the first task comes with its job"
            pipe.send_bytes(reply_to(job, task))
    except (EOFError, ConnectionError):
        return


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
