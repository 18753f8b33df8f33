"""The page's one exchange with its server.

The browser sends its boxes and any button that was pressed, and is sent the whole case. Its half is
assets/explore.js. Dash's callbacks are not used for this, as they may overtake or drop one another.
"""

import logging
import secrets
from pathlib import Path
from typing import Any

from dash import ClientsideFunction, Dash, Input
from flask import Response, request
from plotly.io.json import to_json_plotly  # type: ignore[import-untyped]

from ._case import Home, PageCase
from ._downloads import report_page, study_file
from ._drawing import Properties
from ._layout import layout_of
from ._session import Session

_FILES = {
    "save-study": ("changed-study.toml", study_file),
    "save-report": ("report.html", report_page),
}


def app_for(session: Session) -> Dash:
    app = Dash(
        __name__,
        title="pensionopt",
        update_title="",
        assets_folder=str(Path(__file__).with_name("assets")),
        serve_locally=True,
    )
    home, server = Home(session), secrets.token_hex(8)
    app.layout = lambda: layout_of(session, home.case.texts, server)
    app.clientside_callback(  # type: ignore[no-untyped-call]
        ClientsideFunction("explore", "loadPoint"),
        Input("frontier", "clickData"),
        prevent_initial_call=True,
    )

    def exchange() -> Response:
        sent = request.get_json(silent=True)
        if not isinstance(sent, dict) or sent.get("server") != server:
            return Response("This page was opened from another run. Reload it.", 409)
        action, texts = str(sent.get("action")), sent.get("texts")
        case = home.case
        if texts is not None:
            if not _are_texts(texts, len(session.controls)):
                return Response("These are not the page's controls. Reload it.", 400)
            case = home.act(action, tuple(texts))
        reply = _reply(session, case, sent) | {"working": home.is_working or case is not home.case}
        if action in _FILES and not case.faults:
            reply |= _download(action, case)
        return Response(to_json_plotly(reply), mimetype="application/json")

    app.server.add_url_rule("/case", view_func=exchange, methods=["POST"])
    return app


def _download(action: str, case: PageCase) -> dict[str, Any]:
    name, write = _FILES[action]
    try:
        return {"file": {"name": name, "content": write(case.drawing.answer)}}
    except Exception:
        logging.getLogger(__name__).exception("The download failed")
        return {"notice": f"{name} could not be written. The terminal has the details."}


def _are_texts(given: object, count: int) -> bool:
    return isinstance(given, list) and [type(text) for text in given] == [str] * count


def _reply(session: Session, case: PageCase, sent: dict[str, Any]) -> dict[str, Any]:
    """The whole case, less any drawing that the browser says it has."""
    drawing, frontier = case.drawing, case.drawing.frontier
    parts = _search_parts(case) | {"unpin": {"hidden": drawing.pinned is None}}
    for place in range(len(case.texts)):
        parts[f"message-{place}"] = {"children": (case.faults or drawing.remarks).get(place, "")}
    if sent.get("drawing") != drawing.number:
        parts |= drawing.parts
    if frontier and sent.get("frontier") != drawing.number:
        parts |= frontier
    blamed: dict[str, list[str]] = {}
    for place, text in case.faults.items():
        blamed.setdefault(text, []).append(session.controls[place].label)
    return {
        "texts": case.texts,
        "chosen": drawing.chosen,
        "faults": " ".join(f"{', '.join(labels)}: {text}" for text, labels in blamed.items()),
        "drawing": drawing.number,
        "frontier": drawing.number if frontier else None,
        "parts": parts,
    }


def _search_parts(case: PageCase) -> Properties:
    search = case.search
    if search is None:
        return {}
    is_busy = search.thread.is_alive()
    return {
        "searching": {"children": search.in_words(case.texts)},
        "search": {"disabled": is_busy},
        "cancel": {"hidden": not is_busy},
        "progress": {"hidden": not is_busy, "value": str(search.done), "max": str(search.total)},
        "show-found": {"hidden": is_busy or search.found in (None, case.texts)},
    }
