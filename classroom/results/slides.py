"""Parts of a debrief that depend on the class. A slide is also a section of the saved report."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from statistics import median

from ...analysis.experiments.shares import Estimate
from ...analysis.tables import Table
from ...scenarios.words import counted
from ..play.data.events import MarketResult
from ..play.data.points import as_shown, best_index
from ..play.rules.game import Game, Slide
from ..play.rules.leaderboard import leaderboard
from . import charts
from .tables import score
from .theory import own_cells


def leaderboard_slide(game: Game, heading: str, finding: str, note: str) -> Slide:
    board = leaderboard(game).values()
    rows = [(str(e.rank), e.nickname, f"{e.score:,.1f}", str(e.rounds)) for e in board]
    headers = ("Rank", "Player", heading, "Rounds")
    if any(entry.seconds is not None for entry in board):
        times = ["–" if entry.seconds is None else f"{entry.seconds:.2f}" for entry in board]
        rows = [(*row, time) for row, time in zip(rows, times, strict=True)]
        headers += ("Seconds",)
    if (winners := sum(row[0] == "1" for row in rows)) > 1:
        finding += f" {winners} players share first place."
    return Slide("Leaderboard", finding, Table("", headers, rows), note=note, is_ranking=True)


def menus_slide(game: Game, outcomes: Sequence[MarketResult], which: str) -> Slide:
    """Students' menus beside the optimal one. `which` says which of their menus these are."""
    offer, rows, kept = game.created.offers["paper"], [], []
    for t, load in enumerate(game.market.loads):
        held = [trade.held for o in outcomes for trade in o.trades if trade.type_index == t]
        kept.append(round(median(_shown_profits(game, outcomes, t))))
        bought = f"{sum(lot.channels > 0 for lot in held) / len(held):.0%}"
        typical = [f"{median(column):g}" for column in zip(*held, strict=True)]
        rows.append((f"{load:g}", *own_cells(offer, t), bought, *typical, str(kept[-1])))
    headers = ("Load", "Optimal option", "Its rent", "Bought from students")
    headers += ("Median channels", "Median price", "Median profit")
    best = max(outcomes, key=lambda outcome: outcome.expected_revenue)
    listed = ", ".join(f"{channels} for {price:,}" for channels, price in best.lots[1:])
    how = ""
    if score(game, best) > 100:
        how = ", since the channels ran out, and the queue fell in its favour"
        if any(t.choice != best_index(game.profits(t.type_index, best.lots)) for t in best.trades):
            how = ", since not everyone took their best option"
    busiest, rent = rows[-1][0], int(rows[-1][2])
    ask = f"Load {busiest} kept no more than its rent. What else can cost a manager revenue?"
    if kept[-1] > rent:
        ask = f"Load {busiest} kept more than its rent. Which option would you change to cut that?"
    return Slide(
        "Your menus, beside the optimum",
        f"The menu that earned most was {listed}: {score(game, best):,.1f}% of the optimum{how}. "
        f"At the median, load {busiest} kept a profit of {kept[-1]:,}; its information rent "
        f"in the optimal menu is {rent:,}.",
        Table("", headers, rows),
        charts.menus_chart(
            offer.lots[1:], [lot for o in outcomes for lot in o.lots[1:]], "A student's option"
        ),
        f"From {counted(len(outcomes), 'menu')}: {which}. Buying nothing is a profit of 0. "
        "A larger dot is a commoner option.",
        ask,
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


def score_bars(game: Game, outcomes: Iterable[MarketResult]) -> list[tuple[str, int]]:
    labels = ("under 50%", "50 to 70%", "70 to 85%", "85 to 95%", "95% or more")
    return binned((score(game, outcome) for outcome in outcomes), (50, 70, 85, 95), labels)[::-1]


def percent(share: Estimate) -> str:
    return f"{share.value:.0%} ({share.low:.0%} to {share.high:.0%})"
