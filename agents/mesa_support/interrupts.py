"""Holds Ctrl-C, and a notebook's stop button, back until the model is in a state to go on from.

Signals belong to the process and reach only its main thread, so this module has the state.
"""

import time
from collections.abc import Callable
from importlib import import_module
from signal import SIGINT
from threading import get_ident
from typing import Any

# The functions of `signal` wrap these in conversions that take as long as a short round does.
_signal = import_module("_signal")
_PATIENCE = 2.0  # seconds after which a second Ctrl-C stops even code that hangs


class _Hold:
    def __init__(self) -> None:
        self.thread: int | None = None
        self.handler: Any = None
        self.since: float | None = None  # when the interrupt that is waiting came


_hold = _Hold()


def shielded(work: Callable[..., object], *arguments: Any) -> None:
    """Do the work. An interrupt arrives when it calls `let_through`, or else at its end."""
    if _hold.thread is not None or not callable(handler := _signal.getsignal(SIGINT)):
        work(*arguments)
        return
    try:
        _signal.signal(SIGINT, _note)
    except ValueError:  # this is not the main thread
        handler = None
    if handler is None:
        work(*arguments)
        return
    _hold.thread, _hold.handler = get_ident(), handler
    try:
        work(*arguments)
    finally:
        _hold.thread = None
        try:
            _signal.signal(SIGINT, handler)
        finally:
            since, _hold.since = _hold.since, None
        if since is not None:
            handler(SIGINT, None)


def let_through() -> None:
    """Raise the interrupt that is waiting, if there is one."""
    if _hold.since is not None and _hold.thread == get_ident():
        _hold.since = None
        _hold.handler(SIGINT, None)


def _note(number: int, frame: object) -> None:
    if _hold.since is None:
        _hold.since = time.monotonic()
    elif time.monotonic() - _hold.since > _PATIENCE:
        let_through()
