"""The summary of which assumptions an answer rests on."""

import math
import re
from collections.abc import Mapping

from ...optim import Effect, Interval, Sensitivity, Sobol, Uncertainty
from ._blocks import Summary, Table
from ._units import Units
from ._words import in_sentence, label, number, percent, rounded, series, value_of

_ON_FRONTIER = re.compile(r"policy \d+: ")


def sensitivity_summary(sensitivity: Sensitivity, units: Units) -> Summary:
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
    columns = ["", "Value", "Elasticity", "Range", "At low", "At high"]
    cells = [list(row) for row in rows]
    if any(effect.standard_error > 0 for effect in sensitivity.effects):
        columns.insert(3, "Its standard error")
        for row, effect in zip(cells, sensitivity.effects, strict=True):
            row.insert(3, number(effect.standard_error, 2))
    tables = [Table("Sensitivity", columns, cells, note)]
    sentences = [
        f"With the policy {policy}, {_widest(sensitivity.of, effect, units)}."
        for effect in sensitivity.effects[:1]
    ]
    if sentences and all(e.at_low == e.at_high == sensitivity.value for e in sensitivity.effects):
        sentences = [f"With the policy {policy}, no input moves {units.words(sensitivity.of)}."]
    if sensitivity.sobol:
        tables.append(_sobol_table(sensitivity.sobol))
    return Summary(sentences, tables)


def _widest(name: str, effect: Effect, units: Units) -> str:
    if not effect.key.startswith(("returns.", "policy.")):
        units = units.in_money()  # The liability and the payroll may move too.
    ends = ((effect.at_low, effect.status_at_low), (effect.at_high, effect.status_at_high))
    low, high = (units.figure(name, at) if math.isfinite(at) else status for at, status in ends)
    if math.isfinite(effect.at_high):
        low = low.removesuffix(units.share_of(name))
    return (
        f"{units.words(name)} rests most on {effect.key}: over {rounded(effect.low, 4)} to "
        f"{rounded(effect.high, 4)}, it goes from {low} to {high}"
    )


def uncertainty_summary(uncertainty: Uncertainty, units: Units) -> Summary:
    rows, spans = [], []
    for key, interval in _few_of(uncertainty.intervals).items():
        policy, _, name = key.partition(": ") if _ON_FRONTIER.match(key) else ("", "", key)
        cells = [value_of(name, value) for value in vars(interval).values()]
        rows.append((f"{policy.capitalize()}: {label(name)}" if policy else label(name), *cells))
        low, high = units.apart(name, interval.low, interval.high)
        spans.append(f"{units.words(name)} from {low} to {high}")
    lead = (
        f"The history is only a sample. Across {percent(uncertainty.level, 0)} of its "
        f"{uncertainty.samples} resamplings"
    )
    sentences = []
    if any(map(_ON_FRONTIER.match, uncertainty.intervals)):
        sentences = [f"{lead}, each policy of the frontier moves as the table of errors shows."]
    elif len(spans) > 1:
        sentences = [f"{lead}, the proposed policy has {series(spans[:-1][:5])}."]
    return Summary(
        sentences,
        [Table("Estimation error", ("", "Proposed policy", "Low", "Median", "High"), rows)],
    )


def _few_of(intervals: Mapping[str, Interval]) -> Mapping[str, Interval]:
    """Of a frontier's, those of its two ends and its middle."""
    policies = list(
        dict.fromkeys(found[0] for key in intervals if (found := _ON_FRONTIER.match(key)))
    )
    if not policies:
        return intervals
    kept = (policies[0], policies[len(policies) // 2], policies[-1])
    return {key: interval for key, interval in intervals.items() if key.startswith(kept)}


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
