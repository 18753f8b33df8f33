"""What an engine needs to know of a metric, and the simulated paths that one is measured on."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from ...models import Horizon, InputError, Plan
from ...models.values import Array, Mask

Estimate = tuple[float, Array]
"""A value and its influence values, whose mean is its error to first order. So the standard error
of any sum of metrics follows, with their correlations allowed for."""


@dataclass(frozen=True)
class Paths:
    """A block of paths in the result's money, by year and then path.

    A figure that all paths share has one column.
    """

    fund: Array
    contribution: Array
    depleted: Mask
    liability: Array
    payroll: Array | None
    valuation_rate: float
    to_nominal: Array
    """By year: what turns a contribution into money of its day, valued at its year's start."""
    members: Array
    """Their part of the contribution."""
    actuarial_assets: Array | None = None
    """For a projection in full, unless they are the fund itself."""
    amortization: Array | None = None
    """For a projection in full: what is required, before any limit."""

    def part(self, paths: slice) -> "Paths":
        count = len(self.depleted)
        by_path = {
            name: value[..., paths]
            for name, value in vars(self).items()
            if name != "to_nominal" and np.shape(value)[-1:] == (count,)
        }
        return replace(self, **by_path)

    @cached_property
    def funded_ratio(self) -> Array:
        return share_of(self.fund, self.liability, 1.0)

    @cached_property
    def contribution_rate(self) -> Array:
        assert self.payroll is not None
        return share_of(self.contribution, self.payroll, 0.0)


def share_of(amounts: Array, bases: Array, if_none: float) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        shares: Array = amounts / bases
    if (bases <= 0).any():
        return np.where(bases > 0, shares, if_none)
    return shares


class Measure(Protocol):
    """A metric with its arguments filled in."""

    @property
    def name(self) -> str: ...

    @property
    def is_exact(self) -> bool:
        """Whether the exact engine gives it."""

    @property
    def needs_payroll(self) -> bool: ...

    @property
    def needs_horizon(self) -> bool: ...

    def sample(self, paths: Paths) -> Array:
        """What is kept of each path, which is the last axis."""

    def estimate(self, samples: Array) -> Estimate: ...

    def tail_share(self, value: float) -> float:
        """The share of the paths on one side of a chance or a quantile; otherwise 0."""


def check_needs(metrics: Iterable[Measure], plan: Plan, horizon: Horizon | None) -> None:
    for metric in metrics:
        if metric.needs_payroll and plan.payroll is None:
            remedy = f"Add it, since {metric.name} is a share of it"
            raise InputError("this is missing", remedy, "plan.payroll")
        if metric.needs_horizon and horizon is None:
            remedy = f"Add [horizon] years = 30, say, for {metric.name}"
            raise InputError("this is missing", remedy, "horizon")
