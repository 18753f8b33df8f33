"""Several policies side by side: what each makes worse than today, and their leading figures."""

from collections.abc import Mapping, Sequence

from ...objectives.sums import metric_named
from ...optim import Result
from ...optim.analyses import Figure, SideBySide
from ._blocks import Summary, Table
from ._limits import breaches
from ._policy import describe_policy
from ._words import amount, capitalized, number, percent, series, set_rate

_WORDS = {
    "average_employer_rate": "the employer's average rate",
    "average_contribution": "the average contribution",
    "peak_employer_rate": "the peak of the employer's expected rate",
    "peak_contribution": "the peak of the expected contribution",
    "sd_employer_rate_change": "the yearly swing in the employer's rate",
    "sd_contribution_change": "the yearly swing in contributions",
    "sd_employer_rate": "the spread of the employer's rate",
    "sd_contribution": "the spread of contributions",
    "pv_employer_cost": "the employer's cost, net of any surplus left",
    "pv_employer_contributions": "the present value of what the employer pays",
    "median_funded_ratio": "the final funded ratio in the middle case",
    "bad_funded_ratio": "the final funded ratio in a bad case",
    "mean_funded_ratio": "the expected funded ratio",
    "mean_surplus": "the expected surplus",
    "sd_funding": "the spread of the funding level",
    "prob_crisis": "the chance of ever being {} funded or less",
    "holiday_years": "the years of paying less than the normal cost",
    "negative_amortization_years": "the years of negative amortization",
    "median_purchasing_power": "pensions' purchasing power in the middle case",
    "bad_purchasing_power": "pensions' purchasing power in a bad case",
    "prob_benefit_cut": "the chance that pensions are ever cut",
    "average_member_rate": "the members' average rate",
    "bad_member_rate": "the members' final rate in a bad case",
}
_MARKS = {"better": " +", "worse": " !"}
_POLICIES_IN_TABLE = 4
_MOST_EXTRA_DIGITS = 5


def leading_words(name: str, figure: Figure) -> str:
    """Return the name of a leading figure, as it stands in a sentence."""
    call = metric_named(figure.metric)
    assert call
    return _WORDS[name].format(*map(set_rate, call.arguments))


def leading_value(figure: Figure, money: str = "", extra_digits: int = 0) -> str:
    """Return a leading figure's value, in its own unit."""
    call = metric_named(figure.metric)
    assert call
    if call.metric.unit == "share":
        return percent(figure.value, 1 + extra_digits)
    if call.metric.unit == "years":
        return f"{figure.value:.{1 + extra_digits}f}"
    return (
        amount(figure.value, money, 3 + extra_digits)
        if money
        else number(figure.value, 4 + extra_digits)
    )


def column_name(policy: str) -> str:
    """Return the heading of a policy, from its place in the result."""
    own = {"current": "Today's policy", "proposed": "Proposed policy"}
    return own.get(policy) or policy.removeprefix("policies.")


def column_groups(policies: Sequence[str]) -> list[list[int]]:
    """Return the places of the policies in each of a few narrow tables. Today's is in them all."""
    today = [place for place, policy in enumerate(policies) if policy == "current"]
    others = [place for place in range(len(policies)) if place not in today]
    step = _POLICIES_IN_TABLE - len(today)
    groups = [today + others[start : start + step] for start in range(0, len(others), step)]
    return groups or [today] * len(today)


def side_by_side_summary(compared: SideBySide, money: str) -> Summary:
    """Open with what the proposal makes worse than today, and then give every policy's figures."""
    leading, opening = compared.leading, []
    if "current" in leading and "proposed" in leading:
        where = f' in the scenario "{compared.scenario}"' if compared.scenario else ""
        worse = _worse(leading["proposed"], leading["current"], money)
        opening = [
            f"None of the leading figures is clearly worse than under today's policy{where}."
        ]
        if worse:
            opening = [f"Worse than under today's policy{where}: {'; '.join(worse)}."]
    has_others = any(policy.startswith("policies.") for policy in leading)
    policies = list(leading)
    groups = [[policies[place] for place in group] for group in column_groups(policies)]
    tables = [_table(compared, group, has_others, group is groups[-1]) for group in groups]
    return Summary(opening, tables, len(opening))


def _worse(own: Mapping[str, Figure], today: Mapping[str, Figure], money: str) -> list[str]:
    clauses = []
    for name, figure in own.items():
        if figure.verdict == "worse":
            for extra in range(_MOST_EXTRA_DIGITS):
                before, after = (leading_value(one, money, extra) for one in (today[name], figure))
                if before != after:
                    break
            clauses.append(f"{leading_words(name, figure)}, from {before} to {after}")
    return clauses


def _table(compared: SideBySide, policies: list[str], leads: bool, has_note: bool) -> Table:
    rows = []
    for name, first in compared.leading[policies[0]].items():
        figures = (compared.leading[policy][name] for policy in policies)
        cells = (leading_value(one) + _MARKS.get(one.verdict or "", "") for one in figures)
        rows.append((capitalized(leading_words(name, first).removeprefix("the ")), *cells))
    notes = ["A swing is a change from year to year, and a spread is across paths."]
    notes.append("A bad case is one in twenty. Costs are present values.")
    if "current" in policies and len(policies) > 1:
        notes.insert(0, "A figure marked + is clearly better than today's, and ! clearly worse.")
    if compared.scenario:
        notes.append(f'All are in the scenario "{compared.scenario}".')
    columns = ("", *map(column_name, policies))
    note = " ".join(notes) if has_note else ""
    return Table(
        "Side by side", columns, rows, note, leads=leads, is_detail=not leads, has_amounts=True
    )


def alternatives_summary(results: Mapping[str, Result], money: str) -> Summary:
    """Say what each named policy is, and which of the study's limits it breaks."""
    sentences = []
    for name, result in results.items():
        text = f'"{name}" is to {describe_policy(result, money)}.'
        if broken := list(breaches(result, money)):
            text += f" It does not meet the limits: {'; '.join(broken)}."
        sentences.append(text)
    return Summary(sentences)


def with_no_proposal(summary: Summary, names: Sequence[str], has_today: bool) -> Summary:
    """Open the summary of a study with no [policy], for which its first policy stands in."""
    policies = ["today's policy"] * has_today + [f'"{name}"' for name in names]
    opening = f"This study follows {policies[0]}, and proposes no other."
    if len(policies) > 1:
        opening = (
            f"This study compares {series(policies)}, and proposes none of them. Figures and "
            f"warnings that name no policy are those of {policies[0]}."
        )
    return Summary([opening, *summary.sentences[summary.opening :]], summary.tables, 1)
