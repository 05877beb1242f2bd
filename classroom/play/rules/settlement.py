"""Settles a closed round: each market plays one round of the Mesa model, with students in it."""

from collections.abc import Mapping, Sequence

import numpy as np

from ....agents.behaviours import Behaviour
from ....agents.model import SpectrumMarket
from ....market.menu import Menu, Option
from ....scenarios.schema.run_settings import MAX_SEED, Run
from ....scenarios.schema.scenario import MenuRow
from ..data.events import MarketResult, Trade
from ..data.points import POINTS_A_USER, TICKS, Lot, expected_cost
from .game import Game
from .seating import Draw, generator


class Human(Behaviour):
    """Takes the option that a student picked. With no choice to go on, it stays out."""

    def __init__(self, choice: int | None) -> None:
        self.choice = choice

    def choose(self, menu: Menu) -> Option:
        return menu[self.choice or 0]


def users_seed(game: Game, market: int) -> int:
    return int(generator(game, Draw.USERS, market, game.round.number).integers(MAX_SEED))


def play_market(
    game: Game, market: int, lots: Sequence[Lot], students: Mapping[int, int], seed: int
) -> MarketResult:
    """`students` says which player sits in for which operator; the rest are the model's own."""
    rows = tuple(MenuRow(channels=lot.channels, price=lot.option.price) for lot in lots)
    run = Run(rounds=1, ticks=TICKS, seed=seed)
    scenario = game.plan.scenario.model_copy(update={"menu": rows, "run": run})
    blocks: list[np.ndarray] = []
    model = SpectrumMarket(scenario, on_users=blocks.append)
    humans = {}
    for number, player in students.items():
        choice = game.round.choices.get(player)
        assert not isinstance(choice, tuple)
        model.operators[number].behaviour = humans[number] = Human(choice)
    model.step()

    menu, users, trades = model.manager.contract.menu, np.vstack(blocks), []
    for number, operator in enumerate(model.operators):
        held = Lot.of(operator.held)
        trades.append(
            Trade(
                player=students.get(number),
                type_index=game.types[number],
                choice=humans[number].choice if number in humans else menu.places[operator.choice],
                held=held,
                users=tuple(users[:, number + 1].tolist()),
                served=operator.outcome.served,
                profit=operator.outcome.served * POINTS_A_USER - held.price,
            )
        )
    payments = sum(trade.held.price for trade in trades)
    return MarketResult(
        market=market,
        lots=tuple(map(Lot.of, menu)),
        trades=tuple(trades),
        revenue=payments - model.manager.loss.users * POINTS_A_USER,
        expected_revenue=payments - expected_cost(game.market, (trade.held for trade in trades)),
    )
