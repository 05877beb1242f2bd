"""The debrief of the operator's game, in words and tables."""

import math

from ....analysis.experiments.shares import Estimate
from ....analysis.tables import Table
from ....market.logit import MarginAdvice
from ....scenarios.words import counted
from ...play.game import Game, Slide
from ...play.points import POINTS
from ...play.settings import MENU_LABELS
from ...results.slides import leaderboard_slide, percent
from . import charts
from .findings import Findings


def slides(game: Game) -> list[Slide]:
    findings = Findings(game)
    if not findings.made:
        return []
    shown = [_choices(findings), _treatments(findings), _revenue(findings)]
    if findings.advice and findings.whole_class.precision:
        shown.append(_margin(findings.advice, findings.whole_class.precision))
    ranking = leaderboard_slide(
        game,
        "Points given up",
        "Expected profit given up a round, against the best option for your load. 0 is perfect.",
        "Luck plays no part, and a near-tie costs nothing. More rounds played break a tie, and "
        "those who chose in fewer than half of the rounds come last.",
    )
    return [*shown, ranking]


def _choices(findings: Findings) -> Slide:
    game, everyone, rows = findings.game, findings.whole_class, []
    for menu, tally in findings.tallies.items():
        offer = game.created.offers[menu]
        for t, load in enumerate(game.market.loads):
            own, total = offer.lots[offer.own[t]], tally[t].sum()
            took = tally[t, offer.own[t]]
            lost = offer.shortfalls(t)
            tied = sum(n for j, n in enumerate(tally[t]) if j != offer.own[t] and not lost[j])
            cells = (f"{load:g}", *own, total, took, tied, total - took - tied)
            rows.append((MENU_LABELS[menu], *map(str, cells)))
    headers = ("Menu", "Load", "Own channels", "Own price", "Choices", "Own", "Tied", "Worse")
    tied = everyone.own_or_tied.value - everyone.own.value
    return Slide(
        "Who chose what",
        f"Theory says that everyone takes their own option. Students did {everyone.own.value:.0%} "
        f"of the time, and {tied:.0%} of the time took one that tied with it.",
        Table("", headers, rows),
        charts.choices_chart(findings),
        f"{counted(len(findings.made), 'choice')} by {counted(everyone.own.people, 'student')}. "
        f"Left out: the bots in empty seats, and {counted(findings.missing, 'missing choice')}. "
        "Options within a point of each other count as tied.",
    )


def _treatments(findings: Findings) -> Slide:
    groups = findings.treatments
    rows = [
        (g.label, str(g.own.people), percent(g.own), percent(g.own_or_tied), _fit(g.precision))
        for g in (*groups, findings.whole_class)
    ]
    by_menu = (group for group in groups if group.label in MENU_LABELS.values())
    shares = ", and ".join(
        f"{percent(g.own)} of choices from the {g.label.lower()}" for g in by_menu
    )
    return Slide(
        "Own option, by treatment",
        f"The own option was taken in {shares}.",
        Table("", ("Treatment", "Students", "Own option", "Own or tied", "Precision"), rows),
        charts.shares_chart(groups),
        "Each student counts once, however many rounds they played, and the 95% intervals are "
        "over students.",
    )


def _revenue(findings: Findings) -> Slide:
    rows, sentences = [], []
    for menu, predicted, students, as_played in findings.revenues:
        earned = "too few" if students is None else f"{students:,.0f}"
        rows.append((MENU_LABELS[menu], f"{predicted:,.0f}", earned, f"{as_played:,.0f}"))
        against = f"earns {earned} from students"
        if students is None:
            against = f"earned {as_played:,.0f} as played"
        sentences.append(
            f"The {MENU_LABELS[menu].lower()} promises {predicted:,.0f}, and {against}."
        )
    return Slide(
        "The manager's revenue",
        " ".join(sentences),
        Table("", ("Menu", "Predicted", "Students only", "As played"), rows),
        charts.revenue_chart(findings.revenues),
        "Points a market a round. “Students only” is what to expect if every operator chooses as "
        "students with its load did; it needs a choice at every load. “As played” is what was "
        "earned, with the bots, the missing choices and luck.",
    )


def _margin(advice: MarginAdvice, fit: Estimate) -> Slide:
    rows = [
        (f"{o.margin * POINTS:.0f}", f"{o.own_option_share:.0%}", f"{o.revenue * POINTS:,.0f}")
        for o in advice.outcomes
    ]
    best = f"A margin of {counted(round(advice.margin * POINTS), 'point')} would have earned most"
    best += f": {advice.revenue * POINTS:,.0f}, against {rows[0][2]} for the paper's menu."
    if not advice.margin:
        best = f"No margin would have beaten the paper's menu, at {rows[0][2]}."
    if fit.people < 2 or (math.isfinite(fit.value) and math.isinf(fit.high)):
        best = "That is too uncertain to recommend a margin: it takes more students or rounds."
    meaning = "Every choice was a best one, or tied with it."
    if math.isfinite(fit.value):
        odds = math.exp(min(fit.value * 10 / POINTS, 20))
        times = f"{odds:.1f}" if odds < 100 else "over 100"
        meaning = f"By this fit, an option 10 points better is chosen {times} times as often."
    return Slide(
        "The best margin for this class",
        f"The class's logit precision is {_fit(fit)}. {best}",
        Table("", ("Margin", "Own option", "Expected revenue"), rows),
        charts.margin_chart(advice),
        f"{meaning} The curve supposes that all operators choose by logit with that precision.",
    )


def _fit(fit: Estimate | None) -> str:
    if not fit:
        return "unknown"
    value, low, high = (f"{x:.1f}".replace("inf", "∞") for x in (fit.value, fit.low, fit.high))
    return f"{value} ({low} to {high})"
