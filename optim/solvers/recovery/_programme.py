"""The linear programme of a recovery plan.

For a fixed mix the fund in the target year is affine in the contributions, and the CVaR is a
least value over a threshold (Rockafellar and Uryasev, 2000).
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ....engines.liabilities import Varies
from ....engines.rules import Setup
from ....engines.simulation import SimulatedEngine
from ....models import InputError, Recovery
from ....models.values import Array

TIE = 1e-3
"""At market rates, costs within this share of the least are tied, as sampling noise is larger."""
_STEADIER = 0.75


class RecoveryPaths:
    """One scenario's searched paths. Contributions are in units of ``money``, with the ``growth``
    of payroll divided out; both are the first scenario's."""

    def __init__(self, engine: SimulatedEngine, money: float, growth: float) -> None:
        setup, draws = Setup.of(engine.case, {}, engine.years), engine.draws
        schedule, years = setup.schedule, setup.years[:-1]
        factors = np.empty((engine.years, draws.paths))
        for block in draws.blocks(1):
            for row, market in zip(factors, draws.draw(block), strict=False):
                market.growth(setup.linear.weights, out=row[block.start : block.stop])
        # Entry [path, t]: what 1 paid in year t has become by the target year.
        grown = np.cumprod(factors[::-1] * setup.deflator, axis=0)[::-1].T
        fund = grown[:, 0] * engine.case.figures.opening_assets
        if engine.case.is_mid_year:  # A cash flow then misses half of its year's return.
            grown = np.divide(grown, np.sqrt(factors.T), out=np.zeros(grown.shape), where=grown > 0)
        owed, outgo = _owed(engine, setup)
        fund -= np.einsum("pt,tp->p", grown, outgo[:-1])
        own_money = ((1 + growth) * setup.deflator) ** years
        self.grown = grown * own_money
        self.is_liability_random = engine.liabilities.varies > Varies.NEVER
        self.unpaid = (owed - fund) / money
        timing = (1 + setup.linear.basis.valuation_rate) ** engine.case.delay
        self.discounts = np.exp(-setup.linear.basis.net_force * years) * own_money / timing
        self.members = setup.members[:-1] / money / own_money
        payroll = np.ones(len(years)) if schedule.payroll is None else schedule.payroll[:-1]
        self.payroll = payroll / money / own_money
        self.unit = float(money * schedule.unit[-1])
        """What turns a deficit into the money of results."""

    def deficits(self, contributions: Array) -> Array:
        deficits: Array = self.unpaid - np.einsum("pt,t->p", self.grown, contributions)
        return deficits


def _owed(engine: SimulatedEngine, setup: Setup) -> tuple[Array, Array]:
    """Return the last liability, and the outgo by year and path, with payroll growth taken out."""
    schedule, liabilities = setup.schedule, engine.liabilities
    if liabilities.varies is Varies.BY_POLICY:
        problem = "a recovery plan needs benefits that do not depend on the funding"
        raise InputError(problem, "Remove it, or use [optimize]", liabilities.nonlinear_key or "")
    assumed = ((schedule.benefits + setup.expenses) * setup.timing)[:, None]
    if liabilities.varies is Varies.NEVER:
        return schedule.liability[-1], assumed
    owed, outgo = engine.owed()
    if outgo.shape[1] == 1:
        return owed / schedule.unit[-1], assumed
    return owed / schedule.unit[-1], outgo / schedule.unit[:, None]


class SolvedSchedule(NamedTuple):
    contributions: Array
    thresholds: list[float]
    prices: list[float]
    """Of each scenario's limit, in its own units."""
    cost: float
    """Its greatest present value over the scenarios."""


def solve_programme(
    scenarios: Sequence[RecoveryPaths],
    recovery: Recovery,
    meets_limit: bool,
    budget: float | None = None,
) -> SolvedSchedule | None:
    """The cheapest schedule that meets the limit; or else the one with the least CVaR. With a
    ``budget``, it is the steadiest that meets the limit and costs no more.

    Only paths in the tail matter, so the programme starts with likely ones and adds any others.
    """

    def tail_of(deficits: Array) -> np.ndarray:
        count = math.ceil(2 * (1 - recovery.level) * len(deficits)) + 10
        return np.argsort(-deficits, kind="stable")[:count]

    rows = [tail_of(paths.unpaid) for paths in scenarios]
    while solved := _solve_on(scenarios, rows, recovery, meets_limit, budget):
        is_whole = True
        for index, paths in enumerate(scenarios):
            deficits = paths.deficits(solved.contributions)
            beyond = np.flatnonzero(deficits > solved.thresholds[index] + 1e-9)
            if len(np.setdiff1d(beyond, rows[index])):
                rows[index], is_whole = np.union1d(rows[index], tail_of(deficits)), False
        if is_whole:
            return solved
    return None


def steadier_than(
    cheapest: SolvedSchedule, scenarios: Sequence[RecoveryPaths], recovery: Recovery
) -> SolvedSchedule | None:
    """The steadiest schedule that is tied with the cheapest, if it is materially steadier."""
    changes = _changes(scenarios[0].payroll)
    movement = np.abs(changes @ cheapest.contributions).sum()
    if movement < 1e-9:
        return None
    # An exact tie is settled at no cost, and only what is left is worth paying for.
    found = None
    for share in (1e-9, TIE) if scenarios[0].is_liability_random else (1e-9,):
        budget = cheapest.cost + share * abs(cheapest.cost)
        other = solve_programme(scenarios, recovery, True, budget)
        if other and (own := np.abs(changes @ other.contributions).sum()) < _STEADIER * movement:
            found, movement = other._replace(prices=cheapest.prices), own
        if movement < 1e-9:
            break
    return found


def _changes(payroll: Array) -> Array:
    """Return the matrix that gives the yearly changes in the rate, or in money if payroll ends."""
    scale = np.ones(len(payroll))
    if (payroll > 0).all():
        scale = payroll[0] / payroll
    return np.diff(np.diag(scale), axis=0)


def _solve_on(
    scenarios: Sequence[RecoveryPaths],
    rows: Sequence[np.ndarray],
    recovery: Recovery,
    meets_limit: bool,
    budget: float | None,
) -> SolvedSchedule | None:
    import cvxpy as cp

    paid = cp.Variable(recovery.years)
    thresholds = [cp.Variable() for _ in scenarios]
    limits: list[Any] = []
    targets, costs = [], []
    for paths, tail, threshold in zip(scenarios, rows, thresholds, strict=True):
        beyond = cp.Variable(len(tail), nonneg=True)
        cvar = threshold + np.ones(len(tail)) @ beyond / ((1 - recovery.level) * len(paths.unpaid))
        limits.append(beyond >= paths.unpaid[tail] - paths.grown[tail] @ paid - threshold)
        limits += _limits_on(paid, paths.payroll, recovery)
        if paths.members.any():
            limits.append(paid >= paths.members)
        if meets_limit:
            targets.append(cvar <= recovery.limit / paths.unit)
            costs.append(paths.discounts @ paid)
        else:
            costs.append(cvar * (paths.unit / scenarios[0].unit))
    worst = costs[0]
    if len(costs) > 1:
        worst = cp.Variable()
        limits += [cost <= worst for cost in costs]
    if budget is not None:
        limits.append(worst <= budget)
        changes = _changes(scenarios[0].payroll) @ paid
        sizes = cp.Variable(recovery.years - 1)
        limits += [changes <= sizes, -changes <= sizes]
        worst = np.ones(recovery.years - 1) @ sizes
    problem = cp.Problem(cp.Minimize(worst), targets + limits)
    problem.solve(cp.SCIPY, scipy_options={"method": "highs"})  # type: ignore[no-untyped-call]
    if paid.value is None:
        if "infeasible" not in problem.status:
            raise RuntimeError(f"the recovery programme ended as {problem.status}")
        return None
    edges = [float(np.asarray(threshold.value)) for threshold in thresholds]
    prices = [-float(target.dual_value) for target in targets]
    cost = max(float(paths.discounts @ paid.value) for paths in scenarios)
    return SolvedSchedule(paid.value + 0.0, edges, prices, cost)


def _limits_on(paid: Any, payroll: Array, recovery: Recovery) -> list[Any]:
    limits = [paid >= recovery.floor * payroll]
    if recovery.cap is not None:
        limits.append(paid <= recovery.cap * payroll)
    if recovery.largest_step is None:
        return limits
    to_rates = np.diag(1 / np.maximum(payroll, 1e-9))
    moves = []
    if recovery.years > 1:
        moves.append(np.diff(to_rates, axis=0) @ paid)
    if recovery.last_contribution is not None:
        moves.append(to_rates[0] @ paid - recovery.last_contribution)
    for move in moves:
        limits += [move <= recovery.largest_step, move >= -recovery.largest_step]
    return limits
