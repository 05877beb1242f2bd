"""The agents: one manager, and an operator for each UAV."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import mesa

from ..market.arrivals.blocks import Arrivals, Block
from ..market.contract import Contract
from ..market.errors import InputError
from ..market.menu import STAY_OUT, Menu, Option
from ..market.problem import Market
from ..market.solver import solve
from ..scenarios.beliefs import given_contract
from ..scenarios.schema import ContractGoal, MenuRow
from .behaviours import Behaviour, Outcome


@dataclass
class Meter:
    """A round's totals at one station. They are integers, so no order of adding can change them."""

    ticks: int = 0
    users: int = 0
    served: int = 0
    squares: int = 0

    def add(self, block: Block) -> Block:
        self.ticks += len(block.users)
        self.users += int(block.busy.sum())
        self.served += block.served
        self.squares += block.squares
        return block


class Manager(mesa.Agent):
    """Runs the MBS. It knows the types and their counts, but not which operator is which."""

    def __init__(
        self,
        model: mesa.Model,
        markets: Sequence[Market],
        goal: ContractGoal,
        given_menu: Sequence[MenuRow],
        arrivals: Mapping[float, Arrivals],
    ) -> None:
        super().__init__(model)
        self._markets, self._goal, self._given_menu = markets, goal, given_menu
        self._arrivals = arrivals
        self._solved: dict[float, Contract] = {}
        self.post_menu(0)

    def contract_for(self, market: Market) -> Contract:
        """It solves only for an MBS load that it has not met before."""
        load = market.mbs.load
        if load not in self._solved:
            self._solved[load] = (
                given_contract(market, self._given_menu)
                if self._given_menu
                else solve(market, self._goal.goal)
            )
        return self._solved[load]

    def post_menu(self, rounds_done: int) -> Menu:
        """Open a round with the menu for the MBS's present load."""
        market = self._markets[rounds_done % len(self._markets)]
        self.contract, self.arrivals = self.contract_for(market), self._arrivals[market.mbs.load]
        self.channels_sold, self.meter = 0, Meter()
        self.on_offer, self._stock = self.contract.menu, dict(self.contract.stock)
        return self.on_offer

    def sell(self, option: Option) -> bool:
        """Hand the channels over, if that many are left and the option is not sold out."""
        fits = self.channels_sold + option.channels <= self.contract.market.channels
        if not fits or self._stock.get(option) == 0:
            return False
        self.channels_sold += option.channels
        if option in self._stock:
            self._stock[option] -= 1
            if not self._stock[option]:
                self.on_offer = self.on_offer.without(option)
        return True

    def meet_users(self, ticks: int) -> Block:
        """Its meter counts the users that the channels it sold would have served: its cost."""
        channels = self.contract.market.channels
        block = self.arrivals.next_block(ticks, channels - self.channels_sold, channels)
        return self.meter.add(block)


class Operator(mesa.Agent):
    """Flies one UAV. It sees the menu and its own users, and nothing else."""

    def __init__(self, model: mesa.Model, behaviour: Behaviour, arrivals: Arrivals) -> None:
        super().__init__(model)
        self.behaviour, self.arrivals = behaviour, arrivals
        self.choice = self.held = STAY_OUT
        self.meter = Meter()

    def choose(self, menu: Menu, on_offer: Menu) -> None:
        """It is shown what is still `on_offer` of the round's `menu`."""
        choice = self.behaviour.choose(on_offer)
        if not isinstance(choice, tuple) or choice not in menu.places:
            raise InputError(
                f"{type(self.behaviour).__name__}.choose returned {choice!r}; "
                "it must return one of the menu's options, or STAY_OUT"
            )
        self.choice, self.held, self.meter = menu[menu.places[choice]], STAY_OUT, Meter()

    def buy_from(self, manager: Manager) -> None:
        """An order that is refused gets nothing and pays nothing."""
        if manager.sell(self.choice):
            self.held = self.choice

    def meet_users(self, ticks: int) -> Block:
        return self.meter.add(self.arrivals.next_block(ticks, 0, self.held.channels))

    @property
    def outcome(self) -> Outcome:
        """How the latest round went."""
        return Outcome(self.held, self.meter.ticks, self.meter.users, self.meter.served)

    def settle(self) -> None:
        self.behaviour.learn(self.outcome)
