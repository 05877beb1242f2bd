"""The payoffs that a scenario can state: a value for each user, a formula, or a list of worths."""

import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from .errors import InputError
from .formulas import Formula, Numbers, first_fault
from .laws import Law
from .payoffs import Differences, Payoff, UsersServed
from .words import amount

_BLOCK = 1 << 18  # users × sizes that are worked out at once


@dataclass(frozen=True)
class OwnPayoff(Payoff):
    """A payoff in the user's own units. `scale` is that of its whole market."""

    scale: float = field(default=1.0, kw_only=True)

    def on_scale(self, scale: float) -> Self:
        """With another `scale`, and the utilities that have been worked out so far."""
        other = copy.copy(self)
        vars(other)["scale"] = scale
        return other

    def in_units(self) -> Payoff:
        return self if self.scale == 1 else _InUnits(self.law, self)


@dataclass(frozen=True)
class ValuedUsers(OwnPayoff):
    """Each user who is served is worth `value`. It keeps the short cuts of the paper's payoff."""

    value: float

    @property
    def numbers(self) -> dict[str, float]:
        return {"value": self.value}

    def in_a_tick(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        return self.value * np.minimum(users, channels)

    def utilities(self, channels: int) -> np.ndarray:
        return self.value * self.law.utilities(channels)

    def gains(self, channels: int) -> np.ndarray:
        return self.value * self.law.gains(channels)

    def useful_channels(self, channels: int) -> int:
        return UsersServed(self.law).useful_channels(channels)

    def limits(self, channels: int) -> tuple[float, float]:
        return 0.0, self.value * channels

    def differences(
        self, sizes: np.ndarray, own: int, busy: np.ndarray | None = None
    ) -> Differences:
        means, variances, ranges = UsersServed(self.law).differences(sizes, own, busy)
        return Differences(self.value * means, self.value**2 * variances, self.value * ranges)

    def in_units(self) -> Payoff:
        return replace(self, value=self.value / self.scale, scale=1.0)


@dataclass(frozen=True)
class FormulaPayoff(OwnPayoff):
    """A `formula` of the tick's users, the channels and the type's `own` numbers.

    It is measured from its value at no channels. One channel is a quantity of `step`.
    """

    formula: Formula
    own: Numbers = ()
    step: float = 1.0

    @property
    def numbers(self) -> dict[str, float]:
        return dict(self.own)

    @property
    def draws_users(self) -> bool:
        return "users" in self.formula.names or "served" in self.formula.names

    def in_a_tick(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        without = self._result(users, 0)
        return self._result(users, channels) - without

    def utilities(self, channels: int) -> np.ndarray:
        table = vars(self).get("_table", np.zeros(1))
        if len(table) <= channels:
            users, chances = self._chances()
            sizes, block = np.arange(len(table), channels + 1), max(1, _BLOCK // len(users))
            more = [
                chances @ self.in_a_tick(users, sizes[start : start + block])
                for start in range(0, len(sizes), block)
            ]
            table = vars(self)["_table"] = np.concatenate([table, *more])
        return table[: channels + 1].copy()

    def _result(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        values = {**dict(self.own), "users": users, "channels": channels, "load": self.law.load}
        if "served" in self.formula.names:
            values["served"] = np.minimum(users, channels)
        if "quantity" in self.formula.names:
            values["quantity"] = amount(channels, self.step)
        results, users, channels = np.broadcast_arrays(self.formula(values), users, channels)
        if (at := first_fault(results)) is not None:
            met = f"{users[at]} users and " * self.draws_users
            raise InputError(
                f"payoffs.operator gives {results[at]:g} for the type with {self}, at {met}"
                f"{channels[at]} channels. It must be finite there too: write, say, "
                "log(1 + quantity) or max(users, 1)"
            )
        return results

    def __str__(self) -> str:
        return super().__str__() or "no numbers of its own"


@dataclass(frozen=True)
class ListedWorth(OwnPayoff):
    """The `worth` of 1, 2, 3 ... channels in every tick. Further channels add nothing."""

    worth: tuple[float, ...]

    @property
    def draws_users(self) -> bool:
        return False

    @cached_property
    def _table(self) -> np.ndarray:
        return np.array([0.0, *self.worth])

    def in_a_tick(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        return self._table.take(channels, mode="clip") + np.zeros(np.shape(users))


@dataclass(frozen=True)
class _InUnits(Payoff):
    """Another payoff, divided by its scale."""

    real: Payoff

    @property
    def draws_users(self) -> bool:
        return self.real.draws_users

    def meeting(self, law: Law) -> Self:
        return replace(self, law=law, real=self.real.meeting(law))

    def in_a_tick(self, users: np.ndarray, channels: np.ndarray | int) -> np.ndarray:
        return self.real.in_a_tick(users, channels) / self.real.scale

    def utilities(self, channels: int) -> np.ndarray:
        return self.real.utilities(channels) / self.real.scale
