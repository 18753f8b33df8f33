"""A metric is one record: its name, its unit, its words and how it is estimated."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal

import numpy as np

from ...engines.core import Estimate, Paths
from ...models import InputError
from ...models.values import Array, show

Unit = Literal["money", "money squared", "share", "years", "number"]

METRICS: dict[str, "Metric"] = {}
"""Every metric, by name. Expressions, engines and reports all read this."""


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
    is not estimated, such as one of the policy's own."""
    estimate: Callable[..., Estimate] | None = None
    """From that sample and the arguments."""
    arguments: tuple[Argument, ...] = ()
    is_exact: bool = False
    needs_payroll: bool = False
    needs_horizon: bool = False
    tail: Literal["value", "argument"] | None = None
    """Which of the two says how few paths it rests on."""

    def __post_init__(self) -> None:
        METRICS[self.name] = self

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

    @property
    def metric(self) -> Metric:
        return METRICS[self.kind]

    @property
    def name(self) -> str:
        listed = ", ".join(f"{argument:.12g}" for argument in self.arguments)
        return f"{self.kind}({listed})" if listed else self.kind

    @property
    def words(self) -> str:
        shown = [
            f"{100 * value:.6g}%" if argument.is_percentage else f"{value:g}"
            for argument, value in zip(self.metric.arguments, self.arguments, strict=False)
        ]
        optional = shown[self.metric.words.count("{}") :]
        return " at ".join([self.metric.words.format(*shown), *optional])

    @property
    def is_exact(self) -> bool:
        return self.metric.is_exact

    @property
    def needs_payroll(self) -> bool:
        return self.metric.needs_payroll

    @property
    def needs_horizon(self) -> bool:
        return self.metric.needs_horizon

    def sample(self, paths: Paths) -> Array:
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


_CALL = re.compile(r"(\w+)(?:\(([^()]*)\))?")


@lru_cache(maxsize=1024)
def metric_named(name: str) -> MetricCall | None:
    """The metric that a name such as ``cvar_deficit(0.95)`` stands for, if it is one."""
    found = _CALL.fullmatch(name)
    if not found or found[1] not in METRICS:
        return None
    texts = [text.strip() for text in found[2].split(",")] if found[2] else []
    try:
        return METRICS[found[1]].call(*(text if "%" in text else float(text) for text in texts))
    except ValueError:
        return None
