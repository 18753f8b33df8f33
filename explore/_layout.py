"""The page before any answer: its controls, its buttons, and the places for the rest."""

import secrets
from itertools import groupby
from typing import Any

from dash import dcc, html

from ..reports.prose import plain
from ._answer_view import GRAPH
from ._control import Control
from ._controls import LIMITS, POLICY
from ._session import Session


def layout_of(session: Session) -> html.Div:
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
        dcc.Graph(id="frontier", figure=empty, config=GRAPH),
        html.P(id="caption", className="note"),
    ]
    answer = [
        html.P(id="problem", role="alert"),
        html.Div([html.P(id="basis", className="note"), html.Div(id="lead")], className="card"),
        html.Div(id="beside", className="card"),
        html.Div(frontier, className="card"),
        html.Div(id="charts"),
        html.Div([html.H2("In detail"), html.Div(id="details")], className="card"),
    ]
    return html.Div(
        [
            html.Header([html.H1(plain(session.title)), html.Nav(buttons)]),
            html.Aside([_search_box(session), *_groups(session)]),
            html.Main(answer),
            dcc.Store(id="page", data=secrets.token_hex(8)),
            dcc.Store(id="shown", data=session.opening),
            dcc.Store(id="pinned"),
            dcc.Download(id="download"),
            dcc.Interval(id="clock", interval=250, disabled=True),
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
    ]
    return html.Div(parts, className="search", hidden=not session.searches)


def _groups(session: Session) -> list[html.Details]:
    groups = []
    for name, members in groupby(enumerate(session.controls), key=lambda one: one[1].group):
        rows = [_row(place, control, session.opening[place]) for place, control in members]
        is_open = name in (POLICY, LIMITS)
        groups.append(html.Details([html.Summary(name), *rows], open=is_open))
    return groups


def _row(place: int, control: Control, text: str) -> html.Div:
    name = f"value-{place}"
    parts: list[Any] = [html.Label(plain(control.label), htmlFor=name)]
    if control.choices:
        options = list(control.choices)
        parts.append(dcc.Dropdown(options, text, id=name, clearable=False, searchable=False))
    else:
        parts.append(dcc.Input(text, id=name, type="text", debounce=True, autoComplete="off"))
        parts.append(html.Span("%" if control.is_percentage else "", className="unit"))
    if ends := control.slider():
        slider = dcc.Slider(*ends, id=f"slider-{place}", marks=None, allow_direct_input=False)
        parts.append(html.Div(slider, className="slider"))
    parts.append(html.P(id=f"message-{place}", className="message", role="alert"))
    return html.Div(parts, className="control choice" if control.choices else "control")
