"""The page before any answer: its controls, its buttons, and the places for the rest."""

from itertools import groupby
from typing import Any

from dash import dcc, html

from ..reports.prose import plain
from ._answer_view import GRAPH
from ._session import Session, Texts
from .controls import ADDED_STRESS, EXPECTED, LIMITS, PLAN, POLICY, Control


def layout_of(session: Session, texts: Texts, server: str) -> html.Div:
    """``texts`` are the controls' own, and ``server`` tells this run from any other."""
    buttons = [
        html.Button("Pin this case", id="pin"),
        html.Button("Unpin", id="unpin", hidden=True),
        html.Button("Start again", id="reset"),
        html.Button("Download the study", id="save-study"),
        html.Button("Download the report", id="save-report"),
    ]
    empty = {"layout": {"xaxis": {"visible": False}, "yaxis": {"visible": False}}}
    frontier = [
        html.H2("The frontier"),
        html.Div(dcc.Graph(id="frontier", figure=empty, config=GRAPH), id="frontier-plot"),
        html.P(id="caption", className="note"),
    ]
    answer = [
        html.Div(id="lead", className="card"),
        html.Div(id="charts"),
        html.Div(id="exhibit", className="card"),
        html.Div(id="warnings"),
        html.Div(id="beside", className="card"),
        html.Div(id="found", className="card"),
        html.Div(frontier, id="frontier-card", className="card"),
        html.Div([html.H2("In detail"), html.Div(id="details")], className="card"),
    ]
    return html.Div(
        [
            html.Header([html.H1(plain(session.title)), html.Nav(buttons)]),
            html.Aside([_search_box(session), _stress_box(session), *_groups(session, texts)]),
            html.Section([html.P(id="status", role="status"), html.Main(answer)]),
            html.Data(id="drawn", hidden=True),
            html.Data(id="server", value=server, hidden=True),
        ],
        className="page",
    )


def _search_box(session: Session) -> html.Div:
    words = "Search for the best policy" if session.is_simulated else "Choose the best policy"
    parts = [
        html.Button(words, id="search", className="primary"),
        html.Button("Cancel", id="cancel", hidden=True),
        html.Progress(id="progress", hidden=True),
        html.P(id="searching", className="note", role="status"),
        html.Button("Go to the searched case", id="show-found", hidden=True),
    ]
    return html.Div(parts, className="search", hidden=not session.searches)


def _stress_box(session: Session) -> html.Div:
    can_add = any(control.path == ADDED_STRESS for control in session.controls)
    button = html.Button("Add the standard stresses", id="add-stress")
    return html.Div(button, className="search", hidden=not can_add)


def _groups(session: Session, texts: Texts) -> list[html.Details]:
    groups = []
    for name, members in groupby(enumerate(session.controls), key=lambda one: one[1].group):
        controls = dict(members)
        rows: list[Any] = [_row(place, control) for place, control in controls.items()]
        if name == PLAN and session.about_the_rate:
            rows.insert(0, html.P(session.about_the_rate, id="held-rate", className="note"))
        has_moved = any(texts[place] != session.opening[place] for place in controls)
        is_open = has_moved or name in (POLICY, EXPECTED, LIMITS)
        groups.append(html.Details([html.Summary(name), *rows], open=is_open))
    return groups


def _row(place: int, control: Control) -> html.Div:
    name = f"value-{place}"
    parts: list[Any] = [html.Label(plain(control.label), htmlFor=name)]
    if control.choices:
        parts.append(html.Select([html.Option(one, value=one) for one in control.choices], id=name))
    else:
        parts.append(dcc.Input("", id=name, type="text", autoComplete="off"))
        parts.append(html.Span(control.unit, className="unit"))
    if ends := control.slider():
        low, high, step = ends
        slider = dcc.Input(low, id=f"slider-{place}", type="range", min=low, max=high, step=step)
        parts.append(html.Div(slider, className="slider"))
    parts.append(html.P(id=f"message-{place}", className="message", role="alert"))
    return html.Div(parts, className="control choice" if control.choices else "control")
