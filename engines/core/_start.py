"""Today's state of the returns: stationary, given what the user has seen."""

from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from ...models import Horizon, InputError
from ...models.economy import SampledReturns, SeriesSpace
from ...models.values import Array, suggest
from ._case import Case


@dataclass(frozen=True)
class Start:
    """The mean of x(0), and how much of its stationary covariance is explained."""

    mean: Array
    explained: Array


def start_of(case: Case, horizon: Horizon | None) -> Start:
    """Whatever a liability at market rates reads is known today: if not given, it is its mean."""
    seen = _given_inflation(case, _given_what_is_seen(case, horizon))
    if horizon is None or case.exposure is None:
        return seen
    read, unknown = case.exposure.directions, case.space.state_covariance - seen.explained
    values, vectors = np.linalg.eigh(read @ unknown @ read.T)
    is_open = values > 1e-13 * np.trace(read @ case.space.state_covariance @ read.T)
    root = unknown @ read.T @ vectors[:, is_open] / np.sqrt(values[is_open])
    return Start(seen.mean, seen.explained + root @ root.T)


def _given_inflation(case: Case, seen: Start) -> Start:
    """Take any series of inflation as known today: as ``last``, or else at its expected value."""
    space, inflation = case.space, case.plan.inflation_risk
    known = dict(space.series) if isinstance(space, SeriesSpace) else {}
    given = inflation.series if inflation and inflation.last is not None else None
    if inflation and given and given not in known:
        problem = "the scenarios fix where inflation starts, so it would be ignored"
        raise InputError(problem, "Remove it", "inflation.last", inflation.last)
    for name in sorted(known, key=lambda name: name != given):
        loading = known[name].loading
        with_series = (space.state_covariance - seen.explained) @ loading
        variance, surprise = loading @ with_series, 0.0
        if inflation and inflation.last is not None and name == given:
            surprise = inflation.last - known[name].mean - float(loading @ seen.mean)
        if variance > 1e-13 * np.trace(space.state_covariance):
            explained = seen.explained + np.outer(with_series, with_series) / variance
            seen = Start(seen.mean + with_series * surprise / variance, explained)
        else:
            seen = Start(seen.mean + loading * surprise, seen.explained)
    return seen


def _given_what_is_seen(case: Case, horizon: Horizon | None) -> Start:
    """Condition the Gaussian state on today's short rate and on past returns."""
    space, states = case.space, case.space.states
    if horizon is None or (horizon.short_rate is None and horizon.last_return is None):
        return Start(np.zeros(states), np.zeros((states, states)))
    seen = _past_returns(case, horizon)
    powers = [np.linalg.matrix_power(space.transition, lag) for lag in range(len(seen) + 1)]
    same_year = space.state_loadings @ space.state_covariance @ space.state_loadings.T
    same_year = same_year + space.asset_shocks @ space.asset_shocks.T

    def between(one: tuple[int, int, float], other: tuple[int, int, float]) -> float:
        (lag, asset, _), (earlier_lag, earlier, _) = sorted((one, other))
        if lag == earlier_lag:
            return float(same_year[asset, earlier])
        carried = powers[earlier_lag - lag - 1] @ space.state_return_covariance[earlier]
        return float(space.state_loadings[asset] @ carried)

    with_state = np.array([powers[lag] @ space.state_return_covariance[k] for lag, k, _ in seen])
    with_state = with_state.reshape(len(seen), states)
    among = np.array([[between(a, b) for b in seen] for a in seen]).reshape(len(seen), len(seen))
    surprises = [np.log1p(value) - space.means[asset] for _, asset, value in seen]
    if seen and not np.abs(with_state).max(initial=0):
        _refuse("last_return", horizon.last_return, "past returns say nothing of later ones here")
    if horizon.short_rate is not None:
        rate = space.short_rate or space.market_rate
        with_own = space.state_covariance @ rate.loading if rate else np.zeros(states)
        if rate is None or not with_own.any() or isinstance(case.returns, SampledReturns):
            _refuse("short_rate", horizon.short_rate, "these returns have no short rate to start")
        with_rate = (with_state @ rate.loading)[:, None]
        among = np.block([[among, with_rate], [with_rate.T, np.array([[rate.loading @ with_own]])]])
        with_state = np.vstack([with_state, with_own])
        surprises.append(horizon.short_rate - rate.mean)
    inverse = np.linalg.pinv(among, rcond=1e-12, hermitian=True)
    if np.abs(among @ inverse @ surprises - surprises).max() > 1e-6:
        problem = "the model cannot produce these figures together, as one of them fixes another"
        raise InputError(problem, "Give fewer", "horizon.last_return", horizon.last_return)
    return Start(with_state.T @ inverse @ surprises, with_state.T @ inverse @ with_state)


def _refuse(key: str, value: object, reason: str) -> NoReturn:
    raise InputError(f"{reason}, so it would be ignored", "Remove it", f"horizon.{key}", value)


def _past_returns(case: Case, horizon: Horizon) -> list[tuple[int, int, float]]:
    """Each as its lag, its asset's position, and its value."""
    given, names = horizon.last_return, case.returns.asset_names
    if given is None:
        return []
    if not isinstance(given, dict):
        if len(names) > 1:
            remedy = f"Give it by asset, as {{ {names[0]} = 0.05 }}"
            raise InputError(
                "these returns have several assets", remedy, "horizon.last_return", given
            )
        values = given if isinstance(given, tuple) else (given,)
        return [(lag, 0, value) for lag, value in enumerate(reversed(values))]
    for name in [name for name in given if name not in names]:
        remedy = suggest(name, names) if names else "Give one number"
        raise InputError(
            "the returns have no such asset", remedy, f"horizon.last_return.{name}", given[name]
        )
    return [(0, names.index(name), value) for name, value in given.items()]
