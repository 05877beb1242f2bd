"""The debrief of the operator's game, in words and tables."""

from collections.abc import Sequence

from ....analysis.tables import Table
from ...language.words import number, percent, phrase, say, say_count, sentences, whole_percent
from ...play.rules.game import Game, Slide
from ...results import theory
from ...results.slides import leaderboard_slide, with_interval
from . import advice, charts
from .findings import Cell, Condition, conditions, own_shares
from .grades import deal_note
from .model import Model
from .tables import moves
from .treatments import MENU_LABELS, label


def slides(game: Game) -> list[Slide]:
    found = conditions(game)
    if not found:
        return []
    cells = [cell for condition in found for cell in condition.cells.values()]
    models = [Model(condition) for condition in found]
    shown = [
        theory.problem_slide(),
        _price_lists(game),
        theory.screening_slide(game, phrase("The zero-margin menu")),
        _choices(game, cells),
        _revenue(found, cells),
    ]
    if others := [model for model in models if model.verdict != "fits"]:
        shown.append(_habits(others))
    if trusted := [model for model in models if model.verdict == "fits"]:
        shown += [advice.fit_slide(trusted), advice.margin_slide(trusted)]
    return [*shown, _ranking(game)]


def _ranking(game: Game) -> Slide:
    return leaderboard_slide(
        game,
        say("Points given up"),
        say(
            "Expected profit given up per round, against the best option for your load. 0 is "
            "perfect."
        ),
        sentences(
            say("The users who came play no part."),
            deal_note(game),
            say(
                "An option that ties for best costs nothing. Equal scores go to more rounds "
                "played, then to fewer left unconfirmed, then to fewer seconds taken. Those who "
                "chose in fewer than half of the rounds come last."
            ),
        ),
    )


def _price_lists(game: Game) -> Slide:
    offers, headers = game.created.offers, [say("Load")]
    for menu in offers:
        headers += [say(MENU_LABELS[menu]), say("Profit")]
    rows = [
        (number(load), *(cell for offer in offers.values() for cell in theory.own_cells(offer, t)))
        for t, load in enumerate(game.market.loads)
    ]
    finding = say(
        "Each load has an option meant for it: its own option. On the zero-margin menu, that ties "
        "with the option below."
    )
    if "margin" in offers:
        change = phrase("The other menu makes it win by a margin of {margin} points or more.")
        if _is_cheaper(game):
            change = phrase(
                "The other menu charges less, so it wins by a margin of {margin} points or more."
            )
        finding = sentences(finding, say(change, margin=game.settings.margin))
    return Slide(
        say("The price lists"),
        finding,
        Table(say("Each load's own option: channels, and their price"), headers, rows),
        note=say(
            "Theory recommends the zero-margin menu. Profit is what the channels are expected to "
            "earn, less their price. Options within a point of each other tie."
        ),
        ask=say("If two options are equally good for you, who cares which you take?"),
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
        rows.append((label(cell.treatment), *counts, *map(with_interval, shares)))
    headers = (
        say("Treatment"),
        say("Students"),
        say("Choices"),
        say("Own option"),
        say("Own or tied"),
    )
    missing = sum(bool(move.trade.player) for move in moves(game)) - len(made)
    took, worse = round(100 * own.value), 100 - round(100 * good.value)
    tied = 100 - took - worse
    ask = say("Nearly everyone took their own option. What would make you take another?")
    if max(tied, worse) >= 10:
        ask = say("Many took a worse option. What made it look good?")
        if tied > worse:
            ask = say(
                "Many took the other side of a tie, which cost them nothing. Whom did it cost?"
            )
    return Slide(
        say("Who chose what"),
        say(
            "Theory says that everyone takes their own option. You did {own} of the time. "
            "You took a tied option {tied} of the time, and a worse one {worse}.",
            own=percent(took),
            tied=percent(tied),
            worse=percent(worse),
        ),
        Table("", headers, rows),
        charts.choices_chart(cells),
        sentences(
            say(
                "Choices: {choices}. Students: {students}.", choices=len(made), students=own.people
            ),
            say_count(
                "Left out: the bots in empty seats, and {count} missing choice.",
                "Left out: the bots in empty seats, and {count} missing choices.",
                missing,
            ),
            say("“Profits shown” means that the phone listed each option's expected profit."),
        ),
        ask,
    )


def _revenue(found: Sequence[Condition], cells: Sequence[Cell]) -> Slide:
    predicted = [cell.offer.revenue for cell in cells]
    rows = [
        (label(c.treatment), *map(advice.points, (c.offer.revenue, c.revenue, c.as_played)))
        for c in cells
    ]
    return Slide(
        say("The manager's revenue"),
        "\n".join(condition.saying(_earnings(condition)) for condition in found),
        Table(
            "", (say("Treatment"), say("Theory"), say("From your choices"), say("As played")), rows
        ),
        charts.revenue_chart(cells, say("If all take their own option"), predicted),
        say(
            "Revenue is the payments, less what the base station loses by doing without the "
            "channels. It is worked out for a market whose operators choose as you did, with no "
            "luck or bots."
        ),
        _revenue_question(found),
    )


def _earnings(condition: Condition) -> str:
    known = {menu: round(c.revenue) for menu, c in condition.cells.items() if c.revenue is not None}
    if not known:
        return say("some load has no choice, so the revenue is unknown.")
    if "margin" not in known:
        return say("the zero-margin menu earned {revenue}.", revenue=known["paper"])
    if "paper" not in known:
        return say("the menu with a margin earned {revenue}.", revenue=known["margin"])
    verdicts = {
        "paper": say("Zero margin won."),
        "margin": say("The margin won."),
        None: say("Too close to call.")
        if condition.has_enough
        else say("Too few choices to tell."),
    }
    both = say(
        "revenue was {zero} with zero margin, and {margin} with a margin.",
        zero=known["paper"],
        margin=known["margin"],
    )
    return sentences(both, verdicts[condition.winner])


def _revenue_question(found: Sequence[Condition]) -> str:
    for condition in found:
        if condition.winner == "margin" and _is_cheaper(condition.game):
            return condition.saying(say("lower prices earned more. How?"))
        if condition.winner == "margin":
            return condition.saying(say("a margin earned more. How?"))
    for condition in found:
        for cell in condition.cells.values():
            if (cell.revenue or 0) > 1.01 * cell.offer.revenue:
                return condition.saying(
                    say("a menu earned more than theory says. Who paid for that?")
                )
    for condition in found:
        if condition.winner == "paper":
            return condition.saying(say("the margin did not pay. When is one wasted?"))
    if any(condition.margins_gain is not None for condition in found):
        return say("No menu is a clear winner here. Which would you post, and why?")
    return say("Which choices would cost the manager most? What prices would prevent them?")


def _habits(models: Sequence[Model]) -> Slide:
    """For the conditions in which the logit model has no advice to give."""
    found = [model.condition for model in models]
    rows = [
        (c.label, habit.name, whole_percent(habit.share), whole_percent(habit.by_chance))
        for c in found
        for habit in c.habits
    ]
    ties = [
        c.saying(say("in a tie, {share} took the larger option.", share=whole_percent(larger)))
        for c in found
        if (larger := c.larger_in_ties) is not None
    ]
    return Slide(
        say("What you did"),
        "\n".join(condition.saying(_habit(condition)) for condition in found),
        Table("", (say("Treatment"), say("Took"), say("Share of choices"), say("By chance")), rows),
        charts.habits_chart(found),
        sentences(
            say(
                "A choice may agree with several of these rules, and agreeing with one does not "
                "show that you followed it."
            ),
            *ties,
            *map(advice.model_note, models),
        ),
        say("How would a manager who knew your habits change the menu?"),
    )


def _habit(condition: Condition) -> str:
    habit = max(condition.habits, key=lambda each: (each.share > each.by_chance, each.share))
    if habit.share < 0.5 or habit.share <= habit.by_chance:
        return say("no rule both beats chance and covers half of your choices.")
    return say(
        "{share} of your choices fit the rule “{rule}”.",
        share=whole_percent(habit.share),
        rule=habit.name,
    )
