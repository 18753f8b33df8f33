"""Summaries of what happens year by year: projections, autocovariances and recovery plans."""

from collections.abc import Mapping, Sequence

from ...optim import RecoveryPlan, Result
from ._blocks import Summary, Table, joined
from ._choices import policy_by_scenario, scenario_summary
from ._limits import limit_in_words
from ._policy import (
    as_details,
    constraints_table,
    money_note,
    other_metrics_table,
    simulation_sentence,
)
from ._units import payroll_words
from ._words import amount, number, percent, rate


def has_fan(result: Result, amount: str) -> bool:
    """Return whether a result with a horizon has the figures for a fan of this amount."""
    if amount in ("purchasing_power", "member_rate"):
        return f"quantile_{amount}(0.5)" in result.years[0]
    if amount == "liability":
        name = "quantile_liability(0.5)" if result.simulation else "sd_liability"
        return name in result.years[0]
    return True


def recovery_summary(plan: RecoveryPlan, money: str = "") -> Summary:
    fresh, paid, first = plan.fresh, plan.contributions, plan.fresh.plan.year
    check = max(fresh.constraints, key=lambda one: one.value)
    payrolls = [year.get("payroll") for year in fresh.years]

    def payment(year: int) -> str:
        payroll = payrolls[year]
        share = f" ({rate(paid[year] / payroll)} of {payroll_words(fresh)})" if payroll else ""
        return amount(paid[year], money) + share

    lead = "The cheapest schedule that meets the target"
    if plan.status == "infeasible":
        lead = "Infeasible: no schedule within the limits closes the deficit. The nearest one"
    searched = round(plan.searched_cvar / fresh.liability, 9) * fresh.liability
    sentences = [
        f"{lead} pays {payment(0)} now and {payment(len(paid) - 1)} in its last year, "
        f"with a present value of {amount(fresh.metrics['pv_contributions'], money)}.",
        f"The target is that {limit_in_words(check, fresh, money)}. The schedule gives "
        f"{amount(searched, money)} on the paths that it was chosen on, "
        f"and {amount(check.value, money)} on fresh ones.",
        simulation_sentence(fresh),
    ]
    rows = [
        (str((first or 0) + year), number(one), percent(one / payroll) if payroll else "-")
        for year, (one, payroll) in enumerate(zip(paid, payrolls, strict=False))
    ]
    columns = ("", "Contribution", f"Share of {payroll_words(fresh)}")
    schedule = Table("Year", columns, rows, money_note(fresh), has_amounts=True)
    tables = [schedule, *as_details([other_metrics_table(fresh), constraints_table(fresh)])]
    return joined(
        [scenario_summary(fresh), Summary(sentences, tables, opening=1), policy_by_scenario(fresh)]
    )


def autocovariance_summary(lags: Sequence[Mapping[str, float]]) -> Summary:
    rows = [
        (
            str(lag["lag"]),
            *(
                number(value)
                for name in ("fund", "contribution")
                for value in (lag[name], lag[name] / (lags[0][name] or float("nan")))
            ),
        )
        for lag in lags
    ]
    columns = ("", "Fund: covariance", "over variance", "Contribution: covariance", "over variance")
    return Summary((), [Table("Lag in years", columns, rows)])
