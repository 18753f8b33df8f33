"""The named factors that move a liability: drawn at random, or as a stress path states them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ...models import InputError, Plan, ScenarioReturns, StressPath
from ...models.economy import StateSpace
from ...models.indexation import FUND
from ...models.values import Array, NoSuchCaseError, suggest
from ..core import Case
from ._protocol import Drawn, Factor, Stream

INFLATION, EXPECTED_INFLATION = "inflation", "expected_inflation"
"""The year's inflation; and how far expected inflation has moved by the year's start."""
REVISION, PAY = "revisions", "pay"
"""What the year multiplies the liability by; and pay, beyond what inflation does."""
_LEAST_INFLATION = -0.9
_scenario_covariances: WeakKeyDictionary[StateSpace, Array] = WeakKeyDictionary()
"""Every policy of a search asks for the same one."""


def random_factors(plan: Plan) -> list[Factor]:
    """Return those that a simulation of this plan draws."""
    factors: list[Factor] = []
    if plan.inflation_risk:
        factors.append(_Inflation(plan))
    if plan.market and plan.market.inflation_series:
        factors.append(_ExpectedInflation(plan.market.inflation_series))
    if plan.liability_change:
        factors.append(_Revisions())
    return factors


def stated_factors(plan: Plan, path: StressPath, years: int) -> dict[str, Array]:
    """Return every factor's value in each year from 0 of a stress path."""
    factors = {
        EXPECTED_INFLATION: _moved_by_start(path.expected_inflation_change, years),
        REVISION: _Revisions().along(path, years),
        PAY: 1 + _padded(path.pay_change, years),
    }
    if plan.inflation is not None:
        factors[INFLATION] = _Inflation(plan).along(path, years)
    return factors


def _padded(stated: Sequence[float], years: int) -> Array:
    return np.pad(np.array(stated, dtype=float), (0, years + 1 - len(stated)))


def _moved_by_start(changes: Sequence[float], years: int) -> Array:
    return _padded([0.0, *changes], years).cumsum()


@dataclass(frozen=True)
class _Inflation:
    plan: Plan
    name = INFLATION

    def start(self, case: Case, stream: Stream) -> Callable[[Drawn], Array]:
        model = self.plan.inflation_risk
        assert model
        if series := model.series:
            return lambda drawn: drawn.series(series)[1].clip(_LEAST_INFLATION)
        mean = self.plan.inflation if model.mean is None else model.mean
        assert mean is not None
        assert model.shock is not None
        weights, own = inflation_loadings(case)
        weights, own = model.shock * weights, model.shock * own
        last = np.asarray(mean if model.last is None else model.last)

        def next_year(drawn: Drawn) -> Array:
            nonlocal last
            inflation = stream.normals(1)[0]
            inflation *= own
            inflation += mean + model.persistence * (last - mean)
            if weights.any():
                inflation += drawn.surprise(weights)
            last = np.maximum(inflation, _LEAST_INFLATION, out=inflation)
            return np.asarray(last)

        return next_year

    def along(self, path: StressPath, years: int) -> Array:
        values = (self.plan.inflation or 0) + _moved_by_start(path.expected_inflation_change, years)
        values[: len(path.inflation)] = path.inflation
        return values


def _covariance_of_surprises(case: Case) -> Array:
    """In scenarios, a mean return that changes from year to year is no surprise."""
    if not isinstance(case.returns, ScenarioReturns):
        return np.asarray(case.space.asset_shocks @ case.space.asset_shocks.T)
    if case.space not in _scenario_covariances:
        logs = np.log1p(np.array(list(case.returns.assets.values())))
        logs -= logs[:, :1].copy()  # A return that all scenarios share then leaves exactly 0.
        surprises = (logs - logs.mean(axis=1, keepdims=True)).reshape(len(logs), -1)
        _scenario_covariances[case.space] = surprises @ surprises.T / surprises.shape[1]
    return _scenario_covariances[case.space]


def inflation_loadings(case: Case) -> tuple[Array, float]:
    """Return how much of each asset's surprise, and of its own, inflation's unit surprise has."""
    assert case.plan.inflation_risk
    given, names = case.plan.inflation_risk.correlations, case.returns.asset_names or (FUND,)
    covariance = _covariance_of_surprises(case) if given else np.eye(len(names))
    deviations = np.sqrt(np.diag(covariance))
    for name, value in given.items():
        key = f"inflation.correlations.{name}"
        if name not in names:
            raise InputError("the returns have no such asset", suggest(name, names), key, value)
        if value and not deviations[names.index(name)]:
            raise InputError("this asset's return holds no surprise", "Remove it", key, value)
    shared = deviations * np.array([given.get(name, 0.0) for name in names])
    weights = np.linalg.pinv(covariance, hermitian=True) @ shared
    explained = float(weights @ shared)
    if explained > 1 + 1e-9 or not np.allclose(covariance @ weights, shared, atol=1e-9):
        raise NoSuchCaseError(
            "these cannot hold together with the assets' own correlations, given that an asset "
            "which is left out has none",
            "Make them smaller, and give assets that move together much the same correlation",
            "inflation.correlations",
            given,
        )
    return weights, float(np.sqrt(max(1 - explained, 0)))


@dataclass(frozen=True)
class _ExpectedInflation:
    series: str
    name = EXPECTED_INFLATION

    def start(self, case: Case, stream: Stream) -> Callable[[Drawn], Array]:
        anchors: list[Array] = []

        def next_year(drawn: Drawn) -> Array:
            now = drawn.series(self.series)[0]
            if not anchors:
                anchors.append(now)
            return now - anchors[0]

        return next_year

    def along(self, path: StressPath, years: int) -> Array:
        return _moved_by_start(path.expected_inflation_change, years)


class _Revisions:
    name = REVISION

    def start(self, case: Case, stream: Stream) -> Callable[[Drawn], Array]:
        model = case.plan.liability_change
        assert model
        trend = model.mean + model.trend_sd * stream.normals(1)[0]

        def next_year(drawn: Drawn) -> Array:
            logs: Array = stream.normals(1)[0]
            logs *= model.sd
            logs += trend
            return np.exp(logs, out=logs)

        return next_year

    def along(self, path: StressPath, years: int) -> Array:
        return 1 + _padded(path.liability_change, years)
