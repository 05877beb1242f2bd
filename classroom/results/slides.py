"""The parts of a debrief: a slide on the projector is a section in the saved report."""

from dataclasses import dataclass

from matplotlib.figure import Figure

from ...analysis.experiments.shares import Estimate
from ...analysis.tables import Table
from ..play.game import Game, Slide
from ..play.leaderboard import leaderboard


CHART_SIZE = (6.8, 4.6)  # small on paper, so that its type is large on a projector


def leaderboard_slide(game: Game, score: str, finding: str, note: str) -> Slide:
    rows = [
        (str(entry.rank), entry.nickname, f"{entry.score:.1f}", str(entry.rounds))
        for entry in leaderboard(game).values()
    ]
    if (winners := sum(row[0] == "1" for row in rows)) > 1:
        finding += f" {winners} players share first place."
    return Slide(
        "Leaderboard", finding, Table("", ("Rank", "Player", score, "Rounds"), rows), note=note
    )


def percent(share: Estimate) -> str:
    return f"{share.value:.0%} ({share.low:.0%} to {share.high:.0%})"
