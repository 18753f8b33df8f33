"""The simulation's inner loop. Arrays are by year and then path, so each loop over paths is
vectorised by the compiler. Amounts have payroll growth divided out."""

import threading
from typing import Any

import numpy as np

from ...models.values import Array
from ..core import compiled
from ._rulebook import Rulebook

# Paths taken together: few enough that their history stays in the processor's cache.
_TILE = 512
# The running totals of the layers are added up afresh this often, before rounding can compound.
_REFRESH = 32

_workspace = threading.local()


def project(linear: Rulebook, growth: Array, rate_terms: Array) -> tuple[Array, Array, Any]:
    """The fund and the contribution for years 0 to T, and whether assets ever ran out.

    ``growth`` is 1 + return for each year. ``rate_terms`` has T + 1 rows, or none. The first two
    results last only until this thread's next call, since fresh memory costs as much as the loop.
    """
    years, paths = growth.shape
    size = 2 * (years + 1) * paths
    if len(getattr(_workspace, "memory", ())) < size:
        _workspace.memory = np.empty(size)
    fund, paid = _workspace.memory[:size].reshape(2, years + 1, paths)
    depleted = np.empty(paths, dtype=bool)
    _project(linear, growth, rate_terms, fund, paid, depleted)
    return fund, paid, depleted


@compiled
def _project(
    linear: Rulebook, growth: Array, rate_terms: Array, fund: Array, paid: Array, depleted: Any
) -> None:
    years, paths = growth.shape
    # Rings, in which year t has the row t modulo their length.
    gains = np.empty((len(linear.unrecognised) + 1, _TILE))
    layers, due = np.empty((len(linear.layer_paid) + 1, _TILE)), np.empty((linear.lag + 1, _TILE))
    deficit, payment, balance = np.empty(_TILE), np.empty(_TILE), np.empty(_TILE)
    shortfall, as_assumed = np.empty(_TILE), np.full(_TILE, linear.net_interest / linear.deflator)
    for first in range(0, paths, _TILE):
        last = min(first + _TILE, paths)
        n = last - first
        fund[0, first:last] = linear.assets
        shortfall[:] = 0.0
        for t in range(years + 1):
            now, since = fund[t, first:last], t % linear.interval
            if since == 0:
                corridor = (
                    (linear.corridor_low, linear.corridor_high)
                    if linear.has_corridor
                    else (0.0, 0.0)
                )
                _value(t, now, linear.target[t], linear.unrecognised, gains, corridor, deficit)
            source, share = deficit, linear.share_paid[t]
            if linear.layered:
                _roll(
                    t,
                    n,
                    linear.layer_left,
                    linear.layer_paid,
                    linear.net_interest,
                    linear.payment_step,
                    layers,
                    payment,
                    balance,
                )
                _add_layer(
                    n,
                    since == 0,
                    linear.layer_paid[0],
                    deficit,
                    layers[t % len(layers)],
                    payment,
                    balance,
                )
                source, share = payment, 1.0
            base, timing, owed = linear.base[t], linear.timing, due[t % len(due)]
            for p in range(n):
                owed[p] = (base + share * source[p]) * timing
            if len(rate_terms):
                _add(n, timing, rate_terms[t - since, first:last], owed)

            # A lagged valuation sets a share of payroll, and today's covers the first years.
            owed, scale = due[max(t - linear.lag, 0) % len(due)], linear.payroll_since_valuation[t]
            floor, cap, contribution = linear.floor[t], linear.cap[t], paid[t, first:last]
            for p in range(n):
                contribution[p] = _clip(owed[p] * scale, floor, cap)
            # The last year has no return to come, so its cash flow is only checked.
            factors = growth[t, first:last] if t < years else as_assumed
            after, gain = (
                fund[t + 1, first:last] if t < years else deficit,
                gains[(t + 1) % len(gains)],
            )
            basis = (linear.benefits[t], timing, linear.net_interest, linear.deflator)
            if linear.is_mid_year:
                _grow_from_middle(basis, now, contribution, factors, after, gain, shortfall)
            else:
                _grow(basis, now, contribution, factors, after, gain, shortfall)
        depleted[first:last] = shortfall[:n] > linear.rounding


@compiled
def _larger(one: float, other: float) -> float:
    """The built-in max, with its care for NaN, is not vectorised."""
    return other if one < other else one


@compiled
def _clip(value: float, low: float, high: float) -> float:
    return high if value > high else _larger(value, low)


@compiled
def _add(n: int, factor: float, terms: Array, totals: Array) -> None:
    for p in range(n):
        totals[p] += factor * terms[p]


@compiled
def _value(
    t: int,
    fund: Array,
    target: float,
    unrecognised: Array,
    gains: Array,
    corridor: tuple[float, float],
    deficit: Array,
) -> None:
    """The target less the actuarial value of the assets. A corridor of zeros is none."""
    n, (low, high) = len(fund), corridor
    for p in range(n):
        deficit[p] = target - fund[p]
    for age in range(min(len(unrecognised), t)):
        _add(n, unrecognised[age], gains[(t - age) % len(gains)], deficit)
    if high:
        for p in range(n):
            deficit[p] = _clip(deficit[p], target - high * fund[p], target - low * fund[p])


@compiled
def _roll(
    t: int,
    n: int,
    left: Array,
    paid: Array,
    net: float,
    step: float,
    layers: Array,
    payment: Array,
    balance: Array,
) -> None:
    """Move the total payment and balance of the earlier layers on to year t."""
    term = len(paid)
    if t % _REFRESH == 0:
        payment[:] = 0.0
        balance[:] = 0.0
        for age in range(1, min(term, t + 1)):
            _add(n, paid[age], layers[(t - age) % len(layers)], payment)
            _add(n, left[age], layers[(t - age) % len(layers)], balance)
        return
    for p in range(n):
        balance[p] = (balance[p] - payment[p]) * net
        payment[p] *= step
    # Only a layer's last payment, and the nothing after it, differ from the one before.
    for age in range(max(term - 1, 1), min(term, t) + 1):
        change = (paid[age] if age < term else 0.0) - step * paid[age - 1]
        _add(n, change, layers[(t - age) % len(layers)], payment)


@compiled
def _add_layer(
    n: int,
    is_valuation: bool,
    share: float,
    deficit: Array,
    new: Array,
    payment: Array,
    balance: Array,
) -> None:
    """What the earlier layers do not explain of the deficit is the new one."""
    if not is_valuation:
        new[:] = 0.0
        return
    for p in range(n):
        loss = deficit[p] - balance[p]
        new[p], payment[p], balance[p] = loss, payment[p] + share * loss, deficit[p]


@compiled
def _grow(
    basis: tuple[float, float, float, float],
    fund: Array,
    paid: Array,
    growth: Array,
    after: Array,
    gain: Array,
    shortfall: Array,
) -> None:
    """Where assets would run out, the sponsor pays what is missing of the benefits."""
    benefits, _, net, deflator = basis
    for p in range(len(fund)):
        missing = benefits - fund[p] - paid[p]
        invested, factor = _larger(-missing, 0.0), growth[p] * deflator
        shortfall[p] = _larger(shortfall[p], missing)
        paid[p] += _larger(missing, 0.0)
        after[p], gain[p] = invested * factor, invested * (factor - net)


@compiled
def _grow_from_middle(
    basis: tuple[float, float, float, float],
    fund: Array,
    paid: Array,
    growth: Array,
    after: Array,
    gain: Array,
    shortfall: Array,
) -> None:
    benefits, timing, net, deflator = basis
    for p in range(len(fund)):
        half = np.sqrt(growth[p])
        least = benefits * timing - fund[p] * half
        shortfall[p] = _larger(shortfall[p], least - paid[p])
        paid[p] = _larger(paid[p], least)
        after[p] = (paid[p] - least) * half * deflator
        gain[p] = after[p] - (fund[p] + paid[p] / timing - benefits) * net
