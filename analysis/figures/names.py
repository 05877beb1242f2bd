"""What figures call the types and the axes."""

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.axis import Axis

from ...agents.records.by_type import TypeGroup
from ...agents.records.groups import Group
from ...market.problem import OperatorType
from ...market.words import Words
from .style import in_column

_ROOM = 30  # characters of the labels under a chart that is half a page wide
_KEY_NAMES = {
    "contract.margin": "Margin",
    "contract.max_options": "Most options on the menu",
    "mbs.channels": "Base station's channels",
    "mbs.load": "Base station's load (users)",
    "operators.precision": "Logit precision",
    "population.operators": "Operators",
}


def key_label(key: str) -> str:
    """In print, the settings that papers vary most get words. On a screen, the key is more use."""
    return _KEY_NAMES.get(key, key) if in_column() else key


def unit_label(words: Words) -> str:
    return words.unit.capitalize()


def shortened(name: str, most: int = 36) -> str:
    """Text that fits a label. Matplotlib leaves one that starts with "_" out of a legend."""
    name = f" {name}" if name.startswith("_") else name
    return name if len(name) <= most else f"{name[: most - 1]}…"


def title_panel(axes: Axes, name: str, below: str = "") -> None:
    """Name one of many small charts. A long name gets smaller type."""
    lines = filter(None, [shortened(name, 28), below])
    axes.set_title("\n".join(lines), fontsize="medium" if len(name) <= 17 else "x-small", y=1)


def number_name(number: float) -> str:
    return f"{number:.3g}" if abs(number) < 100 else f"{number:.0f}"


def type_title(kind: OperatorType) -> str:
    """Such as "Pier", "load 3, value 2" or "Type 4.802"."""
    return kind.name or (str(kind.payoff) if kind.payoff.numbers else f"Type {kind.load:.4g}")


def kind_of(group: TypeGroup) -> OperatorType:
    return group.contracts[0].market.types[group.type]


def group_title(group: TypeGroup) -> str:
    """Its type's title. A group that replays one column of a recording goes by that."""
    columns = {operator.seat.column for operator in group.operators}
    column = columns.pop() if len(columns) == 1 else None
    return column or type_title(kind_of(group))


def dimension(kinds: Sequence[OperatorType]) -> tuple[str, list[float]] | None:
    """The one number in which the types differ, such as their load, with its value for each."""
    rows = [{"load": kind.load} | kind.payoff.numbers for kind in kinds]
    if not rows or any(row.keys() != rows[0].keys() for row in rows):
        return None
    differing = [name for name in rows[0] if len({row[name] for row in rows}) > 1]
    if not (differing or kinds[0].payoff.numbers) and kinds[0].load:
        differing = ["load"]
    return (differing[0], [row[differing[0]] for row in rows]) if len(differing) == 1 else None


def is_in_users(name: str, kinds: Sequence[OperatorType]) -> bool:
    """A formula may use the load as a mere number, with no users behind it."""
    return name == "load" and kinds[0].payoff.draws_users


def label_types(axis: Axis, kinds: Sequence[OperatorType]) -> None:
    """Name the types, which stand at 0, 1, 2 ... along the axis."""
    are_named = any(kind.name not in ("", str(kind.payoff)) for kind in kinds)
    if are_named or not (found := dimension(kinds)):
        label_places(axis, [type_title(kind) for kind in kinds], "Type")
        return
    name, values = found
    title = "Type (its load, in users)" if is_in_users(name, kinds) else f"Type (its {name})"
    label_places(axis, [number_name(value) for value in values], title)


def label_groups(axis: Axis, groups: Sequence[Group], words: Words) -> None:
    """The same for the rows of a validation, which may be all for whom one size was meant."""
    if kinds := [kind_of(group) for group in groups if isinstance(group, TypeGroup)]:
        label_types(axis, kinds)
    else:
        sizes = [number_name(words.amount(group.terms.channels)) for group in groups]
        label_places(axis, sizes, f"{words.size.capitalize()} meant for it")


def label_places(axis: Axis, names: Sequence[str], title: str) -> None:
    """Put as many of the names as fit at 0, 1, 2 ... along the axis. Long ones slant."""
    names = [shortened(name, 32) for name in names]
    longest = max([1, *map(len, names)])
    most = 12
    slant = {}
    if axis is axis.axes.xaxis and longest * len(names) > _ROOM + 6:
        if all(name[0].isdigit() and len(name) < 7 for name in names):
            most = min(most, _ROOM // longest)
        else:
            slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
    shown = range(0, len(names), math.ceil(len(names) / most) or 1)
    axis.set_ticks(shown, [names[place] for place in shown], **slant)
    axis.set_label_text(title)
