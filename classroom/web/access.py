"""Who is who: the instructor knows a secret, and a student's browser holds a random cookie."""

import contextlib
import hashlib
import secrets
import time
from collections import defaultdict

from fastapi import Request, Response

from ..language.words import say
from ..play.hosting.host import Host
from ..refusals import Busy, Unavailable
from .statuses import HttpRefusal

GUESSES_A_MINUTE = 10
_SESSION_DAYS = 30
_DAY = 86_400  # seconds
_DEVICE_COOKIE = "uavmarket_device"


class Gate:
    """Trades the secret for a cookie, which is too long to guess and so is never rationed.

    A class shares one address. Students who use up its guesses therefore cannot shut out an
    instructor who is signed in. Each browser has a cookie of its own, so one can be signed out.
    """

    def __init__(self, host: Host) -> None:
        self._host = host
        # Cookies ignore ports, so two servers on one laptop need two names.
        self._cookie = f"uavmarket_instructor_{_digest(host.token)[:8]}"
        self._misses: defaultdict[str, list[float]] = defaultdict(list)

    async def sign_in(self, request: Request, guess: str, response: Response) -> None:
        if self.admits(request):
            return
        misses = self._misses[address_of(request)]
        misses[:] = [moment for moment in misses if time.monotonic() - moment < 60]
        if len(misses) >= GUESSES_A_MINUTE:
            raise Busy("Too many wrong secrets from this address. Wait a minute.")
        if not _same(guess.strip().lower(), self._host.secret):
            misses.append(time.monotonic())
            raise HttpRefusal(401, "That is not the secret.")
        token, until = secrets.token_urlsafe(32), time.time() + _SESSION_DAYS * _DAY
        self._host.sessions[token] = until
        self._host.store.put_session(token, until)
        with contextlib.suppress(Unavailable):  # on a full disk, the instructor is needed most
            await self._host.store.flush()
        set_cookie(request, response, self._cookie, token, _SESSION_DAYS)

    async def sign_out(self, request: Request, response: Response) -> None:
        """A copy of that browser's cookie is refused from now on, too."""
        token = request.cookies.get(self._cookie, "")
        if self._host.sessions.pop(token, None):
            self._host.store.delete_session(token)
        await self._host.store.flush()
        set_cookie(request, response, self._cookie, "", days=0)

    def admits(self, request: Request) -> bool:
        return time.time() < self._host.sessions.get(request.cookies.get(self._cookie, ""), 0)


def address_of(request: Request) -> str:
    return request.app.state.proxy.visitor(request.scope)


def is_instructor(request: Request) -> bool:
    return request.app.state.gate.admits(request)


async def require_instructor(request: Request) -> None:
    """A dependency for any route or router that is for the instructor alone."""
    if not is_instructor(request):
        raise HttpRefusal(401, "This is for the instructor. Sign in with the secret.")


def mark_device(request: Request, response: Response) -> None:
    """Done when the page is served, before joining, so that joining twice is joining once."""
    token = request.cookies.get(_DEVICE_COOKIE, "")
    if not (token.isascii() and token.isalnum()):
        token = secrets.token_hex(20)
    set_cookie(request, response, _DEVICE_COOKIE, token, days=200)


def known_device(request: Request) -> str | None:
    token = request.cookies.get(_DEVICE_COOKIE)
    return _digest(token) if token else None


def device_of(request: Request) -> str:
    if device := known_device(request):
        return device
    raise HttpRefusal(
        400, say("The game needs a cookie to know you. Allow cookies, and reload the page.")
    )


def set_cookie(request: Request, response: Response, name: str, value: str, days: int) -> None:
    proxy = request.app.state.proxy
    response.set_cookie(
        name, value, days * _DAY, path=proxy.root or "/", secure=proxy.is_secure, httponly=True
    )


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _same(given: str, wanted: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), wanted.encode())
