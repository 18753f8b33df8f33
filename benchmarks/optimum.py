"""The least Var C at a given Var F, over M, k2 and p1, beside general solvers on our surface."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import optuna
from scipy import optimize

from pensionopt.engines.core._case import Case
from pensionopt.engines.exact._engine import ExactEngine
from pensionopt.models import Range, SpreadPolicy
from pensionopt.objectives import var_contribution, var_fund
from pensionopt.optim import minimize
from pensionopt.studies import run_study

from .model import PLAN, REFERENCE_RATE, RETURNS
from .timing import Finding, agree, faster, timed

BOUNDS = np.array([(1, 30), (0, 1000), (0, 1)])
"""Of M, k2 and p1."""
_TRIALS = 300


def policy_with(bond: float | str) -> SpreadPolicy:
    """Equities are searched; with a fixed share in bonds, the rest is cash."""
    weights: dict[str, Any] = {"equity": Range(0, 1), "bond": bond}
    return SpreadPolicy(
        spread_period=Range(1, 30),
        rate_gain=Range(0, 1000),
        reference_rate=REFERENCE_RATE,
        weights=weights if bond == "rest" else weights | {"cash": "rest"},
    )


class Variances:
    """Our own surface, past the checks of the public function, which would slow a baseline."""

    def __init__(self, bond: float | str = "rest") -> None:
        self._surface = ExactEngine(Case(PLAN, RETURNS, policy_with(bond)))

    def __call__(self, points: Any) -> np.ndarray:
        """Var F and Var C, for M, k2 and p1 along the first axis. Unstable is merely huge."""
        names = ("spread_period", "rate_gain", "weights.equity")
        found = self._surface.evaluate(dict(zip(names, points, strict=True)))
        return np.minimum([found.var_fund, found.var_contribution], 1e12)


def evolution(limit: float) -> float:
    """Vectorised, with the equality as a narrow band, and polished."""
    variances = Variances()
    band = optimize.NonlinearConstraint(lambda x: variances(x)[:1] / limit, 1 - 1e-4, 1 + 1e-4)
    found = optimize.differential_evolution(
        lambda x: variances(x)[1],
        BOUNDS,
        constraints=band,
        vectorized=True,
        updating="deferred",
        polish=False,
        rng=0,
    )
    return slsqp(variances, limit, found.x, 1)[0]


def tpe(limit: float) -> float:
    """A sampler cannot land on an equality, so it gets Var F ≥ Vf, the side that binds."""
    variances = Variances()

    def objective(trial: optuna.Trial) -> float:
        fund, cost = variances([trial.suggest_float(str(k), *b) for k, b in enumerate(BOUNDS)])
        trial.set_constraint("fund", 1 - fund / limit)
        return cost

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=0))
    study.optimize(objective, _TRIALS)
    return study.best_value


def slsqp(variances: Variances, limit: float, start: Any, equity: float) -> tuple[float, Any]:
    """In a unit cube and in logarithms, with one call to the surface for both variances."""
    low, width = BOUNDS[:, 0], np.ptp(BOUNDS, axis=1)
    seen: dict[bytes, np.ndarray] = {}

    def logs(x: np.ndarray) -> np.ndarray:
        if x.tobytes() not in seen:
            seen[x.tobytes()] = np.log(variances(low + width * x))
        return seen[x.tobytes()]

    found = optimize.minimize(
        lambda x: logs(x)[1],
        (start - low) / width,
        method="SLSQP",
        bounds=[(0, 1), (0, 1), (0, equity)],
        constraints={"type": "eq", "fun": lambda x: logs(x)[0] - np.log(limit)},
        options={"ftol": 1e-10},
    )
    return float(np.exp(found.fun)) if found.success else np.inf, low + width * found.x


def optimum() -> Iterator[Finding]:
    limit = 8000
    ours, best = timed(
        lambda: minimize(
            var_contribution, PLAN, RETURNS, policy_with("rest"), subject_to=var_fund == limit
        ),
        7,
    )
    least = best.metrics["var_contribution"]
    for name, rival in (("differential evolution", evolution), (f"{_TRIALS} trials of TPE", tpe)):
        theirs, found = timed(lambda: rival(limit))  # noqa: B023
        agree(least * (1 - 1e-7) <= found < 2 * least, f"{least} against {found} by {name}")
        work = f"Least Var C with Var F = Vf over M, k2 and p1, beside {name}"
        yield faster(work, ours, theirs, 10, f"Var C is {least:.4f} against {found:.4f}.")


def optima_map() -> Iterator[Finding]:
    bonds, limits = np.linspace(0, 0.9, 50), np.linspace(6000, 16000, 50)
    changes = {
        "policy.rate_gain": {"min": 0, "max": 1000},
        "policy.weights": {"equity": {"min": 0, "max": 1}, "bond": 0, "cash": "rest"},
        "sweep": {"policy.weights.bond": bonds, "constants.vf": limits},
    }
    ours, sweep = timed(lambda: run_study("steadiest-contributions", changes).answer)
    least = np.array([row["metrics"]["var_contribution"] for row in sweep.rows])

    def cell_by_cell() -> np.ndarray:
        costs = []
        for bond in bonds.tolist():
            variances, start = Variances(bond), np.array([5, 200, (1 - bond) / 2])
            costs += [slsqp(variances, limit, start, 1 - bond)[0] for limit in limits]
        return np.array(costs)

    theirs, found = timed(cell_by_cell, 1)
    same = np.isclose(found, least, rtol=1e-6)
    agree(sweep.counts == {"optimal": 2500} and (same | (found > least)).all(), "every optimum")
    agree(same.mean() > 0.9, "most optima")
    detail = f"SLSQP finds the same optimum in {same.sum():,} cells, and a better one in none."
    yield faster(
        "A 50 × 50 map of those optima, beside SLSQP cell by cell", ours, theirs, 20, detail
    )
