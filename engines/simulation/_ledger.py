"""The figures of a valuation, year by year, and a projection along one given path of returns."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models import StressPath
from ...models.values import Array
from ..core import Case, share_of
from ..exact import year_labels
from ..rules import RateMoves, Setup
from ._years import project


def valuation_figures(
    setup: Setup,
    fund: Array,
    actuarial: Array,
    contribution: Array,
    amortization: Array,
    liability: Array,
) -> dict[str, Array]:
    """From arrays in the result's money, with years along the last axis. If the liability is known,
    each figure rises or falls with one of the others alone, so their quantiles give its own."""
    unit = setup.schedule.unit
    payroll = setup.payroll * unit
    employer = contribution - setup.members * unit
    figures = {
        "actuarial_assets": actuarial,
        "unfunded_liability": liability - actuarial,
        "funded_ratio": share_of(fund, liability, 1.0),
        "actuarial_funded_ratio": share_of(actuarial, liability, 1.0),
        "amortization": amortization,
        "contribution": contribution,
        "employer_contribution": employer,
    }
    if setup.schedule.payroll is not None:
        figures["contribution_rate"] = share_of(contribution, payroll, 0.0)
        figures["employer_rate"] = share_of(employer, payroll, 0.0)
    return figures


@dataclass(frozen=True)
class _GivenMarket:
    """The whole fund's return, and each asset's log response to the year's move of the rate."""

    factor: float
    short_rate: Array | None
    rates: RateMoves | None
    responses: Array | None
    signal: Array

    def growth(self, weights: Array, out: Array) -> Array:
        out[:] = self.factor
        if self.responses is not None:
            out *= np.exp(self.responses @ weights)
        return out


def _markets(setup: Setup, path: StressPath) -> Iterator[_GivenMarket]:
    """A short rate starts at its reference rate."""
    case, years = setup.case, len(setup.years) - 1
    assumed = case.figures.rates_by_year(years, setup.linear.basis.valuation_rate)
    returns = path._by_year(assumed[:-1].tolist())
    changes = np.zeros(years + 1)
    changes[: len(path.rate_change)] = path.rate_change
    for year, given in enumerate([*returns, 0.0]):
        short_rate = setup.linear.values.get("reference_rate")
        rates = responses = None
        if case.exposure:
            moved = changes[:year].sum() * case.exposure.state_response
            rates = RateMoves(moved[:, None])
            if short_rate is not None:
                short_rate = short_rate + case.space.rate_loading @ moved
            if year >= len(path.returns):
                responses = changes[year] * case.exposure.asset_responses
                if path.then is None:
                    given = (1 + given) * case.exposure.carry(setup.terms, year, moved) - 1
        by_path = None if short_rate is None else np.full(1, short_rate)
        signal = case.space.means[:1] if by_path is None else by_path
        yield _GivenMarket(1 + given, by_path, rates, responses, signal)


def follow_path(case: Case, path: StressPath, years: int) -> list[dict[str, Any]]:
    """An entry for each year from 0, in its own money."""
    setup = Setup.of(case, {}, years)
    paths = project(setup, _markets(setup, path), 1, in_full=True)
    assert paths.amortization is not None
    actuarial = paths.fund if paths.actuarial_assets is None else paths.actuarial_assets
    amounts = (paths.fund, actuarial, paths.contribution, paths.amortization, paths.liability)
    figures = valuation_figures(setup, *(values[:, 0] for values in amounts))
    schedule, unit = setup.schedule, setup.schedule.unit
    known = {
        "liability": paths.liability[:, 0],
        "assets": paths.fund[:, 0],
        "payroll": setup.payroll * unit,
        "normal_cost": schedule.normal_cost * setup.timing * unit,
        "benefits": schedule.benefits * setup.timing * unit,
        "expenses": setup.expenses * setup.timing * unit,
    }
    if paths.normal_cost is not None:
        known["normal_cost"] = paths.normal_cost[:, 0]
    to_own_money = setup.deflator**-setup.years / unit
    columns: dict[str, list[Any]] = {}
    for name, values in (known | figures).items():
        columns[name] = (
            values if name.endswith(("_ratio", "_rate")) else values * to_own_money
        ).tolist()
    if schedule.payroll is None:
        for name in ("payroll", "contribution_rate", "employer_rate"):
            columns[name] = [None] * len(unit)
    return [
        year_labels(case.plan, year) | {name: column[year] for name, column in columns.items()}
        for year in range(len(unit))
    ]
