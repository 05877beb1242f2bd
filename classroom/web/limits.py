"""Limits on guessing and on floods, by address.

A class shares one address with whoever misbehaves in it. So an address is slowed but never barred,
and nothing that its students have already proved is asked of them again.
"""

import asyncio
import time
from collections.abc import Hashable

from ..language.words import phrase, say
from ..play.data.settings import MAX_PLAYERS
from ..refusals import Busy

FREE_GUESSES = 30
FREE_JOINS = MAX_PLAYERS
TURN_SECONDS = 1.0
LONGEST_QUEUE = 5
_MEMORY_SECONDS = 3_600
TOO_MANY_GUESSES = phrase(
    "Too many wrong codes have come from your network. Check yours, and try again."
)


class Pace:
    """So many turns at once; after those, one each `TURN_SECONDS`. Unused turns build up again."""

    def __init__(self, free: int, refusal: str) -> None:
        self._free, self._refusal = free, refusal
        self._spent_until: dict[Hashable, float] = {}

    def take(self, key: Hashable) -> float:
        """The seconds until this turn, or `Busy` if too many are waiting."""
        now = time.monotonic()
        spent_until = max(now, self._spent_until.get(key, now))
        wait = spent_until - now - (self._free - 1) * TURN_SECONDS
        if wait > LONGEST_QUEUE * TURN_SECONDS:
            raise Busy(say(self._refusal))
        self._spent_until[key] = spent_until + TURN_SECONDS
        return max(0.0, wait)

    def forget(self) -> None:
        now = time.monotonic()
        self._spent_until = {key: end for key, end in self._spent_until.items() if end > now}


class Limits:
    def __init__(self) -> None:
        self._codes = Pace(FREE_GUESSES, TOO_MANY_GUESSES)
        self._misses = Pace(FREE_GUESSES, TOO_MANY_GUESSES)
        self._joins = Pace(
            FREE_JOINS, phrase("Too many are joining from your network. Try again shortly.")
        )
        self._tried: dict[tuple[str, str], float] = {}  # when an address had its turn for a code
        self._tidied = time.monotonic()

    def vouch(self, address: str, code: str) -> None:
        """A player or the instructor is there, so the code is no secret at that address."""
        self._tried[address, code] = self._now()

    async def try_code(self, address: str, code: str) -> bool:
        """Wait for a turn, right or wrong, or the wait would tell. Says whether there was a wait.

        A game's code is short. All who ask for the same one share a turn, so a class needs one.
        """
        now, key = self._now(), (address, code[:20])
        if key not in self._tried:
            self._tried[key] = now + self._codes.take(address)
        return await _waited(self._tried[key] - now)

    async def miss(self, address: str) -> None:
        """After a wrong class code, personal code or ID. A right one never waits."""
        if await _waited(self._misses.take(address)):
            raise Busy(say(TOO_MANY_GUESSES))

    async def join(self, address: str, code: str) -> None:
        await _waited(self._joins.take((address, code)))

    def _now(self) -> float:
        """It also forgets, each minute, what no longer matters."""
        now = time.monotonic()
        if now - self._tidied > 60:
            self._tried = {k: at for k, at in self._tried.items() if now - at < _MEMORY_SECONDS}
            self._tidied = now
            for pace in (self._codes, self._misses, self._joins):
                pace.forget()
        return now


async def _waited(seconds: float) -> bool:
    if seconds > 0:
        await asyncio.sleep(seconds)
    return seconds > 0
