"""The hedge: how much of the liability's rate risk the assets offset, and the risk that is left."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from ...engines.core import HELD_TODAY, Case, Engine
from ...engines.simulation import SimulatedEngine
from ...models import (
    CashFlowPlan,
    Horizon,
    InputError,
    MemberPlan,
    Plan,
    Policy,
    ReturnModel,
    ScenarioReturns,
    Simulation,
)
from ...models.plan import figures_of
from ..answers import Displayed, Record, for_json, from_json
from ._dispatch import engine_for
from ._rate_risk import (
    AssetRoles,
    Unavailable,
    mix_today,
    split_variance,
    surplus_outcome,
    surplus_sd,
    traded_cases,
)

_MOST_PATH_YEARS, _FEWEST_PATHS = 200_000, 2000


@dataclass(frozen=True)
class HedgePoint:
    """One mix on the curve of risk against hedge ratio.

    Args:
        hedge_ratio: Today's, as a fraction.
        sd_surplus: The standard deviation of the surplus; ``inf`` if the policy is unstable.
        weights: Today's mix, by asset.
    """

    hedge_ratio: float
    sd_surplus: float
    weights: Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class Hedge(Displayed):
    """A liability's exposure to rates, and what one policy does about it, in the plan's money.

    Args:
        duration: Macaulay's, of today's liability, in years.
        cash_flows: The benefits earned so far, by year, this year's first.
        is_profile: Whether those are a smooth profile that stands for a given duration.
        hedge_ratio: The share of the liability's rate risk that today's assets offset. It is None
            where there is no one mix, as on a frontier.
        sd_surplus: The standard deviation of the surplus, at the horizon or in the long run.
        split: Its variance in three parts that sum to it: ``rates``, ``growth`` and ``rest``.
        growth_assets: Those of the mix that count as growth assets.
        curve: The same policy with other mixes, and with its own, by rising hedge ratio.
        hedging_asset: The one that is bought along the curve.
        paid_from: The one that is sold or borrowed to buy it; None if all others are sold.
        paths: How many were simulated for these figures; None if they are exact.
        left_out: Why there is no ``curve``, or no ``split``, under that name.
    """

    duration: float
    cash_flows: tuple[float, ...]
    is_profile: bool
    hedge_ratio: float | None = None
    sd_surplus: float | None = None
    split: Mapping[str, float] | None = None
    growth_assets: tuple[str, ...] = ()
    curve: tuple[HedgePoint, ...] = ()
    hedging_asset: str | None = None
    paid_from: str | None = None
    paths: int | None = None
    left_out: Mapping[str, str] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return dict(for_json(asdict(self)))


def restored_hedge(record: Record) -> Hedge:
    """Rebuild the `Hedge` that a stored record holds."""
    values = dict(record)
    values["curve"] = tuple(HedgePoint(**one) for one in from_json(record["curve"], math.inf))
    for name in ("cash_flows", "growth_assets"):
        values[name] = tuple(record[name])
    if record["hedge_ratio"] is not None:
        values["sd_surplus"] = from_json(record["sd_surplus"], math.inf)
    return Hedge(**values)


def hedge(
    plan: Plan,
    returns: ReturnModel,
    policy: Policy,
    *,
    horizon: Horizon | None = None,
    simulation: Simulation | None = None,
) -> Hedge:
    """A fixed policy's hedge ratio, the surplus's risk at other ratios, and its sources.

    Args:
        plan: One that has ``market``.
        returns: A model with the rate that the liability follows.
        policy: A fixed one.
        horizon: When the surplus is measured; by default, in the long run.
        simulation: To estimate the risk on random paths, of which only so many are used.
    """
    if plan.market is None:
        problem = "the liability does not move with rates, so there is nothing to hedge"
        raise InputError(problem, 'Give the plan market={"curve": "flat"}', "plan.market")
    engine = engine_for(plan, returns, policy, horizon, simulation)
    engine.case.refuse_ranges()
    return hedge_of(engine)


def exposure_of(plan: Plan) -> Hedge:
    """The part that needs no policy."""
    flows, duration = figures_of(plan).cash_flows(), figures_of(plan).duration()
    assert flows is not None
    assert duration is not None
    is_profile = not isinstance(plan, CashFlowPlan | MemberPlan)
    return Hedge(duration=duration, cash_flows=tuple(flows.tolist()), is_profile=is_profile)


def hedge_of(engine: Engine) -> Hedge:
    """Measure the hedge of an engine whose policy is fixed."""
    engine = _on_modest_paths(engine)
    case, roles = engine.case, AssetRoles.of(engine)
    own = _point(engine, case)
    found = replace(
        exposure_of(case.plan),
        hedge_ratio=own.hedge_ratio,
        sd_surplus=own.sd_surplus,
        growth_assets=tuple(case.returns.asset_names[k] for k in roles.growth),
        paths=engine.paths or None,
    )
    left_out = {}
    try:
        found = replace(found, split=split_variance(engine, roles, own.sd_surplus**2))
    except Unavailable as reason:
        left_out["split"] = str(reason)
    try:
        points = [own, *(_point(engine, other) for other in traded_cases(engine, roles))]
    except Unavailable as reason:
        return replace(found, left_out=left_out | {"curve": str(reason)})
    names = dict(enumerate(case.returns.asset_names))
    return replace(
        found,
        curve=tuple(sorted(points, key=lambda point: point.hedge_ratio)),
        hedging_asset=None if roles.hedging is None else names[roles.hedging],
        paid_from=None if roles.safe is None else names[roles.safe],
        left_out=left_out,
    )


def _point(engine: Engine, case: Case) -> HedgePoint:
    outcome = surplus_outcome(engine, case)
    weights = {}
    for name, weight in zip(case.returns.asset_names, mix_today(case), strict=False):
        weights[name] = round(float(outcome.get(HELD_TODAY + name, weight)), 12)
    return HedgePoint(float(outcome["hedge_ratio"]), surplus_sd(outcome), weights)


def _on_modest_paths(engine: Engine) -> Engine:
    """A dozen policies are run, so a model's paths are few, and are drawn once."""
    if not isinstance(engine, SimulatedEngine):
        return engine
    paths = min(engine.paths, max(_MOST_PATH_YEARS // engine.years, _FEWEST_PATHS))
    fewer = SimulatedEngine(engine.case, engine.horizon, engine.simulation.replace(paths=paths))
    if engine.room is not None or not isinstance(engine.case.returns, ScenarioReturns):
        fewer = fewer.for_search()
    return replace(fewer, path_set=engine.path_set)
