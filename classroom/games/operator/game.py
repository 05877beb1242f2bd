"""The rules of the operator's game, and what each student sees of it."""

from collections import defaultdict
from collections.abc import Iterator
from statistics import fmean
from typing import ClassVar

import numpy as np
import pandas as pd

from ....agents.behaviours import Briefing, Logit
from ....market.menu import Menu
from ....market.problem import Market
from ...play.events import Choice, Event, Outcome
from ...play.game import Game, Merit, Slide, View
from ...play.points import Offer, whole, whole_point_offer
from ...play.settings import MenuName, Settings, Treatment
from ...play.settlement import play_market, users_seed
from ...play.state import Player, Round
from ...refusals import Refusal
from . import dealing, debrief, quiz, tables


class OperatorGame(Game):
    title = "Be the operator"
    pitch = (
        "Each student has a private load, and picks from the menu. "
        "Do people sort themselves as the theory says?"
    )
    suggested: ClassVar = {"rounds": 8, "round_seconds": 60, "scenario": "classroom"}
    questions = quiz.QUESTIONS

    @classmethod
    def prepare(cls, settings: Settings, market: Market) -> tuple[Settings, dict[MenuName, Offer]]:
        offers: dict[MenuName, Offer] = {}
        if settings.menu != "paper":
            offers["margin"] = whole_point_offer(market, settings.margin)
            if len(offers["margin"].lots) == 1:
                raise Refusal(f"Nothing sells at a margin of {settings.margin}. Try a smaller one.")
        if settings.rounds == 1 and "by_round" in (settings.menu, settings.table):
            raise Refusal("A treatment by round needs two rounds or more. Add one, or fix it.")
        return settings, offers

    @property
    def seats_a_market(self) -> int:
        return len(self.plan.seats)

    def deal(self) -> Iterator[Event]:
        for market in range(self.markets):
            if market not in self.round.deals:
                yield dealing.deal(self, market)

    def check_choice(self, player: Player, choice: Choice) -> None:
        lots = self._seat(player)[1].lots
        if not (isinstance(choice, int) and 0 <= choice < len(lots)):
            raise Refusal(f"Choose an option from 0 (stay out) to {len(lots) - 1}.")

    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        type_index, offer, _ = self._seat(bot)
        menu, law = Menu(lot.option for lot in offer.lots), self.market.laws[type_index]
        behaviour = Logit(Briefing(law, rng, self.settings.rehearsal_precision, None))
        return menu.places[behaviour.choose(menu)]

    def settle(self) -> Iterator[Outcome]:
        closed = self.round
        for market, dealt in closed.deals.items():
            students = {
                operator: closed.seating[market, seat]
                for seat, operator in enumerate(dealt.operators)
                if (market, seat) in closed.seating
            }
            lots = self.created.offers[dealt.treatment.menu].lots
            yield play_market(self, market, lots, students, users_seed(self, market))

    def turn(self, player: Player) -> View:
        type_index, offer, treatment = self._seat(player)
        return {
            "load": self.market.loads[type_index],
            "chances": self.chances[type_index],
            "menu": offer.lots,
            "profits": whole(offer.profits[type_index]) if treatment.table else None,
        }

    def result(self, played: Round, player: Player, market: int) -> View:
        trade = next(
            trade for trade in played.outcomes[market].trades if trade.player == player.number
        )
        return {
            "round": played.number,
            "load": self.market.loads[trade.type_index],
            "missing": trade.choice is None,
            "refused": trade.refused,
            "held": trade.held,
            "users": trade.users,
            "served": trade.served,
            "profit": trade.profit,
        }

    def merits(self) -> dict[int, Merit]:
        """The expected profit given up a round, against the best option for the load.

        One good choice is not a win: those who chose in under half of the rounds come last.
        """
        shortfalls, rounds = defaultdict(list), len(self.settled_rounds)
        for *_, offer, trade in tables.moves(self):
            if trade.player and trade.choice is not None:
                shortfalls[trade.player].append(offer.shortfalls(trade.type_index)[trade.choice])
        scores = {player: (round(fmean(lost), 1), len(lost)) for player, lost in shortfalls.items()}
        return {
            player: Merit((2 * count < rounds, score, -count), score, count)
            for player, (score, count) in scores.items()
        }

    def choices_table(self) -> pd.DataFrame:
        return tables.choices_table(self)

    def markets_table(self) -> pd.DataFrame:
        return tables.markets_table(self)

    def slides(self) -> list[Slide]:
        return debrief.slides(self)

    def _seat(self, player: Player) -> tuple[int, Offer, Treatment]:
        """The player's type, menu and treatment in the open round."""
        assert player.place
        market, seat = player.place
        dealt = self.round.deals[market]
        offer = self.created.offers[dealt.treatment.menu]
        return self.types[dealt.operators[seat]], offer, dealt.treatment


GAME = OperatorGame
