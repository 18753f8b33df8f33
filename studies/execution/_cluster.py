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
from collections.abc import Iterable, Iterator
from concurrent.futures import CancelledError
from typing import Any

from ...engines.core import Job, Keyed
from ...models import InputError, PensionoptError
from ..file import package_version

_CONNECT_SECONDS, _WORKERLESS_SECONDS = 10, 60
_TASKS_PER_THREAD = 4
_NOISY = ("distributed", "distributed.client")
_RESUME = "Run again when it is back; with --out, finished work is kept"

log = logging.getLogger(__name__)


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            import distributed
        except ImportError:
            remedy = 'Install the cluster extra: pip install ".[cluster]" in the checkout'
            raise InputError("Dask is not installed", remedy, "cluster", address) from None
        self._dask: Any = distributed
        self._address, self.was_used = address, False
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
        """With a function of the standard library, which a machine without us can still run."""
        ask = importlib.metadata.version, "pensionopt"
        found = self._client.run(*ask, on_error="return")
        try:
            found["the scheduler"] = self._client.run_on_scheduler(*ask)
        except ImportError as error:
            found["the scheduler"] = error
        for machine, version in found.items():
            if not isinstance(version, OSError):  # A worker that has just died does not count.
                _check_version(machine, package_version(), version)

    def results(self, job: Job, tasks: Iterable[Keyed]) -> Iterator[Keyed]:
        """Only a few tasks for each worker are out at a time, however many there are."""
        self.was_used = True
        waiting, out, finished = iter(tasks), dict[Any, str](), queue.SimpleQueue[Any]()
        with self._explained():
            packed, version, threads, checked = self._send(job), package_version(), 0, 0.0
            while True:
                if not threads or time.monotonic() - checked > 1:
                    threads, checked = self._wait_for_threads(), time.monotonic()
                room = max(_TASKS_PER_THREAD * threads - len(out), 0)
                for key, task in itertools.islice(waiting, room):
                    # Pickled, or Dask would take a tuple or a string in it for a task or a key.
                    sent = _run, version, packed, pickle.dumps(task)
                    out[future := self._client.submit(*sent, pure=False)] = key
                    future.add_done_callback(finished.put)
                if not out:
                    return
                with contextlib.suppress(queue.Empty):
                    future = finished.get(timeout=1)
                    yield out.pop(future), self._result(future)

    def _send(self, job: Job) -> Any:
        """As a task and not as scattered data, so that it outlives the worker that holds it."""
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


def _check_version(machine: str, ours: str, theirs: object) -> None:
    if theirs != ours:
        has = f"pensionopt {theirs}" if isinstance(theirs, str) else "no pensionopt"
        raise InputError(f"{machine} has {has}", f"Install version {ours} there", "cluster")


_one_at_a_time = threading.Lock()  # The libraries that fit models change settings of the process.
_unpacked = functools.lru_cache(maxsize=1)(pickle.loads)


def _run(version: str, job: bytes, task: bytes) -> Any:
    _check_version("a worker", version, package_version())
    with _one_at_a_time:
        return _unpacked(job)(pickle.loads(task))
