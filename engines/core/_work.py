"""How long work is done: who hears of its progress, where its tasks run, and what is kept."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

Progress = Callable[[str, int, int], None]
"""Called with the name of the work, the steps done, and the steps in all."""
Job = Callable[[Any], Any]
"""Does one task. It can be pickled, and what it gives can be written as JSON."""
Keyed = tuple[str, Any]


def silent(work: str, done: int, total: int) -> None:
    """No one is watching."""


class Pool(Protocol):
    def results(self, job: Job, tasks: Iterable[Keyed]) -> Iterator[Keyed]:
        """Each task's result under the task's key, as it finishes."""


class Store(Protocol):
    def get(self, kind: str, key: str) -> Any:
        """None if nothing is stored."""

    def put(self, kind: str, key: str, result: Any) -> None: ...


@dataclass(frozen=True)
class Work:
    progress: Progress = silent
    pool: Pool | None = None
    store: Store | None = None
    threads: int | None = None
    """For one simulation's paths."""

    def each(self, kind: str, job: Job, tasks: Iterable[Keyed]) -> Iterator[Keyed]:
        """Every task's result, in any order. Within a kind, a key must settle the result."""
        left = []
        for key, task in tasks:
            stored = self.store.get(kind, key) if self.store else None
            if stored is None:
                left.append((key, task))
            else:
                yield key, stored
        here = ((key, job(task)) for key, task in left)
        for key, result in self.pool.results(job, left) if self.pool and left else here:
            if self.store:
                self.store.put(kind, key, result)
            yield key, result

    def in_order(
        self, kind: str, job: Job, tasks: Mapping[str, Any], advance: Callable[[int], None]
    ) -> list[Any]:
        """The results in the order of the tasks. ``advance`` hears how many have finished."""
        results = {}
        for key, result in self.each(kind, job, tasks.items()):
            results[key] = result
            advance(len(results))
        return [results[key] for key in tasks]


ALONE = Work()
