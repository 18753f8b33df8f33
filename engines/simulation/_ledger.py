"""The figures of a valuation, year by year, and a projection along one given path of returns."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models import StressPath
from ...models.policy import path_returns
from ...models.values import Array
from ..core import Case, Paths, share_of
from ..exact import year_labels
from ..liabilities import EXPECTED_INFLATION, liabilities_of, stated_factors
from ..rules import RateMoves, Setup, Stress
from ._years import IN_FULL, project

OF_MEMBERS = ("purchasing_power", "member_rate")
"""What a projection shows of how the members fare."""


def valuation_figures(amounts: Mapping[str, Array]) -> dict[str, Array]:
    """Return the figures of a valuation that follow from its amounts, named as in `Paths`.

    Where only one of a figure's amounts is random, its quantiles give the figure's own.
    """
    liability, actuarial = amounts["liability"], amounts["actuarial_assets"]
    contribution = amounts["contribution"]
    members = amounts.get("members")
    if members is None:
        members = amounts["member_rate"] * amounts["payroll"]
    employer = contribution - members
    figures = {
        "actuarial_assets": actuarial,
        "unfunded_liability": liability - actuarial,
        "funded_ratio": share_of(amounts["fund"], liability, 1.0),
        "actuarial_funded_ratio": share_of(actuarial, liability, 1.0),
        "amortization": amounts["amortization"],
        "contribution": contribution,
        "employer_contribution": employer,
    }
    if "payroll" in amounts:
        figures["contribution_rate"] = share_of(contribution, amounts["payroll"], 0.0)
        figures["employer_rate"] = share_of(employer, amounts["payroll"], 0.0)
    return figures


def amounts_of(paths: Paths) -> dict[str, Array]:
    """Return the amounts of a projection in full that `valuation_figures` reads."""
    names = ("fund", "contribution", "amortization", "actuarial_assets", "liability")
    found = {name: getattr(paths, name) for name in (*names, "payroll", *OF_MEMBERS)}
    if paths.payroll is None or not paths.moving & {"payroll", "member_rate"}:
        found["members"] = paths.assumed_members
    return {name: values for name, values in found.items() if values is not None}


@dataclass(frozen=True)
class _GivenMarket:
    """The whole fund's return, and each asset's log response to the year's move of the rate."""

    factor: float | Array
    """1 + the return of the whole fund, or of each asset."""
    short_rate: Array | None
    rates: RateMoves | None
    responses: Array | None
    signal: Array
    factors: dict[str, Array]

    def growth(self, weights: Array, out: Array) -> Array:
        out[:] = self.factor @ weights if isinstance(self.factor, np.ndarray) else self.factor
        np.maximum(out, 0, out=out)
        if self.responses is not None:
            out *= np.exp(self.responses @ weights)
        return out


def _markets(setup: Setup, path: StressPath) -> Iterator[_GivenMarket]:
    """Give the market of each year of the path. A short rate starts at its reference rate."""
    case, years = setup.case, len(setup.years) - 1
    assumed = case.figures.rates_by_year(years, setup.linear.basis.valuation_rate)
    returns = path_returns(path, assumed[:-1].tolist())
    changes = np.zeros(years + 1)
    changes[: len(path.rate_change)] = path.rate_change
    factors = liabilities_of(case.plan, case.policy).factors
    along = {factor.name: factor.along(path, years) for factor in factors}
    along |= stated_factors(case.plan, path, years)
    expected = np.diff(along[EXPECTED_INFLATION], append=0.0)
    for year, stated in enumerate([*returns, 0.0]):
        given: Any = stated
        if isinstance(stated, dict):
            given = np.array([stated.get(name, 0.0) for name in case.returns.asset_names])
        short_rate = setup.linear.values.get("reference_rate")
        rates = responses = None
        if case.exposure:
            moved = changes[:year].sum() * case.exposure.state_response
            rates = RateMoves(moved[:, None])
            if short_rate is not None:
                short_rate = short_rate + case.space.rate_loading @ moved
            if year >= len(path.returns):
                responses = changes[year] * case.exposure.asset_responses
                responses += expected[year] * case.exposure.inflation_responses
                if path.then is None:
                    given = (1 + given) * case.exposure.carry(setup.terms, year, moved) - 1
        by_path = None if short_rate is None else np.full(1, short_rate)
        signal = case.space.means[:1] if by_path is None else by_path
        now = {name: values[year : year + 1] for name, values in along.items()}
        yield _GivenMarket(1 + given, by_path, rates, responses, signal, now)


def _followed(case: Case, path: StressPath, years: int) -> tuple[Setup, Paths]:
    revalued = held = None
    if path.mortality is not None:
        revalued = case.figures.under_mortality(path.mortality)
    if path.contributions == "baseline":
        setup, baseline = _followed(case, StressPath(), years)
        held = baseline.contribution[:, 0] / setup.schedule.unit, baseline.member_rate[:, 0].copy()
    setup = Setup.of(case, {}, years, Stress(path, revalued, held))
    return setup, project(setup, _markets(setup, path), 1, IN_FULL)


def follow_path(case: Case, path: StressPath, years: int) -> list[dict[str, Any]]:
    """Return an entry for each year from 0, in its own money."""
    setup, paths = _followed(case, path, years)
    assert paths.normal_cost is not None
    assert paths.benefits is not None
    amounts = {name: values[:, 0] for name, values in amounts_of(paths).items()}
    figures = valuation_figures({"actuarial_assets": amounts["fund"]} | amounts)
    schedule, unit = setup.schedule, setup.schedule.unit
    payroll = amounts.get("payroll", setup.payroll)
    pay = share_of(payroll, setup.payroll * unit, 1.0)
    known = {
        "liability": amounts["liability"],
        "assets": amounts["fund"],
        "payroll": payroll,
        "normal_cost": paths.normal_cost[:, 0],
        "benefits": paths.benefits[:, 0],
        "expenses": setup.expenses * setup.timing * unit * pay,
    }
    to_own_money = setup.deflator**-setup.years / unit
    columns: dict[str, list[Any]] = {}
    for name, values in (known | figures).items():
        columns[name] = (
            values if name.endswith(("_ratio", "_rate")) else values * to_own_money
        ).tolist()
    if case.plan.inflation is not None:
        columns["purchasing_power"] = amounts["purchasing_power"].tolist()
    if case.members_rate_moves:
        columns["member_rate"] = amounts["member_rate"].tolist()
    if schedule.payroll is None:
        for name in ("payroll", "contribution_rate", "employer_rate"):
            columns[name] = [None] * len(unit)
    return [
        year_labels(case.plan, year) | {name: column[year] for name, column in columns.items()}
        for year in range(len(unit))
    ]
