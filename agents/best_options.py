"""Remembers which option of a menu is best, since many operators ask the same round after round."""

from bisect import bisect_right
from functools import lru_cache
from math import inf

from ..market.laws import Calls, Overdispersed, Poisson
from ..market.menu import Menu, Option
from ..market.own_payoffs import ValuedUsers
from ..market.payoffs import Payoff, UsersServed

Span = tuple[float, float, Option]  # from one load to another, this option is the best

# Under these a higher load never takes less, so what is best at two loads is best between them.
_ORDERED = Poisson, Overdispersed, Calls
_best = lru_cache(maxsize=4096)(Menu.best)


def best_around(menu: Menu, payoff: Payoff, load: float) -> Span:
    """The best option for `payoff.at(load)`, and the loads nearby that are known to share it."""
    if type(payoff.law) not in _ORDERED and load != payoff.law.load:
        payoff = payoff.at(load)  # a recording's law is Poisson at any load but its own
    law = payoff.law
    if type(payoff) not in (UsersServed, ValuedUsers) or type(law) not in _ORDERED:
        return load, load, _best(menu, payoff if load == law.load else payoff.at(load))
    known = _spans(menu, type(law), getattr(law, "dispersion", None), getattr(payoff, "value", 1))
    spans = known[0]
    first = end = bisect_right(spans, (load, inf))
    if first and load <= spans[first - 1][1]:
        return spans[first - 1]
    low = high = load
    option = menu.best(payoff.at(load))
    if first and spans[first - 1][2] == option:
        first -= 1
        low = spans[first][0]
    if end < len(spans) and spans[end][2] == option:
        high = spans[end][1]
        end += 1
    known[0] = [*spans[:first], (low, high, option), *spans[end:]]
    return low, high, option


@lru_cache(maxsize=256)
def _spans(menu: Menu, *kind_of_demand: object) -> list[list[Span]]:
    """A box for the spans found so far. They are replaced whole, as threads share them."""
    return [[]]
