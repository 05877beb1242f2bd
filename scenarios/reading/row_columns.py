"""The columns that a table of types, or of a menu's options, must and may have."""

from ..schema.payoff_keys import payoffs_in
from .error_messages import sections

_NOT_COLUMNS = ("column", "value", "worth")


def columns_for(key: str, scenario: dict[str, object]) -> tuple[tuple[str, ...], list[str]]:
    """The required and the optional ones. `scenario` has the keys that have been read so far.

    A table of types also has the numbers that the operator's formula names.
    """
    fields = [name for name in sections()[key].model_fields if name not in _NOT_COLUMNS]
    required = ("channels", "price")
    if key == "types":
        payoffs = payoffs_in(scenario)
        required = tuple(payoffs.needed_names)
        fields += payoffs.own_names
    return required, [name for name in dict.fromkeys(fields) if name not in required]
