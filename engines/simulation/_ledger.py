"""The figures of a valuation, year by year, and a projection along one given path of returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models.values import Array
from ..core import Case, share_of
from ..exact import year_labels
from ..rules import Setup
from ._years import project


def valuation_figures(
    setup: Setup, fund: Array, actuarial: Array, contribution: Array, amortization: Array
) -> dict[str, Array]:
    """From arrays in the result's money, with years along the last axis. Each figure rises or
    falls with one of the four alone, so their quantiles give its quantiles."""
    unit = setup.schedule.unit
    liability, payroll = setup.schedule.liability * unit, setup.payroll * unit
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
    """The whole fund's return, whatever its mix."""

    factor: float
    short_rate: Array | None

    def growth(self, weights: Array, out: Array) -> Array:
        out[:] = self.factor
        return out


def follow_path(case: Case, returns: Sequence[float]) -> list[dict[str, Any]]:
    """An entry for each year from 0, in its own money. A short rate stays at its reference rate."""
    setup = Setup.of(case, {}, len(returns))
    reference = setup.linear.values.get("reference_rate")
    rate = None if reference is None else np.full(1, reference)
    paths = project(setup, [_GivenMarket(1 + one, rate) for one in (*returns, 0)], 1, in_full=True)
    assert paths.amortization is not None
    actuarial = paths.fund if paths.actuarial_assets is None else paths.actuarial_assets
    amounts = (paths.fund, actuarial, paths.contribution, paths.amortization)
    figures = valuation_figures(setup, *(values[:, 0] for values in amounts))
    schedule, unit = setup.schedule, setup.schedule.unit
    known = {
        "liability": schedule.liability * unit,
        "assets": paths.fund[:, 0],
        "payroll": setup.payroll * unit,
        "normal_cost": schedule.normal_cost * setup.timing * unit,
        "benefits": schedule.benefits * setup.timing * unit,
        "expenses": setup.expenses * setup.timing * unit,
    }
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
