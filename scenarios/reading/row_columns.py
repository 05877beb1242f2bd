"""The columns that a table of types, or of a menu's options, must and may have."""

from .error_messages import sections

_REQUIRED = {"types": ("load",), "menu": ("channels", "price")}


def columns_for(key: str, scenario: dict[str, object]) -> tuple[tuple[str, ...], list[str]]:
    """The required and the optional ones. `scenario` has the keys that have been read so far."""
    required = _REQUIRED[key]
    fields = sections()[key].model_fields
    return required, [name for name in fields if name not in (*required, "column")]
