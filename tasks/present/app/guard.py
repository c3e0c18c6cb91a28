"""Which requests the app answers, and what a browser may do with the answers."""

import base64
import hmac
import ipaddress
from contextlib import suppress
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_HEADERS = {
    # Bokeh styles its charts inline.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data:; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


def is_own_machine(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


class Guard:
    def __init__(self, app: ASGIApp, password: str | None) -> None:
        self._app, self._password = app, password

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        answer = self._refusal(scope["method"], Headers(scope=scope)) or self._app
        await answer(scope, receive, send_with_headers)

    def _refusal(self, method: str, headers: Headers) -> Response | None:
        host = headers.get("host", "")
        # Another site can point its own name at this machine. A browser sends no password there.
        if self._password is None and not is_own_machine(_name_in(host)):
            return PlainTextResponse(
                "Open the app at the address that it printed. Any other name needs a password.", 400
            )
        if self._password and not _has_password(headers, self._password):
            asking = {"WWW-Authenticate": 'Basic realm="onhand", charset="UTF-8"'}
            return PlainTextResponse("Give the app's password, with any user name.", 401, asking)
        if method not in ("GET", "HEAD") and _is_from_another_site(headers, host):
            return PlainTextResponse("Another site can't change anything here.", 403)
        return None


def _name_in(host: str) -> str:
    with suppress(ValueError):
        return urlsplit(f"//{host}").hostname or ""
    return ""


def _has_password(headers: Headers, password: str) -> bool:
    with suppress(ValueError):
        given = base64.b64decode(headers.get("authorization", "").partition(" ")[2])
        return hmac.compare_digest(given.partition(b":")[2], password.encode())
    return False


def _is_from_another_site(headers: Headers, host: str) -> bool:
    """A request with neither header is not from a browser."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    return "origin" in headers and headers["origin"].partition("://")[2] != host
