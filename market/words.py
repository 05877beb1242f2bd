"""The words and signs in which a market is shown to a reader.

Inside the package, and in JSON and CSV, a price is always what the operator pays. Where the manager
buys it is negative, as are the operator's utility and the manager's cost. Text and figures turn
those signs, and speak of a reward, the operator's cost and the manager's benefit.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .menu import Option


def amount(channels: Any, step: float) -> Any:
    """The quantity that so many channels stand for. Three steps of 0.1 are exactly 0.3."""
    if step == 1:
        return channels
    return np.round(np.multiply(channels, step), 12 - math.floor(math.log10(step)))


@dataclass(frozen=True)
class Words:
    """By default, the paper's. `in_money`: payoffs are not counted in users served."""

    in_money: bool = False
    buys: bool = False
    in_channels: bool = True
    step: float = 1.0
    scale: float = 1.0
    limit: str = "channels"  # what may run out, as in "the budget ran out"

    @property
    def unit(self) -> str:
        return "money per tick" if self.in_money else "users served per tick"

    @property
    def price(self) -> str:
        return "reward" if self.buys else "price"

    @property
    def payments(self) -> str:
        return "rewards" if self.buys else "payments"

    @property
    def utility(self) -> str:
        """An operator's."""
        return "cost" if self.buys else "utility"

    @property
    def cost(self) -> str:
        """The manager's."""
        return "benefit" if self.buys else "cost"

    @property
    def revenue(self) -> str:
        return "net benefit" if self.buys else "revenue"

    @property
    def sold(self) -> str:
        return "bought" if self.buys else "sold"

    @property
    def size(self) -> str:
        return "channels" if self.in_channels else "quantity"

    def objective(self, objective: str) -> str:
        return self.revenue if objective == "revenue" else objective

    def signed(self, money: Any) -> Any:
        """A price, payments, a utility or a cost, with the sign that goes with its word."""
        return 0.0 - money if self.buys else money

    def amount(self, channels: Any) -> Any:
        return amount(channels, self.step)

    def money(self, money: float, digits: int = 4) -> str:
        """With `digits` decimals at the paper's scale, and as precisely at any other."""
        decimals = digits - round(math.log10(self.scale))
        return f"{money:z.{max(0, decimals)}f}"

    def option(self, option: Option) -> str:
        if not (option.channels and self.in_money):
            return str(option)
        size = f"quantity {self.amount(option.channels):.10g}"
        if self.in_channels:
            size = f"{option.channels} channel{'s' * (option.channels > 1)}"
        price = self.money(self.signed(option.price), 3)
        return f"{size} for a reward of {price}" if self.buys else f"{size} at {price}"

    def extras(self, option: Option) -> dict[str, float]:
        """The keys that JSON adds to an option's channels and price."""
        extras = {} if self.in_channels else {"quantity": float(self.amount(option.channels))}
        return extras | ({"reward": self.signed(option.price)} if self.buys else {})
