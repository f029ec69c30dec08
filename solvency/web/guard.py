"""Lets through only the requests of the page that this server gave out."""

import secrets

from starlette.datastructures import Headers, MutableHeaders, QueryParams
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_NAMES = ("127.0.0.1", "localhost")
_HTTP_PORT = 80  # which browsers leave out
_HEADERS = {
    # The report's tables set their widths in style attributes, and the fonts are in the page.
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self'; "
    "img-src data:; font-src data:; style-src 'unsafe-inline'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}
_NO_TOKEN = (
    "This address lacks the token of the running server. Open the whole address that "
    "`solvency serve` printed; it changes at each start."
)


class Guard:
    """The token is in the address or a header. A cookie would also go to every other port."""

    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self._app, self._token = app, token.encode()
        self._hosts = {f"{name}:{port}" for name in _NAMES}
        self._hosts.update(_NAMES if port == _HTTP_PORT else ())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        reason = self._objection(scope)
        app = PlainTextResponse(reason, 403) if reason else self._app
        await app(scope, receive, with_headers)

    def _objection(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return "This page is served only to this machine, at 127.0.0.1 or localhost."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return "Requests from other sites are refused."
        given = headers.get("x-token") or QueryParams(scope["query_string"]).get("token", "")
        return None if secrets.compare_digest(given.encode(), self._token) else _NO_TOKEN
