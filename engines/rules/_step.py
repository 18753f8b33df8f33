"""What a step of the year is, and what it works on.

Amounts have payroll growth divided out, so that a steady plan's figures never change.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from ...models import Policy, StressPath
from ...models.plan import ByTerm, PlanFigures, Schedule
from ...models.values import Array
from ..core import Case, Interest, LinearRule, MixesHeld, Policies
from ._existing_bases import BaseSchedules, base_schedules


@dataclass(frozen=True)
class Setup:
    """What is known before the first year. For the exact engine, arrays have a batch's axes."""

    case: Case
    linear: LinearRule
    schedule: Schedule
    stress: "Stress | None" = None
    first_valuation: int = 0
    """The year of this policy's first valuation."""

    @classmethod
    def of(
        cls, case: Case, policies: Policies, years: int, stress: "Stress | None" = None
    ) -> "Setup":
        linear = case.linear_rule(policies)
        rate = linear.basis.valuation_rate
        schedule = case.figures.schedule(years, rate)
        if stress and stress.revalued:
            schedule = _spliced(schedule, stress.revalued.schedule(years, rate))
        return cls(case, linear, schedule, stress)

    @property
    def years(self) -> np.ndarray:
        """The years from 0 to the horizon."""
        return np.arange(len(self.schedule.unit))

    @cached_property
    def last_valuation(self) -> np.ndarray:
        """For each year, that of the latest valuation."""
        interval: Any = self.case.policy.valuation_interval
        return np.asarray(self.years - (self.years - self.first_valuation) % interval).clip(0)

    @property
    def deflator(self) -> float:
        """What a fixed amount of money shrinks to in a year."""
        return 1 / (1 + self.linear.basis.growth)

    @cached_property
    def level_interest(self) -> Any:
        """What 1 grows to in a year at the valuation rate."""
        return by_policy((1 + self.linear.basis.valuation_rate) * self.deflator)

    @cached_property
    def _assumed(self) -> Interest:
        return Interest.of(self.case, self.linear.basis.valuation_rate, len(self.years))

    @cached_property
    def interest(self) -> Array:
        """What 1 grows to in each year if every assumption is met."""
        return (1 + self._assumed.rates) * self.deflator

    @property
    def timing(self) -> Array:
        """The interest that each year's cash flows carry by the time that they are paid."""
        return self._assumed.timing

    @property
    def accrual(self) -> Array:
        """The factor by which a curve's interest up to each year differs from level interest."""
        return self._assumed.accrual

    @cached_property
    def payroll(self) -> Array:
        """The assumed payroll by year, or zeros if the plan gives none."""
        return 0.0 * self.years if self.schedule.payroll is None else self.schedule.payroll

    @cached_property
    def expenses(self) -> Array:
        """The assumed expenses of each year, at their worth at its start."""
        return np.asarray(self.case.plan.expenses * self.payroll / self.schedule.timing)

    @cached_property
    def members(self) -> Array:
        """The members' assumed contributions by year, as they are paid."""
        return (self.case.plan.member_rate or 0.0) * self.payroll

    @cached_property
    def terms(self) -> ByTerm:
        basis = (len(self.years) - 1, self.linear.basis.valuation_rate)
        terms = self.case.figures.by_term(*basis)
        if self.stress and self.stress.revalued:
            return _spliced(terms, self.stress.revalued.by_term(*basis))
        return terms

    @cached_property
    def existing(self) -> BaseSchedules:
        """The totals of the existing bases, by year."""
        each = base_schedules(self.case, self.linear, len(self.years))
        return BaseSchedules(*(part.sum(axis=-2) * self.deflator**self.years for part in each))


@dataclass(frozen=True)
class Stress:
    """A stress path, with what must be worked out before it is followed."""

    path: StressPath
    revalued: PlanFigures | None = None
    """The plan's figures from year 1, if its mortality changes."""
    held: tuple[Array, Array] | None = None
    """The contributions and the members' rates of the baseline, if they are held."""


_ByYear = TypeVar("_ByYear", Schedule, ByTerm)


def _spliced(today: _ByYear, later: _ByYear) -> _ByYear:
    """Return year 0 of the first figures, and the other years of the second."""
    joined: dict[str, Any] = {
        name: np.concatenate([values[:1], getattr(later, name)[1:]])
        for name, values in vars(today).items()
        if isinstance(values, np.ndarray)
    }
    return replace(today, **joined)


def by_policy(value: Any) -> Any:
    """A number for one policy; for a batch, an array with room for an axis of years."""
    return float(value) if np.ndim(value) == 0 else value[..., None]


@dataclass
class RateMoves:
    moves: Array
    """The state less its anchor, by state and path."""
    _valued: tuple[bytes, Array] | None = None

    def value_once(self, key: bytes, value: Callable[[Array], Array]) -> Array:
        """Return ``value`` of the moves, which is kept for the next policy that gives this key."""
        known = self._valued
        if known is None or known[0] != key:
            known = self._valued = key, value(self.moves)
        return known[1]


class Market(Protocol):
    """One year's returns, for a block of paths."""

    @property
    def short_rate(self) -> Array | None:
        """The short rate at the start of the year."""

    @property
    def signal(self) -> Array | None:
        """What a table's rows follow: the short rate, or else the expected log return."""

    @property
    def rates(self) -> "RateMoves | None":
        """How far the rates that value the liability have moved by the start of the year."""

    @property
    def factors(self) -> Mapping[str, Array]:
        """What each named factor does during the year, by path."""

    def growth(self, weights: Array, out: Array) -> Array:
        """Return 1 + the return of a mix. ``weights`` is by asset, or by asset and path."""


class Memory(Protocol):
    """Arrays by path, which last as long as the block does."""

    def rows(self, count: int) -> Array:
        """Return this many rows, with a column for each path."""

    def ring(self, count: int) -> Array:
        """Return rows with some spare columns, for a compiled loop to take whole."""


class PathState:
    """A block of paths at the start of a year. Cash flows are the amounts that are paid."""

    assets: Array
    actuarial_assets: Array
    liability: Array
    """Like the next three, it is by path, or has no axes if all paths share it."""
    normal_cost: Array
    benefits: Array
    pay: Array
    """The level of pay. It multiplies the next two, and every other share of the payroll."""
    expenses: float
    payroll: float | None
    inflation: Array | None
    """This year's, if the plan assumes any."""
    purchasing_power: Array | None
    increases: Array | None
    """The lowest and the sum of the factors by which pensions have risen, if a rule sets them."""
    last_contribution: Array | None
    gains: Array
    """A ring, in which the gain of the year before t has the row t modulo its length."""
    ran_out: Array
    """The first year in which the fund could not pay the benefits, or began with all lost."""
    wiped_out: Array
    """1 where a year's loss has been the whole fund or more, and otherwise 0."""
    mixes: MixesHeld | None
    market: Market
    next_assets: Array
    records: dict[str, Array]
    """The figures that are kept by year and path, under their names in `Paths`."""

    def __init__(self, memory: Memory, keeps: Collection[str]) -> None:
        self.memory = memory
        self.keeps = keeps
        """Which of the figures that are kept only on request are wanted."""
        self.revisions: Array = np.ones(())
        """What the revisions so far have multiplied every benefit by."""


@dataclass(slots=True)
class PathDecision:
    """What the steps so far have decided for the year."""

    contribution: Array
    weights: Array
    """By asset, or by asset and path."""
    increase: Array
    """The factor by which pensions rise. Like the next, it has no axes unless a rule sets it."""
    member_rate: Array


@dataclass(frozen=True)
class Line:
    """C = intercept − factor·F, with the years along the last axis."""

    intercept: Array
    factor: Array
    deferred: Any = 0.0
    """The market value less the actuarial value, which must be the same on every path."""
    cost_share: Any = 1.0
    """At market rates, C also moves by this share of the normal cost's move, and by ``factor`` of
    the liability's."""


@dataclass(frozen=True)
class LinearTerms:
    """Where the exact engine can follow a step."""

    at_horizon: Callable[[Setup, Line], Line] | None
    """What the step makes of the contribution that those before it have set."""
    in_long_run: bool


NO_CHANGE = LinearTerms(lambda setup, line: line, in_long_run=True)


class Step(ABC):
    """One rule, for one block of paths. Its loops are compiled, or written with numpy."""

    keys: tuple[str, ...] = ()
    """The policy's rule keys that it follows."""

    def __init__(self, policy: Policy) -> None:
        self.policy: Any = policy  # When it starts, nothing in it is a range or a choice.

    @property
    def gains_read(self) -> int:
        """How many years of past gains it looks at, if more than the last."""
        return 0

    def start(self, setup: Setup, state: PathState) -> None:
        """Work out its tables and take its memory, before year 0."""
        self.setup = setup

    def take_over(self, earlier: Sequence["Step"]) -> None:
        """Carry on from whatever the steps of the previous policy remember."""
        return

    @abstractmethod
    def apply(self, year: int, state: PathState, decision: PathDecision) -> None: ...

    def linear(self) -> LinearTerms | None:
        """Return its terms for the exact engine, which refuses a step that gives none."""
        return None
