"""The agents: one manager, and an operator for each UAV."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache
from operator import itemgetter
from typing import Any, NamedTuple

import mesa
import numpy as np

from ..market.arrivals.blocks import Arrivals
from ..market.arrivals.stations import Band, Stations
from ..market.contract import Contract
from ..market.errors import InputError
from ..market.laws import Law, Poisson
from ..market.menu import STAY_OUT, Menu, Option
from ..market.open_markets.contract import OpenMarket
from ..market.problem import Market
from ..scenarios.planning.beliefs import given_contract, informed_contract
from ..scenarios.planning.seats import Seat
from ..scenarios.schema.scenario import ContractGoal, MenuRow
from .behaviours import BEHAVIOURS, NEVER_LEARN, Behaviour, Outcome
from .mesa_support.resuming import read_only
from .policies import Policy, checked_menu

_new = tuple.__new__  # a named tuple, without the Python call that its own constructor makes
_NO_SEAT, _NO_LAW = Seat(0.0, 0.0, "rational", 0.0), Poisson(0.0)
_channels_of = itemgetter(0)
_without = lru_cache(maxsize=1024)(Menu.without)  # the same options sell out round after round


class Meter(NamedTuple):
    """A round's totals at one station. They are integers, so no order of adding can change them."""

    ticks: int = 0
    users: int = 0
    served: int = 0
    squares: int = 0


class Receipts:
    """How the latest round went for a cast of operators, each of whom reads only its own place."""

    def __init__(self, operators: Sequence["Operator"]) -> None:
        self.operators = operators
        self.held, self.ticks, self.meters = [], 0, np.empty(0, dtype=np.int64)
        self.learners: list[tuple[Operator, int]] | None = None
        for place, operator in enumerate(operators):
            operator.receipts, operator.place = self, place

    def hand_out(self, held: list[Option], ticks: int, meters: np.ndarray) -> None:
        """Each operator whose behaviour may learn from its outcome is given that."""
        self.held, self.ticks, self.meters = held, ticks, meters
        if self.learners is None:
            learning = (each for each in self.operators if type(each.behaviour) not in NEVER_LEARN)
            self.learners = [(operator, operator.place) for operator in learning]
        if self.learners:
            users, served = meters[:2].tolist()
            for operator, i in self.learners:
                operator._behaviour.learn(_new(Outcome, (held[i], ticks, users[i], served[i])))


class Manager(mesa.Agent):
    """Runs the MBS. It knows the types and their counts, but not which operator is which.

    In an open market it knows their distribution, and its `contract` is an `OpenContract`. With a
    `policy` it knows neither: its markets and its contracts have no types.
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
        markets: Sequence[Market | OpenMarket],
        goal: ContractGoal,
        given_menu: Sequence[MenuRow],
        arrivals: Mapping[float, Arrivals],
        ticks: int,
        policy: Policy | None = None,
    ) -> None:
        super().__init__(model)
        self._policy, self._is_posted = policy, False
        self._markets, self._goal, self._given_menu = markets, goal, given_menu
        self._arrivals, self.ticks = arrivals, ticks
        self._stations: dict[float, Stations] = {}  # each load of its cycle has users of its own
        self._bands: dict[int, Band] = {}  # by the channels sold
        self.meter = Meter()
        self._solved: dict[float, Any] = {}
        self.post_menu(0)

    def contract_for(self, market: Market | OpenMarket) -> Any:
        """It solves only for an MBS load that it has not met before."""
        load = market.mbs.load
        if load not in self._solved:
            self._solved[load] = (
                given_contract(market, self._given_menu)
                if self._given_menu
                else informed_contract(market, self._goal.goal)
            )
        return self._solved[load]

    def post_menu(self, rounds_done: int) -> Menu:
        """Open a round with the menu for the MBS's present load."""
        market = self._markets[rounds_done % len(self._markets)]
        if self._policy is None:
            self._contract = self.contract_for(market)
        elif not self._is_posted:  # the first round's menu went up when the model was built
            assert isinstance(market, Market)
            menu = checked_menu(self._policy, market.mbs, market.channels)
            self._contract, self._is_posted = Contract(market, (), extras=menu.options), True
        self.arrivals, self.channels_sold = self._arrivals[market.mbs.load], 0
        self.on_offer: Menu = self._contract.menu
        self._stock = self.on_offer.stock.copy()
        return self.on_offer

    def learn(self, orders: Sequence[Option]) -> None:
        """Its policy gets the counts in the menu's order, which tells nothing of who ordered."""
        assert self._policy is not None
        counts, self._is_posted = Counter(orders), False
        self._policy.learn({option: counts[option] for option in self._contract.menu})

    def sell_all(self, orders: Sequence[Option]) -> bool:
        """Fill every order from a menu without quotas, if the channels suffice; or else none."""
        wanted = sum(map(_channels_of, orders))
        if fits := wanted <= self._contract.market.channels:
            self.channels_sold = wanted
        return fits

    def sell(self, option: Option) -> bool:
        """Hand the channels over, if that many are left and the option is not sold out."""
        fits = self.channels_sold + option.channels <= self.contract.market.channels
        if not fits or self._stock.get(option) == 0:
            return False
        self.channels_sold += option.channels
        if option in self._stock:
            self._stock[option] -= 1
            if not self._stock[option]:
                self.on_offer = _without(self.on_offer, option)
        return True

    def open_station(self, rounds_left: int) -> Stations:
        """Its meter counts the users that the channels it sold would have served: its cost."""
        market, sold = self._contract.market, self.channels_sold
        if (station := self._stations.get(market.mbs.load)) is None:
            station = self._stations[market.mbs.load] = Stations(self.ticks)
            station.seat([self.arrivals])
        if (band := self._bands.get(sold)) is None:
            band = Band(np.array([market.channels]), np.array([market.channels - sold]))
            self._bands[sold] = band
        station.open(band, -(-rounds_left // len(self._arrivals)))
        return station

    def settle(self, meters: np.ndarray) -> None:
        (users,), (served,), (squares,) = meters.tolist()
        self.meter = _new(Meter, (self.ticks, users, served, squares))


class Operator(mesa.Agent):
    """Flies one UAV. Its behaviour sees the menu and its own users, and nothing else."""

    load: float = read_only("load", "build a model whose types have the actual_load that you want")
    arrivals: Arrivals = read_only("arrivals", "build a model with the demand that you want")

    def __init__(
        self,
        model: mesa.Model,
        behaviour: Behaviour,
        arrivals: Arrivals,
        seat: Seat = _NO_SEAT,
        believed: Law = _NO_LAW,
        number: int = 0,
    ) -> None:
        super().__init__(model)
        self._arrivals, self._load, self.number = arrivals, seat.actual_load, number
        self.seat, self.believed = seat, believed  # for the ledger, like its load
        self.receipts: Receipts | None = None
        self.behaviour, self.place = behaviour, 0
        self.was_swapped = self.stays_one_round = False
        self.choice = self.held = STAY_OUT
        self._menu: Menu | None = None
        self._answer: object = None

    @property
    def behaviour(self) -> Behaviour:
        return self._behaviour

    @behaviour.setter
    def behaviour(self, behaviour: Behaviour) -> None:
        if isinstance(behaviour, type) or not hasattr(behaviour, "choose"):
            raise InputError(f"a behaviour is an object with a method choose, not {behaviour!r}")
        if self.receipts and self.stays_one_round:
            raise InputError(
                "this operator has played its only round; raise population.stay_rounds, or give "
                "every newcomer your behaviour with SpectrumMarket(model.config, behaviour=Yours)"
            )
        self._behaviour, self.was_swapped = behaviour, True
        if self.receipts:
            self.receipts.learners = None

    @property
    def is_customised(self) -> bool:
        """Whether its behaviour is not the scenario's."""
        return self.was_swapped or type(self._behaviour) is not BEHAVIOURS[self.seat.behaviour]

    def choose(self, menu: Menu, on_offer: Menu) -> Option:
        """Order from what is `on_offer` of the round's `menu`; and hold it, unless refused."""
        choice = self._behaviour.choose(on_offer)
        if choice is not self._answer or menu is not self._menu:
            if not isinstance(choice, tuple) or (place := menu.places.get(choice)) is None:
                raise InputError(
                    f"{type(self._behaviour).__name__}.choose returned {choice!r}; "
                    "it must return one of the menu's options, or STAY_OUT"
                )
            self._menu, self._answer, self.choice = menu, choice, menu.options[place]
        self.held = self.choice
        return self.choice

    def buy_from(self, manager: Manager) -> None:
        """An order that is refused gets nothing and pays nothing."""
        if not manager.sell(self.choice):
            self.held = STAY_OUT

    @property
    def outcome(self) -> Outcome:
        """How the latest round went."""
        if not (receipts := self.receipts):
            return Outcome(STAY_OUT, 0, 0, 0)
        users, served, _ = receipts.meters[:, self.place].tolist()
        return Outcome(receipts.held[self.place], receipts.ticks, users, served)

    @property
    def channels(self) -> int:
        return self.outcome.option.channels

    @property
    def users(self) -> int:
        return self.outcome.users

    @property
    def served(self) -> int:
        return self.outcome.served

    @property
    def profit(self) -> float:
        return self.outcome.profit

    def __copy__(self) -> "Operator":
        raise InputError("an operator cannot be copied alone; use copy.deepcopy on its model")
