"""The manager's side of a market: what sales cost it, and what limits them."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from .errors import InputError
from .formulas import Formula, first_fault
from .laws import Law, running_total
from .words import Words, amount

MAX_TOTAL = 2_000_000  # steps, for each of which `cost_total` is worked out


@dataclass(frozen=True)
class Supply:
    """By default the paper's: an MBS that loses users, each worth 1, as it gives channels up.

    Attributes:
        has_limit: whether all sales come out of one stock of channels.
        mbs_value: what one of the MBS's own users is worth.
        cost_each: the cost of one sale, a formula of `quantity` or `channels`.
        cost_total: the cost of the total quantity `sold`, in place of the MBS's lost users.
        step: the quantity that one channel stands for.
        most: the most channels in one option.
        budget: the most that a manager who buys may pay out.
        scale: the size of the operators' payoffs, which tolerances follow.
        buys: whether no operator's worth is ever positive.
        is_stated: whether the user stated any payoff, on either side.
        unit: what the formulas' results are divided by.
    """

    has_limit: bool = True
    mbs_value: float = 1.0
    cost_each: Formula | None = None
    cost_total: Formula | None = None
    step: float = 1.0
    most: int | None = None
    budget: float | None = None
    scale: float = 1.0
    buys: bool = False
    is_stated: bool = False
    unit: float = 1.0

    @property
    def is_plain(self) -> bool:
        """Whether it is the paper's, but for the value of the MBS's users."""
        stated = self.cost_each, self.cost_total, self.most, self.budget
        return self.has_limit and self.step == 1 and stated == (None,) * 4

    def in_units(self) -> Self:
        """With all money divided by the scale."""
        return replace(
            self,
            mbs_value=self.mbs_value / self.scale,
            budget=None if self.budget is None else self.budget / self.scale,
            scale=1.0,
            unit=self.unit * self.scale,
        )


class Supplied:
    """What a market of either kind knows of the manager's side."""

    if TYPE_CHECKING:  # fields of the market
        channels: int
        mbs: Law
        supply: Supply

    @cached_property
    def costs(self) -> np.ndarray:
        """C(W) of equation (10) for W = 0 ... M. Unless `is_shared`, it may be too long to copy."""
        if formula := self.supply.cost_total:
            if self.channels > MAX_TOTAL:
                raise InputError(
                    f"payoffs.cost_total would be needed for totals of up to {self.channels:,} "
                    f"steps, and the limit is {MAX_TOTAL:,}; raise payoffs.step, or lower "
                    "payoffs.max_quantity"
                )
            return self._tabled("cost_total", formula, self.channels)
        if not self.supply.has_limit:
            return np.broadcast_to(0.0, self.channels + 1)
        # Summed from the cheap end, to keep small costs.
        return self.mbs_value * running_total(self.mbs.gains(self.channels)[::-1])

    @cached_property
    def costs_each(self) -> np.ndarray:
        """The cost of one sale of 0 ... `largest` channels."""
        if formula := self.supply.cost_each:
            return self._tabled("cost_each", formula, self.largest)
        return np.zeros(self.largest + 1)

    @cached_property
    def least_price(self) -> float:
        """A manager that gains nothing from a sale but its price never pays an operator."""
        total_may_gain = self.supply.cost_total is not None and self.costs.min() < 0
        return -math.inf if self.buys or total_may_gain or self.costs_each.min() < 0 else 0.0

    @property
    def largest(self) -> int:
        """The most channels in one option."""
        return min(self.channels, self.supply.most or self.channels)

    @property
    def is_shared(self) -> bool:
        """Whether one sale bears on another, through a limit or a cost of the total."""
        return self.supply.has_limit or self.supply.cost_total is not None

    @property
    def has_mbs_users(self) -> bool:
        """Whether the cost of the total is the users that the MBS loses."""
        return self.supply.has_limit and self.supply.cost_total is None

    @property
    def mbs_value(self) -> float:
        return self.supply.mbs_value

    @property
    def budget(self) -> float | None:
        return self.supply.budget

    @property
    def step(self) -> float:
        return self.supply.step

    @property
    def scale(self) -> float:
        return self.supply.scale

    @property
    def buys(self) -> bool:
        return self.supply.buys

    @cached_property
    def words(self) -> Words:
        in_channels = self.supply.has_limit and self.step == 1
        limit = "channels" if in_channels else "quantity on offer"
        if self.budget is not None:
            limit = f"budget or the {limit}" if self.supply.has_limit else "budget"
        return Words(self.supply.is_stated, self.buys, in_channels, self.step, self.scale, limit)

    def affords(self, payments: Any) -> Any:
        """Whether operators' `payments`, which are negative if it buys, keep to the budget."""
        return self.budget is None or -payments <= self.budget * (1 + 1e-9) + 1e-9 * self.scale

    def _tabled(self, key: str, formula: Formula, most: int) -> np.ndarray:
        """A cost for 0 ... `most` channels, measured from its value at none."""
        channels = np.arange(most + 1)
        quantity = amount(channels, self.step)
        results = formula({"channels": channels, "quantity": quantity, "sold": quantity})
        results = np.broadcast_to(results, channels.shape)
        if (at := first_fault(results)) is not None:
            raise InputError(
                f"payoffs.{key} gives {results[at]:g} for a quantity of {quantity[at]:g}, and "
                "must be finite; for a logarithm, write log(1 + ...)"
            )
        return (results - results[0]) / self.supply.unit


def scale_of(worths: np.ndarray, market: Supplied) -> float:
    """The most that one unit of quantity changes any of the `worths`, a row a type.

    Only the sizes that are worth trading with that type count, since a steep formula may be vast
    beyond them. If no trade pays, it is the least that a first unit is worth to any type.
    """
    largest = market.largest
    surplus = worths - market.costs_each - market.costs[: largest + 1]
    # The first size that is all but the best, since rounding error may decide which is.
    best_sizes = (surplus >= surplus.max(axis=1, keepdims=True) * (1 - 1e-9)).argmax(axis=1)
    unit = int(np.clip(round(1 / market.step), 1, largest))
    scale = 0.0
    for row, best in zip(worths, best_sizes.tolist(), strict=True):
        if width := min(unit, best):
            changes = row[width : best + 1] - row[: best + 1 - width]
            scale = max(scale, np.abs(changes).max(), np.abs(row[:width]).max())
    for reach in unit, largest:
        scale = scale or min(filter(None, np.abs(worths[:, : reach + 1]).max(axis=1)), default=0.0)
    return float(scale or 1.0)
