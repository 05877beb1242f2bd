"""A manager who learns the loads from anonymous orders, by Thompson sampling.

Each round it posts the best menu for a running mean of draws from its posterior. Draws differ where
it knows little, so it tries prices there, and ever less as the orders come in and the mean grows
longer. For as long as one fixed population would explain every order, it draws such a population.

Three things would stay hidden: where the loads of those who stay out lie; whether a gap in which it
posts no cut-off is really empty; and, with a margin, just where any load lies. So now and then it
probes. It drops the margin, and prices as if all who stayed out had one load, drawn at random. In
every other probe it also blurs its belief, which puts cut-offs into the gaps.

It probes in 32 of the first 100 rounds, in 7 of the next 100, and ever more rarely after that. Its
belief closes on the truth only where it posts cut-offs: not among loads that are too low to serve,
nor within the wide ranges of a short menu. It assumes increasing preference, and posts no quotas.
With a margin it takes the loads to be continuous, unless one fixed population explains the orders.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ..errors import InputError
from ..laws import Law, Poisson
from ..menu import Menu, Option
from ..payoffs import UsersServed
from ..problem import MAX_CHANNELS, MAX_LOAD, MAX_OPERATORS, Goal, Market, OperatorType, checked
from ..solvers.ordered_types import best_rising
from .belief import FixedLoads, Posterior
from .populations import Types
from .search import Search
from .solver import refuse_rationing
from .steps import Steps, favourites, spaced_sizes

_SPACING = 0.004  # between the loads that it tells apart, as a share of 1 + the load
_MEMORY = 4, 16  # rounds, of the running mean of its draws: at first, and in the end
_SLICES = 150  # of equal share, into which it cuts its belief
_SURE_IT_IS_FIXED = 5  # rounds
_MOST_FIXED_LOADS = 50  # distinct loads; with more, the spread of sales hardly matters
_CROWD = 50  # operators; with more, the menu that clears the market on average is good enough
_PROBES = 10  # × the logarithm of the rounds are experiments
_BLUR = np.bartlett(81)  # over so many places: about a sixth of 1 + the load, either way
_WORK = 150_000  # for small changes to the menu, each round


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
        self._posterior, self._fixed = Posterior(count, rng), FixedLoads(self._operators, count)
        self._shares = self._mean = np.mean([self._posterior.draw() for _ in range(8)], axis=0)
        self._places, self._plan = np.arange(count), np.zeros(count, dtype=np.int64)
        self._menu, self._rounds, self._first_buyer = Menu([]), 0, 0

    @property
    def belief(self) -> Types:
        """What it now takes the population to be."""
        rows, shares = self._rows(self._shares)
        return Types(tuple(UsersServed(self._laws[row]) for row in rows), tuple(shares.tolist()))

    @property
    def believes_in_fixed_loads(self) -> bool:
        return self._fixed.holds and self._rounds >= _SURE_IT_IS_FIXED

    @property
    def is_probing(self) -> bool:
        """Whether this round's menu is an experiment, as ever fewer are."""
        return _probes_in(self._rounds + 1) > _probes_in(self._rounds)

    @property
    def goal(self) -> Goal:
        """What this round's menu is chosen for."""
        return replace(self._goal, margin=0.0) if self.is_probing else self._goal

    def post(self, mbs: Law) -> Menu:
        """The round's menu, when the MBS's own demand is `mbs`."""
        rows, shares = self._rows(self._probed() if self.is_probing else self._shares)
        utilities = self._utilities[rows]
        market = Market((), (), self._channels, mbs)
        goal = self.goal
        steps = Steps(shares, self._sizes, utilities, utilities, goal, continuous=True)
        search = Search(steps, self._operators, market.costs, np.inf)
        if self._operators > _CROWD:
            search.start(halvings=9, tried=3)
        else:
            if not search.offer(self._plan[rows]) or self._rounds % 10 == 0:
                search.start(halvings=5, tried=5)
            search.respond(halvings=2)
            search.work = _WORK
            search.polish(pairs=False)
        self._plan = np.append(0, search.plan)[rows.searchsorted(self._places, "right")]
        self._menu = steps.menu(search.plan)
        if self.believes_in_fixed_loads and len(rows) <= _MOST_FIXED_LOADS:
            every = (self._sizes == np.arange(len(self._sizes))).sum()  # none is skipped
            counts = (shares * self._operators).round().astype(int).tolist()
            types = tuple(OperatorType(payoff) for payoff in self.belief.payoffs)
            market = replace(market, types=types, counts=tuple(counts))
            contract, _ = best_rising(market, np.diff(utilities[:, :every]), goal)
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
        self._rounds, self._first_buyer = self._rounds + 1, edges[1]
        self._fixed.learn(ranges)
        self._posterior.learn(ranges)
        memory = min(_MEMORY[0] + self._rounds / 10, _MEMORY[1])
        self._shares = self._mean = self._mean + (self._posterior.draw() - self._mean) / memory
        if self.believes_in_fixed_loads:
            places = self._fixed.draw(self._rng)
            self._shares = np.bincount(places, minlength=len(self._laws)) / self._operators

    def _probed(self) -> np.ndarray:
        if self.believes_in_fixed_loads:
            return self._shares
        shares, out = self._shares.copy(), slice(self._first_buyer)
        if _probes_in(self._rounds) % 2:
            shares = np.convolve(shares, _BLUR, "same")
            shares /= shares.sum()
        odds = shares[out] * np.arange(self._first_buyer)
        if odds.sum() > 0:
            shares[out] = shares[out].sum() * self._rng.multinomial(1, odds / odds.sum())
        return shares

    def _rows(self, shares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The places worth a cut-off, and the share from each to the next. Fewer are quicker."""
        above = shares[::-1].cumsum()[::-1]
        # Slices are thinner among the highest loads, which buy most, and in a crowd buy alone.
        slices = np.floor(_SLICES * above + 4 * np.log1p(100 * self._operators * above))
        is_last = np.diff(slices, append=0) < 0
        rows = np.flatnonzero(shares > 0 if self.believes_in_fixed_loads else is_last)
        return rows, -np.diff(np.append(1.0, above[rows[1:]]), append=0.0)


def _probes_in(rounds: int) -> int:
    return int(_PROBES * np.log1p(rounds))
