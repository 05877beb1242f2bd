"""Accepts connections, whatever becomes of any one of them.

asyncio's own server does not: on Windows it closes the listening socket when a phone resets its
connection before it is accepted (CPython issue 93821). Its other loop there stops at 512 sockets.
"""

import asyncio
import logging
import socket
from collections.abc import Callable
from typing import Any, NoReturn

_PATIENCE = 100  # so many failures in a row are no phone's doing, but a lack of files or memory
_PAUSE_SECONDS = 0.01


async def keep_accepting(
    listener: socket.socket, protocol: Callable[[], asyncio.Protocol]
) -> NoReturn:
    loop, arriving, failures = asyncio.get_running_loop(), set[asyncio.Task[None]](), 0
    loop.set_exception_handler(_report)
    listener.setblocking(False)

    async def attach(connection: socket.socket) -> None:
        try:
            await loop.connect_accepted_socket(protocol, connection)
        except OSError:
            connection.close()

    while True:
        try:
            connection, _ = await loop.sock_accept(listener)
        except OSError as error:
            failures += 1
            if failures == _PATIENCE:
                logging.getLogger("uavmarket").warning(
                    "New connections are failing (%s); still trying.", error
                )
            await asyncio.sleep(_PAUSE_SECONDS * (failures >= _PATIENCE))
        else:
            failures = 0
            task = loop.create_task(attach(connection))
            arriving.add(task)
            task.add_done_callback(arriving.discard)


def _report(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """Windows's loop also logs a traceback for each such phone, from a task of its own."""
    is_accept = "accept_coro" in repr(context.get("future"))
    error = context.get("exception")
    if not isinstance(error, OSError if is_accept else ConnectionError):
        loop.default_exception_handler(context)
