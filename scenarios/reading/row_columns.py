"""The columns that a table of types, or of a menu's options, must and may have."""

import math
from typing import Any

from ...market.errors import InputError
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
    elif scenario.get("payoffs"):
        fields += ["quantity", "reward"]
    return required, [name for name in dict.fromkeys(fields) if name not in required]


def drop_restatements(row: dict[str, Any], scenario: dict[str, object], place: str) -> None:
    """A saved menu also shows quantities and rewards. An edit to those alone would be lost."""
    restated = {
        "quantity": ("channels", payoffs_in(scenario).step, "channels × payoffs.step"),
        "reward": ("price", -1, "minus the price"),
    }
    for name, (source, factor, rule) in restated.items():
        if name in row and not math.isclose(shown := row.pop(name), factor * row[source]):
            raise InputError(
                f"{place}: the {name} of {shown:g} should be {rule}, which is "
                f"{factor * row[source]:g}. Only the {source} column is used, so change that too"
            )
