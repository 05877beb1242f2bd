"""The `uavmarket` command. Each command imports the scientific stack only when it runs."""

import atexit
import gc
import io
import sys
from importlib.metadata import version
from typing import Annotated

import typer

from .catalogue import scenarios
from .console import tell
from .inspection import inspect
from .menus import compare, solve
from .reproduce import reproduce
from .run import run
from .serve import serve
from .sweep import sweep

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Start with `uavmarket run --out results`, and open results/report.html. "
    "`uavmarket COMMAND --help` explains a command.",
)
app.command()(run)
app.command()(solve)
app.command()(scenarios)
app.command()(inspect)
app.command()(compare)
app.command()(sweep)
app.command()(reproduce)
app.command()(serve)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"uavmarket {version('uavmarket')}")
        raise typer.Exit


@app.callback()
def _uavmarket(
    _: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Simulate a base station that sells spare radio channels to operators of drones (UAVs).

    The station's manager posts a menu of options, each a number of channels at a price. uavmarket
    finds the best menu, and tests whether each operator picks the option that is meant for it.
    """


def main() -> None:
    """Run a command. Bad input ends in one message and status 2, never in a traceback."""
    # The libraries' objects last as long as the process, so searching them for garbage as they
    # are imported, and again at the end, is wasted time.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # for consoles that lack Unicode
    try:
        app(prog_name="uavmarket")
    except (ValueError, OSError) as error:
        from ..market.errors import InputError

        if not isinstance(error, InputError | OSError):
            raise
        tell(f"Error: {error}")
        sys.exit(2)
