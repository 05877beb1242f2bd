"""Serving behind a proxy: the public address, and whose word to take for a visitor's own."""

import ipaddress
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Self
from urllib.parse import urlsplit

from starlette.datastructures import Headers
from starlette.types import ASGIApp, Receive, Scope, Send

from ...market.errors import InputError

Address = ipaddress.IPv4Address | ipaddress.IPv6Address
_LOOPBACK = ("127.0.0.1", "::1")
_WITH_PORT = re.compile(r"\[(.+)\](?::\d+)?|([\d.]+):\d+")
_PATH = re.compile(r"(/[\w~-][\w.~-]*)*", re.ASCII)


@dataclass(frozen=True)
class Proxy:
    """The default is none: the app is at the root of whichever address a browser came by."""

    url: str = ""  # without a final slash, as is its path, `root`
    root: str = ""
    networks: tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...] = ()

    @classmethod
    def of(cls, url: str | None, addresses: Iterable[str] = ()) -> Self:
        addresses = tuple(addresses)
        if url is None:
            if addresses:
                raise InputError("--proxy needs --public-url, the address that browsers use")
            return cls()
        try:
            networks = tuple(ipaddress.ip_network(a, strict=False) for a in addresses or _LOOPBACK)
        except ValueError as error:
            raise InputError(f"--proxy: {error}; give one such as 10.0.0.5") from None
        origin, root = _split(url)
        return cls(origin + root, root, networks)

    @property
    def is_secure(self) -> bool:
        return self.url.startswith("https:")

    def visitor(self, scope: Scope) -> str:
        """The address that limits count by. Of IPv6, the network, since a host has many."""
        address = _address((scope.get("client") or [""])[0])
        claims = ",".join(Headers(scope=scope).getlist("x-forwarded-for")) if self.url else ""
        # Each proxy adds its caller at the end. What stands before that, the caller made up.
        for claim in reversed(claims.split(",")):
            is_proxy = address and any(address in network for network in self.networks)
            if not (is_proxy and (caller := _address(claim))):
                break
            address = caller
        if isinstance(address, ipaddress.IPv6Address):
            return str(ipaddress.IPv6Network((int(address), 64), strict=False))
        return str(address)


class Unprefixed:
    """Routes see neither the public path, which a proxy may pass on or not, nor a final slash."""

    def __init__(self, app: ASGIApp, root: str) -> None:
        self._app, self._root = app, root

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            path = scope["path"]
            if f"{path}/".startswith(f"{self._root}/"):
                path = path.removeprefix(self._root)
            scope["path"] = path.rstrip("/") or "/"
        await self._app(scope, receive, send)


def _split(url: str) -> tuple[str, str]:
    wrong = InputError(
        f"--public-url is {url!r}, but should look like https://example.edu/econ/, "
        "with only letters, digits and . _ ~ - in its path"
    )
    try:
        parts = urlsplit(url.strip())
        is_web = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        raise wrong from None
    root = parts.path.rstrip("/")
    if not (is_web and _PATH.fullmatch(root)) or re.search(r"[?#@\s]", url.strip()):
        raise wrong
    return f"{parts.scheme}://{parts.netloc}", root


@lru_cache(maxsize=4096)  # it is asked at every request
def _address(text: str) -> Address | None:
    """Some proxies add the caller's port, as in 192.0.2.1:4711 or [2001:db8::7]:4711."""
    if with_port := _WITH_PORT.fullmatch(text.strip()):
        text = with_port[1] or with_port[2]
    try:
        address = ipaddress.ip_address(text.strip())
    except ValueError:
        return None
    return getattr(address, "ipv4_mapped", None) or address
