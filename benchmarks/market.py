"""Many policies for a plan of 100 yearly cash flows: at market rates, beside a fixed liability."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from pensionopt.engines import exact_moments
from pensionopt.engines.core import Case
from pensionopt.models import CashFlowPlan, Horizon, SpreadPolicy
from support.market_grid import market_grid
from support.market_sum import market_sum

from .model import REFERENCE_RATE, RETURNS
from .timing import Finding, agree, in_turn, within

_COUNT, _YEARS = 10_000, 30
_CURVES = ("expected", "flat")
_PLAN = CashFlowPlan(
    cash_flows=np.linspace(100, 1, 100), valuation_rate=0.02, membership="stationary", assets=2500
)
_RATES = {
    "ordinary rate": RETURNS.replace(
        short_rate={"mean": 0.03, "persistence": 0.85, "shock": 0.008}
    ),
    "Huang and Cairns' rate": RETURNS,
}


def _variances(plan: CashFlowPlan, returns: Any, horizon: Horizon | None, **policies: Any) -> Any:
    found = exact_moments(plan, returns, horizon=horizon, **policies)
    return np.column_stack([found.var_fund, found.var_contribution])


def _beside_fixed(
    work: str, curve: str, returns: Any, horizon: Horizon | None, mixes: np.ndarray
) -> Finding:
    rng, plan = np.random.default_rng(1), _PLAN.replace(market={"curve": curve})
    factors, gains = rng.uniform(0.15, 0.95, _COUNT), rng.uniform(0, 500, _COUNT)
    batch = {"spread_factor": factors, "rate_gain": gains, "reference_rate": REFERENCE_RATE}
    weights = dict(zip(RETURNS.asset_names, mixes.T, strict=True))
    ours, fixed = (
        partial(_variances, one, returns, horizon, weights=weights, **batch)
        for one in (plan, _PLAN)
    )
    first = batch | {"spread_factor": factors[0], "rate_gain": gains[0], "weights": mixes[0]}
    space = Case(plan, returns, SpreadPolicy(spread_period=1, weights={"cash": 1})).space
    if horizon:
        expected = market_sum(space, plan, first, _YEARS, today=[0.0])
    else:
        expected = market_grid(space, plan, first)
    checked = [expected["var_fund"], expected["var_contribution"]]
    agree(np.allclose(ours()[0], checked, rtol=1e-7, atol=0), "both variances")
    return within(work, *in_turn(ours, fixed, 2 if horizon else 7), 20)


def policies() -> Iterator[Finding]:
    mixes = np.random.default_rng(0).dirichlet([1, 1, 1], _COUNT)
    batches = {"own mixes": mixes, "one mix": mixes[:1]}
    horizons = {"long run": None, f"year {_YEARS}": Horizon(years=_YEARS)}
    for when, mix, rate, curve in itertools.product(horizons, batches, _RATES, _CURVES):
        work = f"10,000 policies at market rates ({when}, {mix}, {rate}, `{curve}`)"
        yield _beside_fixed(
            f"{work}, beside a fixed liability", curve, _RATES[rate], horizons[when], batches[mix]
        )
