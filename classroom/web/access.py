"""Who is who: the instructor knows a secret, and a student's browser holds a random cookie."""

import hashlib
import secrets
import time
from collections import defaultdict

from fastapi import Request, Response

from ..refusals import Busy
from .statuses import HttpRefusal

GUESSES_A_MINUTE = 10
_DEVICE_COOKIE = "uavmarket_device"


class Gate:
    """Trades the secret for a cookie, which is too long to guess and so is never rationed.

    A class shares one address. Students who use up its guesses therefore cannot shut out an
    instructor who is signed in.
    """

    def __init__(self, secret: str, token: str) -> None:
        self._secret, self._pass = secret, token
        # Cookies ignore ports, so two servers on one laptop need two names.
        self._cookie = f"uavmarket_instructor_{_digest(self._pass)[:8]}"
        self._misses: defaultdict[str, list[float]] = defaultdict(list)

    def sign_in(self, request: Request, guess: str, response: Response) -> None:
        if self.admits(request):
            return
        misses = self._misses[address_of(request)]
        misses[:] = [moment for moment in misses if time.monotonic() - moment < 60]
        if len(misses) >= GUESSES_A_MINUTE:
            raise Busy("Too many wrong secrets from this address. Wait a minute.")
        if not _same(guess.strip().lower(), self._secret):
            misses.append(time.monotonic())
            raise HttpRefusal(401, "That is not the secret.")
        _set_cookie(request, response, self._cookie, self._pass, days=30)

    def admits(self, request: Request) -> bool:
        return _same(request.cookies.get(self._cookie, ""), self._pass)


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
    _set_cookie(request, response, _DEVICE_COOKIE, token, days=200)


def known_device(request: Request) -> str | None:
    token = request.cookies.get(_DEVICE_COOKIE)
    return _digest(token) if token else None


def device_of(request: Request) -> str:
    if device := known_device(request):
        return device
    raise HttpRefusal(
        400, "The game needs a cookie to know you. Allow cookies, and reload the page."
    )


def _set_cookie(request: Request, response: Response, name: str, value: str, days: int) -> None:
    proxy = request.app.state.proxy
    response.set_cookie(
        name, value, days * 86_400, path=proxy.root or "/", secure=proxy.is_secure, httponly=True
    )


def _digest(token: str) -> str:
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()


def _same(given: str, wanted: str) -> bool:
    return secrets.compare_digest(given.encode(errors="replace"), wanted.encode())
