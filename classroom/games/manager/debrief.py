"""The debrief of the manager's game, in words and tables."""

from collections.abc import Sequence
from statistics import median

from ....analysis.experiments.shares import share_over_people
from ....analysis.tables import Table
from ....scenarios.words import counted
from ...play.events import Outcome
from ...play.game import Game, Slide
from ...results.slides import leaderboard_slide, percent
from . import charts
from .tables import score


def slides(game: Game) -> list[Slide]:
    rounds = {r.number: list(r.outcomes.values()) for r in game.settled_rounds if r.outcomes}
    if not rounds:
        return []
    every = [outcome for outcomes in rounds.values() for outcome in outcomes]
    best = {o.manager: o for o in sorted(every, key=lambda o: o.expected_revenue)}
    ranking = leaderboard_slide(
        game,
        "Score (%)",
        "Each manager's best expected revenue, as a percentage of the optimum.",
        "Luck plays no part. Of two equal scores, the one reached sooner wins.",
    )
    return [_scores(game, rounds), _optimum(game, list(best.values())), ranking]


def _scores(game: Game, rounds: dict[int, list[Outcome]]) -> Slide:
    scores = {number: [score(game, o) for o in outcomes] for number, outcomes in rounds.items()}
    rows = [
        (str(number), str(len(each)), f"{median(each):.1f}%", f"{max(each):.1f}%")
        for number, each in scores.items()
    ]
    trend = f"{rows[0][2]} of that in round {rows[0][0]}"
    if len(rows) > 1:
        trend += f", and {rows[-1][2]} in round {rows[-1][0]}"
    missing = sum(len(played.seating) - len(played.outcomes) for played in game.settled_rounds)
    return Slide(
        "Revenue against the optimum",
        f"The optimal menu earns {game.created.optimum:,.0f} points. "
        f"The median student's earned {trend}.",
        Table("", ("Round", "Menus", "Median score", "Best score"), rows),
        charts.scores_chart(scores),
        f"Left out: {counted(missing, 'missing menu')}.",
    )


def _optimum(game: Game, best: Sequence[Outcome]) -> Slide:
    offer, rows = game.created.offers["paper"], []
    for t, load in enumerate(game.market.loads):
        held = [
            (o.manager, trade.held) for o in best for trade in o.trades if trade.type_index == t
        ]
        served = share_over_people((manager, lot.channels > 0) for manager, lot in held)
        assert served
        own, rent = offer.lots[offer.own[t]], offer.profits[t][offer.own[t]]
        typical = [f"{median(column):g}" for column in zip(*(lot for _, lot in held), strict=True)]
        rows.append((f"{load:g}", *map(str, own), f"{rent:.0f}", percent(served), *typical))
    optimal = offer.lots[1:]
    headers = ("Load", "Optimal channels", "Optimal price", "Operator's profit")
    headers += ("Bought from students", "Median channels", "Median price")
    return Slide(
        "The optimal menu",
        "; ".join(f"{counted(w, 'channel')} for {p:,}" for w, p in optimal) + ".",
        Table("", headers, rows),
        charts.menus_chart(optimal, [lot for outcome in best for lot in outcome.lots[1:]]),
        f"The highest load keeps a profit of {rows[-1][3]}: charge it more, and it takes a "
        "smaller option or stays out. With its prices rounded down to whole points, this "
        f"menu scores {offer.revenue / game.created.optimum:.1%}.",
    )
