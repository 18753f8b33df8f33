"""When a simulated figure should not be trusted."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models import Horizon, IidReturns, Simulation, TablePolicy
from ...models.economy import SampledReturns
from ...models.policy import rule_values
from ...models.values import Caution
from ..core import Estimate, Measure, about_payroll
from ..rules import Setup

# Below this total variance of log returns, the horizon is too short for heavy tails to build.
_SHORT = 0.25
_ROUGH, _FEW_IN_TAIL = 0.1, 10
_LASTING_SWING = 0.9
_USUAL_GAP_IN_INCREASE = 0.005
_USUAL_SHARE_OF_HOLIDAYS = 0.1
_DISTRUST = "the simulated standard deviations cannot be trusted; quantiles and chances can."


@dataclass(frozen=True)
class Run:
    """One policy's simulation."""

    setup: Setup
    simulation: Simulation
    horizon: Horizon | None
    metrics: Sequence[Measure]
    estimates: Mapping[str, Estimate]
    years: Sequence[Mapping[str, Any]]
    depleted: float
    """The share of paths on which assets ran out."""
    wiped_out: float
    """The share on which a year's loss was the whole fund or more."""
    mean_increase: float
    """The yearly pension increase, on average over the years and the paths."""
    holiday_years: float

    @property
    def paths(self) -> int:
        return len(self.estimates["var_fund"][1])

    def value(self, name: str) -> float:
        return self.estimates[name][0]

    def error(self, name: str) -> float:
        with np.errstate(all="ignore"):
            return float(np.std(self.estimates[name][1])) / math.sqrt(self.paths)


def cautions(run: Run) -> list[Caution]:
    checks = (
        _about_variances,
        _about_depletion,
        _about_lag,
        _about_metrics,
        _about_long_run,
        _about_increases,
        _about_holidays,
    )
    return [caution for check in checks for caution in check(run)]


def _about_variances(run: Run) -> Iterator[Caution]:
    if text := _heavy_tails(run):
        yield Caution("heavy-tails", text)
    elif not all(run.error(n) <= _ROUGH * run.value(n) for n in ("var_fund", "var_contribution")):
        yield Caution(
            "rough-variance",
            "A simulated variance has a standard error of more than a tenth of itself. Use more "
            "paths.",
        )


def _about_depletion(run: Run) -> Iterator[Caution]:
    if run.depleted:
        yield Caution(
            "assets-run-out",
            f"Assets run out on {100 * run.depleted:.3g}% of the paths; the sponsor then pays the "
            "benefits.",
        )
    if run.wiped_out:
        yield Caution(
            "loss-written-off",
            f"On {100 * run.wiped_out:.3g}% of the paths a year's loss is the whole fund or more. "
            "The loss beyond the fund was written off, which no lender would do, so these figures "
            "understate the cost and the risk.",
        )


def _about_increases(run: Run) -> Iterator[Caution]:
    assumed = run.setup.case.plan.cola
    if assumed is not None and abs(run.mean_increase - assumed) > _USUAL_GAP_IN_INCREASE + 1e-12:
        side = "understates" if run.mean_increase > assumed else "overstates"
        yield Caution(
            "cola-differs",
            f"Pensions rise by {run.mean_increase:.1%} a year on average, but the valuation "
            f"assumes {assumed:.1%}. So the liability {side} what will be paid, and the "
            "difference emerges year by year as gains and losses.",
        )


def _about_holidays(run: Run) -> Iterator[Caution]:
    if run.horizon and run.holiday_years > _USUAL_SHARE_OF_HOLIDAYS * run.horizon.years + 1e-9:
        yield Caution(
            "holidays",
            f"In {run.holiday_years:.1f} of the {run.horizon.years} years, on average, less is "
            "paid than the normal cost and expenses. Such contribution holidays lower the average "
            'cost, and can be hard to end. To rule them out, set floor = "normal-cost".',
        )


def _about_metrics(run: Run) -> Iterator[Caution]:
    yield from about_payroll(run.years, run.metrics)
    for metric in run.metrics:
        share = metric.tail_share(run.value(metric.name))
        if 0 < min(share, 1 - share) * run.paths < _FEW_IN_TAIL - 1e-6:
            text = f"{metric.name} rests on fewer than {_FEW_IN_TAIL} paths. Use more."
            yield Caution("few-paths", text)


def _about_long_run(run: Run) -> Iterator[Caution]:
    if run.horizon:
        return
    earlier = run.years[3 * len(run.years) // 4]
    text = f"With no [horizon], year {len(run.years) - 1} stands for the long run"
    for name in ("mean_fund", "var_fund"):
        if abs(run.value(name) - earlier[name]) > 5 * run.error(name) + 1e-6 * abs(earlier[name]):
            yield Caution("long-run-unsettled", f"{text}, but the fund has not settled by then.")
            return
    yield Caution("long-run-simulated", f"{text}.")


def _about_lag(run: Run) -> Iterator[Caution]:
    """A deficit then follows D(t+1) = u·(D(t) − k1·D(t − lag)), which swings if a root is complex
    and near the unit circle."""
    policy, linear = run.setup.case.policy, run.setup.linear
    lag = int(rule_values(policy).get("lag", 0))
    if not lag or policy.method not in ("spread", "aggregate"):
        return
    growth, factor = math.exp(linear.basis.net_force), float(linear.values["spread_factor"])
    roots = np.roots([1, -growth, *[0] * (lag - 1), growth * factor])
    swings = (np.abs(roots[np.abs(np.angle(roots)) > 0.1]) > _LASTING_SWING).any()
    if swings:
        yield Caution(
            "lag-overshoots",
            "A valuation takes no account of payments that earlier ones have set but the lag "
            "still holds back. So this rule overpays and then corrects itself, even with no risk; "
            "at short periods the swings can grow.",
        )


def _heavy_tails(run: Run) -> str:
    """E F⁴ is finite in the long run only if Q·exp(θ + 2L) < 1, with Q the share of a large
    surplus that stays in the fund."""
    case, linear, freedom = run.setup.case, run.setup.linear, run.simulation.degrees_of_freedom
    if freedom and not isinstance(case.returns, IidReturns):
        return (
            "With Student-t shocks to log returns the fourth moment is infinite, and in "
            f"theory the lower ones too, so {_DISTRUST}"
        )
    if freedom and freedom <= 4:
        return f"With {freedom:g} degrees of freedom the fourth moment is infinite, so {_DISTRUST}"
    variance = float(case.space.long_run_variance(linear.weights))
    # What a user's own rule does with a surplus is not known.
    if variance * (len(run.years) - 1) < _SHORT or case.policy.rules:
        return ""
    share = _share_of_surplus_removed(run.setup)
    growth = float(case.space.mean_log(linear.weights)) - math.log1p(linear.basis.growth)
    if (1 - share) * math.exp(growth + 2 * variance) < 1:
        return ""
    judged = " (judged by a lognormal fit)" if isinstance(case.returns, SampledReturns) else ""
    if share:
        return (
            "This policy takes a large surplus out of the fund so slowly that a few very lucky "
            f"paths dominate its spread{judged}. That is why {_DISTRUST}"
        )
    # Contributions that refund no surplus do not share the fund's tail.
    return (
        "Nothing takes a large surplus out of the fund, so a few very lucky paths dominate its "
        f"spread{judged}. The simulated standard deviations of the fund, the surplus and the "
        "funded ratio cannot be trusted; quantiles and chances can."
    )


def _share_of_surplus_removed(setup: Setup) -> float:
    policy, factor = setup.case.policy, float(setup.linear.values["spread_factor"])
    limits = (policy.floor, policy.largest_step, setup.case.plan.member_rate)
    if any(limit is not None for limit in limits):
        return 0.0
    if isinstance(policy, TablePolicy):
        return _last_slope(policy.table)
    if policy.method == "losses":
        # A layer is gone in M years, so it is paid about twice as fast as an open period is.
        return min(2 * factor, 1.0)
    return 1.0 if policy.method == "closed" else factor


def _last_slope(table: Mapping[str, Any]) -> float:
    """How fast the contribution falls beyond a table's end, in its middle row."""
    rows = np.atleast_2d(table["contribution"])
    (before, last), ratios = rows[len(rows) // 2, -2:], table["funded_ratio"]
    return float(np.clip((before - last) / (ratios[-1] - ratios[-2] or 1), 0, 1))
