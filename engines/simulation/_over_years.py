"""The average, the highest and the lowest of a yearly metric, with their influence values."""

from collections.abc import Sequence

import numpy as np

from ..core import Estimate, Measure, Paths

MOST_CELLS = 20_000_000
"""How many path-years are held at once. With more, the paths are run again for the later years."""


class OverYears:
    """`add` every block of paths, then `fold`; and again for as long as it `wants_more`."""

    def __init__(self, metrics: Sequence[Measure], years: int, paths: int) -> None:
        self._metrics, self._years, self._first = metrics, years, 1
        self._yearly = {metric.yearly.name: metric.yearly for metric in metrics}
        span = min(years, max(MOST_CELLS // (paths * len(self._yearly) or 1), 1))
        self._kept = np.empty((len(self._yearly), span, paths))
        self.estimates: dict[str, Estimate] = {}

    @property
    def wants_more(self) -> bool:
        return bool(self._metrics) and self._first <= self._years

    def add(self, block: range, paths: Paths) -> None:
        """Blocks may come in any order, from any thread."""
        for metric, kept in zip(self._yearly.values(), self._kept, strict=True):
            rows = metric.series(paths.during(slice(self._first, self._first + len(kept))))
            kept[: len(rows), block.start : block.stop] = rows

    def fold(self) -> None:
        for (name, yearly), kept in zip(self._yearly.items(), self._kept, strict=True):
            readers = [metric for metric in self._metrics if metric.yearly.name == name]
            for row in kept[: self._years + 1 - self._first]:
                estimate = yearly.estimate(row)
                for metric in readers:
                    self._take(metric, *estimate)
        self._first += self._kept.shape[1]

    def _take(self, metric: Measure, value: float, influence: np.ndarray) -> None:
        so_far = self.estimates.get(metric.name)
        if metric.summary == "average":
            total, errors = so_far or (0.0, 0.0)
            value, influence = total + value / self._years, errors + influence / self._years
        elif so_far and (value <= so_far[0] if metric.summary == "highest" else value >= so_far[0]):
            return
        self.estimates[metric.name] = value, influence
