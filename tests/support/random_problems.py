"""Made-up problems for the solver, each with a dense grid of the policies that it may choose."""

from dataclasses import dataclass

import numpy as np

from pensionopt import objectives
from pensionopt.engines import exact_moments
from pensionopt.models import Plan, Range, SpreadPolicy
from pensionopt.objectives import mean_contribution, sd_contribution, sd_fund, var_contribution
from support.cases import NAMED_ASSETS, PAPER_RETURNS, arma


@dataclass
class RandomProblem:
    objective: object
    plan: Plan
    returns: object
    policy: SpreadPolicy
    constraints: list
    best_on_grid: float


def random_problem(seed):
    """Limits are taken from a policy of the grid, so that at least that one is feasible."""
    rng = np.random.default_rng(seed)
    scale = 10.0 ** rng.integers(0, 9)
    plan = Plan(liability=scale, benefits=0.09 * scale, valuation_rate=rng.uniform(-0.01, 0.08))
    longest, whole = int(rng.choice([10, 30, 80])), rng.random() < 0.3
    returns, settings, axes = (_one_series, _three_assets, _named_assets)[seed % 3](rng, scale)
    if "valuation_rate" in axes:
        plan = plan.replace(valuation_rate=Range(0, 0.08))
    policy = SpreadPolicy(spread_period=Range(1, longest, whole), **settings)
    axes["spread_period"] = np.arange(1.0, longest + 1) if whole else np.geomspace(1, longest, 70)
    mesh = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij", sparse=True), strict=True))
    if "equity" in mesh:
        equity = mesh.pop("equity")
        mesh["weights"] = {"equity": equity, "bond": (1 - equity) * mesh.pop("bond", 1)}
    grid = exact_moments(plan, returns, policy, **mesh)

    allowed = grid.log_variance_ratio < -1e-4
    witness = grid.at(*rng.choice(np.argwhere(allowed)))
    constraints = []
    names = ["var_fund", "sd_fund", "cv_fund", "mean_fund", "mean_contribution", "sd_contribution"]
    for name in rng.choice(names, rng.integers(0, 4), replace=False):
        metric, value, sense = getattr(objectives, name), float(witness[name]), rng.random()
        if sense < 0.3 and not constraints:
            constraints.append(metric == value)
        else:
            room = 1e-3 * abs(value)
            constraints.append(metric >= value - room if sense < 0.5 else metric <= value + room)
        allowed &= constraints[-1].is_met(grid)
    objective = [
        var_contribution,
        objectives.var_fund,
        objectives.cv_fund,
        sd_contribution + 0.1 * sd_fund,
        mean_contribution + 2 * sd_contribution,
    ][rng.integers(5)]
    best = float(objective.measure(grid)[allowed].min())
    return RandomProblem(objective, plan, returns, policy, constraints, best)


def _one_series(rng, scale):
    ar, ma = rng.uniform(-0.45, 0.45, (2, rng.integers(0, 3))).tolist()
    returns = arma(ar, ma, rng.uniform(0.03, 0.2), rng.uniform(0.01, 0.07))
    return returns, {}, {"valuation_rate": np.linspace(0, 0.08, 40)} if rng.random() < 0.5 else {}


def _three_assets(rng, scale):
    rate = {"mean": 0.03, "persistence": rng.uniform(-0.3, 0.85), "shock": rng.uniform(0.005, 0.03)}
    axes = {"rate_gain": np.linspace(-1, 2, 61) * scale, "equity": np.linspace(0, 1, 21)}
    settings = {
        "rate_gain": Range(-scale, 2 * scale),
        "weights": {"equity": Range(0, 1), "bond": Range(0, 1), "cash": "rest"},
    }
    axes["bond"] = np.linspace(0, 1, 6)
    return PAPER_RETURNS.replace(short_rate=rate), settings, axes


def _named_assets(rng, scale):
    weights = {"equity": Range(0, 1), "bond": Range(0, 1), "property": "rest"}
    return (
        NAMED_ASSETS,
        {"weights": weights},
        dict.fromkeys(("equity", "bond"), np.linspace(0, 1, 41)),
    )
