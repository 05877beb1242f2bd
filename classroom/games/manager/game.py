"""The rules of the manager's game, and what each student sees of it."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import ClassVar

import numpy as np
import pandas as pd

from ....market.problem import Market
from ...language.words import phrase, say
from ...play.data.events import Choice, Created, MarketResult
from ...play.data.points import Offer, as_shown
from ...play.data.settings import MenuName, Settings
from ...play.data.state import Player, Round
from ...play.rules import choices
from ...play.rules.game import Interlude, Merit, Slide, View
from ...play.rules.settlement import play_market, users_seed
from ...play.rules.solo import SoloGame
from ...results.marks import graded_revenue, revenue_mark
from ...results.phones import best_change, manager_briefing, revealed_optimum
from ...results.slides import score_bars
from ...results.tables import score
from . import debrief, homework, quiz, tables


class ManagerGame(SoloGame):
    """A market has one seat: the manager's."""

    title = phrase("Be the manager")
    pitch = "Each student writes a menu for simulated operators. Who comes closest to the optimum?"
    # Its own scenario, since the menu that the operator's game shows would be the answer.
    suggested: ClassVar = {"rounds": 3, "round_seconds": 120, "scenario": "classroom-manager"}
    questions = quiz.QUESTIONS
    hides_explorer = True
    homework_rounds = 3
    diagnosed = phrase("This is what each load bought from each student's best menu.")

    @classmethod
    def prepare(cls, settings: Settings, market: Market) -> tuple[Settings, dict[MenuName, Offer]]:
        return settings.model_copy(update={"menu": "paper", "table": "shown"}), {}

    @property
    def seats_a_market(self) -> int:
        return 1

    def check_choice(self, player: Player, choice: Choice) -> None:
        choices.check_menu(self, choice)

    def bot_choice(self, bot: Player, rng: np.random.Generator) -> Choice:
        return choices.bot_menu(self, bot, rng)

    def settle(self) -> Iterator[MarketResult]:
        """All managers meet the same users and the same queue, so luck cannot part them."""
        seed = users_seed(self, 0)
        for (market, _), player in self.round.seating.items():
            lots = self.round.choices.get(player)
            if isinstance(lots, tuple):
                outcome = play_market(self, market, lots, {}, seed)
                yield outcome.model_copy(update={"manager": player})

    def briefing(self) -> View:
        par = self.created.par
        return manager_briefing(self) | {"par": None if par is None else round(par)}

    def result(self, played: Round, player: Player, market: int) -> View:
        result = {"round": played.number, "optimal": revealed_optimum(self, played)}
        if not (outcome := played.outcomes.get(market)):
            return result | {"missing": True}
        result |= {
            "missing": False,
            "menu": outcome.lots,
            "expected": round(outcome.expected_revenue),
            "score": score(self, outcome),
        }
        if self.created.par is not None:
            result["mark"] = self._mark(outcome)
        if played is not self.settled_rounds[-1]:
            return result
        types = []
        for t, load in enumerate(self.market.loads):
            trades = [trade for trade in outcome.trades if trade.type_index == t]
            profits = self.profits(t, outcome.lots)
            types.append(
                {
                    "load": load,
                    "count": len(trades),
                    "choice": trades[0].choice,
                    "refused": sum(trade.refused for trade in trades),
                    "profits": profits,
                    "shown": as_shown(profits),
                }
            )
        if not self.created.alone:  # in homework, it could be the last step to the answer
            result["change"] = best_change(self, outcome.lots, outcome.expected_revenue)
        return result | {
            "types": types,
            "payments": outcome.payments,
            "sold": outcome.channels_sold,
            "revenue": outcome.revenue,
        }

    def interlude(self, played: Round) -> Interlude | None:
        outcomes = played.outcomes.values()
        if not outcomes:
            return None
        ask = say("Every operator bought from every menu. Could any have been charged more?")
        if any(not trade.held.channels for outcome in outcomes for trade in outcome.trades):
            ask = say("Some operators bought nothing. Is that always the manager's mistake?")
        return Interlude(
            say("Managers, by share of the best revenue"), score_bars(self, outcomes), ask
        )

    def merits(self) -> dict[int, Merit]:
        """The best round's score. Of two equal scores, the one reached sooner wins."""
        tries = defaultdict(list)
        for played in self.settled_rounds:
            for outcome in played.outcomes.values():
                assert outcome.manager
                points, seconds = score(self, outcome), played.seconds.get(outcome.manager)
                order = (-points, played.number, math.inf if seconds is None else seconds)
                tries[outcome.manager].append((order, points, seconds))
        bests = {player: min(each) for player, each in tries.items()}
        return {
            player: Merit(order, points, len(tries[player]), seconds)
            for player, (order, points, seconds) in bests.items()
        }

    def grades(self) -> dict[int, float]:
        """The best round's mark."""
        best = defaultdict(float)
        for played in self.settled_rounds:
            for outcome in played.outcomes.values():
                best[outcome.manager] = max(best[outcome.manager], self._mark(outcome))
        return dict(best)

    def marks(self) -> dict[int, float]:
        return {number: self._mark(each) for number, each in homework.outcomes(self).items()}

    def as_homework(self) -> Created:
        if self.has_first_rules:
            return self.created
        return self.created.model_copy(update={"par": homework.par(self)})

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

    def _mark(self, outcome: MarketResult) -> float:
        if self.has_first_rules:
            return min(100.0, max(0.0, score(self, outcome)))
        revenue = outcome.expected_revenue
        if any(trade.held != outcome.lots[trade.choice or 0] for trade in outcome.trades):
            revenue = graded_revenue(self, outcome.lots)  # or the luck of the queue would count
        return round(revenue_mark(self, revenue), 1)


GAME = ManagerGame
