"""The rules of the game face to face, and what each student sees of it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import pandas as pd

from ....market.problem import Market
from ...language.words import phrase, say
from ...play.data.events import Choice, Event, MarketResult, Posted
from ...play.data.points import NOTHING, Offer, as_shown
from ...play.data.settings import MenuName, Settings
from ...play.data.state import Player, Round
from ...play.rules import choices
from ...play.rules.game import Game, Interlude, Merit, Slide, Stage, View
from ...play.rules.settlement import play_market, users_seed
from ...results import phones
from ...results.slides import score_bars
from ...results.tables import score
from . import debrief, grades, parts, quiz, tables

_WRITING, _CHOOSING = range(2)


class FaceToFaceGame(Game):
    """A market has a seat for each operator, and one for the manager."""

    title = phrase("Face to face")
    pitch = (
        "One student in each market writes the menu, and the others take an option or refuse. "
        "Does the knife edge survive real people?"
    )
    suggested: ClassVar = {"rounds": 4, "round_seconds": 120, "scenario": "classroom-face-to-face"}
    questions = quiz.QUESTIONS
    stages = (
        Stage(phrase("managers write"), closing=phrase("Send the menus")),
        Stage(phrase("operators choose"), share=0.5),
    )
    hides_explorer = True

    @classmethod
    def prepare(cls, settings: Settings, market: Market) -> tuple[Settings, dict[MenuName, Offer]]:
        return settings.model_copy(update={"menu": "paper", "table": "shown", "redeal": True}), {}

    @property
    def seats_a_market(self) -> int:
        return len(self.plan.seats) + 1

    def deal(self) -> Iterator[Event]:
        played = self.round
        for market in range(self.markets):
            if market not in played.deals:
                yield parts.deal(self, market)
            if played.stage == _CHOOSING and market not in played.menus:
                yield self._post(market)

    def is_due(self, player: Player) -> bool:
        return (self._type_of(player) is None) == (self.round.stage == _WRITING)

    def check_choice(self, player: Player, choice: Choice) -> None:
        if self._type_of(player) is None:
            choices.check_menu(self, choice)
        else:
            choices.check_option(self._posted(player).lots, choice)

    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        """As operators, four in ten refuse a menu that leaves them less than 2 to 20 points."""
        if (t := self._type_of(bot)) is None:
            return choices.bot_menu(self, bot, rng)
        lots, pride = self._posted(bot).lots, (choices.habit(self, bot) - 0.6) / 0.4
        if pride > 0 and max(self.profits(t, lots)) < 2 + 18 * pride:
            return 0
        return choices.bot_option(self, bot, rng, t, lots, table=True)

    def settle(self) -> Iterator[MarketResult]:
        """The model's own operator stands in for a student who has not chosen."""
        closed = self.round
        for market, posted in closed.menus.items():
            students = {
                operator: player
                for seat, operator in enumerate(closed.deals[market].operators)
                if operator is not None
                and (player := closed.seating.get((market, seat), 0)) in closed.choices
            }
            outcome = play_market(self, market, posted.lots, students, users_seed(self, market))
            yield outcome.model_copy(update={"manager": posted.manager})

    def briefing(self) -> View:
        return phones.manager_briefing(self)

    def turn(self, player: Player) -> View:
        t = self._type_of(player)
        turn: View = {"role": "manager" if t is None else "operator", "menu": None}
        if t is not None:
            turn |= phones.operator_turn(self, t)
        if self.round.stage == _WRITING:
            return turn
        posted = self._posted(player)
        turn |= {"menu": posted.lots, "by_bot": posted.manager is None}
        if t is None:
            every = (as_shown(self.profits(t, posted.lots)) for t in range(len(self.worths)))
            return turn | {"profits_by_load": list(every)}
        return turn | {"profits": as_shown(self.profits(t, posted.lots))}

    def result(self, played: Round, player: Player, market: int) -> View:
        assert player.place
        outcome = played.outcomes[market]
        result = {
            "round": played.number,
            "optimal": phones.revealed_optimum(self, played),
            "by_bot": outcome.manager is None,
            "managers_revenue": round(outcome.expected_revenue),
        }
        if bought := parts.purchase(self, played, market, player.place[1]):
            result |= phones.operator_result(
                self, bought.trade, outcome.lots, bought.profits, bought.choice
            )
            return result | {"role": "operator", "points": round(bought.points, 1)}
        is_own = outcome.manager == player.number
        rational = phones.rational_revenue(self, outcome.lots)
        # Counts alone: the manager is never told which load made which choice.
        taken = [trade.choice for trade in outcome.trades]
        return result | {
            "role": "manager",
            "missing": not is_own,
            "points": round(outcome.expected_revenue, 1) if is_own else 0,
            "menu": outcome.lots,
            "buyers": [taken.count(index) for index in range(len(outcome.lots))],
            "unfilled": sum(trade.refused for trade in outcome.trades),
            "bots": sum(trade.player is None for trade in outcome.trades),
            "payments": outcome.payments,
            "sold": outcome.channels_sold,
            "score": score(self, outcome),
            "rational": None if rational is None else round(rational),
            "change": None
            if rational is None
            else phones.best_change(self, outcome.lots, rational),
        }

    def interlude(self, played: Round) -> Interlude | None:
        if not (menus := parts.student_menus(played)):
            return None
        made = (bought for bought in parts.purchases(self, played) if bought.choice is not None)
        tempted = [bought for bought in made if bought.is_profitable]
        refusals = sum(bought.choice == 0 for bought in tempted)
        ask = say("No student refused a menu that would have paid. How little would you accept?")
        if refusals:
            ask = say(
                "{refusals} of {offers} refused a menu that offered a profit. Why?",
                refusals=refusals,
                offers=len(tempted),
            )
        return Interlude(
            say("Managers, by share of the best revenue"), score_bars(self, menus), ask
        )

    def merits(self) -> dict[int, Merit]:
        """Expected points over all parts, which a whole cycle deals alike to everyone."""
        earned, seconds = defaultdict(list), defaultdict(float)
        for played in self.settled_rounds:
            for outcome in parts.student_menus(played):
                earned[outcome.manager].append(round(outcome.expected_revenue, 1))
            for bought in parts.purchases(self, played):
                if bought.choice is not None:
                    earned[bought.player].append(round(bought.points, 1))
            for player, taken in played.seconds.items():
                seconds[player] += taken
        merits = {}
        for player, each in earned.items():
            total, taken = round(sum(each), 1), round(seconds[player], 3)
            unconfirmed = sum(player in played.unconfirmed for played in self.settled_rounds)
            merits[player] = Merit(
                (-total, -len(each), unconfirmed, taken), total, len(each), taken
            )
        return merits

    def grades(self) -> dict[int, float]:
        if self.has_first_rules:
            return grades.shares_of_the_highest(self)
        return grades.mean_marks(self)

    def choices_table(self) -> pd.DataFrame:
        return tables.choices_table(self)

    def markets_table(self) -> pd.DataFrame:
        return tables.markets_table(self)

    def slides(self) -> list[Slide]:
        return debrief.slides(self)

    def _type_of(self, player: Player) -> int | None:
        """In the open round; None for a manager."""
        assert player.place
        operator = self.round.deals[player.place[0]].operators[player.place[1]]
        return None if operator is None else self.types[operator]

    def _posted(self, player: Player) -> Posted:
        assert player.place
        return self.round.menus[player.place[0]]

    def _post(self, market: int) -> Posted:
        manager = self.seating.get((market, self.round.deals[market].operators.index(None)))
        lots = self.round.choices.get(manager or 0)
        if not isinstance(lots, tuple):
            manager, lots = None, choices.stand_in_menu(self)
        return Posted(market=market, manager=manager, lots=(NOTHING, *lots))


GAME = FaceToFaceGame
