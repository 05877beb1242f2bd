"""A manager who learns the loads from anonymous orders, by Thompson sampling.

Each round it posts the best menu for the mean of a few draws from its posterior. Draws differ where
it knows little, so it tries prices there, and ever less as the orders come in.
"""

from collections import deque
from collections.abc import Mapping

import numpy as np

from ..errors import InputError
from ..laws import Law, Poisson, running_total
from ..menu import STAY_OUT, TIE, Menu, Option
from ..problem import ABOVE_ZERO, MAX_CHANNELS, MAX_LOAD, MAX_OPERATORS, Goal, checked
from .belief import Cast, Posterior, Ranges
from .populations import Types
from .search import Search
from .steps import Steps, spaced_sizes

_SPACING = 0.004  # between the loads that it tells apart, as a share of 1 + the load
_DRAWS = 4  # in the mean that it acts on
_WORK = 500_000


class Learner:
    """`family` is the kind of demand, at any load. Call `post` and then `learn`, each round."""

    def __init__(
        self,
        max_load: float,
        operators: int,
        channels: int,
        goal: Goal,
        rng: np.random.Generator,
        family: Law = Poisson(1.0),  # noqa: B008 - it is frozen
    ) -> None:
        checked("max_load", max_load, ABOVE_ZERO, MAX_LOAD)
        self._operators = int(checked("operators", operators, 1, MAX_OPERATORS, whole=True))
        self._channels = int(checked("channels", channels, 1, MAX_CHANNELS, whole=True))
        self._goal, self._family = goal, family
        unit = min(1.0, max_load / 10)
        count = int(np.log1p(max_load / unit) / _SPACING)
        self.loads = (np.geomspace(unit, unit + max_load, count) - unit).clip(0, max_load)
        width = max(1, len(family.at(max_load).gains_above(1e-4, channels)))
        self._sizes = spaced_sizes(width, 32)
        self._utilities = np.array(
            [family.at(load).utilities(width)[self._sizes] for load in self.loads.tolist()]
        )
        self._posterior, self._cast = Posterior(count, rng), Cast(operators, count)
        self._draws = deque([self._posterior.draw()], maxlen=_DRAWS)
        self._plan = np.zeros(count, dtype=np.int64)
        self._menu = Menu([])

    def post(self, mbs: Law) -> Menu:
        shares = np.mean(self._draws, axis=0)
        rows = np.flatnonzero(shares > 1e-3 / self._operators)
        steps = Steps(shares[rows], self._sizes, self._utilities[rows], self._goal)
        costs = running_total(mbs.gains(self._channels)[::-1])
        search = Search(steps, self._operators, costs, _WORK)
        search.offer(self._plan[rows])
        if search.value <= 0:
            search.start(halvings=6)
        search.settle(halvings=2)
        search.polish(False)
        self._plan = np.append(0, search.plan)[rows.searchsorted(np.arange(len(shares)), "right")]
        self._menu = steps.menu(search.plan)
        return self._menu

    def learn(self, orders: Mapping[Option, int]) -> None:
        menu = self._menu
        profits = self._utilities[:, self._sizes.searchsorted(menu.channels)] - menu.prices
        best = len(menu) - 1 - (profits >= profits.max(axis=1)[:, None] - TIE)[:, ::-1].argmax(1)
        edges = np.maximum.accumulate(best).searchsorted(np.arange(len(menu) + 1)).tolist()
        counts = [orders.get(option, 0) for option in menu]
        counts[0] = self._operators - sum(counts[1:])
        ranges = {(a, b): n for a, b, n in zip(edges, edges[1:], counts) if a < b and n > 0}
        self._posterior.learn(ranges)
        self._cast.learn(ranges)
        self._draws.append(self._posterior.draw())
