"""The manager of the base station, who posts the menu and sells the channels."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from operator import itemgetter
from typing import Any, NamedTuple, Self

import mesa
import numpy as np

from ..market.arrivals.blocks import Arrivals
from ..market.arrivals.stations import Band, Meters, Stations
from ..market.contract import Contract
from ..market.menu import Menu, Option
from ..market.solver import AnyMarket, solve
from ..scenarios.planning.own_menu import given_contract
from ..scenarios.planning.plan import Plan
from .mesa_support.guards import Trader, once_a_round, read_only
from .policies import Policy, checked_menu
from .streams import Streams

_channels_of = itemgetter(0)
_without = lru_cache(maxsize=1024)(Menu.without)  # the same options sell out round after round


@lru_cache(maxsize=1024)
def _first_options(menu: Menu, count: int) -> Menu:
    return Menu(menu.options[:count])


class Loss(NamedTuple):
    """A round's realised cost: the MBS's users whom the sold channels would have served."""

    users: int = 0
    squares: int = 0  # tick by tick


class Manager(Trader):
    """Runs the MBS. It knows the types and their counts, but not which operator is which.

    In an open market it knows only their distribution. With a `policy` it knows neither, and its
    markets and contracts have no types.
    """

    policy: Policy | None = read_only("policy", "build SpectrumMarket(model.config, policy=Yours)")
    contract: Any = read_only(
        "contract", "to post a menu of your own, build a model whose scenario has the key menu"
    )
    # An agent reporter is asked of every agent, and Mesa 3.5 refuses one that some agent lacks.
    load: None = read_only("load", "the MBS's load is the scenario's key mbs.load")
    _load = channels = users = served = profit = choice = held = outcome = None

    def __init__(
        self,
        model: mesa.Model,
        markets: Sequence[Any],
        design: Callable[[AnyMarket], Any],
        arrivals: Mapping[float, Arrivals],
        policy: Policy | None,
    ) -> None:
        """`markets` has one for each round of the MBS's cycle, and `design` gives its contract."""
        super().__init__(model)
        self._markets = markets
        self._design = design
        self._arrivals = arrivals
        self._policy = policy
        self._designed: dict[float, Any] = {}  # by the MBS's load
        self._stations: dict[float, Stations] = {}  # each load has users of its own
        self._bands: dict[int, Band] = {}  # by the channels sold
        self.loss = Loss()
        # A policy posts its first menu in the first round. Until then, nothing is on sale.
        self._put_up(self.contract_for(markets[0]) if policy is None else Contract(markets[0], ()))

    @classmethod
    def of(cls, model: mesa.Model, plan: Plan, streams: Streams, policy: Policy | None) -> Self:
        """A manager who is handed only as much of the plan as it may know."""
        markets, scenario = plan.problems, plan.scenario
        if policy is not None:
            markets = [replace(market, types=(), counts=()) for market in plan.markets]
        design = partial(solve, goal=scenario.contract.goal)
        if scenario.menu:
            design = partial(given_contract, rows=scenario.menu)
        return cls(model, markets, design, streams.mbs_users(), policy)

    def contract_for(self, market: AnyMarket) -> Any:
        """The contract for this market. It is worked out once for each MBS load."""
        if market.mbs.load not in self._designed:
            self._designed[market.mbs.load] = self._design(market)
        return self._designed[market.mbs.load]

    @once_a_round
    def post_menu(self, rounds_done: int) -> Menu:
        """Open a round with the menu for the MBS's present load."""
        market = self._markets[rounds_done % len(self._markets)]
        if self._policy is None:
            return self._put_up(self.contract_for(market))
        menu = checked_menu(self._policy, market.mbs, market.channels)
        return self._put_up(Contract(market, (), extras=menu.options))

    def _put_up(self, contract: Any) -> Menu:
        self._contract = contract
        self.mbs_load: float = contract.market.mbs.load
        self.arrivals = self._arrivals[self.mbs_load]
        self.channels_sold = 0
        self._payments = 0.0  # so far; they matter only to a budget
        self.on_offer: Menu = contract.menu
        self._stock = self.on_offer.stock.copy()
        return self.on_offer

    def what_still_fits(self) -> Menu:
        """The options for which enough channels are left."""
        left = self._contract.market.channels - self.channels_sold
        return _first_options(
            self.on_offer, int(self.on_offer.channels.searchsorted(left, "right"))
        )

    def sell_all(self, orders: Sequence[Option]) -> bool:
        """Fill every order from a menu without quotas, if they all fit. Otherwise fill none."""
        market, wanted = self._contract.market, sum(map(_channels_of, orders))
        if wanted > market.channels:
            return False
        if market.budget is not None and not market.affords(sum(each.price for each in orders)):
            return False
        self.channels_sold = wanted
        return True

    def sell(self, option: Option) -> bool:
        """Fill an order, if it keeps to the channels, the option's quota and any budget."""
        market = self._contract.market
        if self.channels_sold + option.channels > market.channels or self._stock.get(option) == 0:
            return False
        if not market.affords(self._payments + option.price):
            return False
        self.channels_sold += option.channels
        self._payments += option.price
        if option in self._stock:
            self._stock[option] -= 1
            if not self._stock[option]:
                self.on_offer = _without(self.on_offer, option)
        return True

    def open_station(self, ticks: int, rounds_left: int) -> Stations:
        """Open the MBS's own station, which counts the users lost to the channels sold."""
        if (station := self._stations.get(self.mbs_load)) is None:
            station = self._stations[self.mbs_load] = Stations(ticks)
            station.seat([self.arrivals])
        if (band := self._bands.get(self.channels_sold)) is None:
            channels = np.array([self._contract.market.channels])
            band = self._bands[self.channels_sold] = Band(channels, channels - self.channels_sold)
        station.open(band, -(-rounds_left // len(self._arrivals)))
        return station

    def settle(self, meters: Meters) -> None:
        _, (lost,), _, (squares,) = meters.sums.tolist()
        self.loss = Loss(lost, squares)

    def learn(self, orders: Sequence[Option]) -> None:
        """Tell the policy how many ordered each option, but not who they were."""
        if self._policy is not None:
            counts = Counter(orders)
            self._policy.learn({option: counts[option] for option in self._contract.menu})
