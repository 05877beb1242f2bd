"""Marks, scores and grades in the operator's game, and how far the deal can move them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean

from ...language.words import say
from ...play.data.points import shortfalls
from ...play.rules.game import Game
from .tables import Move, made


def mark(game: Game, profits: Sequence[float], choice: int) -> float:
    """The percentage of the other options that the choice beats or ties with.

    In homework, which leaves time to work the answer out, only a best option earns anything.
    """
    lost = shortfalls(profits)
    if game.created.alone and not game.has_first_rules:
        return 0.0 if lost[choice] else 100.0
    return 100 * (sum(other >= lost[choice] for other in lost) - 1) / (len(lost) - 1)


def mark_of(game: Game, move: Move) -> float:
    assert move.trade.choice is not None
    return mark(game, move.profits, move.trade.choice)


def by_player(game: Game) -> dict[int, list[Move]]:
    found = defaultdict(list)
    for move in made(game):
        found[move.trade.player].append(move)
    return found


def even_mean(game: Game, moves: Sequence[Move], figure: Callable[[Move], float]) -> float:
    """One player's mean, in which a load that they were dealt more often counts no more.

    It is a mean over loads, of the mean with the table and without, of the mean over the menus.
    """
    if game.has_first_rules:
        return fmean(map(figure, moves))
    cases = defaultdict(lambda: defaultdict(lambda: defaultdict(list)))
    for move in moves:
        menu, table = move.treatment
        cases[move.trade.type_index][table][menu].append(figure(move))
    means = [
        fmean(fmean(map(fmean, menus.values())) for menus in tables.values())
        for tables in cases.values()
    ]
    market = next(iter(game.settled_rounds[-1].outcomes.values()))
    operators = Counter(trade.type_index for trade in market.trades)
    return fmean(means, [operators[t] for t in cases])


def grades(game: Game) -> dict[int, float]:
    """The mean mark, in which a round with no choice counts as 0."""
    found = {}
    for player, moves in by_player(game).items():
        mean = even_mean(game, moves, lambda move: mark_of(game, move))
        total = sum(mark_of(game, m) for m in moves) if game.has_first_rules else mean * len(moves)
        found[player] = round(total / game.graded_rounds, 1)
    return found


def deal_note(game: Game) -> str:
    """What can truly be said of the deal, from what those who chose in every round were dealt."""
    deals = [moves for moves in by_player(game).values() if len(moves) == game.graded_rounds]
    loads = {frozenset((m.trade.type_index, m.treatment.table) for m in moves) for moves in deals}
    menus = {frozenset((m.trade.type_index, m.treatment) for m in moves) for moves in deals}
    if game.has_first_rules or len(loads) != 1:
        return say(
            "The deal matters: players met different loads or treatments, and some are harder."
        )
    if len(menus) == 1:
        return say("All who played every round met the same loads, on the same menus.")
    return say(
        "All who played every round met the same loads, though on different menus, which can "
        "still move a score."
    )
