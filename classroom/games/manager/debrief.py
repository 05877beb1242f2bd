"""The debrief of the manager's game, in words and tables."""

from statistics import median

from ....analysis.tables import Table
from ...language.words import percent, say, say_count, sentences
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
        say("Score (%)"),
        say("Each manager's best expected revenue, as a percentage of the optimum."),
        say(
            "The users who came play no part. Of two equal scores, the one from the earlier round "
            "wins, and then the one posted in fewer seconds."
        ),
    )
    return [
        theory.problem_slide(),
        theory.price_list_slide(game),
        theory.screening_slide(game),
        _scores(game, rounds),
        menus_slide(game, list(best.values()), say("The chart has each student's best menu.")),
        ranking,
    ]


def _scores(game: Game, rounds: dict[int, list[MarketResult]]) -> Slide:
    scores = {number: [score(game, o) for o in outcomes] for number, outcomes in rounds.items()}
    rows = [
        (str(n), str(len(each)), percent(median(each), 1), percent(max(each), 1))
        for n, each in scores.items()
    ]
    trend = [
        say(
            "In round {round}, the median student earned {score} of that.",
            round=row[0],
            score=row[2],
        )
        for row in dict.fromkeys([rows[0], rows[-1]])
    ]
    first, *later = (median(each) for each in scores.values())
    ask = say("What would you change in your menu, with one more round?")
    if later and later[-1] > first:
        ask = say("Scores rose. Which change to your menu earned you most?")
    missing = sum(len(played.seating) - len(played.outcomes) for played in game.settled_rounds)
    return Slide(
        say("Revenue against the optimum"),
        sentences(
            say("The optimal menu earns {optimum} points.", optimum=round(game.created.optimum)),
            *trend,
        ),
        Table("", (say("Round"), say("Menus"), say("Median score"), say("Best score")), rows),
        charts.scores_chart(scores, say("Expected revenue (% of the optimum)")),
        say_count("Left out: {count} missing menu.", "Left out: {count} missing menus.", missing),
        ask,
    )
