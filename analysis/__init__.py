"""From simulations to answers: validation, comparisons, sweeps, figures and reports."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .comparison import compare
    from .saving import save_run
    from .solution import solve
    from .sweeps.running import sweep
    from .validation.results import Validation
    from .validation.verdict import validate

__all__ = ["Validation", "compare", "save_run", "solve", "sweep", "validate"]

# Each is imported when first used, so that solving a menu need not wait for Mesa and pandas.
_HOMES = {
    "Validation": ".validation.results",
    "compare": ".comparison",
    "save_run": ".saving",
    "solve": ".solution",
    "sweep": ".sweeps.running",
    "validate": ".validation.verdict",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return [*globals(), *__all__]
