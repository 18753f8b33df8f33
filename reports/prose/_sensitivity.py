"""The summary of which assumptions an answer rests on."""

import math

from ...optim import Sensitivity, Sobol, Uncertainty
from ._blocks import Summary, Table
from ._words import in_sentence, label, number, percent, series, value_of


def sensitivity_summary(sensitivity: Sensitivity) -> Summary:
    policy = "re-optimised each time" if sensitivity.reoptimized else "held"
    rows = [
        (
            effect.key,
            number(effect.base),
            number(round(effect.elasticity, 6), 3),
            f"{number(effect.low)} to {number(effect.high)}",
            _answer(effect.at_low, effect.status_at_low),
            _answer(effect.at_high, effect.status_at_high),
        )
        for effect in sensitivity.effects
    ]
    note = (
        f"An elasticity of 2 means 2% more of {in_sentence(sensitivity.of)} for 1% more of "
        "the input."
    )
    tables = [
        Table("Sensitivity", ("", "Value", "Elasticity", "Range", "At low", "At high"), rows, note)
    ]
    sentences = [
        f"With the policy {policy}, {in_sentence(sensitivity.of)} rests most on {key}: over "
        f"{span}, "
        f"it goes from {low} to {high}."
        for key, _, _, span, low, high in rows[:1]
    ]
    return Summary(
        sentences, tables + ([_sobol_table(sensitivity.sobol)] if sensitivity.sobol else [])
    )


def uncertainty_summary(uncertainty: Uncertainty) -> Summary:
    rows = [
        (name, *(value_of(name, value) for value in vars(interval).values()))
        for name, interval in uncertainty.intervals.items()
    ]
    spans = [f"{in_sentence(name)} from {low} to {high}" for name, _, low, _, high in rows[:-1][:5]]
    sentence = (
        f"The history is only a sample. Across {percent(uncertainty.level, 0)} of its "
        f"{uncertainty.samples} resamplings, the optimum has {series(spans)}."
    )
    table = Table(
        "Estimation error",
        ("", "Optimum", "Low", "Median", "High"),
        [(label(name), *rest) for name, *rest in rows],
    )
    return Summary([sentence] * bool(spans), [table])


def _answer(value: float, status: str) -> str:
    return number(value) if math.isfinite(value) else status


def _sobol_table(sobol: Sobol) -> Table:
    def span(interval: tuple[float, float]) -> str:
        return f"{percent(interval[0])} to {percent(interval[1])}"

    rows = [
        (
            i.key,
            percent(i.first_order),
            span(i.first_order_interval),
            percent(i.total),
            span(i.total_interval),
        )
        for i in sobol.indices
    ]
    subject = "answer's rank" if sobol.of_ranks else "answer"
    note = f"Shares of the variance of the {subject}, from {sobol.samples:,} base samples."
    return Table(
        "Sobol indices", ("", "Alone", "95% interval", "Total", "95% interval"), rows, note
    )
