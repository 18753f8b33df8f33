"""What a reader must be told of a liability at market rates."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...engines import Outcome
from ...engines.core import LEAST_WEIGHT, Case, Engine
from ...models import ScenarioReturns
from ...models.policy import WEIGHT_PREFIX
from ...models.values import Caution

_LARGEST_USUAL_SURPRISE, _HIGHEST_USUAL_RATE = 0.08, 0.3
_LARGEST_USUAL_SPREAD = 0.5
_STEADIER = "Check the rate's shock and persistence, and the curve"
_OUT_OF_RANGE = Caution(
    "out-of-range",
    "The rate is so volatile or so persistent that some moments are too large to work out, and are "
    f"not given. {_STEADIER}.",
)
NONE_IN_RANGE = Caution(
    "none-in-range",
    "The objective is too large to work out for every policy in the search, so none could be "
    f"chosen. This one is only an example. {_STEADIER}.",
)
_VOLATILE = Caution(
    "volatile-liability",
    "The liability's standard deviation is more than half of its mean, so the variances rest on "
    f"extreme rates that no plan has met. {_STEADIER}.",
)
_COLLATERAL = Caution(
    "collateral",
    "This mix borrows. Collateral calls are not modelled: a sharp rise in rates could force the "
    "plan to sell assets, or to give up its hedge, within days.",
)


def about_rate(engine: Engine) -> Iterator[str]:
    case = engine.case
    if case.exposure is None or case.space.market_rate is None:
        return
    surprise = math.hypot(*(case.exposure.loading @ case.space.state_shocks))
    mean = case.space.market_rate.mean
    if surprise > _LARGEST_USUAL_SURPRISE or abs(mean) > _HIGHEST_USUAL_RATE:
        level = f"averages {mean:.0%} and " if abs(mean) > _HIGHEST_USUAL_RATE else ""
        yield Caution(
            "unlikely-rate",
            f"The rate that the liability follows {level}moves by {100 * surprise:.0f} points in a "
            'typical year. A percentage may have been taken for a fraction: write 0.8% as "0.8%".',
        )
    years = engine.horizon.years if engine.horizon else None
    returns, series = case.returns, case.plan.market.series if case.plan.market else None
    if isinstance(returns, ScenarioReturns) and returns._rates(series).shape[1] == years:
        yield Caution(
            "last-rate-held",
            f"The scenarios give no rate for the end of year {years}, so the liability misses that "
            "year's move, which the assets do not. Use a horizon that is one year shorter, or "
            "add a last period to the scenarios, with the rate and no returns.",
        )


def about_market(case: Case, outcome: Outcome, unstable: Any) -> Iterator[tuple[Any, Caution]]:
    """Each warning, and the policies that it is for."""
    if case.exposure is None:
        return
    yield ~np.isfinite(outcome.var_fund + outcome.var_contribution) & ~unstable, _OUT_OF_RANGE
    if "sd_liability" in outcome:
        is_finite = np.isfinite(outcome.sd_liability)
        yield (
            is_finite & (outcome.sd_liability > _LARGEST_USUAL_SPREAD * outcome.liability),
            _VOLATILE,
        )
        yield ~is_finite & unstable, _OUT_OF_RANGE
    if LEAST_WEIGHT in outcome:
        yield outcome[LEAST_WEIGHT] < -1e-9, _COLLATERAL
        return
    borrows = bool(case.policy.glide_path) and case.glide_mixes.min() < 0
    for name in case.returns.asset_names:
        borrows = borrows | (outcome[WEIGHT_PREFIX + name] < -1e-9)
    yield borrows, _COLLATERAL
