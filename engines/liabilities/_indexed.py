"""A liability whose parts follow three levels: pay W, pensions J and revisions V.

AL = V·(W·A + J·R), NC = V·W·NC⁰ and B = V·J·B⁰, where R is the part of the assumed liability that
takes pension increases, and A is the rest.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models import InputError
from ...models.plan import PlanFigures
from ...models.values import Array, NoSuchCaseError
from ..core import Case, compiled, share_of
from ..rules import Market, PathDecision, PathState, Setup, on_path
from ._factors import INFLATION, PAY, REVISION
from ._protocol import Factor, Liabilities, Owed, Varies

# A typed table rolls forward only to within its rounding.
_ROUNDING = 1e-3
_ONE = np.ones(())


@dataclass
class _Levels:
    base: Any
    """The state of the liability that the levels multiply."""
    block: PathState
    retired: list[float]
    """The share of each year's assumed liability that takes increases."""
    staying: list[float]
    """The share of next year's part of that which belongs to this year's pensioners."""
    assumed: tuple[float, float]
    """The inflation and the pension increase that the valuation assumes."""
    pensions: Array
    revisions: Array
    last_year: tuple[Mapping[str, Array], Array] | None = None
    """The factors and the increase of the year that has just ended."""


class IndexedLiabilities:
    """Wraps the kind that values the plan's own payments, which may be at market rates."""

    def __init__(
        self, base: Liabilities, key: str, factors: Sequence[Factor], sets_increase: bool
    ) -> None:
        self._base, self._sets_increase = base, sets_increase
        self.nonlinear_key: str | None = key
        self.factors: Sequence[Factor] = (*base.factors, *factors)
        self.varies = Varies.BY_POLICY if sets_increase else max(base.varies, Varies.BY_PATH)
        self.moves: Sequence[str] = (
            "liability",
            "normal_cost",
            "benefits",
            "pay",
            "purchasing_power",
        )

    def check(self, case: Case, years: int) -> None:
        self._base.check(case, years)
        if self._sets_increase:
            case.figures.check_one_increase()

    def start(self, setup: Setup, block: PathState) -> _Levels:
        plan, years = setup.case.plan, len(setup.years) - 1
        retired, staying = _shares(setup.case.figures, years, setup.linear.basis.valuation_rate)
        if setup.stress and setup.stress.revalued:
            later = _shares(setup.stress.revalued, years, setup.linear.basis.valuation_rate)
            retired[1:], staying[1:] = later[0][1:], later[1][1:]
        levels = block.memory.rows(2)
        levels[:] = block.records["pay"][0] = block.records["purchasing_power"][0] = 1.0
        block.revisions = levels[1]
        if self._sets_increase:
            block.increases = block.memory.rows(2)
            block.increases[0], block.increases[1] = np.inf, 0.0
        assumed = (plan.inflation or 0.0, plan.cola or 0.0)
        base = self._base.start(setup, block)
        return _Levels(base, block, retired.tolist(), staying.tolist(), assumed, *levels)

    def value(self, year: int, state: _Levels, market: Market) -> Owed:
        base, records = self._base.value(year, state.base, market), state.block.records
        owed = Owed(*(records[name][year] for name in self.moves))
        if state.last_year is None:
            owed.liability[:], owed.normal_cost[:] = base.liability, base.normal_cost
            owed.benefits[:] = base.benefits
            return owed
        factors, increase = state.last_year
        inflation = factors.get(INFLATION, np.asarray(state.assumed[0]))
        _move_levels(
            (*state.assumed, state.staying[year - 1], state.retired[year]),
            (inflation, factors.get(PAY, _ONE), factors.get(REVISION, _ONE), increase),
            (records["pay"][year - 1], state.pensions, state.revisions),
            (base.liability, base.normal_cost, base.benefits),
            (owed.pay, owed.liability, owed.normal_cost, owed.benefits),
        )
        if "purchasing_power" in state.block.keeps:
            power = records["purchasing_power"]
            _keep_power(inflation, increase, power[year - 1], power[year])
        return owed

    def advance(self, year: int, state: _Levels, market: Market, decision: PathDecision) -> None:
        """Note what the year did. `value` moves the levels, in one pass with the figures."""
        self._base.advance(year, state.base, market, decision)
        state.last_year = market.factors, decision.increase
        if state.block.increases is not None and "increases" in state.block.keeps:
            _count_increase(decision.increase, *state.block.increases)


def _shares(figures: PlanFigures, years: int, rate: Array) -> tuple[Array, Array]:
    """Return each year's retiree share, and the share of the next year's that is not new."""
    retired = figures.retiree_shares(years, rate)
    if retired is None:  # Pay and pensions then keep the same level.
        return np.ones(years + 1), np.ones(years)
    schedule = figures.schedule(years, rate)
    part = retired * schedule.liability
    interest = (1 + figures.rates_by_year(years, rate)) / (1 + figures.basis(rate).growth)
    left = (part - schedule.benefits) * interest
    return retired.copy(), share_of(left[:-1], part[1:], 1.0)


def check_retiree_share(figures: PlanFigures, years: int) -> None:
    """Raise if a share that the user gave would need pensioners to vanish, or to be overpaid."""
    plan = figures.plan
    key, given = "plan.retiree_share", plan.retiree_share
    if plan.by_year and plan.by_year.retiree_liability:
        key = "plan.by_year.retiree_liability"
    elif given is None:
        return
    rate = figures.rate(None)
    retired, staying = _shares(figures, years, rate)
    schedule = figures.schedule(years, rate)
    needed = share_of(schedule.benefits, schedule.liability, 0.0)
    for year in range(years):
        if retired[year] < needed[year] - 1e-9:
            problem = (
                f"in year {year} the pensioners' part of the liability would not pay that year's "
                f"benefits, which are {needed[year]:.1%} of the whole"
            )
            remedy = "Raise it; the pensioners' liability is usually 8 to 14 years of benefits"
            raise NoSuchCaseError(problem, remedy, key, given)
        if staying[year] > 1 + _ROUNDING:
            problem = (
                f"in year {year + 1} the pensioners' part of the liability is less than what the "
                "benefits leave of the year before's, even if no one retires"
            )
            remedy = "Lower it, or check the benefits; it is usually 8 to 14 years of them"
            raise NoSuchCaseError(problem, remedy, key, given)


def check_can_index(figures: PlanFigures, reason: str, with_inflation: bool = True) -> None:
    """Raise unless the plan says what it assumes, and which of its liability follows pay."""
    plan = figures.plan
    if with_inflation and plan.inflation is None:
        remedy = f'Add the inflation that the valuation assumes, such as "2.5%", for {reason}'
        raise InputError("this is missing", remedy, "plan.inflation")
    if figures.retiree_shares(0, 0.05) is None:
        remedy = f"Add the share of the liability that takes pension increases, for {reason}"
        raise InputError("this is missing", remedy, "plan.retiree_share")


@compiled
def _move_levels(
    constants: tuple[float, ...],
    factors: tuple[Array, Array, Array, Array],
    levels: tuple[Array, Array, Array],
    assumed: tuple[Array, Array, Array],
    figures: tuple[Array, Array, Array, Array],
) -> None:
    assumed_inflation, assumed_increase, staying, retired = constants
    inflation, extra_pay, revision, increase = factors
    last_pay, pensions, revisions = levels
    owed, cost, paid = assumed
    pay, liability, normal_cost, benefits = figures
    per_prices, per_increase = 1 / (1 + assumed_inflation), staying / (1 + assumed_increase)
    for path in range(len(pay)):
        prices = (1 + on_path(inflation, path)) * per_prices
        wage = last_pay[path] * prices * on_path(extra_pay, path)
        pension = pensions[path] * on_path(increase, path) * per_increase + (1 - staying) * wage
        revised = revisions[path] * on_path(revision, path)
        pay[path], pensions[path], revisions[path] = wage, pension, revised
        liability[path] = revised * (wage + retired * (pension - wage)) * on_path(owed, path)
        normal_cost[path] = revised * wage * on_path(cost, path)
        benefits[path] = revised * pension * on_path(paid, path)


@compiled
def _keep_power(inflation: Array, increase: Array, last: Array, power: Array) -> None:
    for path in range(len(power)):
        power[path] = last[path] * on_path(increase, path) / (1 + on_path(inflation, path))


@compiled
def _count_increase(increase: Array, least: Array, total: Array) -> None:
    for path in range(len(total)):
        factor = on_path(increase, path)
        least[path] = factor if factor < least[path] else least[path]
        total[path] += factor
