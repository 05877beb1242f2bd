"""What figures call the types."""

import math
from collections.abc import Sequence

from matplotlib.axis import Axis

from ...agents.records.by_type import TypeGroup
from ...agents.records.groups import Group
from ...market.problem import OperatorType

BY_LOAD = "Type (its load, in users)"
_ROOM = 26  # characters of the labels under a chart that is half a page wide


def shortened(name: str, most: int = 18) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def number_name(number: float) -> str:
    return f"{number:.3g}" if number < 100 else f"{number:.0f}"


def type_name(kind: OperatorType) -> str:
    """Its own name, or else its load."""
    return kind.name or number_name(kind.load)


def kind_of(group: TypeGroup) -> OperatorType:
    return group.contracts[0].market.types[group.type]


def group_title(group: TypeGroup) -> str:
    """Such as "Type 4.802" or "Pier". A group that replays one column goes by that."""
    columns = {operator.seat.column for operator in group.operators}
    column = columns.pop() if len(columns) == 1 else None
    return column or kind_of(group).name or f"Type {group.terms.load:.4g}"


def label_types(axis: Axis, kinds: Sequence[OperatorType]) -> None:
    """Name the types, which stand at 0, 1, 2 ... along the axis."""
    title = "Type" if any(kind.name for kind in kinds) else BY_LOAD
    label_places(axis, [type_name(kind) for kind in kinds], title)


def label_groups(axis: Axis, groups: Sequence[Group]) -> None:
    """The same for the rows of a validation, which need not be types."""
    kinds = [kind_of(group) for group in groups if isinstance(group, TypeGroup)]
    if kinds:
        label_types(axis, kinds)
    else:
        label_places(axis, [number_name(group.label) for group in groups], groups[0].labelled_by)


def label_places(axis: Axis, names: Sequence[str], title: str) -> None:
    """Put as many of the names as fit at 0, 1, 2 ... along the axis. Long ones slant."""
    names = [shortened(name) for name in names]
    longest = max([1, *map(len, names)])
    most, slant = 10, {}
    if axis is axis.axes.xaxis and longest * len(names) > _ROOM:
        if all(name[0].isdigit() and len(name) < 7 for name in names):
            most = min(10, _ROOM // longest)
        else:
            slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    shown = range(0, len(names), math.ceil(len(names) / most) or 1)
    axis.set_ticks(shown, [names[place] for place in shown], **slant)
    axis.set_label_text(title)
