"""The actuarial value of the assets."""

from dataclasses import replace
from typing import Any

import numpy as np

from ...models.plan import deferred_by_year, deferred_today
from ...models.policy import rule_values
from ...models.values import Array
from ..core import Case, compiled
from ._loops import add_multiple, clipped
from ._step import LinearTerms, PathDecision, PathState, Setup, Step


def smoothing_steps(case: Case) -> list[Step]:
    policy = case.policy
    if policy.smoothing == "gap":
        return [GapSmoothing(policy)]
    has_opening = case.plan.deferred_gains or case.plan.actuarial_assets is not None
    if has_opening or rule_values(policy).keys() & set(LayerSmoothing.keys):
        return [LayerSmoothing(policy)]
    return []


class LayerSmoothing(Step):
    """Each gain is recognised evenly over some years. The corridor then limits the result."""

    keys = ("smoothing", "corridor", "smoothing_years")

    @property
    def gains_read(self) -> int:
        return int(max(self.policy.smoothing_years, 1) - 1)

    def start(self, setup: Setup, state: PathState) -> None:
        ages = np.arange(self.gains_read)
        self._unrecognised = (self.gains_read - ages) / (self.gains_read + 1) * setup.deflator**ages
        self._opening = self._opening_deferred(setup).tolist()
        self._corridor = _limits_of(self.policy.corridor)
        (self._value,) = state.memory.rows(1)

    def _opening_deferred(self, setup: Setup) -> Array:
        own = deferred_by_year(setup.case.plan, self.policy.smoothing_years, len(setup.years) - 1)
        return np.asarray(own * setup.deflator**setup.years)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        opening, unrecognised = self._opening[year], self._unrecognised
        _smooth(
            year, state.assets, opening, unrecognised, state.gains, *self._corridor, self._value
        )
        state.actuarial_assets = self._value

    def linear(self) -> LinearTerms | None:
        if rule_values(self.policy).keys() & set(self.keys):
            return None
        return LinearTerms(
            lambda setup, line: replace(line, deferred=self._opening_deferred(setup)),
            in_long_run=True,
        )


class GapSmoothing(Step):
    """A share of the gap between market value and the expected actuarial value is recognised."""

    keys = LayerSmoothing.keys

    def start(self, setup: Setup, state: PathState) -> None:
        self._interest, self._kept = (
            setup.interest.tolist(),
            1 - 1 / max(self.policy.smoothing_years, 1),
        )
        self._corridor = _limits_of(self.policy.corridor)
        self._value, self._deferred = state.memory.rows(2)
        self._deferred[:] = deferred_today(setup.case.plan)

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        interest, kept = (self._interest[year - 1], self._kept) if year else (1.0, 1.0)
        gain = state.gains[year % len(state.gains)]
        _close_gap(interest, kept, *self._corridor, state.assets, gain, self._deferred, self._value)
        state.actuarial_assets = self._value


@compiled
def _close_gap(
    interest: float,
    kept: float,
    low: float,
    high: float,
    assets: Array,
    gain: Array,
    deferred: Array,
    value: Array,
) -> None:
    for path in range(len(assets)):
        smoothed = assets[path] - kept * (interest * deferred[path] + gain[path])
        if high:
            smoothed = clipped(smoothed, low * assets[path], high * assets[path])
        value[path] = smoothed
        deferred[path] = assets[path] - smoothed


def _limits_of(corridor: float | tuple[float, float] | None) -> tuple[float, float]:
    """Return the corridor's two limits, or zeros if there is none."""
    if corridor is None:
        return 0.0, 0.0
    if isinstance(corridor, tuple):
        return corridor
    return 1 - corridor, 1 + corridor


@compiled
def _smooth(
    year: int,
    assets: Array,
    opening: float,
    unrecognised: Array,
    gains: Array,
    low: float,
    high: float,
    value: Array,
) -> None:
    count = min(len(unrecognised), year)
    # Two years of gains to a pass over a short stretch, so that the total stays in the cache.
    for first in range(0, len(assets), 1024):
        market, smoothed = assets[first : first + 1024], value[first : first + 1024]
        for path in range(len(market)):
            smoothed[path] = market[path] - opening
        for age in range(0, count - 1, 2):
            newer, older = (
                gains[(year - age) % len(gains), first:],
                gains[(year - age - 1) % len(gains), first:],
            )
            share, older_share = unrecognised[age], unrecognised[age + 1]
            for path in range(len(market)):
                smoothed[path] -= share * newer[path] + older_share * older[path]
        if count % 2:
            oldest = gains[(year - count + 1) % len(gains), first:]
            add_multiple(-unrecognised[count - 1], oldest, smoothed)
        if high:
            for path in range(len(market)):
                smoothed[path] = clipped(smoothed[path], low * market[path], high * market[path])


class ChangeSmoothing(Step):
    """Each gain is smoothed by the policy in force when it shows, and keeps that schedule."""

    keys = LayerSmoothing.keys

    def start(self, setup: Setup, state: PathState) -> None:
        self.setup, self._today, years = setup, setup.case.today.policy, setup.years
        today: Any = self._today
        self._layered = state.memory.rows(len(years))
        self._gap, self._value = state.memory.rows(2)
        self._layered[:] = self._gap[:] = 0.0
        if today.smoothing == "gap":
            self._gap[:] = deferred_today(setup.case.plan)
        else:
            opening = deferred_by_year(setup.case.plan, today.smoothing_years, len(years) - 1)
            self._layered[:] = (opening * setup.deflator**years)[:, None]

    def apply(self, year: int, state: PathState, decision: PathDecision) -> None:
        policy: Any = self._today if year < self.setup.case.change_year else self.policy
        gain = state.gains[year % len(state.gains), : len(state.assets)]
        is_gap, count = policy.smoothing == "gap", max(policy.smoothing_years, 1)
        if not is_gap:
            for age, deferred in enumerate(self._layered[year : year + count - 1]):
                deferred += gain * ((count - 1 - age) / count * self.setup.deflator**age)
        if year:
            closing: Any = policy if is_gap else self._today
            self._gap *= self.setup.interest[year - 1]
            if is_gap:
                self._gap += gain
            self._gap *= 1 - 1 / max(closing.smoothing_years, 1)
        self._value[:] = state.assets - self._layered[year] - self._gap
        low, high = _limits_of(policy.corridor)
        if high:
            self._value.clip(low * state.assets, high * state.assets, out=self._value)
        if is_gap:
            self._gap[:] = state.assets - self._layered[year] - self._value
        state.actuarial_assets = self._value
