"""The scenarios that come with the package."""

from pathlib import Path

from ..market.errors import InputError
from .words import suggestion

_FOLDER = Path(__file__).parent / "bundled"


def bundled_scenarios() -> dict[str, str]:
    """List the scenarios that come with the package.

    Returns:
        A dict from each name, which `load_scenario` accepts, to a line on what it shows.
    """
    return {
        path.stem: path.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ")
        for path in sorted(_FOLDER.glob("*.toml"), key=lambda path: path.stem)
    }


def bundled_path(name: str) -> Path:
    names = bundled_scenarios()
    if name not in names:
        raise InputError(f"{name}: no such file or bundled scenario; {suggestion(name, names)}")
    return _FOLDER / f"{name}.toml"
