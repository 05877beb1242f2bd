"""The address and the QR code that a projector gives the room."""

from typing import Annotated, Any
from urllib.parse import urlsplit

import segno
from fastapi import Query, Request

from ..refusals import Refusal
from .addresses import is_loopback

Address = Annotated[str, Query(max_length=200)]


def invitation(request: Request, address: str, path: str) -> dict[str, Any]:
    """What a template needs. `address` is the instructor's choice, if any."""
    address = address.strip().rstrip("/") or origins(request)[0]
    origin = address if "://" in address else f"http://{address}"
    qr = segno.make(origin + path, error="m", micro=False)
    return {
        "address": origin.removeprefix("http://"),
        "given": origin,
        "shut": is_shut(request, origin),
        "qr": qr.svg_data_uri(light="#fff", omitsize=True),
    }


def origins(request: Request) -> list[str]:
    """Addresses to give the room. One that the instructor came by is known to work."""
    if public := request.app.state.proxy.url:
        return [public]
    here = str(request.base_url).rstrip("/")
    found = request.app.state.room_origins()
    return list(dict.fromkeys([*found, here] if is_shut(request, here) else [here, *found]))


def is_shut(request: Request, origin: str) -> bool:
    try:
        return is_loopback(urlsplit(origin).hostname or "") and not request.app.state.proxy.url
    except ValueError:
        raise Refusal("The address should look like http://192.168.1.20:8000.") from None
