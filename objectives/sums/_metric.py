"""A metric is one record: its name, its unit, its words and how it is estimated."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import Any, Literal

import numpy as np

from ...engines.core import Course, Estimate, Formula, Paths, Summary, weighted_sum
from ...models import InputError
from ...models.values import Array, show

Unit = Literal["money", "money squared", "share", "years", "number"]

METRICS: dict[str, "Metric"] = {}
"""Every metric, by name. Expressions, engines and reports all read this."""
CURRENT = "current"
SUMMARIES: dict[Summary, str] = {
    "average": "averaged over the years",
    "highest": "in its highest year",
    "lowest": "in its lowest year",
}


@dataclass(frozen=True)
class Argument:
    read: Callable[[object], float]
    example: str | None
    """None if the argument may be left out."""
    is_percentage: bool = True


@dataclass(frozen=True)
class Metric:
    """Making one enters it in `METRICS`."""

    name: str
    unit: Unit
    words: str
    """With {} for each argument that must be given."""
    sample: Callable[..., Any] | None = None
    """From `Paths` and the arguments, what a simulation keeps of each path. None for a value that
    is not estimated, such as one of the policy's own, or that has a ``series``."""
    estimate: Callable[..., Estimate] | None = None
    """From that sample and the arguments."""
    arguments: tuple[Argument, ...] = ()
    series: Callable[[Paths], Array] | None = None
    """In place of ``sample``, for a metric of any one year: the sample by year and path."""
    formula: Callable[..., Formula] | None = None
    """From a `Course`, the year and the arguments, if the exact engine can give it."""
    needs_payroll: bool = False
    needs_horizon: bool = False
    needs_market: bool = False
    needs_key: str | None = None
    """Any other key of the plan that it needs, such as ``inflation``."""
    reads: tuple[str, ...] = ()
    """The fields of `Paths` that it reads, of those which are kept only if asked for."""
    is_share_of_liability: bool = False
    tail: Literal["value", "argument"] | None = None
    """Which of the two says how few paths it rests on."""

    def __post_init__(self) -> None:
        METRICS[self.name] = self

    @property
    def is_estimated(self) -> bool:
        """Whether a simulation measures it on the paths."""
        return self.estimate is not None

    def call(self, *given: object) -> "MetricCall":
        examples = [argument.example for argument in self.arguments if argument.example]
        if not len(examples) <= len(given) <= len(self.arguments):
            usage = f"{self.name}({', '.join(examples)})" if examples else self.name
            raise InputError(f"{self.name} has the wrong number of arguments", f"Write {usage}")
        try:
            values = [one.read(value) for one, value in zip(self.arguments, given, strict=False)]
        except InputError as error:
            problem = f"{error.problem}, in {self.name}({show(list(given))[1:-1]})"
            raise InputError(problem, error.remedy) from None
        return MetricCall(self.name, tuple(values))


@dataclass(frozen=True)
class MetricCall:
    """A metric with its arguments. It holds only the metric's name, so that it can be pickled."""

    kind: str
    arguments: tuple[float, ...] = ()
    summary: Summary | None = None
    of_today: bool = False
    """Whether it is measured under today's policy, in place of the one that is being judged."""

    @property
    def metric(self) -> Metric:
        return METRICS[self.kind]

    @property
    def name(self) -> str:
        listed = ", ".join(f"{argument:.12g}" for argument in self.arguments)
        name = f"{self.kind}({listed})" if listed else self.kind
        name = f"{self.summary}({name})" if self.summary else name
        return f"{CURRENT}({name})" if self.of_today else name

    @property
    def words(self) -> str:
        shown = [
            f"{100 * value:.6g}%" if argument.is_percentage else f"{value:g}"
            for argument, value in zip(self.metric.arguments, self.arguments, strict=False)
        ]
        optional = shown[self.metric.words.count("{}") :]
        words = " at ".join([self.metric.words.format(*shown), *optional])
        words = f"{words} ({SUMMARIES[self.summary]})" if self.summary else words
        return f"{words} under today's policy" if self.of_today else words

    @property
    def is_exact(self) -> bool:
        return self.metric.formula is not None or not self.metric.is_estimated

    @property
    def is_yearly(self) -> bool:
        return self.metric.series is not None and self.summary is None

    @property
    def yearly(self) -> "MetricCall":
        return replace(self, summary=None)

    @property
    def own(self) -> "MetricCall":
        return replace(self, of_today=False)

    @property
    def is_estimated(self) -> bool:
        return self.metric.is_estimated

    @property
    def needs_payroll(self) -> bool:
        return self.metric.needs_payroll

    @property
    def needs_horizon(self) -> bool:
        return self.metric.needs_horizon or self.summary is not None

    @property
    def needs_market(self) -> bool:
        return self.metric.needs_market

    @property
    def needs_key(self) -> str | None:
        return self.metric.needs_key

    @property
    def reads(self) -> tuple[str, ...]:
        return self.metric.reads

    @property
    def is_share_of_liability(self) -> bool:
        return self.metric.is_share_of_liability

    def formula(self, course: Course) -> Formula:
        in_year, horizon = self.metric.formula, course.figures.years
        if in_year is None:
            problem = "this plan, return model and policy have no such value"
            raise InputError(problem, "Use another metric", value=self.name)
        if self.summary is None:
            return in_year(course, horizon, *self.arguments)
        years = range(1, horizon + 1)
        return _summed_up(self.summary, [in_year(course, year, *self.arguments) for year in years])

    def series(self, paths: Paths) -> Array:
        assert self.metric.series
        return np.broadcast_to(self.metric.series(paths), paths.fund.shape)

    def sample(self, paths: Paths) -> Array:
        if self.metric.series:
            return np.array(self.series(paths.last)[0], dtype=float)
        assert self.metric.sample
        return np.array(self.metric.sample(paths, *self.arguments), dtype=float)

    def estimate(self, samples: Array) -> Estimate:
        assert self.metric.estimate
        value, influence = self.metric.estimate(samples, *self.arguments)
        return math.inf if math.isnan(value) else float(value), influence

    def tail_share(self, value: float) -> float:
        if self.metric.tail == "argument":
            return self.arguments[0]
        return value if self.metric.tail == "value" else 0.0


def _summed_up(summary: Summary, years: list[Formula]) -> Formula:
    if summary != "average":
        extreme = np.maximum if summary == "highest" else np.minimum
        return Formula(lambda gain: reduce(extreme, (year.at(gain) for year in years)))
    polynomials = [(1 / len(years), year.polynomial) for year in years if year.polynomial]
    return Formula(
        lambda gain: np.asarray(sum(year.at(gain) for year in years)) / len(years),
        weighted_sum(polynomials) or None,
    )


_CALL = re.compile(r"(\w+)(?:\(([^()]*)\))?")


@lru_cache(maxsize=1024)
def metric_named(name: str) -> MetricCall | None:
    """The metric that a name such as ``cvar_deficit(0.95)`` stands for, if it is one."""
    if name.startswith(f"{CURRENT}(") and name.endswith(")"):
        call = metric_named(name[len(CURRENT) + 1 : -1].strip())
        return call and replace(call, of_today=True)
    for summary in SUMMARIES:
        if name.startswith(f"{summary}(") and name.endswith(")"):
            call = _plain_metric(name[len(summary) + 1 : -1])
            return replace(call, summary=summary) if call and call.is_yearly else None
    return _plain_metric(name)


def _plain_metric(name: str) -> MetricCall | None:
    found = _CALL.fullmatch(name)
    if not found or found[1] not in METRICS:
        return None
    texts = [text.strip() for text in found[2].split(",")] if found[2] else []
    try:
        return METRICS[found[1]].call(*(text if "%" in text else float(text) for text in texts))
    except ValueError:
        return None
