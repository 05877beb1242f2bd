"""The debrief of a homework. Every market differs, so it speaks of marks and of loads by rank."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from ...analysis.tables import Table
from ..language.words import number, say, say_count, sentences, whole_percent
from ..play.rules import deadlines
from ..play.rules.game import Game, Slide
from ..play.rules.solo import SoloGame
from ..results import charts, theory
from ..results.slides import SCORE_EDGES, bands, binned
from .homework import progress


def slides(homework: Game, games: Sequence[Game], enrolled: int) -> list[Slide]:
    """It names nobody. Until the last deadline, it leaves out the theory, which is a hint."""
    played = [game for game in games if isinstance(game, SoloGame) and game.marks()]
    if not played:
        return []
    shown = [theory.problem_slide(), _grades(played, enrolled), _rounds(played), _diagnoses(played)]
    if deadlines.have_all_passed(homework):
        prices = theory.price_list_slide(homework)
        whose = say("Each of your markets was a variation on this one.")
        shown.append(replace(prices, finding=sentences(whose, prices.finding)))
        shown.append(theory.screening_slide(homework))
    return shown


def _grades(games: Sequence[SoloGame], enrolled: int) -> Slide:
    each = [progress(game) for game in games]
    grades, finished = [p.grade for p in each], sum(p.state == "finished" for p in each)
    rows = [
        (band, str(count)) for band, count in binned(grades, SCORE_EDGES, bands(SCORE_EDGES))[::-1]
    ]
    return Slide(
        say("How the class did"),
        say_count(
            "Of {count} student, {finished} finished and {started} played some rounds. Their "
            "median grade is {grade} out of 100.",
            "Of {count} students, {finished} finished and {started} played some rounds. Their "
            "median grade is {grade} out of 100.",
            enrolled,
            finished=finished,
            started=len(each) - finished,
            grade=number(median(grades), 1),
        ),
        Table("", (say("Grade"), say("Students")), rows),
        note=say("Each had a market of their own. Those who made no choice are left out."),
        ask=say("Your markets all differed. What method would work in every one?"),
    )


def _rounds(games: Sequence[SoloGame]) -> Slide:
    marks = defaultdict[int, list[float]](list)
    for game in games:
        for n, mark in game.marks().items():
            marks[n].append(mark)
    rows = [(str(n), str(len(each)), number(median(each), 1)) for n, each in sorted(marks.items())]
    trend = [
        say("In round {round}, the median mark was {mark}.", round=row[0], mark=row[2])
        for row in dict.fromkeys([rows[0], rows[-1]])
    ]
    return Slide(
        say("Round by round"),
        sentences(*trend),
        Table("", (say("Round"), say("Students"), say("Median mark")), rows),
        charts.scores_chart(dict(sorted(marks.items())), say("Mark (out of 100)")),
        ask=say("What did you do differently after your first result?"),
    )


def _diagnoses(games: Sequence[SoloGame]) -> Slide:
    counts = Counter(found for game in games for found in game.diagnoses())
    by_type, by_words = Counter[int](), Counter[str]()
    for (t, words), count in counts.items():
        by_type[t] += count
        by_words[words] += count
    types, ranks = (
        sorted(by_type),
        {len(games[0].market.loads) - 1: say("Highest"), 0: say("Lowest load")},
    )
    rows = [
        (words, *(whole_percent(counts[t, words] / by_type[t]) for t in types))
        for words, _ in by_words.most_common()
    ]
    commonest, count = by_words.most_common(1)[0]
    return Slide(
        say("Beside each market's optimum"),
        sentences(
            say(games[0].diagnosed),
            say(
                "The commonest case, at {share}, was “{case}”.",
                share=whole_percent(count / counts.total()),
                case=commonest,
            ),
        ),
        Table(
            "", (say("Case"), *(ranks.get(t, say("No. {rank}", rank=t + 1)) for t in types)), rows
        ),
        note=say("Loads are ranked within each student's market."),
        ask=say("Do the mistakes differ between low loads and high ones? Why would they?"),
    )
