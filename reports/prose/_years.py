"""Summaries of what happens year by year: projections, autocovariances and recovery plans."""

from collections.abc import Mapping, Sequence

from ...optim import RecoveryPlan
from ._blocks import Summary, Table, joined
from ._choices import scenario_summary
from ._policy import constraints_table, money_note, other_metrics_table, simulation_sentence
from ._words import number, percent


def recovery_summary(plan: RecoveryPlan) -> Summary:
    fresh, paid = plan.fresh, plan.contributions
    check, payrolls = (
        max(fresh.constraints, key=lambda one: one.value),
        [year.get("payroll") for year in fresh.years],
    )
    lead = "The cheapest schedule that meets the target"
    if plan.status == "infeasible":
        lead = "Infeasible: no schedule within the limits closes the deficit. The nearest one"
    sentences = [
        f"{lead} pays {number(paid[0])} now and {number(paid[-1])} in its last year, "
        f"with a present value of {number(fresh.metrics['pv_contributions'])}.",
        f"The target is {check.expression} in year {len(paid)}. The schedule gives "
        f"{number(round(plan.searched_cvar / fresh.liability, 9) * fresh.liability)} on the "
        "paths that it was chosen on, "
        f"and {number(check.value)} on fresh ones.",
        simulation_sentence(fresh),
    ]
    rows = [
        (str(year), number(amount), percent(amount / payroll) if payroll else "-")
        for year, (amount, payroll) in enumerate(zip(paid, payrolls, strict=False))
    ]
    schedule = Table("Year", ("", "Contribution", "Share of payroll"), rows, money_note(fresh))
    tables = [schedule, other_metrics_table(fresh), constraints_table(fresh)]
    return joined([scenario_summary(fresh), Summary(sentences, tables)])


def autocovariance_summary(lags: Sequence[Mapping[str, float]]) -> Summary:
    rows = [
        (
            str(lag["lag"]),
            *(
                number(value)
                for amount in ("fund", "contribution")
                for value in (lag[amount], lag[amount] / (lags[0][amount] or float("nan")))
            ),
        )
        for lag in lags
    ]
    columns = ("", "Fund: covariance", "over variance", "Contribution: covariance", "over variance")
    return Summary((), [Table("Lag in years", columns, rows)])
