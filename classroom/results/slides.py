"""Parts of a debrief that depend on the class. A slide is also a section of the saved report."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import pairwise
from statistics import median

from ...analysis.experiments.shares import Estimate
from ...analysis.tables import Table
from ..language.words import number, percent, say, sentences, together, whole_percent
from ..play.data.events import MarketResult
from ..play.data.points import as_shown, best_index
from ..play.rules.game import Game, Slide
from ..play.rules.leaderboard import leaderboard
from . import charts
from .tables import score
from .theory import lot_cell, own_cells

SCORE_EDGES = (50, 70, 85, 95)


def leaderboard_slide(game: Game, heading: str, finding: str, note: str) -> Slide:
    board = leaderboard(game).values()
    rows = [(str(e.rank), e.nickname, number(e.score, 1), str(e.rounds)) for e in board]
    headers = (say("Rank"), say("Player"), heading, say("Rounds"))
    if any(entry.seconds is not None for entry in board):
        times = ["–" if entry.seconds is None else number(entry.seconds, 2) for entry in board]
        rows = [(*row, time) for row, time in zip(rows, times, strict=True)]
        headers += (say("Seconds"),)
    if (winners := sum(row[0] == "1" for row in rows)) > 1:
        finding = sentences(finding, say("{winners} players share first place.", winners=winners))
    return Slide(say("Leaderboard"), finding, Table("", headers, rows), note=note, is_ranking=True)


def menus_slide(game: Game, outcomes: Sequence[MarketResult], which: str) -> Slide:
    """Students' menus beside the optimal one. `which` is a sentence on which menus these are."""
    offer, rows, kept = game.created.offers["paper"], [], []
    for t, load in enumerate(game.market.loads):
        held = [trade.held for o in outcomes for trade in o.trades if trade.type_index == t]
        kept.append(round(median(_shown_profits(game, outcomes, t))))
        bought = whole_percent(sum(lot.channels > 0 for lot in held) / len(held))
        typical = [number(median(column)) for column in zip(*held, strict=True)]
        rows.append((number(load), *own_cells(offer, t), bought, *typical, number(kept[-1])))
    headers = (say("Load"), say("Optimal option"), say("Its rent"), say("Bought from students"))
    headers += (say("Median channels"), say("Median price"), say("Median profit"))
    best = max(outcomes, key=lambda outcome: outcome.expected_revenue)
    busiest = game.market.loads[-1]
    rent = as_shown(offer.profits[-1])[offer.own[-1]]
    ask = say("What else, besides rent, can cost a manager revenue?")
    if kept[-1] > rent:
        ask = say("Which option would you change, to leave load {load} less?", load=busiest)
    return Slide(
        say("Your menus, beside the optimum"),
        say(
            "Your best menu earned {score} of the optimum. At the median, load {load} kept a "
            "profit of {kept}. The optimal menu leaves it {rent}.",
            score=percent(score(game, best), 1),
            load=busiest,
            kept=kept[-1],
            rent=rent,
        ),
        Table("", headers, rows),
        charts.menus_chart(
            offer.lots[1:], [lot for o in outcomes for lot in o.lots[1:]], say("A student's option")
        ),
        sentences(
            say(
                "The best menu was: {menu}.",
                menu=together([lot_cell(lot) for lot in best.lots[1:]]),
            ),
            _why_above_the_optimum(game, best),
            which,
            say("Buying nothing is a profit of 0. A larger dot is a commoner option."),
        ),
        ask,
    )


def _why_above_the_optimum(game: Game, best: MarketResult) -> str:
    if score(game, best) <= 100:
        return ""
    if any(t.choice != best_index(game.profits(t.type_index, best.lots)) for t in best.trades):
        return say("It beat the optimum because not everyone took their best option.")
    return say(
        "It beat the optimum because the channels ran out, and the queue fell in its favour."
    )


def _shown_profits(game: Game, outcomes: Iterable[MarketResult], t: int) -> Iterator[int]:
    """Of what each operator of that type held, rounded as phones and the other slides round it."""
    for outcome in outcomes:
        shown = as_shown(game.profits(t, outcome.lots))
        held = (trade.held for trade in outcome.trades if trade.type_index == t)
        yield from (shown[outcome.lots.index(lot)] for lot in held)


def binned(
    values: Iterable[float], edges: Sequence[float], labels: Sequence[str]
) -> list[tuple[str, int]]:
    """An interlude's bars. Each edge is the least value of the next bar."""
    counts = Counter(bisect_right(edges, value) for value in values)
    return [(label, counts[index]) for index, label in enumerate(labels)]


def bands(edges: Sequence[float], in_words: Callable[[float], str] = number) -> list[str]:
    """Labels for what `binned` counts."""
    names = [in_words(edge) for edge in edges]
    between = [say("{low} to {high}", low=low, high=high) for low, high in pairwise(names)]
    return [say("under {high}", high=names[0]), *between, say("{low} or more", low=names[-1])]


def score_bars(game: Game, outcomes: Iterable[MarketResult]) -> list[tuple[str, int]]:
    scores = (score(game, outcome) for outcome in outcomes)
    return binned(scores, SCORE_EDGES, bands(SCORE_EDGES, percent))[::-1]


def with_interval(share: Estimate) -> str:
    value, low, high = map(whole_percent, (share.value, share.low, share.high))
    return say("{value} ({low} to {high})", value=value, low=low, high=high)
