"""An answer as parts of the page. Its words and tables are those that `run` prints."""

from collections.abc import Mapping, Sequence
from typing import Any

from dash import dcc, html

from ..optim import StressResult
from ..reports.prose import Table, label, plain, value_of
from ..reports.views import summary_of, warnings_of
from ._controls import POLICY
from ._figures import Figure, fans, stress_paths
from ._frontier import Frontiers
from ._session import MOST_PATHS, Answer, Session

GRAPH: Any = {"displayModeBar": False, "responsive": True}


def lead_and_details(answer: Answer) -> tuple[list[Any], list[Any]]:
    """What goes above the figures, and what goes below them."""
    summary, result = summary_of(answer.result), answer.result
    sentences = [html.P(plain(sentence)) for sentence in summary.sentences]
    leading = [_table(table) for table in summary.tables if table.leads]
    lead: list[Any] = [html.Div(sentences[: summary.opening], className="words"), *leading]
    if warnings := warnings_of(result):
        lead.append(_listed("Warnings", warnings, "warnings"))
    details: list[Any] = [html.Div(sentences[summary.opening :], className="words")]
    details += [_table(table) for table in summary.tables if not table.leads]
    if result.notes:
        details.append(_listed("What was read", result.notes, "words"))
    return lead, details


def _listed(heading: str, items: Sequence[str], style: str) -> html.Div:
    return html.Div(
        [html.H3(heading), html.Ul([html.Li(plain(i)) for i in items])], className=style
    )


def _table(table: Table) -> html.Div:
    head = html.Tr([html.Th(plain(cell)) for cell in (table.heading, *table.columns[1:])])
    rows = [html.Tr([html.Td(plain(cell)) for cell in row]) for row in table.rows]
    note = [html.P(plain(table.note), className="note")] if table.note else []
    return html.Div([html.Table([html.Thead(head), html.Tbody(rows)]), *note], className="table")


def basis(session: Session, answer: Answer) -> str:
    """How the figures on the page were found."""
    pairs = zip(session.controls, answer.texts, strict=True)
    if session.was_searched(answer.texts):
        words = "The result of the search, on fresh paths. A moved control uses the searched paths."
    elif session.is_simulated and answer.policy and answer.policy.simulation:
        paths = answer.policy.simulation.paths
        words = f"The policy in the controls, with no search, on {paths:,} simulated paths"
        words += f" (at most {MOST_PATHS:,} are used here)."
    elif any(control.is_searched and not text for control, text in pairs):
        words = "Solved exactly. Each policy value that is left empty is chosen afresh."
    else:
        words = "The policy in the controls, with no search."
    if session.left_out:
        names = ", ".join(f"[{name}]" for name in session.left_out)
        words += f" The page and its downloads leave out {names}."
    return words


def charts(frontiers: Frontiers, answer: Answer, pinned: Answer | None) -> list[html.Div]:
    figures: dict[str, Figure] = {}
    money = answer.study.get("money", "")
    policy, today = frontiers.projection(answer)
    if policy:
        figures |= fans(policy, today, frontiers.projection(pinned)[0] if pinned else None, money)
    if stress := _stress(answer):
        figures |= stress_paths(stress, _stress(pinned) if pinned else None, money)
    return [
        html.Div([html.H2(heading), dcc.Graph(figure=figure, config=GRAPH)], className="card")
        for heading, figure in figures.items()
    ]


def _stress(answer: Answer) -> StressResult | None:
    part = answer.result._parts.get("stress")
    return part if isinstance(part, StressResult) else None


def beside_the_pin(
    session: Session, frontiers: Frontiers, answer: Answer, pinned: Answer
) -> html.Div:
    """The controls that differ, and then the figures of both cases."""
    cases, rows = (pinned, answer), []
    then, now = (frontiers.held(case) or case.texts for case in cases)
    for control, *texts in zip(session.controls, then, now, strict=True):
        if texts[0] != texts[1]:
            name = control.label if control.group == POLICY else f"{control.group}: {control.label}"
            unit = "%" if control.is_percentage else ""
            rows.append([name, *(text + unit if text else "-" for text in texts)])
    first, second = (_metrics(case) for case in cases)
    rows += [
        [label(name), value_of(name, first[name]), value_of(name, second[name])]
        for name in first
        if name in second and not name.startswith(("var_", "cv_", "max_"))
    ]
    return _table(Table("Beside the pinned case", ("", "Pinned", "Now"), rows))


def _metrics(answer: Answer) -> Mapping[str, float]:
    return answer.policy.metrics if answer.policy else {}
