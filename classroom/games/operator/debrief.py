"""The debrief of the operator's game, in words and tables."""

from collections.abc import Sequence

from ....analysis.experiments.shares import Estimate
from ....analysis.tables import Table
from ....scenarios.words import counted
from ...play.rules.game import Game, Slide
from ...results import theory
from ...results.slides import leaderboard_slide, percent
from . import charts
from .findings import Cell, Condition, conditions, own_shares
from .grades import deal_note
from .model import REVENUE_TOLERANCE, Model, Verdict, margin_of
from .tables import moves
from .treatments import MENU_LABELS, label

_VERDICTS: dict[Verdict, str] = {
    "fits": "it reproduces what you did",
    "misses": "it does not reproduce what you did, so it gives no advice",
    "unsure": "these choices neither confirm it nor rule it out, so it gives no advice",
    "scarce": "it fits, but leaves out that channels can run short here, so it gives no advice",
}


def slides(game: Game) -> list[Slide]:
    found = conditions(game)
    if not found:
        return []
    cells, models = [c for each in found for c in each.cells.values()], list(map(Model, found))
    shown = [
        theory.problem_slide(),
        _price_lists(game),
        theory.screening_slide(game, "the paper's menu"),
        _choices(game, cells),
        _revenue(found, cells),
        _fit(models, cells),
    ]
    if others := [model.condition for model in models if model.verdict != "fits"]:
        shown.append(_habits(others))
    if trusted := [model for model in models if model.verdict == "fits"]:
        shown.append(_margin(trusted))
    ranking = leaderboard_slide(
        game,
        "Points given up",
        "Expected profit given up a round, against the best option for your load. 0 is perfect.",
        f"The users who came play no part. {deal_note(game)} An option that ties for best costs "
        "nothing. Equal scores go to more rounds played, then to fewer left unconfirmed, then to "
        "fewer seconds taken. Those who chose in fewer than half of the rounds come last.",
    )
    return [*shown, ranking]


def _price_lists(game: Game) -> Slide:
    offers, headers = game.created.offers, ["Load"]
    for menu in offers:
        headers += [MENU_LABELS[menu], "Profit"]
    rows = [
        (f"{load:g}", *(cell for offer in offers.values() for cell in theory.own_cells(offer, t)))
        for t, load in enumerate(game.market.loads)
    ]
    finding = (
        "Each load has an option meant for it: its own option. The paper's menu is the one that "
        "theory recommends. It prices each option so high that it ties with the one below."
    )
    if "margin" in offers:
        change = "charges less" if _is_cheaper(game) else "changes sizes or prices"
        finding += (
            f" The margin menu {change}, so that the own option is best by at least "
            f"{game.settings.margin} points: the margin."
        )
    return Slide(
        "The price lists",
        finding,
        Table("Each load's own option: channels, and their price", headers, rows),
        note="Profit is what the channels are expected to earn, less their price. Options within "
        "a point of each other tie.",
        ask="If two options are equally good for you, who cares which you take?",
    )


def _is_cheaper(game: Game) -> bool:
    """Whether every load that buys gets the same size from the margin menu, at a lower price."""
    paper, margin = game.created.offers["paper"], game.created.offers["margin"]
    pairs = [(paper.lots[a], margin.lots[b]) for a, b in zip(paper.own, margin.own, strict=True)]
    return all(a.channels == b.channels and (b.price < a.price or not a.channels) for a, b in pairs)


def _choices(game: Game, cells: Sequence[Cell]) -> Slide:
    made = [move for cell in cells for move in cell.moves]
    own, good = own_shares(made)
    rows = []
    for cell in cells:
        shares = own_shares(cell.moves)
        counts = (str(shares[0].people), str(len(cell.moves)))
        rows.append((label(cell.treatment), *counts, *map(percent, shares)))
    missing = sum(bool(move.trade.player) for move in moves(game)) - len(made)
    took, worse = round(100 * own.value), 100 - round(100 * good.value)
    tied = 100 - took - worse
    ask = "Nearly everyone took their own option. What would make you take another?"
    if max(tied, worse) >= 10:
        ask = "Many took a worse option. What made it look good?"
        if tied > worse:
            ask = "Many took the other side of a tie, which cost them nothing. Whom did it cost?"
    return Slide(
        "Who chose what",
        f"Theory says that everyone takes their own option. You did {took}% of the time. "
        f"You took one that tied with it {tied}% of the time, and a worse one {worse}%. "
        "“The table” is the list of expected profits that a phone may show.",
        Table("", ("Treatment", "Students", "Choices", "Own option", "Own or tied"), rows),
        charts.choices_chart(cells),
        f"{counted(len(made), 'choice')} by {counted(own.people, 'student')}. "
        f"Left out: the bots in empty seats, and {counted(missing, 'missing choice')}.",
        ask,
    )


def _revenue(found: Sequence[Condition], cells: Sequence[Cell]) -> Slide:
    predicted = [cell.offer.revenue for cell in cells]
    rows = [
        (label(c.treatment), *map(_points, (c.offer.revenue, c.revenue, c.as_played)))
        for c in cells
    ]
    return Slide(
        "The manager's revenue",
        " ".join(map(_earnings, found)),
        Table("", ("Treatment", "Theory", "From your choices", "As played"), rows),
        charts.revenue_chart(cells, "If all take their own option", predicted),
        "Revenue is the payments, less what the base station loses by doing without the channels. "
        "It is worked out for a market whose operators choose as you did, with no luck or bots.",
        _revenue_question(found),
    )


def _earnings(condition: Condition) -> str:
    known = {MENU_LABELS[m]: c.revenue for m, c in condition.cells.items() if c.revenue is not None}
    if not known:
        return f"{condition.label}, some load has no choice, so the revenue is unknown."
    earned = " and ".join(f"the {name.lower()} earned {r:,.0f}" for name, r in known.items())
    if len(known) == 1:
        return f"{condition.label}, {earned}."
    doubt = "too close to call" if condition.has_enough else "too few choices to tell"
    verdict = {"paper": "the paper's won", "margin": "the margin won", None: doubt}
    return f"{condition.label}, {earned}: {verdict[condition.winner]}."


def _revenue_question(found: Sequence[Condition]) -> str:
    for condition in found:
        if condition.winner == "margin":
            what = "lower prices" if _is_cheaper(condition.game) else "a margin"
            return f"{condition.label}, {what} earned more. How?"
    for condition in found:
        for cell in condition.cells.values():
            if (cell.revenue or 0) > 1.01 * cell.offer.revenue:
                return f"{condition.label}, a menu earned more than theory says. Who paid for that?"
    for condition in found:
        if condition.winner == "paper":
            return f"{condition.label}, the margin did not pay. When is one wasted?"
    if any(condition.margins_gain is not None for condition in found):
        return "No menu is a clear winner here. Which would you post, and why?"
    return "Which choices would cost the manager most? What prices would prevent them?"


def _fit(models: Sequence[Model], cells: Sequence[Cell]) -> Slide:
    rows = [
        (
            label(cell.treatment),
            _points(cell.revenue),
            _points(model.revenues[menu]),
            _precision(model.precision),
            f"{model.fit.distance:.0%}",
        )
        for model in models
        for menu, cell in model.condition.cells.items()
    ]
    verdicts = (f"{model.condition.label}, {_VERDICTS[model.verdict]}." for model in models)
    details = " ".join(
        f"{model.condition.label}, it is {_precision(model.precision)}, and the model misplaces "
        f"{model.fit.distance:.0%} of the choices."
        for model in models
    )
    return Slide(
        "Does a model describe you?",
        "The logit model says that people make mistakes, but seldom costly ones. "
        + " ".join(verdicts),
        Table("", ("Treatment", "From your choices", "Model", "Precision", "Misplaced"), rows),
        charts.revenue_chart(
            cells, "The logit model", [r for model in models for r in model.revenues.values()]
        ),
        "Its one number, the precision, runs from 0 (at random) to ∞ (no mistakes), and is given "
        f"with its 95% interval. {details} To pass, it must match who took what, each revenue to "
        f"{REVENUE_TOLERANCE * cells[0].game.created.optimum:.0f} points, and "
        "which menu earned more.",
    )


def _habits(found: Sequence[Condition]) -> Slide:
    rows = [
        (c.label, habit.name.capitalize(), f"{habit.share:.0%}", f"{habit.by_chance:.0%}")
        for c in found
        for habit in c.habits
    ]
    return Slide(
        "What you did",
        " ".join(map(_habit, found)),
        Table("", ("Treatment", "Took", "Share of choices", "By chance"), rows),
        charts.habits_chart(found),
        "A choice may agree with several of these rules, and agreeing with one does not show that "
        "you followed it.",
        "How would a manager who knew your habits change the menu?",
    )


def _habit(condition: Condition) -> str:
    habit = max(condition.habits, key=lambda each: (each.share > each.by_chance, each.share))
    took = f"{habit.share:.0%} of your choices were {habit.name}"
    if habit.share < 0.5 or habit.share <= habit.by_chance:
        return f"{condition.label}, no rule both beats chance and covers half of your choices."
    if habit is condition.habits[0] and (larger := condition.larger_in_ties) is not None:
        took += f"; in a tie, {larger:.0%} went to the larger one"
    return f"{condition.label}, {took}."


def _margin(models: Sequence[Model]) -> Slide:
    rows = [
        (str(margin), *(_points(model.curve[margin].revenue) for model in models))
        for margin in models[0].curve
    ]
    ask = "The model advises no margin. What would a class have to do for one to pay?"
    if any(model.best_margin for model in models):
        ask = "A margin gives points away. What does the manager buy with them?"
    return Slide(
        "The best margin, by the model",
        " ".join(map(_advice, models)),
        Table("", ("Margin", *(model.condition.label for model in models)), rows),
        charts.margin_chart(models),
        "A margin is the least by which each own option beats all others. Only the dots were "
        "played; the rest of the curve is the model's forecast.",
        ask,
    )


def _advice(model: Model) -> str:
    condition, margin = model.condition, model.best_margin
    paper = f"{model.curve[0].revenue:,.0f} from the paper's menu"
    if "paper" in condition.cells:
        paper += f" (your choices gave {_points(condition.cells['paper'].revenue)})"
    if not margin:
        return f"{condition.label}, the model expects {paper}, and no margin to beat it."
    was_played = any(margin_of(condition, menu) == margin for menu in condition.cells)
    return (
        f"{condition.label}, the model expects most from a margin of {margin}"
        f"{', which you played' * was_played}: {model.curve[margin].revenue:,.0f}, against {paper}."
    )


def _points(revenue: float | None) -> str:
    return "too few" if revenue is None else f"{revenue:,.0f}"


def _precision(fit: Estimate | None) -> str:
    if not fit:
        return "unknown"
    value, low, high = (f"{x:.1f}".replace("inf", "∞") for x in (fit.value, fit.low, fit.high))
    return f"{value} ({low} to {high})"
