"""The leading figures of each policy, and how each differs from today's."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from ...objectives.sums import metric_named
from ...optim import Result
from ...optim.analyses import Figure, Headline, SideBySide, leading_results, verdict_on_gain
from ...studies import StudyResult
from ..prose import (
    Limit,
    Units,
    amount,
    capitalized,
    column_name,
    leading_words,
    rate,
    set_rate,
    unit_of,
    when_measured,
)
from ..views import headline_in, money_of
from ._exhibit import Exhibit, Row, Section, Unit
from ._policies import Compared, Policies
from ._terms import in_plain_words, terms_in

_UNITS: dict[str | None, Unit] = {"share": "share", "years": "years"}
_MOST_EXTRA_DIGITS = 5
_NAMES = {"first": "One end of the frontier", "last": "The other end"}


@dataclass(frozen=True)
class Difference:
    """One figure under today's policy and under another."""

    words: str
    before: str
    after: str
    verdict: str | None
    error: float | None
    """The standard error of the difference, if it is known."""

    def in_words(self) -> str:
        return f"{self.words}: from {self.before} to {self.after}."


@dataclass(frozen=True)
class _Line:
    words: str
    unit: Unit
    is_money: bool
    figures: Mapping[str, Figure]
    """By policy."""


@dataclass(frozen=True)
class Leading:
    names: Mapping[str, str]
    """Of the policies, by their keys."""
    lines: Sequence[_Line]
    money: str

    @classmethod
    def of(cls, study: StudyResult, policies: Policies | None) -> "Leading":
        headline, money = headline_in(study), money_of(study)
        if headline is None:
            return cls({}, (), money)
        results = leading_results(study.answer, study.current)
        lead = policies.lead.result if policies else list(results.values())[-1]
        if policies and headline.compared and headline.compared.leading:
            lines = [*_compared(headline.compared, lead, money)]
        else:
            lines = [*_stored(headline, lead), *_stored_aim(results, money)]
        lines = _without_repeats(lines)
        names = {one.key: one.name for one in policies.all} if policies else _NAMES
        keys = lines[0].figures if lines else ()
        return cls({key: names.get(key) or column_name(key) for key in keys}, lines, money)

    def differences(self, policy: Compared) -> list[Difference]:
        """Return each figure that is not the same as under today's policy."""
        found = []
        for line in self.lines:
            today, own = line.figures.get("current"), line.figures.get(policy.key)
            if today and own and own.verdict:
                most = 1 if own.verdict == "indistinguishable" else _MOST_EXTRA_DIGITS
                for extra in range(most):
                    before, after = (self._text(line, one.value, extra) for one in (today, own))
                    if before != after:
                        error = own.difference_error
                        after += " of payroll" if _is_of_payroll(line) else ""
                        found.append(Difference(line.words, before, after, own.verdict, error))
                        break
        return found

    def _text(self, line: _Line, value: float, extra: int) -> str:
        if not math.isfinite(value):
            return "no limit"
        if line.unit == "share":
            return rate(value, extra)
        if line.unit == "years":
            return f"{value:.{1 + extra}f}"
        return amount(value, self.money if line.is_money else "", 3 + extra)

    def exhibits(self) -> list[Exhibit]:
        if not self.lines:
            return []
        rows = []
        for line in self.lines:
            figures = [line.figures[key] for key in self.names]
            better = [k for k, one in enumerate(figures) if one.verdict == "better"]
            worse = [k for k, one in enumerate(figures) if one.verdict == "worse"]
            words = f"{line.words} ({self.money})" if line.is_money and self.money else line.words
            rows.append(Row(words, [one.value for one in figures], line.unit, better, worse))
        notes = terms_in(" ".join(row.label for row in rows))
        if any(row.better or row.worse for row in rows):
            notes.append("Green (✓) is better than under today's policy, and brown (✗) is worse.")
        columns, sections = list(self.names.values()), [Section("", rows)]
        return [
            Exhibit("Leading figures", "The leading figures", columns, sections, " ".join(notes))
        ]


def _is_of_payroll(line: _Line) -> bool:
    words = line.words.lower()
    return (
        line.unit == "share" and " rate" in words and not words.startswith(("chance", "discount"))
    )


def _without_repeats(lines: Sequence[_Line]) -> list[_Line]:
    """A study's aim or limit is often a leading figure under another name."""
    kept: dict[object, _Line] = {}
    for line in lines:
        figures = list(line.figures.values())
        mark: object = figures[0].metric
        if figures[0].metric.startswith("pv_"):  # With no members' part, two of these agree.
            mark = tuple(figure.value for figure in figures)
        kept.setdefault(mark, line)
    return list(kept.values())


def _line(words: str, metric: str, figures: Mapping[str, Figure]) -> _Line:
    words = capitalized(in_plain_words(words).removeprefix("the "))
    unit = unit_of(metric)
    return _Line(words, _UNITS.get(unit, "amount"), unit == "money", figures)


def _compared(compared: SideBySide, lead: Result, money: str) -> Iterator[_Line]:
    """Yield the aim, the leading figures, and then whatever else the study limits."""
    leading = {}
    for name, first in next(iter(compared.leading.values())).items():
        figures = {key: own[name] for key, own in compared.leading.items()}
        words = leading_words(name, first)
        if "final " in words:
            words = words.replace("final ", "").replace(" in ", f" {_when(lead)}, in ", 1)
        leading[first.metric] = _line(words, first.metric, figures)
    asked = {}
    if lead.objective:
        asked[lead.objective.expression] = -1 if lead.objective.sense == "minimize" else 1
    for check in lead.constraints:
        limit = Limit.of(check.expression)
        if limit.sense != "==":
            asked.setdefault(limit.name, -1 if limit.sense == "<=" else 1)
    others = []
    for name, good in asked.items():
        call = metric_named(name)
        if call and all(call.name in own for own in compared.metrics.values()):
            figures = {k: _judged(own[call.name], good) for k, own in compared.metrics.items()}
            others.append(leading.get(call.name) or _asked_line(call.name, figures, lead, money))
    aim = others[:1] if lead.objective and metric_named(lead.objective.expression) else []
    yield from (*aim, *leading.values(), *others)


def _when(result: Result) -> str:
    return when_measured(result).lower()


def _asked_line(name: str, figures: Mapping[str, Figure], lead: Result, money: str) -> _Line:
    """A variance is given as its square root, as the words have it."""
    words = Units.of(lead, money).words(name)
    if unit_of(name) == "money squared":
        name = name.replace("var_", "sd_", 1)
        figures = {
            key: Figure(name, math.sqrt(max(one.value, 0)), verdict=one.verdict)
            for key, one in figures.items()
        }
    return _line(words, name, figures)


def _judged(figure: Figure, good: int) -> Figure:
    if figure.difference is None:
        return figure
    rounding = 1e-6 * abs(figure.value) if math.isfinite(figure.value) else 0.0
    verdict = verdict_on_gain(good * figure.difference, figure.difference_error or 0.0, rounding)
    return replace(figure, verdict=verdict)


def _against_today(metric: str, values: Mapping[str, float], good: int) -> dict[str, Figure]:
    """These figures have no paired errors, so any difference beyond rounding counts."""
    figures = {key: Figure(metric, value) for key, value in values.items()}
    for key, value in values.items():
        if "current" in values and key != "current":
            figures[key] = _judged(Figure(metric, value, None, value - values["current"]), good)
    return figures


def _stored(headline: Headline, lead: Result) -> Iterator[_Line]:
    """Yield the figures of a policy alone, of a frontier, or of an earlier release's result."""
    when, first = _when(lead), lead.plan.year
    paid, of = "rate", ""
    if headline.per != "payroll":
        paid, of = "contribution", ", as a share of the liability"
    span = "averaged over the years" if lead.years else when
    soon = f"in {first + 1}" if first else "next year"
    every = list(headline.policies.values())
    crisis = set_rate(every[0].get("crisis_funded_ratio", 0.0))
    labels = {
        "next_employer_rate": f"Employer's expected {paid} {soon}{of}",
        "mean_employer_rate": f"Employer's expected {paid}, {span}{of}",
        "sd_employer_rate": f"Spread across paths in the employer's {paid}, {span}{of}",
        "median_funded_ratio": f"Funded ratio {when}, in the middle case",
        "bad_funded_ratio": f"Funded ratio {when}, in a bad case",
        "mean_funded_ratio": f"Expected funded ratio {when}",
        "sd_funded_ratio": f"Spread across paths in the funded ratio {when}",
        "sd_surplus_share": f"Spread across paths in the surplus {when}, over the liability",
        "prob_crisis": f"Chance of ever being {crisis} funded or less",
        "median_purchasing_power": f"Pensions' purchasing power {when}, in the middle case",
        "bad_purchasing_power": f"Pensions' purchasing power {when}, in a bad case",
        "prob_benefit_cut": "Chance that pensions are ever cut",
        "median_member_rate": f"Members' rate {when}, in the middle case",
        "bad_member_rate": f"Members' rate {when}, in a bad case",
    }
    for name, words in labels.items():
        if all(name in own for own in every):
            is_good = name.endswith(("funded_ratio", "power")) and not name.startswith("sd_")
            values = {key: own[name] for key, own in headline.policies.items()}
            yield _Line(words, "share", False, _against_today(name, values, 1 if is_good else -1))


def _stored_aim(results: Mapping[str, Result], money: str) -> Iterator[_Line]:
    aims = {key: result.objective for key, result in results.items() if result.objective}
    if "proposed" not in aims or len(aims) < len(results):
        return
    aim = aims["proposed"]
    if metric_named(aim.expression) and aim.expression != "average(sd_employer_rate)":
        values = {key: one.value for key, one in aims.items()}
        figures = _against_today(aim.expression, values, -1 if aim.sense == "minimize" else 1)
        yield _asked_line(aim.expression, figures, results["proposed"], money)
