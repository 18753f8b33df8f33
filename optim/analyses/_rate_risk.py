"""Changed cases that show a policy's rate risk: with other mixes, and with fewer shocks."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ...engines.core import Case, Engine, Outcome, start_of
from ...engines.exact import ExactEngine
from ...engines.liabilities import liabilities_of
from ...engines.simulation import SimulatedEngine
from ...models import Horizon
from ...models.economy import SampledReturns, StateSpace
from ...models.values import Array
from ...objectives import sd_surplus
from ...objectives.metrics import metrics_read

_REAL_RISK = 0.03
"""An asset whose yearly surprise has a smaller deviation is like cash."""
_HIGHEST_RATIO, _LARGEST_WEIGHT, _MOST_STEPS = 1.5, 5.0, 12
_ROUND_STEPS = (0.01, 0.02, 0.05, 0.1, 0.125, 0.2, 0.25, 0.5, 1.0)
_LARGEST_DRIFT = 0.02
_NO_SURPRISE = "the rate has no surprises of its own"


class Unavailable(Exception):
    """Why a figure is left out, as a clause."""


@dataclass(frozen=True)
class AssetRoles:
    """Assets are given by their places."""

    ratios: Array
    """The hedge ratio of a fund that holds only that asset."""
    growth: list[int]
    """Those that are held, and have real risk of which the rate explains less than half."""
    hedging: int | None
    safe: int | None

    @classmethod
    def of(cls, engine: Engine) -> "AssetRoles":
        case = engine.case
        alone = (_with_mixes(case, one[:, None]) for one in np.eye(len(case.space.means)))
        from_today = engine.horizon is not None
        ratios = np.array([one.hedge_ratio(one.linear_rule({}), from_today) for one in alone])
        risks = np.linalg.norm(case.space.asset_shocks, axis=1)
        from_rate = case.space.asset_shocks @ _rate_direction(case)
        explained = (from_rate / np.where(risks > 0, risks, 1)) ** 2
        is_growth = (risks >= _REAL_RISK) & (explained < 0.5)
        # A bond that follows the rate only loosely serves if nothing better does.
        hedging = None
        for is_fit in (explained >= 0.5, explained >= 0.25):
            offsets = np.where(is_fit, ratios, 0.0)
            if hedging is None and offsets.max() > 0:
                hedging = int(offsets.argmax())
        safe = None
        if hedging is not None:
            is_growth[hedging] = False
            others = np.flatnonzero(~is_growth & (np.abs(ratios) < 0.9 * ratios[hedging])).tolist()
            safe = min(others, key=lambda k: (abs(ratios[k]), risks[k]), default=None)
        is_held = (np.abs(_mixes(case)).max(axis=1) > 1e-9) | bool(case.policy.rules)
        return cls(ratios, np.flatnonzero(is_growth & is_held).tolist(), hedging, safe)


def mix_today(case: Case) -> Array:
    today = case.glide_weights_today()
    return np.array(list(today.values())) if today else case.linear_rule({}).weights


def surplus_outcome(engine: Engine, case: Case) -> Outcome:
    """The outcome of a case with the engine's own returns. A simulation uses the same paths."""
    assert isinstance(engine, ExactEngine | SimulatedEngine)
    return replace(engine, case=case).evaluate({}, metrics_read([sd_surplus]))


def surplus_sd(outcome: Outcome) -> float:
    found = float(sd_surplus.measure(outcome))
    return found if math.isfinite(found) else math.inf


def traded_cases(engine: Engine, roles: AssetRoles) -> list[Case]:
    """The policy with more or less of the hedging asset, at every point of any glide path."""
    case, hedging = engine.case, roles.hedging
    if case.policy.rules:
        raise Unavailable("a rule of your own may set the mix")
    if not _rate_direction(case).any():
        raise Unavailable(_NO_SURPRISE)
    if engine.horizon and not case.funded_today:
        raise Unavailable("the plan has no assets today, so every mix has a hedge ratio of 0")
    if hedging is None:
        raise Unavailable("no asset moves closely enough with the liability to hedge it")
    if len(roles.ratios) == 1:
        raise Unavailable("there is only one asset")
    mixes, today, bought = _mixes(case), mix_today(case), np.eye(len(roles.ratios))[hedging]
    most = 1.0 if roles.safe is None else _LARGEST_WEIGHT
    slope = float(roles.ratios @ (bought - _sold(today, roles)))
    if slope < 1e-6:
        raise Unavailable("no trade between these assets raises the hedge ratio")
    own, held = float(roles.ratios @ today), float(today[hedging])
    low = own - slope * max(held, 0.0)
    high = min(max(_HIGHEST_RATIO, own + 0.25), own + slope * max(most - held, 0.0))
    trades = np.column_stack([bought - _sold(mix, roles) for mix in mixes.T])
    weights, cases = mixes[hedging], []
    for ratio in _round_ratios(low, high, own):
        wanted = weights + (ratio - own) / slope
        moved = wanted.clip(weights.clip(max=0), weights.clip(min=most)) - weights
        cases.append(_with_mixes(case, mixes + moved * trades))
    return cases


def _sold(mix: Array, roles: AssetRoles) -> Array:
    """What pays for 1 of the hedging asset: the safe one, or else all others in proportion."""
    places = np.arange(len(mix))
    if roles.safe is not None:
        return np.asarray(places == roles.safe, dtype=float)
    is_other = places != roles.hedging
    shares = np.where(is_other, mix.clip(0), 0.0)
    if shares.sum() < 1e-9:
        shares = is_other.astype(float)
    return np.asarray(shares / shares.sum())


def _round_ratios(low: float, high: float, own: float) -> list[float]:
    """Return both ends and round numbers between, less any that is close to the policy's own."""
    least = (high - low) / _MOST_STEPS
    step = next((step for step in _ROUND_STEPS if step >= least - 1e-9), least)
    between = step * np.arange(math.ceil(low / step + 0.2), math.floor(high / step - 0.2) + 1)
    return [ratio for ratio in (low, *between.tolist(), high) if abs(ratio - own) > step / 50]


def _mixes(case: Case) -> Array:
    """Return the weights by asset, and by point of a glide path."""
    return case.glide_mixes if case.policy.glide_path else mix_today(case)[:, None]


def _with_mixes(case: Case, mixes: Array) -> Case:
    """Return the case with these mixes, of which a single column is a fixed mix."""
    weights = dict(zip(case.returns.asset_names, mixes.tolist(), strict=True))
    if mixes.shape[1] == 1:
        fixed = {name: weight for name, (weight,) in weights.items()}
        policy = case.policy.replace(weights=fixed, glide_path=None)
    else:
        policy = case.policy.replace(
            glide_path={**(case.policy.glide_path or {}), "weights": weights}
        )
    return Case(case.plan, case.returns, policy, case.space)


def _rate_direction(case: Case) -> Array:
    """The shocks that make up the rate's surprise, with length 1; zeros if it has none."""
    assert case.exposure
    surprise = case.exposure.surprise
    return np.asarray(surprise / (np.linalg.norm(surprise) or 1.0))


def split_variance(engine: Engine, roles: AssetRoles, whole: float) -> dict[str, float]:
    """What the rate's surprises give alone, what the growth assets' add, and what is left."""
    case = engine.case
    if isinstance(case.returns, SampledReturns):
        raise Unavailable("scenarios do not say what each path would be without some of its shocks")
    if liabilities_of(case.plan, case.policy).nonlinear_key:
        raise Unavailable("more than interest rates moves the liability")
    if not math.isfinite(whole):
        raise Unavailable("it is infinite")
    if whole == 0:
        raise Unavailable("there is none")
    rate = _rate_direction(case)[None]
    if not rate.any():
        raise Unavailable(_NO_SURPRISE)
    rates = with_growth = _variance_with(engine, rate)
    if roles.growth:
        with_growth = _variance_with(
            engine, np.vstack([rate, case.space.asset_shocks[roles.growth]])
        )
    if not math.isfinite(rates + with_growth):
        raise Unavailable("the policy is unstable without some of the shocks")
    return {"rates": rates, "growth": with_growth - rates, "rest": whole - with_growth}


def _variance_with(engine: Engine, directions: Array) -> float:
    """Return the variance of the surplus if only the shocks in the span of these rows are left."""
    case = engine.case
    if case.uses_rate(()):  # Its default would change with the rate's variance.
        case = case.fixed({"reference_rate": case.settings["reference_rate"]})
    space = _projected(case.space, directions, mix_today(case))
    fewer = Case(case.plan, case.returns, case.policy, space)
    horizon = engine.horizon and _same_start(case, fewer, engine.horizon)
    if isinstance(engine, SimulatedEngine):
        drawn = SimulatedEngine(fewer, horizon, engine.simulation, path_set=engine.path_set)
        return surplus_sd(surplus_outcome(drawn, fewer)) ** 2
    return surplus_sd(surplus_outcome(ExactEngine(fewer, horizon), fewer)) ** 2


def _projected(space: StateSpace, directions: Array, mix: Array) -> StateSpace:
    """Keep only some shocks, while each asset and this mix keep their arithmetic mean return."""
    onto = np.linalg.pinv(directions, rcond=1e-10) @ directions
    fewer = replace(
        space, state_shocks=space.state_shocks @ onto, asset_shocks=space.asset_shocks @ onto
    )
    for weights in (np.eye(len(mix)), mix):
        lost = space.mean_log(weights) - fewer.mean_log(weights)
        lost += (space.variance_log(weights) - fewer.variance_log(weights)) / 2
        fewer = replace(fewer, means=fewer.means + lost)
    return fewer


def _same_start(case: Case, fewer: Case, horizon: Horizon) -> Horizon:
    """Keep only today's rate, since last year's returns would be misread with fewer shocks."""
    state, rate = start_of(case, horizon).mean, case.space.short_rate or case.space.market_rate
    if not state.any():
        return horizon.replace(last_return=None, short_rate=None)
    assert rate
    today = None
    if rate.loading @ fewer.space.state_covariance @ rate.loading > 1e-16:
        today = float(rate.mean + rate.loading @ state)
    horizon = horizon.replace(last_return=None, short_rate=today)
    missed = state - start_of(fewer, horizon).mean
    if abs(mix_today(case) @ case.space.lasting_loadings @ missed) > _LARGEST_DRIFT:
        raise Unavailable("what [horizon] says of today cannot be kept without some of the shocks")
    return horizon
