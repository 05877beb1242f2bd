"""The debrief of a homework. Every market differs, so it speaks of marks and of loads by rank."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from ...analysis.tables import Table
from ...scenarios.words import counted
from ..play.rules import deadlines
from ..play.rules.game import Game, Slide
from ..play.rules.solo import SoloGame
from ..results import charts, theory
from ..results.slides import binned
from .homework import progress

_BANDS = ("under 50", "50 to 70", "70 to 85", "85 to 95", "95 or more")


def slides(homework: Game, games: Sequence[Game], enrolled: int) -> list[Slide]:
    """It names nobody. Until the last deadline, it leaves out the theory, which is a hint."""
    played = [game for game in games if isinstance(game, SoloGame) and game.marks()]
    if not played:
        return []
    shown = [theory.problem_slide(), _grades(played, enrolled), _rounds(played), _diagnoses(played)]
    if deadlines.have_all_passed(homework):
        prices = theory.price_list_slide(homework)
        whose = "Each of your markets was a variation on this one."
        shown.append(replace(prices, finding=f"{whose} {prices.finding}"))
        shown.append(theory.screening_slide(homework))
    return shown


def _grades(games: Sequence[SoloGame], enrolled: int) -> Slide:
    each = [progress(game) for game in games]
    grades, finished = [p.grade for p in each], sum(p.state == "finished" for p in each)
    rows = [(band, str(count)) for band, count in binned(grades, (50, 70, 85, 95), _BANDS)[::-1]]
    return Slide(
        "How the class did",
        f"Of {counted(enrolled, 'student')}, {finished:,} finished and {len(each) - finished:,} "
        f"played some rounds. Their median grade is {median(grades):.1f} out of 100.",
        Table("", ("Grade", "Students"), rows),
        note="Each had a market of their own. Those who made no choice are left out.",
        ask="Your markets all differed. What method would work in every one?",
    )


def _rounds(games: Sequence[SoloGame]) -> Slide:
    marks = defaultdict[int, list[float]](list)
    for game in games:
        for number, mark in game.marks().items():
            marks[number].append(mark)
    rows = [(str(n), str(len(each)), f"{median(each):.1f}") for n, each in sorted(marks.items())]
    trend = f", and {rows[-1][2]} in round {rows[-1][0]}" * (len(rows) > 1)
    return Slide(
        "Round by round",
        f"The median mark was {rows[0][2]} in round {rows[0][0]}{trend}.",
        Table("", ("Round", "Students", "Median mark"), rows),
        charts.scores_chart(dict(sorted(marks.items())), "Mark (out of 100)"),
        ask="What did you do differently after your first result?",
    )


def _diagnoses(games: Sequence[SoloGame]) -> Slide:
    counts = Counter(found for game in games for found in game.diagnoses())
    by_type, by_words = Counter[int](), Counter[str]()
    for (t, words), count in counts.items():
        by_type[t] += count
        by_words[words] += count
    types, ranks = sorted(by_type), {len(games[0].market.loads) - 1: "Highest", 0: "Lowest load"}
    rows = [
        (words, *(f"{counts[t, words] / by_type[t]:.0%}" for t in types))
        for words, _ in by_words.most_common()
    ]
    commonest, count = by_words.most_common(1)[0]
    return Slide(
        "Beside each market's optimum",
        f"{games[0].diagnosed} The commonest case, at {count / counts.total():.0%}, was: "
        f"{commonest.lower()}.",
        Table("", ("Case", *(ranks.get(t, f"No. {t + 1}") for t in types)), rows),
        note="Loads are ranked within each student's market.",
        ask="Do the mistakes differ between low loads and high ones? Why would they?",
    )
