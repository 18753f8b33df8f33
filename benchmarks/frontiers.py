"""Frontiers of 50 points, beside PyPortfolioOpt and NSGA-II. The ten assets are made up."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.indicators.hv import HV
from pymoo.optimize import minimize
from pymoo.termination.max_time import TimeBasedTermination
from pypfopt import EfficientFrontier

from pensionopt.models import Plan, Range, SpreadPolicy
from pensionopt.objectives import mean_contribution, sd_contribution, var_contribution, var_fund
from pensionopt.optim import frontier
from support.markets import market

from .model import PLAN, RETURNS
from .optimum import BOUNDS, Variances, policy_with
from .timing import Finding, agree, in_turn, timed, within

POINTS = 50


def assets() -> Iterator[Finding]:
    returns, means, covariance = market(10)
    plan, names = Plan(liability=1000, benefits=70, valuation_rate=0.05), returns.asset_names
    policy = SpreadPolicy(spread_period=Range(1, 15), weights=dict.fromkeys(names, Range(0, 1)))
    costs = [sd_contribution, mean_contribution]
    trace = partial(frontier, costs, plan, returns, policy, points=POINTS)
    found = trace()
    mixes = np.array([[row.policy.weights[name] for name in names] for row in found.rows])

    def their_mixes() -> np.ndarray:
        # Scaled up, since the solver's tolerances are absolute.
        problem = EfficientFrontier(means, covariance * 1e4, solver="CLARABEL")
        targets = np.minimum(mixes @ means, means.max() - 1e-9).tolist()
        return np.array([list(problem.efficient_return(mean).values()) for mean in targets])

    (ours, theirs), weights = in_turn(trace, their_mixes, 15), their_mixes()
    above = mixes @ means >= (weights @ means).min() + 1e-7  # Theirs has no lower branch.
    agree(len(mixes) == POINTS and above.sum() > 40, "the number of points")
    agree(np.abs(weights - mixes)[above].max() < 1e-3, "the weights at each mean")
    work = "A 50-point frontier of 10 assets and the spread period, beside PyPortfolioOpt"
    yield within(work, ours, theirs, 1)


class _Policies(Problem):
    def __init__(self) -> None:
        super().__init__(n_var=3, n_obj=2, xl=BOUNDS[:, 0], xu=BOUNDS[:, 1])
        self._variances = Variances()

    def _evaluate(self, points: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
        out["F"] = self._variances(points.T).T


def policies() -> Iterator[Finding]:
    costs, policy = [var_fund, var_contribution], policy_with("rest")
    seconds, found = timed(lambda: frontier(costs, PLAN, RETURNS, policy, points=POINTS), 5)
    ours = np.array([[row.metrics[cost.name] for cost in costs] for row in found.rows])
    low, extent = ours.min(axis=0), np.ptp(ours, axis=0)
    volume, volumes = HV(ref_point=np.array([1.1, 1.1])), []
    for seed in range(5):
        stop = TimeBasedTermination(10 * seconds)
        theirs = minimize(_Policies(), NSGA2(pop_size=POINTS), stop, seed=seed).F
        beaten = (theirs[:, None] < ours * (1 - 1e-6)).all(axis=2).any()
        agree(len(ours) == POINTS and not beaten, "no point of ours is beaten")
        volumes.append(volume((theirs - low) / extent))
    ratio = volume((ours - low) / extent) / max(volumes)
    yield Finding(
        "A 50-point frontier over M, k2 and p1, beside NSGA-II given ten times as long",
        f"{ratio:.4f} times the hypervolume",
        "at least 1",
        ratio >= 1,
        f"{seconds:.3g} s; against the best of five seeds.",
    )
