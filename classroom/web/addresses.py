"""The addresses at which phones might reach this computer, found without sending anything."""

import contextlib
import ipaddress
import socket
import struct
import sys

_EVERYWHERE = ("0.0.0.0", "::")


def is_loopback(host: str) -> bool:
    with contextlib.suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"


def origin(host: str, port: int) -> str:
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def own_origin(host: str, port: int) -> str:
    """Where a browser on this computer finds a server that listens on `host`."""
    return origin("127.0.0.1" if host in _EVERYWHERE else host, port)


def room_origins(host: str, port: int) -> list[str]:
    """Where other devices might find it, likeliest first; nowhere, if it listens on loopback."""
    hosts = sorted(_own_addresses(), key=_unlikeliness) if host in _EVERYWHERE else [host]
    return [origin(each, port) for each in dict.fromkeys(hosts) if not is_loopback(each)]


def _unlikeliness(address: str) -> tuple[bool, bool]:
    """Self-assigned addresses lead nowhere, and 172.17 to 172.19 are usually containers'."""
    return address.startswith("169.254."), address.startswith(("172.17.", "172.18.", "172.19."))


def _own_addresses() -> list[str]:
    found = []
    if sys.platform == "win32":  # which answers for its own name from its list of adapters
        with contextlib.suppress(OSError):
            found = socket.gethostbyname_ex(socket.gethostname())[2]
    else:
        import fcntl

        get_address = 0x8915 if sys.platform == "linux" else 0xC0206921  # SIOCGIFADDR
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as handle:
            for _, name in socket.if_nameindex():
                with contextlib.suppress(OSError):  # the interface has no address
                    reply = fcntl.ioctl(handle, get_address, struct.pack("256s", name.encode()))
                    found.append(socket.inet_ntoa(reply[20:24]))
    return found
