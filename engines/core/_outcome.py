"""What an engine returns: named numbers for one policy, or arrays of them for many."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from ...models import InputError
from ...models.policy import WEIGHT_PREFIX
from ...models.values import suggest
from ._measure import Measure

SCENARIO_MARK = "@"


def scenario_of(name: str) -> int:
    return int(name.partition(SCENARIO_MARK)[2] or 0)


def variation(deviation: Any, mean: Any) -> Any:
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = np.divide(deviation, np.abs(mean))
    return np.where(np.isnan(ratio), np.inf, ratio)[()]


_AMOUNTS = ("fund", "contribution")
_DERIVED = tuple(f"{statistic}_{amount}" for amount in _AMOUNTS for statistic in ("sd", "cv"))


class NotInOutcomeError(InputError, KeyError, AttributeError):
    """A name that an outcome cannot give, whether it was asked for as a key or an attribute."""


@dataclass
class Workings:
    """What engines and solvers share of an outcome, and its users do not see."""

    values: dict[str, Any]
    """Each is a number, an array, or a function that gives one when it is first read."""
    shape: tuple[int, ...]
    influences: dict[str, Any] = field(default_factory=dict)
    """These are kept for one simulated policy; see `Estimate`."""
    derivers: tuple[Callable[[Measure], Any], ...] = ()
    """For each scenario, this works out a metric that is not among the values."""
    _derived: dict[tuple[str, int], Any] = field(default_factory=dict)

    def derive(self, metric: Measure, scenario: int = 0) -> Any:
        """Work out a metric that was not asked for in advance."""
        key = metric.name, scenario
        if key not in self._derived:
            self._derived[key] = np.broadcast_to(self.derivers[scenario](metric), self.shape)
        return self._derived[key][()]

    def picked(
        self, index: tuple[Any, ...], values: Mapping[str, Any], shape: tuple[int, ...] = ()
    ) -> "Outcome":
        """Return the outcome of the policies at this index, which has these values."""
        picked = Outcome(values, shape)
        scenarios = range(len(self.derivers))
        workings(picked).derivers = tuple(partial(self._pick, index, k) for k in scenarios)
        return picked

    def _pick(self, index: tuple[Any, ...], scenario: int, metric: Measure) -> Any:
        return self.derive(metric, scenario)[index]


class Outcome(Mapping[str, Any]):
    """Metrics and policy values, by attribute or by name.

    ``outcome.var_fund`` is ``outcome["var_fund"]``, and ``outcome.weights["equity"]`` is
    ``outcome["weights.equity"]``. Each is a float for one policy, and for a batch an array of
    the batch's ``shape``. A moment that does not exist is ``inf``.

    Args:
        values: Numbers or arrays by name. Amounts are in the plan's money.
        shape: That of the batch, or () for one policy.
    """

    def __init__(self, values: Mapping[str, Any], shape: tuple[int, ...] = ()) -> None:
        self._workings = Workings(dict(values), shape)
        self._values = self._workings.values
        self.shape = shape

    def __getitem__(self, name: str) -> Any:
        if name not in self._values:
            if name not in self:
                return self._missing(name)
            amount = name[3:]
            deviation = np.sqrt(self[f"var_{amount}"])
            if name.startswith("cv_"):
                deviation = variation(deviation, self[f"mean_{amount}"])
            self._values[name] = deviation
        value = self._values[name]
        if callable(value):
            value = self._values[name] = value()
        if not self.shape:
            return np.float64(value)
        if getattr(value, "shape", ()) != self.shape:
            value = self._values[name] = np.broadcast_to(value, self.shape)
        return value

    def get(self, key: str, default: Any = None) -> Any:
        """The value, or the default if the outcome has none."""
        return self[key] if key in self else default  # noqa: SIM401

    def _missing(self, name: str) -> Any:
        raise NotInOutcomeError(f"an outcome has no {name!r}", suggest(str(name), self))

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self._values, *(name for name in _DERIVED if name in self)]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __contains__(self, name: object) -> bool:
        if name in self._values:
            return True
        return (
            isinstance(name, str)
            and name[:3] in ("sd_", "cv_")
            and f"var_{name[3:]}" in self._values
        )

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self[name]

    def __repr__(self) -> str:
        return f"Outcome(shape={self.shape})" if self.shape else f"Outcome({self.floats()})"

    @property
    def weights(self) -> dict[str, Any]:
        """The weights by asset name."""
        keys = (key for key in self._values if key.startswith(WEIGHT_PREFIX))
        return {key.removeprefix(WEIGHT_PREFIX): self[key] for key in keys}

    def floats(self) -> dict[str, float]:
        """The outcome of one policy, as a plain dictionary."""
        return {name: float(value) for name, value in self.items()}

    def at(self, *index: int) -> "Outcome":
        """The outcome of one policy in a batch."""
        return self._workings.picked(index, {name: self[name][index] for name in self._values})

    def each(self) -> Iterator["Outcome"]:
        """The outcome of every policy in a batch, the last axis varying fastest."""
        names = list(self._values)
        columns = [np.ravel(self[name]).tolist() for name in names]
        rows = zip(np.ndindex(self.shape), zip(*columns, strict=True), strict=True)
        return (
            self._workings.picked(index, dict(zip(names, row, strict=True))) for index, row in rows
        )


def workings(outcome: Outcome) -> Workings:
    return outcome._workings


def rows_of(batch: Outcome, rows: Sequence[int]) -> Outcome:
    """Return some policies of a flat batch, with every value worked out."""
    index = (np.asarray(rows, dtype=int),)
    values = {name: column[index] for name, column in batch.items()}
    return workings(batch).picked(index, values, (len(rows),))


def error_of_sum(outcome: Outcome, factors: Mapping[str, float]) -> float:
    """Return the standard error of a sum of multiples of named values. Exact ones add none."""
    influences = workings(outcome).influences
    known = [name for name in factors if name in influences]
    if not known:
        return 0.0
    if any(math.isinf(outcome[name]) for name in known):
        return math.inf
    with np.errstate(all="ignore"):
        influence = np.sum([factors[name] * influences[name] for name in known], axis=0)
        return float(np.std(influence, ddof=1) / math.sqrt(len(influence)))
