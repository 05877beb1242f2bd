"""The rules of the manager's game, and what each student sees of it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import pandas as pd

from ....market.menu import Menu
from ....market.problem import Market
from ...play.events import Choice, Outcome
from ...play.game import Game, Merit, Slide, View
from ...play.points import POINTS, Lot, Offer, expected_profits, whole
from ...play.settings import MenuName, Settings
from ...play.settlement import play_market, users_seed
from ...play.state import Player, Round
from ...refusals import Refusal
from . import debrief, quiz, tables
from .tables import score

MAX_PRICE = 99_999


class ManagerGame(Game):
    """A market has one seat: the manager's."""

    title = "Be the manager"
    pitch = "Each student writes a menu for simulated operators. Who comes closest to the optimum?"
    # Its own scenario, since the menu that the operator's game shows would be the answer.
    suggested: ClassVar = {"rounds": 4, "round_seconds": 180, "scenario": "classroom-manager"}
    questions = quiz.QUESTIONS

    @classmethod
    def prepare(cls, settings: Settings, market: Market) -> tuple[Settings, dict[MenuName, Offer]]:
        return settings.model_copy(update={"menu": "paper", "table": "shown"}), {}

    @property
    def seats_a_market(self) -> int:
        return 1

    def check_choice(self, player: Player, choice: Choice) -> None:
        most, channels = len(self.market.laws), self.market.channels
        if isinstance(choice, int) or not 1 <= len(choice) <= most:
            raise Refusal(f"A menu needs from 1 to {most} options.")
        for lot in choice:
            if not 1 <= lot.channels <= channels:
                raise Refusal(f"An option needs 1 to {channels} channels, not {lot.channels}.")
            if not 0 <= lot.price <= MAX_PRICE:
                raise Refusal(f"A price must be from 0 to {MAX_PRICE:,} points, not {lot.price}.")

    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        """A guess at the optimal menu that improves from round to round."""
        error = 0.3 / self.round.number
        guesses = []
        for channels, price in self.created.offers["paper"].lots[1:]:
            size = int(np.clip(round(channels * rng.normal(1, error)), 1, self.market.channels))
            guesses.append(Lot(size, max(0, round(price * rng.normal(1 - error / 2, error / 2)))))
        return tuple(guesses)

    def settle(self) -> Iterator[Outcome]:
        """All managers meet the same users and the same queue, so luck cannot part them."""
        for (market, _), player in self.round.seating.items():
            lots = self.round.choices.get(player)
            if isinstance(lots, tuple):
                outcome = play_market(self, market, lots, {}, users_seed(self, 0))
                yield outcome.model_copy(update={"manager": player})

    def briefing(self) -> View:
        """What the manager knows: the types, what channels are worth to each, and its own cost."""
        market = self.market
        worth = [whole(law.utilities(market.channels) * POINTS) for law in market.laws]
        return {
            "types": [
                {"load": load, "count": count, "worth": row}
                for load, count, row in zip(market.loads, market.counts, worth, strict=True)
            ],
            "useful": max(1, worth[-1].index(worth[-1][-1])),
            "costs": whole(market.costs * POINTS),
            "optimum": round(self.created.optimum),
        }

    def result(self, played: Round, player: Player, market: int) -> View:
        if not (outcome := played.outcomes.get(market)):
            return {"round": played.number, "missing": True}
        result = {
            "round": played.number,
            "missing": False,
            "menu": outcome.lots,
            "expected": round(outcome.expected_revenue),
            "score": score(self, outcome),
        }
        if played is not self.settled_rounds[-1]:
            return result
        profits = expected_profits(self.market, Menu(lot.option for lot in outcome.lots))
        types = []
        for t, load in enumerate(self.market.loads):
            trades = [trade for trade in outcome.trades if trade.type_index == t]
            types.append(
                {
                    "load": load,
                    "count": len(trades),
                    "choice": trades[0].choice,
                    "refused": sum(trade.refused for trade in trades),
                    "profits": profits[t],
                }
            )
        return result | {
            "types": types,
            "payments": outcome.payments,
            "sold": outcome.channels_sold,
            "revenue": outcome.revenue,
        }

    def merits(self) -> dict[int, Merit]:
        """The best round's score. Of two equal scores, the one reached sooner wins."""
        tries = defaultdict(list)
        for played in self.settled_rounds:
            for outcome in played.outcomes.values():
                tries[outcome.manager].append((-score(self, outcome), played.number))
        return {
            player: Merit(min(each), -min(each)[0], len(each)) for player, each in tries.items()
        }

    def choices_table(self) -> pd.DataFrame:
        return tables.choices_table(self)

    def markets_table(self) -> pd.DataFrame:
        return tables.markets_table(self)

    def slides(self) -> list[Slide]:
        return debrief.slides(self)


GAME = ManagerGame
