"""An answer as parts of the page. Its words and tables are those that `run` prints."""

from collections.abc import Sequence
from typing import Any

from dash import dcc, html

from ..optim import StressResult
from ..reports.paper import stress_exhibit_of
from ..reports.prose import Table, plain
from ..reports.views import summary_of, warnings_of
from ..studies.assembly import parts_of
from ._figures import Figure, fans, stress_paths
from ._frontier import Frontiers
from ._session import Answer, Session

GRAPH: Any = {"displayModeBar": False, "responsive": True}


def words_and_tables(session: Session, answer: Answer) -> dict[str, Any]:
    """What goes in each part of the page that has no figure, by the part's id."""
    summary, result = summary_of(answer.result), answer.result
    sentences = [html.P(plain(sentence)) for sentence in summary.sentences]
    opening = summary.sentences[: summary.opening]
    warnings = [*session.beyond_ranges(answer).values()]
    warnings += [text for text in warnings_of(result) if text not in opening]
    leading = [table_of(table) for table in summary.tables if table.leads]
    details: list[Any] = [html.Div(sentences[summary.opening :], className="words")]
    details += [table_of(table) for table in summary.tables if not table.leads]
    if result.notes:
        details.append(_listed("What was read", result.notes, "words"))
    words: list[Any] = sentences[: summary.opening]
    if warnings:
        count = "a warning" if len(warnings) == 1 else f"{len(warnings)} warnings"
        words.append(html.A(f"Read {count} on these figures", href="#warnings"))
    words.append(html.P(_basis(session, answer), id="basis", className="note"))
    return {
        "lead": [html.Div(words, className="words"), *leading],
        "exhibit": _exhibit(answer),
        "warnings": _listed("Warnings", warnings, "warnings") if warnings else None,
        "found": _found(session, answer),
        "details": details,
    }


def _exhibit(answer: Answer) -> html.Div | None:
    """Return the paper's exhibit of policies against stresses."""
    exhibit = stress_exhibit_of(answer.result)
    return table_of(exhibit.as_table()) if exhibit else None


def _found(session: Session, answer: Answer) -> list[Any] | None:
    """The search's own verdict, while the controls hold the case and the policy that it found."""
    searched = session.searched(answer.texts)
    if searched is None or searched[0] != answer.texts:
        return None
    result = searched[1].result
    summary = summary_of(result)
    note = (
        "The search checked its choice on fresh paths. These are the figures of that check, and "
        "they differ from the others on this page by simulation noise."
    )
    parts: list[Any] = [html.H2("What the search found"), html.P(note, className="note")]
    parts += [html.P(plain(sentence)) for sentence in summary.sentences[: summary.opening + 1]]
    parts += [table_of(table) for table in summary.tables if table.leads]
    shown = warnings_of(answer.result)
    if warnings := [text for text in warnings_of(result) if text not in shown]:
        parts.append(_listed("Warnings of the search", warnings, "warnings"))
    return parts


def _listed(heading: str, items: Sequence[str], style: str) -> html.Div:
    return html.Div(
        [html.H3(heading), html.Ul([html.Li(plain(i)) for i in items])], className=style
    )


def table_of(table: Table) -> html.Div:
    head = html.Tr([html.Th(plain(cell)) for cell in (table.heading, *table.columns[1:])])
    rows = [html.Tr([html.Td(plain(cell)) for cell in row]) for row in table.rows]
    note = [html.P(plain(table.note), className="note")] if table.note else []
    return html.Div([html.Table([html.Thead(head), html.Tbody(rows)]), *note], className="table")


def _basis(session: Session, answer: Answer) -> str:
    """How the figures on the page were found."""
    pairs = zip(session.controls, answer.texts, strict=True)
    if session.is_simulated and answer.policy and answer.policy.simulation:
        paths = answer.policy.simulation.paths
        words = (
            f"The policy in the controls, on the {paths:,} simulated paths that all cases share."
        )
    elif any(control.is_searched and not text for control, text in pairs):
        words = "Solved exactly. Each policy value that is left empty is chosen afresh."
    else:
        words = "The policy in the controls, with no search."
    if session.left_out:
        names = ", ".join(f"[{name}]" for name in session.left_out)
        words += f" The page and its downloads leave out {names}."
    return words


def charts(frontiers: Frontiers, answer: Answer, pinned: Answer | None) -> dict[str, Figure]:
    """The figures of the years, by heading."""
    figures: dict[str, Figure] = {}
    money = answer.study.get("money", "")
    policy, today = frontiers.projection(answer)
    if policy:
        figures |= fans(policy, today, frontiers.projection(pinned)[0] if pinned else None, money)
    if stress := _stress(answer):
        figures |= stress_paths(stress, _stress(pinned) if pinned else None, money)
    return figures


def chart_card(heading: str, figure: Figure) -> html.Div:
    return html.Div([html.H2(heading), dcc.Graph(figure=figure, config=GRAPH)], className="card")


def _stress(answer: Answer) -> StressResult | None:
    part = parts_of(answer.result).get("stress")
    return part if isinstance(part, StressResult) else None
