"""The rules of the operator's game, and what each student sees of it."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import pandas as pd

from ....market.problem import Market
from ...language.words import phrase, say
from ...play.data.events import Choice, Created, Event, MarketResult
from ...play.data.points import Offer, as_shown, whole, whole_point_offer
from ...play.data.settings import MenuName, Settings, Treatment
from ...play.data.state import Player, Round
from ...play.rules import choices
from ...play.rules.game import Interlude, Merit, Slide, View
from ...play.rules.settlement import play_market, users_seed
from ...play.rules.solo import SoloGame
from ...refusals import Refusal
from ...results.phones import operator_result, operator_turn
from ...results.slides import bands, binned
from . import debrief, grades, homework, quiz, tables, treatments

_LOSSES = (10, 50, 150)  # points


class OperatorGame(SoloGame):
    title = phrase("Be the operator")
    pitch = (
        "Each student has a private load, and picks from the menu. "
        "Do people sort themselves as the theory says?"
    )
    # In eight rounds, everyone has each of the four loads without the table, and again with it.
    suggested: ClassVar = {"rounds": 8, "round_seconds": 60, "scenario": "classroom"}
    questions = quiz.QUESTIONS
    homework_rounds = 4
    diagnosed = phrase("This is how each choice stood to the best option for its load.")

    @classmethod
    def for_homework(cls, settings: Settings) -> Settings:
        """A table would be the answer, and the paper's menu has two answers for each load."""
        return settings.model_copy(update={"menu": "margin", "table": "hidden", "redeal": True})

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

    @property
    def least_markets(self) -> int:
        """So that every treatment that is assigned by market gets one."""
        return len(treatments.arms(self.settings))

    def deal(self) -> Iterator[Event]:
        for market in range(self.markets):
            if market not in self.round.deals:
                yield treatments.deal(self, market)

    def check_choice(self, player: Player, choice: Choice) -> None:
        choices.check_option(self._seat(player)[1].lots, choice)

    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        type_index, offer, treatment = self._seat(bot)
        return choices.bot_option(self, bot, rng, type_index, offer.lots, treatment.table)

    def settle(self) -> Iterator[MarketResult]:
        closed = self.round
        for market, dealt in closed.deals.items():
            students = {
                operator: closed.seating[market, seat]
                for seat, operator in enumerate(dealt.operators)
                if operator is not None and (market, seat) in closed.seating
            }
            lots = self.created.offers[dealt.treatment.menu].lots
            yield play_market(self, market, lots, students, users_seed(self, market))

    def turn(self, player: Player) -> View:
        type_index, offer, treatment = self._seat(player)
        profits = as_shown(offer.profits[type_index]) if treatment.table else None
        turn = operator_turn(self, type_index) | {"menu": offer.lots, "profits": profits}
        if self.created.alone and not self.has_first_rules:
            turn["worth"] = whole(self.worths[type_index][: offer.lots[-1].channels + 1])
        return turn

    def result(self, played: Round, player: Player, market: int) -> View:
        trade = next(
            trade for trade in played.outcomes[market].trades if trade.player == player.number
        )
        offer = self.created.offers[played.deals[market].treatment.menu]
        result = operator_result(
            self, trade, offer.lots, offer.profits[trade.type_index], trade.choice
        )
        if self.created.alone and not self.is_over_for_good:  # each narrows down the others
            result |= dict.fromkeys(("best", "best_profit", "expected", "shortfall"))
        return result | {"round": played.number}

    def treatments(self) -> list[str]:
        deals = self.round.deals.values() if self.rounds else ()
        return sorted({treatments.label(dealt.treatment) for dealt in deals})

    def interlude(self, played: Round) -> Interlude | None:
        """It names no load, option or menu, since all of them will come again."""
        lost = [move.shortfall for move in tables.made(self) if move.round == played.number]
        if not lost:
            return None
        ask = say("Those who found a best option: how did you decide?")
        if all(dealt.treatment.table for dealt in played.deals.values()):
            ask = say("You could see the expected profits. How close was your second best?")
        elif not any(lost):
            ask = say("Nobody gave anything up. Was any choice a close call?")
        elif all(lost):
            ask = say("Nobody found a best option. How often is your last channel in use?")
        bars = binned(lost, (1, *_LOSSES), [say("A best option"), *bands(_LOSSES)])
        return Interlude(say("Choices, by the points of expected profit given up"), bars, ask)

    def merits(self) -> dict[int, Merit]:
        """The expected profit given up a round, against the best option for the load.

        One good choice is not a win: those who chose in under half of the rounds come last. With a
        table many give up nothing, so ties go to more rounds, fewer unconfirmed, and less time.
        """
        merits = {}
        for player, made in grades.by_player(self).items():
            rounds = [self.rounds[move.round - 1] for move in made]
            score = round(grades.even_mean(self, made, lambda move: move.shortfall), 1)
            count = len(made)
            unconfirmed = sum(player in played.unconfirmed for played in rounds)
            times = [played.seconds[player] for played in rounds if player in played.seconds]
            seconds = round(sum(times), 3) if times else None
            order = (2 * count < len(self.settled_rounds), score, -count, unconfirmed, seconds or 0)
            merits[player] = Merit(order, score, count, seconds)
        return merits

    def grades(self) -> dict[int, float]:
        return grades.grades(self)

    def marks(self) -> dict[int, float]:
        return {move.round: grades.mark_of(self, move) for move in tables.made(self)}

    def as_homework(self) -> Created:
        offers = self.created.offers | {"margin": homework.own_offer(self)}
        return self.created.model_copy(update={"offers": offers})

    def yardsticks(self) -> tuple[float, ...]:
        return homework.yardsticks(self)

    def diagnoses(self) -> Iterator[tuple[int, str]]:
        return homework.diagnoses(self)

    def explanation(self) -> list[Slide]:
        return homework.explanation(self)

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
        operator = dealt.operators[seat]
        assert operator is not None
        return self.types[operator], offer, dealt.treatment


GAME = OperatorGame
