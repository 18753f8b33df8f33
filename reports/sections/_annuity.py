"""When to buy an annuity."""

import itertools
from collections.abc import Iterator
from functools import partial

from ...optim import AnnuityResult, AnnuityYear
from ...studies import StudyResult
from ..plots import plot_boundary, plot_purchase_probabilities
from ..prose import Summary, Table, Units, label, number, percent, rate, rounded, series, value_of
from ..views import ReportFigure, View, drawn, register

_EVERY = 5


def annuity_summary(result: AnnuityResult) -> Summary:
    metrics, today = result.metrics, result.years[0]
    if result.buy_now:
        why = ""
        if today.boundary is not None:
            fund, boundary = Units().apart("wealth", result.annuitant.wealth, today.boundary)
            why = f": the fund of {fund} is already {today.buy_when} {boundary}"
        sentences = [
            f"Buy now{why}.",
            f"The annuity is worth {rounded(metrics['value'])}, and waiting adds nothing.",
        ]
    else:
        sentences = [
            f"Wait; {'; '.join(_advice(result))}.",
            f"This is worth {rounded(metrics['value'])}, which is "
            f"{rounded(metrics['option_value'])} more than buying now.",
            f"Death aside, the chance of buying before {result.annuitant.last_age:g} is "
            f"{percent(metrics['probability_bought_early'])}, and the mean age at purchase is "
            f"{metrics['mean_purchase_age']:.1f}. The chance of living to buy is "
            f"{percent(metrics['probability_alive_at_purchase'])}.",
        ]
    note = ""
    if errors := result.errors:
        note = (
            f"Estimated numerical errors: {errors['value']:.1g} in the value, "
            f"{percent(errors['boundary'], 2)} of a "
            f"boundary, {errors['probability_bought']:.1g} in a chance, "
            f"{errors['mean_purchase_age']:.1g} years in the mean age."
        )
    figures = Table(
        "Figures",
        ("", "Value"),
        [(label(name), value_of(name, value)) for name, value in metrics.items()],
        note,
    )
    years = result.years
    columns = {
        "": [f"{year.age:g}" for year in years],
        "Buy when": [year.buy_when for year in years],
        "Boundary": [number(year.boundary) for year in years],
        "Bought by then": [rate(year.probability_bought) for year in years],
        "Bought while alive": [rate(year.probability_bought_alive) for year in years],
    }
    if result.gaver_stehfest:
        columns["Gaver-Stehfest"] = [rate(chance) for chance in result.gaver_stehfest]
    rows = list(zip(*columns.values(), strict=True))
    return Summary(sentences, [figures, Table("Age", list(columns), rows)], opening=2)


def _advice(result: AnnuityResult) -> list[str]:
    clauses: list[str] = []
    for regime, run in itertools.groupby(result.years[:-1], key=lambda year: year.buy_when):
        years: list[AnnuityYear] = list(run)
        if regime == "always":
            return [*clauses, f"buy by {years[0].age:g} whatever the fund"]
        if regime == "never":
            clauses.append(f"do not buy up to {years[-1].age:g}, whatever the fund")
        else:
            marks = series(
                [f"{rounded(year.boundary or 0)} at {year.age:g}" for year in years[::_EVERY]]
            )
            clauses.append(
                f"buy if the fund {'rises above' if regime == 'above' else 'falls below'} {marks}"
            )
    return [*clauses, f"otherwise buy at {result.annuitant.last_age:g}"]


def _of_annuity(result: AnnuityResult, _study: StudyResult) -> Iterator[ReportFigure]:
    yield drawn(
        "boundary",
        "When to buy, by age and fund",
        "Buy the annuity as soon as the fund is in the shaded area.",
        partial(plot_boundary, result),
    )
    yield drawn(
        "probabilities",
        "The chance of having bought",
        "For someone who follows that rule. The lower line also requires being alive to buy.",
        partial(plot_purchase_probabilities, result),
    )


register(AnnuityResult, View(lambda result, _: annuity_summary(result), _of_annuity))
