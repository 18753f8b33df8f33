"""Set up the pool and the store that a run asks for, and take them down after it."""

import contextlib
import logging
import os
from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...engines.core import Progress, Work
from ...models import InputError
from ...models.values import read_at, whole
from ..file import Document
from ..resolve import Inputs
from ._lock import only_run_in
from ._store import ResumeStore, fingerprint
from ._streams import stream_versions

if TYPE_CHECKING:
    from ._cluster import ClusterPool
    from ._processes import ProcessPool

MOST_WORKERS = 1024

log = logging.getLogger(__name__)


class Sharing:
    """The choices are checked at once, and acted on when the study has been checked too."""

    def __init__(
        self, workers: int | None, cluster: str | None, resume: str | os.PathLike[str] | None
    ) -> None:
        if workers is not None and cluster is not None:
            problem = "a cluster is given too, and has workers of its own"
            raise InputError(problem, "Keep one of the two", "workers", workers)
        if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
            raise InputError("not an address", "Write tcp://host:8786, say", "cluster", cluster)
        count = read_at("workers", workers, whole(1, MOST_WORKERS))
        self._workers = None if count is None else int(count)
        self._cluster = cluster
        self._folder = None if resume is None else Path(resume)

    @contextlib.contextmanager
    def work(self, document: Document, inputs: Inputs, progress: Progress) -> Iterator[Work]:
        """Every file of the study must have been read by now."""
        streams = stream_versions(document)
        with contextlib.ExitStack() as stack:
            work = Work(progress, threads=self._workers)
            if self._folder is not None:
                stack.enter_context(only_run_in(self._folder))
                store = ResumeStore(self._folder, fingerprint(document, inputs.digests), streams)
                work = replace(work, store=stack.enter_context(contextlib.closing(store)))
            if pool := self._pool(streams):
                work = replace(work, pool=stack.enter_context(contextlib.closing(pool)))
            yield work
            shared_paths = self._workers and document.keys() & {"simulation", "recover"}
            if pool and not pool.was_used and not shared_paths:
                log.warning("This run had no tasks to share, so it used one process.")

    def _pool(self, streams: Mapping[str, str]) -> "ClusterPool | ProcessPool | None":
        if self._cluster:
            from ._cluster import ClusterPool

            return ClusterPool(self._cluster, streams)
        if self._workers and self._workers > 1:
            from ._processes import ProcessPool

            return ProcessPool(self._workers)
        return None
