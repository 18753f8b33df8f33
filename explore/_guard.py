"""Only the browser that was given the printed address may use the page."""

import hmac
from wsgiref.types import WSGIApplication

from werkzeug import Request, Response

LOOPBACK = "127.0.0.1"
# Plotly and Dash write styles into the page.
_POLICY = (
    "default-src 'none'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "font-src 'self' data:; connect-src 'self'; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'; script-src 'self'"
)
_HEADERS = {
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def guarded(page: WSGIApplication, port: int, token: str, scripts: list[str]) -> WSGIApplication:
    """``scripts`` are the hashes of those that are written into the page."""
    headers = _HEADERS | {"Content-Security-Policy": " ".join([_POLICY, *scripts])}
    # Cookies are shared by all the ports of a host, so each page names its own.
    cookie = f"pensionopt-{port}"
    hosts = {name if port == 80 else f"{name}:{port}" for name in (LOOPBACK, "localhost")}

    def is_token(given: str) -> bool:
        return hmac.compare_digest(given.encode(errors="replace"), token.encode())

    @Request.application
    def answer(request: Request) -> Response:
        host, origin = request.headers.get("Host"), request.headers.get("Origin")
        in_address = is_token(request.args.get("token", ""))
        # A page on another port is the same site, and the browser would lend it the cookie.
        is_ours = request.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        if host not in hosts or origin not in (None, f"http://{host}"):
            response = Response("This page answers only at its own address.", 403)
        elif in_address or (is_ours and is_token(request.cookies.get(cookie, ""))):
            response = Response.from_app(page, request.environ)
            if in_address:
                response.set_cookie(cookie, token, httponly=True, samesite="Strict")
        else:
            response = Response("Open the whole address that pensionopt explore printed.", 403)
        response.headers.update(headers)
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    return answer
