"""The page's server, on the loopback address."""

import contextlib
import os
import secrets
import socket
from collections.abc import Callable, Iterator

from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from ..models import InputError
from ._app import app_for
from ._guard import LOOPBACK, guarded
from ._session import Session


class _Quiet(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """A log of requests would bury the address, and repeat its token."""


def serve(
    study: str | os.PathLike[str], *, port: int = 0, ready: Callable[[str], object] = print
) -> None:
    """Serve a study's page to this computer alone, until Ctrl-C.

    Args:
        study: A study file, or the name of a bundled example.
        port: The port to listen on, or 0 for any free one.
        ready: Called with the page's address, which holds its secret token, once it can be opened.
    """
    with listening(study, port) as (server, address), contextlib.suppress(KeyboardInterrupt):
        ready(address)
        server.serve_forever()


@contextlib.contextmanager
def listening(study: str | os.PathLike[str], port: int) -> Iterator[tuple[BaseWSGIServer, str]]:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except (OSError, OverflowError):
        remedy = "Give a free one from 1024 to 65535, or leave it out"
        raise InputError("this port is in use, or is not allowed", remedy, "--port", port) from None
    with listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(32)
        app = app_for(Session(study))
        page = guarded(app.server, port, token, list(app.csp_hashes()))
        with make_server(
            LOOPBACK, port, page, threaded=True, request_handler=_Quiet, fd=listener.fileno()
        ) as server:
            yield server, f"http://{LOOPBACK}:{port}/?token={token}"
