"""What the page does when a control moves or a button is pressed.

The browser holds the state: the controls, and their texts for the answer shown and for the pin.
Dash drops the reply to a call once a later call of the same callback has been made.
"""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, ctx, no_update
from dash.exceptions import PreventUpdate

from ..models import InputError, PensionoptError
from . import _answer_view as view
from ._controls import POLICY
from ._downloads import report_page, study_file
from ._figures import frontier
from ._frontier import Frontiers
from ._layout import layout_of
from ._search import Search, StoppedError
from ._session import Answer, BadValuesError, Session, in_words

_KEPT = "A value cannot be used, so this is still the last good answer."


def app_for(session: Session) -> Dash:
    app = Dash(
        __name__,
        title="pensionopt",
        update_title="",
        assets_folder=str(Path(__file__).with_name("assets")),
        serve_locally=True,
    )
    app.layout = lambda: layout_of(session)
    frontiers = Frontiers(session)
    _link_sliders(app, session)
    _answer_controls(app, session, frontiers)
    _draw_frontier(app, session, frontiers)
    _load_policies(app, session)
    _search(app, session)
    _pin_and_save(app, session)
    return app


def _each(
    kind: Any, session: Session, name: str = "value", part: str = "value", **how: bool
) -> Any:
    return [kind(f"{name}-{place}", part, **how) for place in range(len(session.controls))]


def _stored(session: Session, texts: Any) -> Answer:
    """The answer for texts that the browser kept. They are checked like any others."""
    try:
        return session.answer(texts)
    except (BadValuesError, PensionoptError, TypeError, ValueError):
        raise PreventUpdate from None


def _link_sliders(app: Dash, session: Session) -> None:
    for place, control in enumerate(session.controls):
        if control.slider():
            box, slider = f"value-{place}", f"slider-{place}"
            app.clientside_callback(  # type: ignore[no-untyped-call]
                ClientsideFunction("explore", "moveSlider"),
                Input(box, "value"),
                Input(box, "placeholder"),
                State(slider, "id"),
            )
            app.clientside_callback(  # type: ignore[no-untyped-call]
                ClientsideFunction("explore", "fillBox"),
                Output(box, "value", allow_duplicate=True),
                Input(slider, "value"),
                [State(box, "value"), State(box, "placeholder")],
                [State(slider, part) for part in ("min", "max", "step")],
                prevent_initial_call=True,
            )


def _answer_controls(app: Dash, session: Session, frontiers: Frontiers) -> None:
    parts = ("lead", "details", "basis", "charts", "beside", "problem")

    @app.callback(
        output={
            **{name: Output(name, "children") for name in parts},
            "shown": Output("shown", "data"),
            "messages": _each(Output, session, "message", "children"),
            "chosen": _each(Output, session, part="placeholder"),
        },
        inputs={"given": _each(Input, session), "pin": Input("pinned", "data")},
        state={"shown": State("shown", "data")},
    )
    def answer_controls(given: list[Any], pin: Any, shown: Any) -> dict[str, Any]:
        messages: Mapping[int, str] = {}
        try:
            answer, problem = session.answer(given), ""
        except (BadValuesError, PensionoptError) as error:
            answer = _stored(session, shown)
            messages = _blamed(session, error, given, answer)
            problem = " ".join(
                [
                    _KEPT,
                    *(
                        f"{session.controls[place].label}: {text}"
                        for place, text in messages.items()
                    ),
                ]
            )
        pinned = _stored(session, pin) if pin else None
        lead, details = view.lead_and_details(answer)
        return {
            "lead": lead,
            "details": details,
            "basis": view.basis(session, answer),
            "charts": view.charts(frontiers, answer, pinned),
            "beside": view.beside_the_pin(session, frontiers, answer, pinned) if pinned else None,
            "problem": problem,
            "shown": answer.texts,
            "messages": [messages.get(place, "") for place in range(len(given))],
            "chosen": frontiers.held(answer) or [""] * len(given),
        }


def _blamed(
    session: Session, error: Exception, given: list[Any], good: Answer
) -> Mapping[int, str]:
    """A message for the controls that have moved since the last good answer, or for that named."""
    if isinstance(error, BadValuesError):
        return error.messages
    moved = [place for place, text in enumerate(good.texts) if (given[place] or "") != text]
    if not isinstance(error, InputError):
        return dict.fromkeys(moved, str(error))
    named = [
        place for place in moved if error.key and session.controls[place].key.startswith(error.key)
    ]
    return dict.fromkeys(named, in_words(error)) or dict.fromkeys(moved, str(error))


def _draw_frontier(app: Dash, session: Session, frontiers: Frontiers) -> None:
    latest: dict[str, object] = {}

    @app.callback(
        Output("frontier", "figure"),
        Output("caption", "children"),
        Input("shown", "data"),
        State("pinned", "data"),
        State("page", "data"),
    )
    def draw_frontier(shown: Any, pin: Any, page: Any) -> tuple[Any, str]:
        latest[str(page)] = this_call = object()

        def give_way() -> None:
            with session.answering:
                if latest[str(page)] is not this_call:
                    raise StoppedError

        def mark(case: Answer | None) -> Any:
            held = frontiers.held(case) if case else None
            return frontiers.point(held).policy if held else None

        answer, pinned = _stored(session, shown), _stored(session, pin) if pin else None
        try:
            curves = frontiers.curves(answer, give_way)
            marks = {
                "This policy": mark(answer),
                "Today's policy": frontiers.today(answer),
                "Pinned case": mark(pinned),
            }
        except StoppedError:
            raise PreventUpdate from None
        except PensionoptError as error:
            return {}, f"This study has no frontier: {error}"
        money = answer.study.get("money", "")
        figure = frontier(frontiers.axes, curves, marks, session.controls, money)
        return figure, curves.caption + (" Click a point to load it." if curves.lines else "")


def _load_policies(app: Dash, session: Session) -> None:
    @app.callback(
        _each(Output, session, allow_duplicate=True),
        Input("reset", "n_clicks"),
        prevent_initial_call=True,
    )
    def reset(_: int) -> list[str]:
        return list(session.opening)

    @app.callback(
        output=[_each(Output, session, allow_duplicate=True), Output("frontier", "clickData")],
        inputs=[Input("frontier", "clickData")],
        prevent_initial_call=True,
    )
    def load_point(click: Any) -> list[Any]:
        try:
            texts = session.texts_of(json.loads(click["points"][0]["customdata"]))
        except (BadValuesError, LookupError, TypeError, ValueError):
            raise PreventUpdate from None
        pairs = zip(session.controls, texts, strict=True)
        # The click is forgotten, so that the same point can be chosen again.
        return [[text if one.group == POLICY else no_update for one, text in pairs], None]


def _search(app: Dash, session: Session) -> None:
    searches: dict[str, Search] = {}

    @app.callback(
        output={
            "values": _each(Output, session, allow_duplicate=True),
            "said": Output("searching", "children"),
            "progress": [Output("progress", "value"), Output("progress", "max")],
            "idle": [
                Output("clock", "disabled"),
                Output("cancel", "hidden"),
                Output("progress", "hidden"),
            ],
            "busy": Output("search", "disabled"),
        },
        inputs={"_": [Input("search", "n_clicks"), Input("clock", "n_intervals")]},
        state={"shown": State("shown", "data"), "page": State("page", "data")},
        prevent_initial_call=True,
    )
    def watch(_: Any, shown: Any, page: Any) -> dict[str, Any]:
        page, texts = str(page), _stored(session, shown).texts
        if "search.n_clicks" in ctx.triggered_prop_ids and session.is_simulated:
            if page in searches:
                searches[page].cancel()
            searches[page] = Search(session, texts)
        search = searches.get(page)
        is_busy = search is not None and search.thread.is_alive()
        found = None if is_busy else search.found if search else session.released(texts)
        return {
            "values": [
                found[place] if found and control.is_searched else no_update
                for place, control in enumerate(session.controls)
            ],
            "said": "Searching…" if is_busy else search.outcome if search else "",
            "progress": [str(search.done), str(search.total)] if search else ["0", "1"],
            "idle": [not is_busy] * 3,
            "busy": is_busy,
        }

    @app.callback(Input("cancel", "n_clicks"), State("page", "data"), prevent_initial_call=True)
    def cancel(_: int, page: Any) -> None:
        if search := searches.get(str(page)):
            search.cancel()


def _pin_and_save(app: Dash, session: Session) -> None:
    @app.callback(
        Output("pinned", "data"),
        Output("unpin", "hidden"),
        Input("pin", "n_clicks"),
        Input("unpin", "n_clicks"),
        State("shown", "data"),
        prevent_initial_call=True,
    )
    def pin(_: int, __: int, shown: Any) -> tuple[Any, bool]:
        return (shown, False) if ctx.triggered_id == "pin" else (None, True)

    @app.callback(
        Output("download", "data"),
        Input("save-study", "n_clicks"),
        Input("save-report", "n_clicks"),
        State("shown", "data"),
        running=[(Output(name, "disabled"), True, False) for name in ("save-study", "save-report")],
        prevent_initial_call=True,
    )
    def save(_: int, __: int, shown: Any) -> dict[str, str]:
        answer = _stored(session, shown)
        if ctx.triggered_id == "save-study":
            return {"filename": "changed-study.toml", "content": study_file(answer)}
        return {"filename": "report.html", "content": report_page(answer)}
