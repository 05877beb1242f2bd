"""A manager who learns the loads from anonymous orders, by Thompson sampling.

Each round it posts the best menu for the mean of a few draws from its posterior. Draws differ where
it knows little, so it tries prices there, and ever less as the orders come in. For as long as one
fixed cast would explain every order, it draws that cast instead.
"""

from collections import deque
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..laws import Law, Poisson
from ..menu import Menu, Option
from ..problem import MAX_CHANNELS, MAX_LOAD, MAX_OPERATORS, Goal, Market, checked
from ..solvers.rising import best_rising
from .belief import Cast, Posterior
from .populations import Types
from .search import Search
from .solver import refuse_rationing
from .steps import Steps, favourites, spaced_sizes

_SPACING = 0.004  # between the loads that it tells apart, as a share of 1 + the load
_DRAWS = 8  # in the mean that it acts on
_SURE_OF_A_CAST = 5  # rounds
_MOST_IN_A_CAST = 50  # distinct loads; with more, the spread of sales hardly matters
_WORK = 300_000  # a round


class Learner:
    """Call `post` and then `learn`, each round. `family` is the kind of demand, at any load."""

    def __init__(
        self,
        max_load: float,
        operators: int,
        channels: int,
        goal: Goal,
        rng: np.random.Generator,
        family: Law = Poisson(1.0),  # noqa: B008 - it is frozen
    ) -> None:
        refuse_rationing(goal)
        max_load = checked("max_load", max_load, 0.001, MAX_LOAD)
        self._operators = int(checked("operators", operators, 1, MAX_OPERATORS, whole=True))
        self._channels = int(checked("channels", channels, 1, MAX_CHANNELS, whole=True))
        self._goal, self._rng = replace(goal, quotas=False), rng
        unit = min(1.0, max_load / 10)
        count = int(np.log1p(max_load / unit) / _SPACING)
        loads = (np.geomspace(unit, unit + max_load, count) - unit).clip(0, max_load)
        self._laws = tuple(map(family.at, loads.tolist()))
        width = max(1, len(self._laws[-1].gains_above(1e-4, self._channels)))
        self._sizes = spaced_sizes(width, 50)
        self._utilities = np.array([law.utilities(width)[self._sizes] for law in self._laws])
        self._posterior, self._cast = Posterior(count, rng), Cast(self._operators, count)
        self._draws = deque((self._posterior.draw() for _ in range(_DRAWS)), maxlen=_DRAWS)
        self._shares: np.ndarray = np.mean(self._draws, axis=0)
        self._plan = np.zeros(count, dtype=np.int64)
        self._menu = Menu([])

    @property
    def belief(self) -> Types:
        """The population for which it will price its next menu."""
        rows = self._likely_rows()
        shares = self._shares[rows] / self._shares[rows].sum()
        return Types(tuple(self._laws[row] for row in rows), tuple(shares.tolist()))

    @property
    def believes_in_a_cast(self) -> bool:
        return self._cast.holds and self._cast.rounds >= _SURE_OF_A_CAST

    def post(self, mbs: Law) -> Menu:
        """The round's menu, when the MBS's own demand is `mbs`."""
        rows = self._likely_rows()
        shares, utilities = self._shares[rows], self._utilities[rows]
        market = Market((), (), self._channels, mbs)
        steps = Steps(shares, self._sizes, utilities, utilities, self._goal, continuous=True)
        search = Search(steps, self._operators, market.costs, _WORK)
        if not search.offer(self._plan[rows]):
            search.start(halvings=6)
            search.work = _WORK
        search.settle(halvings=2)
        search.polish(pairs=False)
        self._plan = np.append(0, search.plan)[rows.searchsorted(range(len(self._laws)), "right")]
        self._menu = steps.menu(search.plan)
        if self.believes_in_a_cast and len(rows) <= _MOST_IN_A_CAST:
            every = (self._sizes == np.arange(len(self._sizes))).sum()  # none is skipped
            counts = (shares * self._operators).round().astype(int).tolist()
            market = replace(market, laws=self.belief.laws, counts=tuple(counts))
            contract, _ = best_rising(market, np.diff(utilities[:, :every]), self._goal)
            if contract.value >= search.value:  # in a crowd, refusing some orders may earn more
                self._menu = contract.menu
        return self._menu

    def learn(self, orders: Mapping[Option, int]) -> None:
        """How many ordered each option of the last menu, met or refused. The rest stayed out."""
        menu = self._menu
        if strange := [option for option in orders if option not in menu.places]:
            raise InputError(f"there is an order for {strange[0]}, which was not on the menu")
        counts = [int(orders.get(option, 0)) for option in menu]
        counts[0] = max(counts[0], self._operators - sum(counts[1:]))
        profits = self._utilities[:, self._sizes.searchsorted(menu.channels)] - menu.prices
        chosen = np.maximum.accumulate(favourites(profits))
        edges = chosen.searchsorted(range(len(menu) + 1)).tolist()
        seen = zip(edges[:-1], edges[1:], counts, strict=True)
        ranges = {(low, end): count for low, end, count in seen if low < end and count > 0}
        self._cast.learn(ranges)
        self._posterior.learn(ranges)
        self._draws.append(self._posterior.draw())
        if self.believes_in_a_cast:
            places = self._cast.draw(self._rng)
            self._shares = np.bincount(places, minlength=len(self._laws)) / self._operators
        else:
            self._shares = np.mean(self._draws, axis=0)

    def _likely_rows(self) -> np.ndarray:
        return np.flatnonzero(self._shares > 1e-3 / self._operators)
