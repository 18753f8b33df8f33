"""Metrics of simulated paths. Each gives a number for every path, and an estimate from those.

An estimate comes with its influence values, whose mean is its error to first order. So the
standard error of any sum of metrics follows, with their correlations allowed for.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...models import InputError
from ...models.policy import MOST_YEARS, read_level, read_payroll_share
from ...models.values import Array, read_rate, read_share, show, whole, within

# A floor or a cap puts many paths exactly on a round number, give or take rounding.
_ROUNDING = 1e-12

Estimate = tuple[float, Array]


@dataclass(frozen=True)
class Paths:
    """A block of paths in the result's money, by year and then path."""

    fund: Array
    contribution: Array
    depleted: Any
    liability: Array
    payroll: Array | None
    valuation_rate: float
    to_nominal: Array
    """By year: what turns a contribution into money of its day, valued at its year's start."""

    @cached_property
    def funded_ratio(self) -> Array:
        return _share(self.fund, self.liability, 1.0)

    @cached_property
    def contribution_rate(self) -> Array:
        assert self.payroll is not None
        return _share(self.contribution, self.payroll, 0.0)


def _share(amounts: Array, bases: Array, if_none: float) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        shares: Array = amounts / bases[:, None]
    shares[bases <= 0] = if_none
    return shares


def mean_of(values: Array, *_: float) -> Estimate:
    mean = float(values.mean())
    return mean, values - mean


def variance_of(values: Array) -> Estimate:
    squares = (values - values[0] - (values - values[0]).mean()) ** 2
    variance = float(squares.sum() / (len(values) - 1))
    return variance, squares - variance


def root_of(variance: Estimate) -> Estimate:
    deviation = math.sqrt(max(variance[0], 0))
    return deviation, variance[1] / (2 * deviation) if deviation else 0 * variance[1]


def _quantile(values: Array, share: float) -> Estimate:
    reach = 2 * math.sqrt(share * (1 - share) / len(values))
    shares = [max(share - reach, 0), share, min(share + reach, 1)]
    low, middle, high = np.quantile(values, shares)
    below = np.argsort(np.argsort(values, kind="stable"), kind="stable") < share * len(values)
    return float(middle), (share - below) * (high - low) / (shares[2] - shares[0])


def cvar_of(values: Array, level: float) -> Estimate:
    """Rockafellar and Uryasev's form, which splits the path that straddles the tail's edge."""
    edge = np.quantile(values, level, method="inverted_cdf")
    return mean_of(edge + np.maximum(values - edge, 0) / (1 - level))


def _pooled_deviation(sums: Array) -> Estimate:
    (mean, mean_error), (square, square_error) = mean_of(sums[0]), mean_of(sums[1])
    return root_of((square - mean**2, square_error - 2 * mean * mean_error))


def _changes(paths: Paths) -> Array:
    changes = np.diff(paths.contribution, axis=0)
    return np.stack([changes.mean(axis=0), (changes**2).mean(axis=0)])


def _rises(paths: Paths, rise: float, years: int) -> Any:
    rates, found = paths.contribution_rate, np.zeros(len(paths.depleted), dtype=bool)
    for year in range(1, len(rates)):
        found |= rates[year] - rates[max(year - years, 0) : year].min(axis=0) >= rise - _ROUNDING
    return found


def _present_value(paths: Paths, rate: float | None = None) -> Array:
    years = np.arange(len(paths.to_nominal) - 1)
    factors = (
        paths.to_nominal[:-1] / (1 + (paths.valuation_rate if rate is None else rate)) ** years
    )
    values: Array = np.einsum("t,tp->p", factors, paths.contribution[:-1])
    return values


def _read_ratio(value: object) -> float:
    ratio = read_share(value)
    if not 0 <= ratio <= 5:
        raise InputError(f"{ratio:g} is not a funded ratio", "Write 40% as 0.4 or 40%")
    return ratio


@dataclass(frozen=True)
class _Kind:
    usage: str
    readers: Sequence[Callable[[object], float]]
    per_path: Callable[..., Any]
    estimate: Callable[..., Estimate] = mean_of
    optional: int = 0
    needs_payroll: bool = False
    needs_horizon: bool = True


def _final(amount: str, **needs: bool) -> _Kind:
    read_chance = within(read_share, 0, 1, strictly=True)
    return _Kind(
        "(0.05)",
        [read_chance],
        lambda p, _: getattr(p, amount)[-1],
        _quantile,
        needs_horizon=False,
        **needs,
    )


KINDS = {
    "prob_funded_below": _Kind(
        "(0.4)", [_read_ratio], lambda p, x: p.funded_ratio.min(axis=0) <= x + _ROUNDING
    ),
    "prob_contribution_above": _Kind(
        "(0.3)",
        [read_payroll_share],
        lambda p, x: p.contribution_rate.max(axis=0) >= x - _ROUNDING,
        needs_payroll=True,
    ),
    "prob_contribution_rise": _Kind(
        "(0.1, 5)", [read_payroll_share, whole(1, MOST_YEARS)], _rises, needs_payroll=True
    ),
    "prob_depleted": _Kind("", [], lambda p: p.depleted),
    "quantile_fund": _final("fund"),
    "quantile_funded_ratio": _final("funded_ratio"),
    "quantile_contribution": _final("contribution"),
    "quantile_contribution_rate": _final("contribution_rate", needs_payroll=True),
    "cvar_deficit": _Kind(
        "(0.95)",
        [read_level],
        lambda p, _: p.liability[-1] - p.fund[-1],
        cvar_of,
        needs_horizon=False,
    ),
    "pv_contributions": _Kind("", [read_rate], _present_value, optional=1),
    "sd_contribution_change": _Kind("", [], _changes, _pooled_deviation),
}


@dataclass(frozen=True)
class PathMetric:
    kind: str
    arguments: tuple[float, ...]

    @classmethod
    def of(cls, kind: str, *arguments: object) -> "PathMetric":
        rule = KINDS[kind]
        if not len(rule.readers) - rule.optional <= len(arguments) <= len(rule.readers):
            raise InputError(
                f"{kind} has the wrong number of arguments", f"Write {kind}{rule.usage}"
            )
        try:
            return cls(
                kind, tuple(read(a) for read, a in zip(rule.readers, arguments, strict=False))
            )
        except InputError as error:
            problem = f"{error.problem}, in {kind}({show(list(arguments))[1:-1]})"
            raise InputError(problem, error.remedy) from None

    @property
    def name(self) -> str:
        listed = ", ".join(f"{argument:.12g}" for argument in self.arguments)
        return f"{self.kind}({listed})" if listed else self.kind

    def per_path(self, paths: Paths) -> Array:
        return np.array(KINDS[self.kind].per_path(paths, *self.arguments), dtype=float)

    def estimate(self, values: Array) -> Estimate:
        return KINDS[self.kind].estimate(values, *self.arguments)
