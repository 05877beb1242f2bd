"""What the manager knows of the market, what it asks of a menu, and how large a market may be."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np

from .errors import InputError
from .laws import Law, Poisson
from .menu import ROUNDING, TIE
from .own_payoffs import ValuedUsers
from .payoffs import Payoff, UsersServed, are_the_papers, gains_of
from .supply import Supplied, Supply

MAX_TYPES = 1_000
MAX_CHANNELS = 10_000
MAX_OPERATORS = 100_000
MAX_LOAD = 100_000
MAX_PRECISION = 1_000_000_000
MAX_MONEY = 10**15
ABOVE_ZERO = math.ulp(0)

Objective = Literal["revenue", "welfare"]

_NUMBERS = (int, float, np.integer, np.floating)


class OperatorType(NamedTuple):
    """A type of operator: its demand, what channels are worth to it, and perhaps a name.

    A market knows its types by their numbers, so two of them may have the same load.
    """

    payoff: Payoff
    name: str = ""

    @classmethod
    def of(cls, law: Law) -> Self:
        """The paper's type, for which a channel is worth the users that it serves."""
        return cls(UsersServed(law))

    @property
    def law(self) -> Law:
        return self.payoff.law

    @property
    def load(self) -> float:
        return self.payoff.law.load

    def __str__(self) -> str:
        return self.name or f"{self.load:.6g}"


@dataclass(frozen=True)
class Market(Supplied):
    """The types in rising order of load, their counts N, the M channels and the MBS's demand.

    `supply` is the rest of the manager's side. With no MBS, there are channels enough for all.
    """

    types: tuple[OperatorType, ...]
    counts: tuple[int, ...]
    channels: int
    mbs: Law
    supply: Supply = Supply()  # noqa: RUF009 - it is frozen

    @classmethod
    def of(
        cls,
        loads: Sequence[float],
        counts: Sequence[int],
        channels: int,
        mbs_load: float,
        law: Callable[[float], Law] = Poisson,
        mbs_law: Callable[[float], Law] | None = None,
    ) -> Self:
        """Check the numbers, sort the types, and make one type of equal loads."""
        if len(counts) != len(loads):
            raise InputError(f"there are {len(loads)} loads but {len(counts)} counts")
        operators: dict[float, int] = {}
        for given, count in zip(loads, counts, strict=True):
            load = checked("each load", given, ABOVE_ZERO, MAX_LOAD)
            checked("each count", count, 1, MAX_OPERATORS, whole=True)
            operators[load] = operators.get(load, 0) + int(count)
        checked("the number of types", len(operators), 1, MAX_TYPES)
        checked("the number of operators", sum(operators.values()), 1, MAX_OPERATORS)
        rising = sorted(operators)
        return cls(
            tuple([OperatorType(UsersServed(law(load))) for load in rising]),
            tuple(operators[load] for load in rising),
            int(checked("channels", channels, 1, MAX_CHANNELS, whole=True)),
            (mbs_law or law)(checked("mbs_load", mbs_load, 0, MAX_LOAD)),
        )

    @property
    def loads(self) -> tuple[float, ...]:
        return tuple(kind.load for kind in self.types)

    @property
    def payoffs(self) -> list[Payoff]:
        return [kind.payoff for kind in self.types]

    @property
    def counts_users(self) -> bool:
        """Whether all that anyone values is users served, so that each channel adds less."""
        kinds = {type(kind.payoff) for kind in self.types}
        return self.supply.is_plain and kinds <= {UsersServed, ValuedUsers}

    def type_columns(self) -> dict[str, list[str]]:
        """What tells the types apart, as the columns of a table."""
        rows = [{"load": kind.load or None} | kind.payoff.numbers for kind in self.types]
        names = dict.fromkeys(name for row in rows for name in row if row[name] is not None)
        columns = {
            name: ["-" if row.get(name) is None else f"{row[name]:.6g}" for row in rows]
            for name in names
        }
        if any(kind.name not in ("", str(kind.payoff)) for kind in self.types):
            return {"type": list(map(str, self.types))} | columns
        return columns or {"load": ["-"] * len(rows)}

    def worths(self) -> np.ndarray:
        """U(λ, w) for w = 0 ... `largest`, a row a type."""
        rows = [payoff.utilities(self.largest) for payoff in self.payoffs]
        return np.array(rows).reshape(-1, self.largest + 1)

    def gains(self) -> np.ndarray:
        """What each further channel adds, a row a type, for as long as anyone may gain by it."""
        payoffs = self.payoffs
        if self.may_want_to_sell_more:
            return gains_of(payoffs, self.largest)
        # The highest Poisson load gains longest. Under other laws a low, bursty type may.
        longest = payoffs[-1:] if are_the_papers(payoffs) else payoffs
        reach = max(payoff.useful_channels(self.largest) for payoff in longest)
        return gains_of(payoffs, max(1, reach))

    def in_units(self) -> Self:
        """The same market with all money divided by its scale."""
        if self.scale == 1:
            return self
        types = tuple(kind._replace(payoff=kind.payoff.in_units()) for kind in self.types)
        return replace(self, types=types, supply=self.supply.in_units())

    def reordered(self, order: Sequence[int]) -> Self:
        """With the types of these numbers, in this order. Only a solver sees such a market."""
        types, counts = (tuple(each[t] for t in order) for each in (self.types, self.counts))
        return replace(self, types=types, counts=counts)  # pyright: ignore[reportArgumentType]

    @property
    def may_want_to_sell_more(self) -> bool:
        """Whether some cost of the manager's falls as more is sold."""
        stated = [self.costs_each] if self.supply.cost_each else []
        stated += [self.costs] if self.supply.cost_total else []
        return any((np.diff(costs) < 0).any() for costs in stated)


@dataclass(frozen=True)
class Goal:
    """What to maximise, and which menus may be posted.

    Without `quotas`, prices alone must part the types, as where all operators choose at once.
    """

    objective: Objective = "revenue"
    margin: float = 0.0
    rationing: bool = False
    max_options: int | None = None
    quotas: bool = True

    @property
    def least_worth(self) -> float:
        """Of a step between two options, if its buyer is to gain the margin at some price."""
        return max(0.0, self.margin - ROUNDING)

    @property
    def least_gap(self) -> float:
        """Between two types' worths of a step, if a price is to keep one on each side of it."""
        return self.margin + max(self.least_worth, 2 * TIE)

    def in_units(self, scale: float) -> Self:
        """For a market whose money is divided by `scale`."""
        return replace(self, margin=self.margin / scale)

    @classmethod
    def of(cls, objective: Any, margin: Any, rationing: Any, max_options: Any) -> Self:
        """Check what a user gave."""
        if objective not in ("revenue", "welfare"):
            raise InputError(f"objective must be 'revenue' or 'welfare', not {objective!r}")
        if not isinstance(rationing, bool | np.bool_):
            raise InputError(f"rationing must be True or False, not {rationing!r}")
        if max_options is not None:
            max_options = int(checked("max_options", max_options, 1, MAX_CHANNELS, whole=True))
        return cls(objective, checked("margin", margin, 0, MAX_LOAD), bool(rationing), max_options)


def checked(name: str, value: Any, low: float, high: float, whole: bool = False) -> float:
    """`value` as a float, if it is a number from `low` to `high`."""
    is_number = isinstance(value, _NUMBERS) and type(value) is not bool
    if not (is_number and low <= value <= high and not (whole and value % 1)):
        kind = "a whole number" if whole else "a number"
        least = "above 0 and up" if low == ABOVE_ZERO else f"from {low:,}"
        found = f'the text "{value}"' if isinstance(value, str) else value
        raise InputError(f"{name} must be {kind} {least} to {high:,}, not {found}".lstrip())
    return float(value)
