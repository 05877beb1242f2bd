"""Runs the app on uvicorn, in one process."""

import asyncio
import contextlib
import errno
import gc
import socket
import sys
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import uvicorn

from ...market.errors import InputError
from ...scenarios.schema.scenario import Scenario
from ..courses.register import Register
from ..games import GAMES
from ..play.data.settings import MAX_PLAYERS
from ..play.hosting.host import Host
from ..play.hosting.live import POLL_SECONDS
from .accepting import keep_accepting
from .addresses import own_origin, room_origins
from .app import create_app
from .proxy import Proxy

_CONNECTIONS = 8 * MAX_PLAYERS  # a browser opens up to six


class Server(uvicorn.Server):
    """Takes the port and the data file at once, so that a problem with either shows first."""

    def __init__(
        self,
        host: str,
        port: int,
        data: Path,
        scenarios: Iterable[Scenario] = (),
        proxy: Proxy | None = None,
        new_secret: bool = False,
    ) -> None:
        proxy = proxy or Proxy()
        with contextlib.ExitStack() as on_error:
            self.listener = on_error.enter_context(_listen(host, port))
            self.host = Host(data, GAMES, scenarios, new_secret)
            register = Register(self.host, data)
            on_error.pop_all()
        host, port = self.listener.getsockname()[:2]
        self.own_origin = own_origin(host, port)
        self.origin = proxy.url or self.own_origin
        self._is_proxied = bool(proxy.url)
        self.room_origins = partial(room_origins, host, port)
        config = uvicorn.Config(
            create_app(self.host, register, proxy, self.room_origins),
            log_level="warning",
            access_log=False,
            proxy_headers=False,  # `Proxy` decides whose headers to believe
            server_header=False,
            date_header=False,
            ws="none",
            timeout_keep_alive=3 * POLL_SECONDS,
            timeout_graceful_shutdown=5,
        )
        super().__init__(config)

    @property
    def instructor_link(self) -> str:
        """A proxy would log a query, but is never sent what follows a #."""
        return f"{self.origin}/signin{'#' if self._is_proxied else '?'}secret={self.host.secret}"

    def run_until_interrupted(self) -> None:
        """Take over the process, tuned for a crowd, until Ctrl-C."""
        allow_connections()
        # While a thread draws a debrief, each read and write of a socket waits this long.
        sys.setswitchinterval(0.0002)
        gc.freeze()  # a full collection stops the whole class, so spare it the libraries' objects
        with contextlib.suppress(KeyboardInterrupt):
            self.run([self.listener])

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        await super().startup([])  # we accept connections ourselves, and hand them to uvicorn
        protocol = partial[asyncio.Protocol](
            self.config.http_protocol_class,
            config=self.config,
            server_state=self.server_state,
            app_state=self.lifespan.state,
        )
        self._accepting = asyncio.create_task(keep_accepting(self.listener, protocol))

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._accepting.cancel()
        await asyncio.wait([self._accepting])
        self.host.release()
        await super().shutdown(sockets)


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port),
            family=socket.AF_INET6 if ":" in host else socket.AF_INET,
            backlog=2 * MAX_PLAYERS,
            dualstack_ipv6=host == "::",
        )
    except (OSError, ValueError, TypeError) as error:
        if getattr(error, "errno", None) in (errno.EADDRINUSE, errno.EACCES):
            raise InputError(f"port {port} is in use or reserved; choose another --port") from None
        raise InputError(
            f"cannot listen on {host}; give --host an address of this computer, or 0.0.0.0 for all"
        ) from None
    # Connections inherit this. Without it, a body waits 40 ms for its headers to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def allow_connections() -> None:
    """macOS starts a program with room for 256 open files, and Linux with 1,024."""
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        most = _CONNECTIONS if hard == resource.RLIM_INFINITY else min(_CONNECTIONS, hard)
        if 0 < soft < most:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (most, hard))
