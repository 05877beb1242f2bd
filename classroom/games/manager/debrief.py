"""The debrief of the manager's game, in words and tables."""

from statistics import median

from ....analysis.tables import Table
from ....scenarios.words import counted
from ...play.data.events import MarketResult
from ...play.rules.game import Game, Slide
from ...results import charts, theory
from ...results.slides import leaderboard_slide, menus_slide
from ...results.tables import score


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
        "The users who came play no part. Of two equal scores, the one from the earlier round "
        "wins, and then the one posted in fewer seconds.",
    )
    return [
        theory.problem_slide(),
        theory.price_list_slide(game),
        theory.screening_slide(game),
        _scores(game, rounds),
        menus_slide(game, list(best.values()), "each student's best"),
        ranking,
    ]


def _scores(game: Game, rounds: dict[int, list[MarketResult]]) -> Slide:
    scores = {number: [score(game, o) for o in outcomes] for number, outcomes in rounds.items()}
    rows = [
        (str(number), str(len(each)), f"{median(each):z.1f}%", f"{max(each):.1f}%")
        for number, each in scores.items()
    ]
    trend = f"{rows[0][2]} of that in round {rows[0][0]}"
    if len(rows) > 1:
        trend += f", and {rows[-1][2]} in round {rows[-1][0]}"
    first, *later = (median(each) for each in scores.values())
    ask = "What would you change in your menu, with one more round?"
    if later and later[-1] > first:
        ask = "Scores rose. Which change to your menu earned you most?"
    missing = sum(len(played.seating) - len(played.outcomes) for played in game.settled_rounds)
    return Slide(
        "Revenue against the optimum",
        f"The optimal menu earns {game.created.optimum:,.0f} points. "
        f"The median student's earned {trend}.",
        Table("", ("Round", "Menus", "Median score", "Best score"), rows),
        charts.scores_chart(scores, "Expected revenue (% of the optimum)"),
        f"Left out: {counted(missing, 'missing menu')}.",
        ask,
    )
