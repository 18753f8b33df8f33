"""When a simulated figure should not be trusted."""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ...models import IidReturns
from ...models.economy import SampledReturns
from ._path_metrics import KINDS, Estimate

if TYPE_CHECKING:
    from ._engine import SimulatedEngine

# Below this total variance of log returns, the horizon is too short for heavy tails to build.
_SHORT = 0.25
_ROUGH, _FEW_IN_TAIL = 0.1, 10
_LASTING_SWING = 0.9
ROUGH_VARIANCE = (
    "A simulated variance has a standard error of more than a tenth of itself. Use more paths."
)
DEPLETION = "Assets run out"
_DISTRUST = (
    "the simulated variances and their standard errors cannot be trusted; quantiles and "
    "chances can."
)


def cautions(
    engine: "SimulatedEngine",
    estimates: Mapping[str, Estimate],
    years: Sequence[Mapping[str, Any]],
    depleted: float,
) -> list[str]:
    paths = len(estimates["var_fund"][1])
    found = [text] if (text := _heavy_tails(engine)) else []
    with np.errstate(all="ignore"):
        errors = {name: float(np.std(e)) / math.sqrt(paths) for name, (_, e) in estimates.items()}
    if not found and any(
        not errors[n] <= _ROUGH * estimates[n][0] for n in ("var_fund", "var_contribution")
    ):
        found.append(ROUGH_VARIANCE)
    if depleted:
        found.append(
            f"{DEPLETION} on {100 * depleted:.3g}% of the paths; the sponsor then pays the "
            "benefits."
        )
    found += _about_lag(engine)
    unpaid = [k for k, year in enumerate(years) if year.get("payroll") == 0]
    if unpaid and any(KINDS[metric.kind].needs_payroll for metric in engine.metrics):
        found.append(
            f"There is no payroll from year {unpaid[0]}, so contribution rates count as 0 from "
            "then, whatever is paid."
        )
    for metric in engine.metrics:
        share = estimates[metric.name][0] if metric.kind.startswith("prob_") else 0.0
        share = metric.arguments[0] if metric.kind.startswith(("quantile_", "cvar_")) else share
        if 0 < min(share, 1 - share) * paths < _FEW_IN_TAIL - 1e-6:
            found.append(f"{metric.name} rests on fewer than {_FEW_IN_TAIL} paths. Use more.")
    if engine.horizon is None:
        earlier = years[3 * len(years) // 4]
        moving = any(
            abs(estimates[n][0] - earlier[n]) > 5 * errors[n] + 1e-6 * abs(earlier[n])
            for n in ("mean_fund", "var_fund")
        )
        found.append(
            f"With no [horizon], year {engine.years} stands for the long run"
            + (", but the fund has not settled by then." if moving else ".")
        )
    return found


def _about_lag(engine: "SimulatedEngine") -> list[str]:
    """A deficit then follows D(t+1) = u·(D(t) − k1·D(t − lag)), which swings if a root is complex
    and near the unit circle."""
    case = engine.case
    lag, linear = int(case.policy._rules().get("lag", 0)), case.linear_rule({})
    if not lag or engine.contributions is not None:
        return []
    growth, factor = math.exp(linear.basis.net_force), float(linear.values["spread_factor"])
    roots = np.roots([1, -growth, *[0] * (lag - 1), growth * factor])
    swings = (np.abs(roots[np.abs(np.angle(roots)) > 0.1]) > _LASTING_SWING).any()
    if not (swings or case.policy.method in ("losses", "closed")):
        return []
    return [
        "A valuation takes no account of payments that earlier ones have set but the lag still "
        "holds back. So this rule overpays and then corrects itself, even with no risk; at "
        "short periods, and once a closed period has run out, the swings can grow."
    ]


def _heavy_tails(engine: "SimulatedEngine") -> str:
    """E F⁴ is finite in the long run only if Q·exp(θ + 2L) < 1, with Q the share of a large
    surplus that stays in the fund."""
    case, freedom = engine.case, engine.simulation.degrees_of_freedom
    if freedom and not isinstance(case.returns, IidReturns):
        return (
            "With Student-t shocks to log returns the fourth moment is infinite, and in "
            f"theory the lower ones too, so {_DISTRUST}"
        )
    if freedom and freedom <= 4:
        return f"With {freedom:g} degrees of freedom the fourth moment is infinite, so {_DISTRUST}"
    linear, space, policy = case.linear_rule({}), case.space, case.policy
    variance = float(space.long_run_variance(linear.weights))
    if variance * engine.years < _SHORT:
        return ""
    has_floor = policy.floor is not None or engine.contributions is not None
    factor = 0.0 if has_floor else float(linear.values["spread_factor"])
    if not has_floor and policy.method in ("losses", "closed"):
        # A layer is gone in M years, so it is paid about twice as fast as an open period is.
        factor = min(2 * factor, 1.0) if policy.method == "losses" else 1.0
    growth = float(space.mean_log(linear.weights)) - math.log1p(linear.basis.growth) + 2 * variance
    if (1 - factor) * math.exp(growth) < 1:
        return ""
    cause = (
        "Nothing takes a large surplus out of the fund, so"
        if has_floor
        else "At this spread period"
    )
    roughly = " (judged by a lognormal fit)" * isinstance(case.returns, SampledReturns)
    return (
        f"{cause} the fund's long-run fourth moment is infinite{roughly}. Its tail grows "
        f"heavier each year, and {_DISTRUST}"
    )
