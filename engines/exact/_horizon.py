"""Exact moments at a finite horizon, where the fund is a finite sum of lognormals.

With S(s) the sum of the log returns from year s to year t, the amounts at year t are made of
exp(S(s)) and exp(S(s) − ỹ(s)) for each s below t, and of exp(−ỹ(t)).
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...models import Plan
from ...models.economy import StateSpace
from ...models.plan import figures_of
from ...models.policy import rule_values
from ...models.values import Array
from ..core import FUNDED_TODAY, MEMBERS, Case, Polynomial, Profile, Start
from ..rules import Line, Setup, steps_of
from ._any_state import orbit
from ._independent import IndependentYears
from ._long_run import stability_limits

_CELLS_AT_ONCE = 2_000_000


@dataclass(frozen=True)
class _Joint:
    """The normal law of δ(1..T), net of growth, and of ỹ(0..T). The first axis is the mix."""

    mean: Array
    returns: Array
    rate_mean: Array
    mixed: Array
    rates: Array

    @classmethod
    def of(
        cls, space: StateSpace, start: Start, weights: Array, years: int, growth: float
    ) -> "_Joint":
        forward, h, count = space.transition, space.rate_loading, years + 1
        loadings = orbit(forward.T, weights @ space.state_loadings, count)
        rate_loadings = orbit(forward.T, h[None], count)[0]
        with_state = weights @ space.state_return_covariance
        lagged = np.einsum("pnk,pk->pn", loadings, with_state)
        autocovariance = np.column_stack([space.variance_log(weights), lagged])
        # Entry [t, s] of the next two is for δ(t + 1) and ỹ(s).
        apart = np.arange(years)[:, None] - np.arange(count)
        after, before = loadings @ (space.state_covariance @ h), with_state @ rate_loadings.T
        mixed = np.where(apart >= 0, after[:, np.abs(apart)], before[:, np.abs(apart + 1)])
        rate_lags = np.abs(np.arange(count)[:, None] - np.arange(count))
        rates = (rate_loadings @ (space.state_covariance @ h))[rate_lags]
        loadings = loadings[:, :years]
        known = loadings @ start.explained
        return cls(
            mean=space.mean_log(weights)[:, None] - math.log1p(growth) + loadings @ start.mean,
            returns=autocovariance[:, np.abs(apart[:, :years])] - known @ loadings.swapaxes(1, 2),
            rate_mean=rate_loadings @ start.mean,
            mixed=mixed - known @ rate_loadings.T,
            rates=rates - rate_loadings @ start.explained @ rate_loadings.T,
        )

    def covariance(self, first: int, second: int, with_rate: bool) -> Array:
        """Of the exponents at one year, by row, with those at another."""
        sums = from_each(from_each(self.returns[:, :first, :second], 1), 2)
        if not with_rate:
            return sums
        # A sum that starts at the year itself is empty, which leaves −ỹ(t) alone.
        sums = np.pad(sums, ((0, 0), (0, 1), (0, 1)))
        down, across = (
            np.pad(from_each(self.mixed[:, :rows, : columns + 1], 1), ((0, 0), (0, 1), (0, 0)))
            for rows, columns in ((first, second), (second, first))
        )
        across, rates = across.swapaxes(1, 2), self.rates[: first + 1, : second + 1]
        return np.block(
            [
                [sums[:, :-1, :-1], (sums - down)[:, :-1]],
                [(sums - across)[:, :, :-1], sums - down - across + rates],
            ]
        )

    def log_means(self, year: int, covariance: Array, with_rate: bool) -> Array:
        means = from_each(self.mean[:, :year], 1)
        if with_rate:
            means = np.hstack([means, np.pad(means, ((0, 0), (0, 1))) - self.rate_mean[: year + 1]])
        total: Array = means + np.diagonal(covariance, axis1=1, axis2=2) / 2
        return total


def from_each(terms: Array, axis: int) -> Array:
    """The sum from each term to the last."""
    return np.flip(np.flip(terms, axis).cumsum(axis), axis)


class Projection:
    """A flat batch of linear rules, from today's assets to any year up to the horizon."""

    def __init__(
        self, case: Case, start: Start, years: int, chosen: Mapping[str, ArrayLike]
    ) -> None:
        self.case, self.start, self.years = case, start, years
        self.setup = setup = Setup.of(case, chosen, years)
        self.linear = linear = setup.linear
        self.schedule = schedule = setup.schedule
        self.with_rate = case.uses_rate(chosen)
        line = _line_of(setup)
        factor, intercept, self._cost_share = line.factor, line.intercept, line.cost_share
        rate = case.space.short_rate
        eta = np.exp(linear.values["reference_rate"] - rate.mean) if rate else np.ones(())
        self.shape = np.broadcast_shapes(
            factor.shape[:-1],
            intercept.shape[:-1],
            linear.basis.valuation_rate.shape,
            eta.shape,
            linear.weights.shape[:-1],
        )
        self._factor, self._intercept, self._benefits = (
            self._flat(array, years + 1)
            for array in (factor, intercept, schedule.benefits + setup.expenses)
        )
        self._eta = self._flat(eta[..., None], 1)
        self._weights = self._flat(linear.weights, linear.weights.shape[-1])
        self._found: dict[int, dict[str, Polynomial]] = {}

    def _flat(self, array: Array, width: int) -> Array:
        return np.broadcast_to(array, (*self.shape, width)).reshape(-1, width)

    def _joint(self, mixes: Array) -> _Joint:
        return _Joint.of(self.case.space, self.start, mixes, self.years, self.linear.basis.growth)

    def _kept(self, year: int, rows: slice) -> Array:
        """The share of each earlier year's inflow that later contributions have not undone."""
        kept = np.pad(1 - self._factor[rows, 1:year], ((0, 0), (0, 1)), constant_values=1)[:, :year]
        return np.flip(np.flip(kept, 1).cumprod(1), 1)

    def _amounts(self, year: int, log_means: Array, rows: slice) -> tuple[Array, Array]:
        """F and C as a constant plus terms of mean 1, by policy, amount and power of k2."""
        factor, intercept, eta = self._factor[rows], self._intercept[rows], self._eta[rows]
        kept = np.pad(1 - factor[:, 1:year], ((0, 0), (0, 1)), constant_values=1)[:, :year]
        with np.errstate(divide="ignore"):
            log_kept = from_each(np.log(np.abs(kept)), 1)
        # An employer that pays more than its share may overshoot a deficit.
        sign = np.flip(np.flip(np.sign(kept), 1).cumprod(1), 1)
        inflow, assets = (
            (intercept - self._benefits[rows])[:, :year],
            self.case.figures.opening_assets,
        )
        inflow[:, :1] += (1 - factor[:, :1]) * assets
        constants, terms = (
            np.zeros((len(factor), 2, 2)),
            np.zeros((len(factor), 2, 2, log_means.shape[1])),
        )
        grown = sign * np.exp(log_kept + log_means[:, :year])
        constants[:, 0, 0], terms[:, 0, 0, :year] = assets * (year == 0), inflow * grown
        if self.with_rate:
            terms[:, 0, 1, :year] = -grown
            terms[:, 0, 1, year:-1] = eta * sign * np.exp(log_kept + log_means[:, year:-1])
        terms[:, 1] = -factor[:, year, None, None] * terms[:, 0]
        constants[:, 1, 0] = intercept[:, year] - factor[:, year] * constants[:, 0, 0]
        if self.with_rate:
            constants[:, 1, 1], terms[:, 1, 1, -1] = -1, eta[:, 0] * np.exp(log_means[:, -1])
        unit = self.schedule.unit[year]
        return constants * unit, terms * unit

    def _moments(
        self, joint: _Joint, mix_of: np.ndarray, year: int, rows: slice
    ) -> tuple[Array, Array]:
        covariance = joint.covariance(year, year, self.with_rate)
        log_means = joint.log_means(year, covariance, self.with_rate)
        constants, terms = self._amounts(year, log_means[mix_of], rows)
        relative = np.expm1(covariance.clip(max=700))
        weighted = terms @ (relative[0] if len(relative) == 1 else relative[mix_of][:, None])
        return constants + terms.sum(axis=-1), weighted @ terms.swapaxes(-1, -2)

    def _polynomials(self, means: Array, products: Array) -> dict[str, Polynomial]:
        moments: dict[str, Polynomial] = {}
        for k, amount in enumerate(("fund", "contribution")):
            mean, product = means[:, k].T, products[:, k].T
            variance = [product[0, 0], 2 * product[0, 1], product[1, 1]]
            for name, parts in ((f"mean_{amount}", list(mean)), (f"var_{amount}", variance)):
                finite = np.isfinite(parts).all(axis=0)  # Or it has overflowed.
                moments[name] = tuple(
                    np.where(finite, part, 0.0 if power else np.inf).reshape(self.shape)
                    for power, part in enumerate(parts if self.with_rate else parts[:1])
                )
        return moments

    def _profile(self, year: int, moments: dict[str, Polynomial]) -> Profile:
        plan, values = self.case.plan, dict(self.linear.values)
        values["liability"] = self.schedule.liability[..., year] * self.schedule.unit[year]
        if self.case.exposure:
            values["liability"] = moments["mean_liability"][0]
            values["hedge_ratio"] = self.case.hedge_ratio(self.linear, from_today=True)
        values[FUNDED_TODAY] = np.asarray(
            figures_of(plan).opening_assets / self.linear.basis.liability
        )
        if plan.member_rate is not None:
            values[MEMBERS] = np.asarray(self.setup.members[year] * self.schedule.unit[year])
        return Profile(
            values,
            moments,
            np.broadcast_shapes(
                self.shape, *(v.shape for k, v in values.items() if k != "rate_gain")
            ),
            stability_limits(self.case.space, self.linear)
            if has_stability_limits(self.case)
            else {},
        )

    def profile(self) -> Profile:
        """At the horizon."""
        return self._profile(self.years, self.moments(self.years))

    def moments(self, year: int) -> dict[str, Polynomial]:
        """Few questions read any year but the horizon, and those that do read them all."""
        if year not in self._found:
            years = [year] if year == self.years else range(self.years)
            self._found |= zip(years, self._moments_in(years), strict=True)
        return self._found[year]

    def _moments_in(self, years: Sequence[int]) -> Iterator[dict[str, Polynomial]]:
        return (self._polynomials(*moments) for moments in self._in_years(years))

    def _in_years(self, years: Sequence[int]) -> Iterator[Sequence[Array]]:
        if not self.case.space.states:
            return map(self._independent.moments, years)
        size = max(1, _CELLS_AT_ONCE // ((1 + self.with_rate) * self.years + 1) ** 2)
        parts = []
        for first in range(0, len(self._weights), size):
            rows = slice(first, first + size)
            mixes, mix_of = np.unique(self._weights[rows], axis=0, return_inverse=True)
            with np.errstate(over="ignore", invalid="ignore"):
                joint = self._joint(mixes)
                parts.append([self._moments(joint, mix_of.ravel(), year, rows) for year in years])
        by_year = zip(*parts, strict=True)
        return ([*map(np.concatenate, zip(*chunks, strict=True))] for chunks in by_year)

    @cached_property
    def _independent(self) -> IndependentYears:
        timing = self._flat(self.setup.timing, self.years + 1)
        line = Line(self._intercept, self._factor)
        return IndependentYears(self.setup, self._weights, line, self._benefits, timing)

    def each_year(self) -> list[dict[str, float]]:
        """For one policy, from year 0."""
        amounts = (
            "fund",
            "contribution",
            *(("liability", "surplus") if self.case.exposure else ()),
        )
        names = [f"{kind}_{amount}" for amount in amounts for kind in ("mean", "var", "sd")]
        columns: dict[str, list[float]] = {name: [] for name in names}
        for year in range(self.years + 1):
            outcome = self._profile(year, self.moments(year)).at()
            for name, column in columns.items():
                column.append(float(outcome[name]))
        return year_records(self.setup, columns)

    def autocovariances(self, lags: int) -> Array:
        """For one policy, of F and of C at the horizon with each of the years before it."""
        if not self.case.space.states:
            return self._independent.autocovariances(lags)
        joint, with_rate = self._joint(self._weights), self.with_rate
        powers = np.array([1.0, float(self.linear.values.get("rate_gain", 0))])

        def terms(year: int) -> Array:
            log_means = joint.log_means(year, joint.covariance(year, year, with_rate), with_rate)
            return np.asarray(powers @ self._amounts(year, log_means, slice(None))[1][0])

        last = terms(self.years)
        found: Array = np.empty((lags + 1, 2))
        for lag in range(lags + 1):
            relative = np.expm1(joint.covariance(self.years, self.years - lag, with_rate)[0])
            found[lag] = (last @ relative * terms(self.years - lag)).sum(axis=1)
        return found


def year_labels(plan: Plan, year: int) -> dict[str, Any]:
    return (
        {"year": year} if plan.year is None else {"year": year, "calendar_year": plan.year + year}
    )


def year_records(setup: Setup, columns: Mapping[str, Sequence[float]]) -> list[dict[str, Any]]:
    """A result's ``years``: these columns, and the plan's own figures."""
    plan, schedule = setup.case.plan, setup.schedule
    own = {
        "liability": schedule.liability,
        "normal_cost": schedule.normal_cost * schedule.timing,
        "benefits": schedule.benefits * schedule.timing,
        "payroll": schedule.payroll,
    }
    shown = {
        name: (array * schedule.unit).tolist() for name, array in own.items() if array is not None
    }
    if "mean_liability" in columns:
        shown["liability"] = columns["mean_liability"]
    return [
        year_labels(plan, year)
        | {name: column[year] for name, column in {**columns, **shown}.items()}
        for year in setup.years.tolist()
    ]


def has_stability_limits(case: Case) -> bool:
    """Whether the fund would go on for ever as under a plain open period, or under layers."""
    if case.figures.has_yearly_figures or case.is_mid_year:
        return False
    keys = rule_values(case.policy).keys() - {"existing_bases", "amortization", "payment_growth"}
    return not keys or case.policy.method == "losses"


def _line_of(setup: Setup) -> Line:
    line = Line(setup.schedule.normal_cost, np.zeros(len(setup.years)))
    for step in steps_of(setup.case):
        terms = step.linear()
        assert terms, "the engine refuses a step that is not linear"
        assert terms.at_horizon
        line = terms.at_horizon(setup, line)
    return line
