"""Who plays which part, and what each part came to."""

from collections.abc import Iterator
from typing import NamedTuple

from ...play.data.events import Dealt, MarketResult, Trade
from ...play.data.points import NEAR_TIE, best_index
from ...play.data.state import Round
from ...play.rules.game import Game
from ...play.rules.seating import Draw, generator


def deal(game: Game, market: int) -> Dealt:
    """The parts move on by a seat each round, so in one cycle every seat plays each of them once.

    The first seat manages first. The order of the loads is secret, and drawn again for each cycle.
    """
    size = game.seats_a_market
    cycle, turn = divmod(game.round.number - 1, size)
    parts = [None, *generator(game, Draw.LOADS, market, cycle).permutation(size - 1).tolist()]
    return Dealt(
        market=market, operators=tuple(parts[(seat - turn) % size] for seat in range(size))
    )


class Purchase(NamedTuple):
    """An operator's part in a settled round. `player` sat in its seat, even if a bot chose."""

    outcome: MarketResult
    player: int | None
    trade: Trade
    profits: list[float]

    @property
    def choice(self) -> int | None:
        """The student's own."""
        return self.trade.choice if self.trade.player else None

    @property
    def best(self) -> int:
        return best_index(self.profits)

    @property
    def is_profitable(self) -> bool:
        """Whether the phone showed a profit. Less than a point is shown as a tie with refusing."""
        return max(self.profits) >= NEAR_TIE

    @property
    def lead(self) -> float:
        """Of the best option over the next best, which may be to refuse."""
        first, second = sorted(self.profits, reverse=True)[:2]
        return first - second

    @property
    def points(self) -> float:
        """The student's expected profit; nothing, for a choice that a bot had to make."""
        return 0.0 if self.choice is None or self.trade.refused else self.profits[self.choice]


def purchase(game: Game, played: Round, market: int, seat: int) -> Purchase | None:
    """None for the manager's seat."""
    outcome, operator = played.outcomes[market], played.deals[market].operators[seat]
    if operator is None:
        return None
    trade = outcome.trades[operator]
    profits = game.profits(trade.type_index, outcome.lots)
    return Purchase(outcome, played.seating.get((market, seat)), trade, profits)


def purchases(game: Game, played: Round) -> Iterator[Purchase]:
    for market in played.outcomes:
        for seat in range(game.seats_a_market):
            if found := purchase(game, played, market, seat):
                yield found


def fair_revenue(game: Game, outcome: MarketResult) -> float:
    """Less what buyers paid beyond their channels' worth, which one mis-tap can make any size."""
    losses = (min(0.0, *game.profits(t.type_index, [t.held])) for t in outcome.trades)
    return outcome.expected_revenue + sum(losses)


def manager_of(played: Round, market: int) -> int | None:
    """The student who wrote the menu, or else the one who sat in the manager's seat."""
    seat = played.deals[market].operators.index(None)
    return played.outcomes[market].manager or played.seating.get((market, seat))


def student_menus(played: Round) -> list[MarketResult]:
    return [outcome for outcome in played.outcomes.values() if outcome.manager]
