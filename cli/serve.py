"""`uavmarket serve`."""

from pathlib import Path
from typing import Annotated

import typer


def serve(
    host: Annotated[
        str, typer.Option(help="The address to listen on; 0.0.0.0 opens the games to the room.")
    ] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8000,
    data: Annotated[
        Path, typer.Option(metavar="FILE", help="The file that keeps the games and the secret.")
    ] = Path("classroom.sqlite"),
    scenario: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Offer a scenario of your own. May be repeated."),
    ] = None,
    public_url: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="The address, with any path, at which a proxy offers this server."
        ),
    ] = None,
    proxy: Annotated[
        list[str] | None,
        typer.Option(
            metavar="ADDRESS", help="The proxy's IP address, if not this computer. May be repeated."
        ),
    ] = None,
    new_secret: Annotated[
        bool,
        typer.Option(
            "--new-secret", help="Replace the secret, and sign out every browser. No data is lost."
        ),
    ] = False,
) -> None:
    """Host the explorer, and games for students' phones."""
    from ..classroom.web.addresses import is_loopback
    from ..classroom.web.proxy import Proxy
    from ..classroom.web.server import Server
    from ..scenarios import load_scenario

    scenarios = [load_scenario(name) for name in scenario or []]
    server = Server(host, port, data, scenarios, Proxy.of(public_url, proxy or []), new_secret)
    if public_url:
        reach = f"Students join at {server.origin}/\nThe proxy should pass to {server.own_origin}"
    elif origins := server.room_origins():
        reach = f"Students join at {' or '.join(origins)}"
    elif is_loopback(host):
        reach = (
            "Only this computer can connect. To open the games to the room, start again with\n"
            "--host 0.0.0.0, and let it through the firewall if you are asked."
        )
    else:
        reach = "This computer is on no network yet. Join the room's Wi-Fi, or start a hotspot."
    if new_secret:
        print(
            "The old secret no longer works. Leave out --new-secret next time, to keep this one.\n"
        )
    print(
        "Open this link to run a game. It holds your secret, so keep it off the projector.\n\n"
        f"    {server.instructor_link}\n\n"
        f"The explorer, a market with sliders, is at {server.origin}/explorer\n\n"
        f"{reach}\n\n"
        f"Games are saved in {data.resolve()}\n"
        "Stop with Ctrl-C; the same command resumes them.",
        flush=True,
    )
    server.run_until_interrupted()
