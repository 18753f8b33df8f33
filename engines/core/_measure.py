"""What an engine needs to know of a metric, and the simulated paths that one is measured on."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Literal, Protocol

import numpy as np

from ...models import Horizon, InputError, Plan
from ...models.values import Array, Caution, Mask
from ._formula import Course, Formula

Estimate = tuple[float, Array]
"""A value and its influence values, whose mean is its error to first order. So the standard error
of any sum of metrics follows, with their correlations allowed for."""
Summary = Literal["average", "highest", "lowest"]


@dataclass
class MixesHeld:
    """What a rule or a glide path did with the mix, on a block of paths."""

    today: Array
    """By asset, the mean weight in year 0."""
    least_weight: float


@dataclass(frozen=True)
class Paths:
    """A block of paths in the result's money, by year and then path.

    A figure that all paths share has one column.
    """

    fund: Array
    contribution: Array
    ran_out: Array
    """By path, the first year without the assets to pay the benefits; or infinity."""
    wiped_out: Mask
    """By path, whether a year's loss was the whole fund or more."""
    liability: Array
    last_normal_cost: Array
    """By path, the normal cost at the horizon."""
    last_benefits: Array
    assumed_payroll: Array | None
    valuation_rate: float
    to_nominal: Array
    """By year: what turns an amount into money of its day."""
    delay: float
    """How far into the year contributions are paid."""
    member_rate: Array
    assumed_members: Array
    """The members' contributions, if neither their pay nor their rate moves."""
    assumed_expenses: Array
    interest: Array
    """The interest on one of unfunded liability, valued when contributions are paid."""
    compound_return: Callable[[], Array]
    """Gives that of today's mix. It is the return model's own, and no estimate."""
    moving: frozenset[str]
    """The names of the plan's figures that differ by path."""
    actuarial_assets: Array | None = None
    """A projection in full keeps these, unless they are the fund itself."""
    amortization: Array | None = None
    """A projection in full keeps what is required, before any limit."""
    normal_cost: Array | None = None
    """Like the next two, this is kept where it moves only if it is asked for."""
    benefits: Array | None = None
    purchasing_power: Array | None = None
    """What is left of that of a pension in payment today, if the plan assumes an inflation."""
    least_increase: Array | None = None
    """By path, the lowest factor by which pensions rose in a year. It is kept as "increases"."""
    mean_increase: Array | None = None
    pay: Array | None = None
    """The payroll over the assumed one, if that moves."""
    mixes: MixesHeld | None = None

    @property
    def depleted(self) -> Mask:
        return np.isfinite(self.ran_out)

    def part(self, paths: slice) -> "Paths":
        count = len(self.ran_out)
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        by_path = {
            name: value[..., paths]
            for name, value in values.items()
            if name != "to_nominal" and np.shape(value)[-1:] == (count,)
        }
        return replace(self, **by_path)

    def during(self, years: slice) -> "Paths":
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        by_year = {name: value[years] for name, value in values.items() if np.ndim(value) == 2}
        return replace(self, **by_year, to_nominal=self.to_nominal[years])

    @cached_property
    def last(self) -> "Paths":
        """The horizon's year alone."""
        return self.during(slice(-1, None))

    @cached_property
    def payroll(self) -> Array | None:
        if self.pay is None or self.assumed_payroll is None:
            return self.assumed_payroll
        return self.pay * self.assumed_payroll

    @cached_property
    def funded_ratio(self) -> Array:
        return share_of(self.fund, self.liability, 1.0)

    @cached_property
    def contribution_rate(self) -> Array:
        assert self.payroll is not None
        return share_of(self.contribution, self.payroll, 0.0)

    @cached_property
    def members(self) -> Array:
        """The members' part of the contribution."""
        if self.payroll is not None and self.moving & {"payroll", "member_rate"}:
            return self.member_rate * self.payroll
        return self.assumed_members

    @cached_property
    def employer_contribution(self) -> Array:
        return self.contribution - self.members

    @cached_property
    def employer_rate(self) -> Array:
        assert self.payroll is not None
        return share_of(self.employer_contribution, self.payroll, 0.0)

    @cached_property
    def paid_beyond_cost(self) -> Array:
        """What is paid beyond the normal cost and expenses. The normal cost must be kept."""
        assert self.normal_cost is not None
        expenses = self.assumed_expenses if self.pay is None else self.assumed_expenses * self.pay
        return self.contribution - (self.normal_cost + expenses)

    @property
    def rounding(self) -> Array:
        """By year, an amount that may be rounding alone."""
        return np.asarray(1e-9 * np.maximum(self.liability, 1e-3 * self.liability[:1]))

    @property
    def holiday_years(self) -> Array:
        """By path, how many years before the horizon pay less than the normal cost and expenses."""
        return np.asarray((self.paid_beyond_cost < -self.rounding)[:-1].sum(axis=0), dtype=float)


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

    @property
    def needs_market(self) -> bool: ...

    @property
    def needs_key(self) -> str | None:
        """Any other key of the plan that it needs, such as ``inflation``."""

    @property
    def reads(self) -> tuple[str, ...]:
        """The fields of `Paths` that it reads, of those which are kept only if asked for."""

    @property
    def is_share_of_liability(self) -> bool:
        """Whether it divides by the liability, and so is exact only where that is known."""

    @property
    def summary(self) -> Summary | None:
        """How it sums up years 1 to the horizon, if it does."""

    @property
    def yearly(self) -> "Measure":
        """The metric that it sums up."""

    @property
    def is_estimated(self) -> bool:
        """Whether a simulation measures it on the paths."""

    @property
    def of_today(self) -> bool:
        """Whether it is measured under today's policy."""

    @property
    def own(self) -> "Measure":
        """The same metric, of the policy that is being judged."""

    def formula(self, course: Course) -> Formula:
        """Return its exact value, as a function of the rate gain."""

    def series(self, paths: Paths) -> Array:
        """Return a yearly metric's sample in each year."""

    def sample(self, paths: Paths) -> Array:
        """What is kept of each path, which is the last axis."""

    def estimate(self, samples: Array) -> Estimate: ...

    def tail_share(self, value: float) -> float:
        """The share of the paths on one side of a chance or a quantile; otherwise 0."""


def about_payroll(
    years: Sequence[Mapping[str, float]], metrics: Iterable[Measure]
) -> Iterator[Caution]:
    unpaid = [k for k, year in enumerate(years) if year.get("payroll") == 0]
    if unpaid and any(metric.needs_payroll for metric in metrics):
        yield Caution(
            "no-payroll",
            f"There is no payroll from year {unpaid[0]}, so contribution rates count as 0 from "
            "then, whatever is paid.",
        )


def _at_key(table: object, key: str) -> object:
    for part in key.split("."):
        table = getattr(table, part, None)
    return table


def check_needs(metrics: Iterable[Measure], plan: Plan, horizon: Horizon | None) -> None:
    for metric in metrics:
        if metric.needs_payroll and plan.payroll is None:
            reason = "an expression reads it"
            if metric.name != "payroll":
                reason = f"{metric.name} is a share of it"
            remedy = f"Add it, since {reason}"
            raise InputError("this is missing", remedy, "plan.payroll")
        if metric.needs_market and plan.market is None:
            remedy = (
                f'{metric.name} needs a liability at market rates: add {{ curve = "expected" }}'
            )
            raise InputError("this is missing", remedy, "plan.market")
        if metric.needs_key and _at_key(plan, metric.needs_key) is None:
            remedy = f"Add it, since {metric.name} needs it"
            raise InputError("this is missing", remedy, f"plan.{metric.needs_key}")
        if metric.needs_horizon and horizon is None:
            remedy = f"Add [horizon] years = 30, say, for {metric.name}"
            raise InputError("this is missing", remedy, "horizon")
