"""A pool of Dask workers. Jobs carry what was read from the user's files, so workers need none."""

import contextlib
import functools
import importlib.metadata
import itertools
import logging
import pickle
import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from concurrent.futures import CancelledError
from typing import Any

from ...engines.core import Job, Keyed
from ...models import InputError, PensionoptError
from ..file import package_version
from ._worker import hold_to_one_thread, reply_to, result_of

_CONNECT_SECONDS, _WORKERLESS_SECONDS = 10, 60
_TASKS_PER_THREAD = 4
_NOISY = ("distributed", "distributed.client")
_RESUME = "Run again when it is back; with --out, finished work is kept"

log = logging.getLogger(__name__)


class ClusterPool:
    def __init__(self, address: str, streams: Mapping[str, str]) -> None:
        """Workers must have our version of pensionopt, and of each library in ``streams``."""
        try:
            import distributed
        except ImportError:
            remedy = 'Install the cluster extra: pip install ".[cluster]" in the checkout'
            raise InputError("Dask is not installed", remedy, "cluster", address) from None
        self._dask: Any = distributed
        self._address, self.was_used = address, False
        self._versions = {"pensionopt": package_version(), **streams}
        self._sent: tuple[Job, Any] | None = None
        # Dask would log a traceback for each loss that it recovers from, or that we explain.
        self._levels = {name: logging.getLogger(name).level for name in _NOISY}
        for name in _NOISY:
            logging.getLogger(name).setLevel(logging.CRITICAL)
        self._client: Any = None
        try:
            self._connect()
            self._check_versions()
        except BaseException:
            self.close()
            raise

    def _connect(self) -> None:
        address = self._address
        try:
            self._client = self._dask.Client(
                address, timeout=_CONNECT_SECONDS, set_as_default=False
            )
        except (OSError, ValueError):
            remedy = "Give the address that `dask scheduler` prints, such as tcp://host:8786"
            raise InputError(
                "no Dask scheduler answers there", remedy, "cluster", address
            ) from None

    def _check_versions(self) -> None:
        """Compare versions by the standard library alone, which a machine without us can run."""
        for library in self._versions:
            ask = importlib.metadata.version, library
            found = self._client.run(*ask, on_error="return")
            if library == "pensionopt":  # The scheduler draws no random numbers.
                try:
                    found["the scheduler"] = self._client.run_on_scheduler(*ask)
                except ImportError as error:
                    found["the scheduler"] = error
            for machine, version in found.items():
                has_just_died = isinstance(version, OSError)
                if version != self._versions[library] and not has_just_died:
                    raise self._wrong_version(machine, library, version)

    def _wrong_version(self, machine: str, library: str, theirs: object) -> InputError:
        has = f"{library} {theirs}" if isinstance(theirs, str) else f"no {library}"
        remedy = f"Install version {self._versions[library]} there"
        return InputError(f"{machine} has {has}", remedy, "cluster")

    def results(self, job: Job, tasks: Iterable[Keyed]) -> Iterator[Keyed]:
        self.was_used = True
        for key, reply in self._replies(job, tasks):
            if not isinstance(reply, bytes):
                raise self._wrong_version(*reply)
            yield key, result_of(reply)

    def _replies(self, job: Job, tasks: Iterable[Keyed]) -> Iterator[Keyed]:
        """Give each reply as it comes. Only a few tasks for each worker are out at a time."""
        waiting, out, finished = iter(tasks), dict[Any, str](), queue.SimpleQueue[Any]()
        run = _guarded_run(self._versions)
        with self._explained():
            packed, threads, checked = self._send(job), 0, 0.0
            while True:
                if not threads or time.monotonic() - checked > 1:
                    threads, checked = self._wait_for_threads(), time.monotonic()
                room = max(_TASKS_PER_THREAD * threads - len(out), 0)
                for key, task in itertools.islice(waiting, room):
                    # Pickled, or Dask would take a tuple or a string in it for a task or a key.
                    future = self._client.submit(run, packed, pickle.dumps(task), pure=False)
                    out[future] = key
                    future.add_done_callback(finished.put)
                if not out:
                    return
                with contextlib.suppress(queue.Empty):
                    future = finished.get(timeout=1)
                    yield out.pop(future), self._result(future)

    def _send(self, job: Job) -> Any:
        """Send the job as a task and not as data, so that it outlives the worker that holds it."""
        if self._sent is None or self._sent[0] is not job:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._sent = job, self._client.submit(bytes, pickle.dumps(job), pure=False)
        return self._sent[1]

    def _result(self, future: Any) -> Any:
        while True:
            try:
                return future.result(timeout=5)
            except TimeoutError:  # Its worker died after finishing it.
                self._wait_for_threads()

    def _wait_for_threads(self) -> int:
        for waited in range(_WORKERLESS_SECONDS):
            if self._client.status != "running":
                raise ConnectionError
            if threads := sum(self._client.nthreads().values()):
                return int(threads)
            if not waited:
                log.info("Waiting for the cluster to have a worker.")
            time.sleep(1)
        raise PensionoptError(
            f"The cluster at {self._address} has had no worker for {_WORKERLESS_SECONDS} "
            f"seconds. {_RESUME}."
        )

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except self._dask.KilledWorker:
            raise PensionoptError(
                "One task ended each worker that took it. Give the workers more memory."
            ) from None
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise PensionoptError(f"The cluster at {self._address} was lost. {_RESUME}.") from None

    def close(self) -> None:
        with contextlib.suppress(OSError):
            if self._client:
                self._client.close(timeout=2)
        for name, level in self._levels.items():
            logging.getLogger(name).setLevel(level)


def _guarded_run(versions: dict[str, str]) -> Callable[[bytes, bytes], Any]:
    """`_run`, behind a check for workers that join late.

    Dask sends an inner function by value, so a worker without pensionopt can still load it. For
    that, it must use no name from this module.
    """
    module = __name__

    def run(job: bytes, task: bytes) -> object:
        """The task's reply, or else the machine, the library that is wrong, and its version."""
        from importlib import import_module, metadata

        from distributed import get_worker

        machine = get_worker().address
        for library, ours in versions.items():
            try:
                theirs = metadata.version(library)
            except metadata.PackageNotFoundError:
                theirs = None
            if theirs != ours:
                return machine, library, theirs
        return import_module(module)._run(job, task)

    return run


_one_at_a_time = threading.Lock()  # The libraries that fit models change settings of the process.
_unpacked = functools.lru_cache(maxsize=1)(pickle.loads)


def _run(job: bytes, task: bytes) -> bytes:
    with _one_at_a_time:
        hold_to_one_thread()
        return reply_to(_unpacked(job), pickle.loads(task))
