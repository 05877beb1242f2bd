"""What every request must pass, and what every response carries."""

import asyncio
import re

from starlette.datastructures import Headers
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from ..language.catalogue import ENGLISH
from ..language.words import speak
from ..refusals import Refusal
from .statuses import HttpRefusal, status_of

MAX_BODY_BYTES = 16_384
MAX_UPLOAD_BYTES = 2_000_000
_UPLOAD = re.compile(r"/api/teach/class/[^/]+/roster|/api/teach/catalogue")
_BODY_SECONDS = 15
_API_HEADERS = [(b"x-content-type-options", b"nosniff"), (b"cache-control", b"no-store")]
_PAGE_HEADERS = [
    *_API_HEADERS,
    (
        b"content-security-policy",
        b"default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
        b"frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
    ),
    (b"referrer-policy", b"no-referrer"),
]


class Guard:
    """Takes only small JSON bodies, and a file's bytes. Another site's form can send neither."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                extra = _API_HEADERS if scope["path"].startswith("/api/") else _PAGE_HEADERS
                message["headers"] = [*message["headers"], *extra]
            await send(message)

        speak(ENGLISH)  # uvicorn may carry over the language of the connection's last request
        app = self._app
        if scope["type"] == "http" and scope["method"] not in ("GET", "HEAD"):
            try:
                receive = _replaying(await _body(scope, receive), receive)
            except Refusal as refusal:
                app = JSONResponse({"error": str(refusal)}, status_of(refusal))
        await app(scope, receive, send_with_headers)


async def _body(scope: Scope, receive: Receive) -> bytes:
    kind, most = "application/json", MAX_BODY_BYTES
    if _UPLOAD.fullmatch(scope["path"]):
        kind, most = "application/octet-stream", MAX_UPLOAD_BYTES
    if not Headers(scope=scope).get("content-type", "").startswith(kind):
        raise HttpRefusal(415, f"Send the request as {kind}.")
    body, more = b"", True
    try:
        async with asyncio.timeout(_BODY_SECONDS):
            while more:
                message = await receive()
                body, more = body + message.get("body", b""), message.get("more_body", False)
                if len(body) > most:
                    raise HttpRefusal(413, f"A request may have at most {most:,} bytes.")
    except TimeoutError:
        raise HttpRefusal(408, "The request took too long to arrive.") from None
    return body


def _replaying(body: bytes, receive: Receive) -> Receive:
    unread: list[Message] = [{"type": "http.request", "body": body}]

    async def replay() -> Message:
        return unread.pop() if unread else await receive()

    return replay
