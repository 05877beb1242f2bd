"""The debrief of the game face to face, in words and tables."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from statistics import fmean

from ....analysis.experiments.shares import Estimate, share_over_people
from ....analysis.tables import Table
from ...language.words import percent, phrase, say, say_count, sentences, whole_percent
from ...play.data.events import MarketResult
from ...play.data.points import NEAR_TIE, as_shown
from ...play.rules.game import Game, Slide
from ...results import theory
from ...results.phones import rational_revenue
from ...results.slides import bands, leaderboard_slide, menus_slide, with_interval
from ...results.tables import of_the_optimum
from . import charts
from .parts import Purchase, fair_revenue, purchases, student_menus

_EDGES = (NEAR_TIE, 5, 15, 50)  # points
_SMALL = _EDGES[-2]
_NEARLY_OPTIMAL = 98  # percent

Observation = tuple[int | None, float, bool]  # who, with how much at stake, and whether they did


def slides(game: Game) -> list[Slide]:
    rounds = game.settled_rounds
    menus = [outcome for played in rounds for outcome in student_menus(played)]
    made = [p for played in rounds for p in purchases(game, played) if p.choice is not None]
    if not (menus or made):
        return []
    shown = [theory.problem_slide(), theory.price_list_slide(game), theory.screening_slide(game)]
    if menus:
        shown.append(
            menus_slide(game, menus, say("The chart has all the menus that students wrote."))
        )
    if tempted := [bought for bought in made if bought.best]:
        shown.append(_best_taken(tempted, len(made)))
    if profitable := [bought for bought in made if bought.is_profitable]:
        shown.append(_refusals(profitable, len(made)))
    if revenue := _revenue(game, menus):
        shown.append(revenue)
    return [*shown, _ranking(game)]


def _ranking(game: Game) -> Slide:
    note = say(
        "The users who came play no part, but what your classmates offered and took does. Equal "
        "scores go to more rounds played, then to fewer left unconfirmed, then to fewer seconds."
    )
    if len(game.settled_rounds) % game.seats_a_market:
        uneven = say(
            "It takes {rounds} rounds for everyone to play each part once, so these scores also "
            "depend on the parts that were dealt.",
            rounds=game.seats_a_market,
        )
        note = sentences(note, uneven)
    finding = say("Expected points in all: revenue as a manager, and profit as an operator.")
    return leaderboard_slide(game, say("Points"), finding, note)


def _best_taken(tempted: Sequence[Purchase], made: int) -> Slide:
    seen = [(p.player, p.lead, p.choice == p.best) for p in tempted]
    shares, (small, large) = _by_stake(seen), _small_and_large(seen)
    ask = say("How large a lead would you give each option next time?")
    if small and large and small.high < large.low:
        ask = say("So is the knife edge the best menu for real people?")
    elif all(did for *_, did in seen):
        ask = say("How small a lead would still have held you?")
    stake, act = say("The best option's lead (points)"), say("Took the best option")
    return Slide(
        say("Did operators take their best option?"),
        sentences(
            say("Theory says always, however small its lead over the next best."),
            _how_often(
                phrase("With a lead under {points} points, you did {share} of the time."), small
            ),
            _how_often(
                phrase("With a lead of {points} or more, you did {share} of the time."), large
            ),
        ),
        _table(stake, act, seen, shares),
        charts.shares_chart(shares, 1, stake, act),
        sentences(
            say_count(
                "Left out: bots, and {count} choice where every option would have lost.",
                "Left out: bots, and {count} choices where every option would have lost.",
                made - len(tempted),
            ),
            say(
                "A lead under 1 was shown as a tie; there, the best is the one that theory expects."
            ),
        ),
        ask,
    )


def _refusals(offered: Sequence[Purchase], made: int) -> Slide:
    """`offered` has the choices in which a phone showed a profit, as the rounds counted them."""
    seen = [(p.player, max(p.profits), p.choice == 0) for p in offered]
    shares = dict(list(_by_stake(seen).items())[1:])
    small, large = _small_and_large(seen)
    refused = [bought for bought in offered if bought.choice == 0]
    finding, cost = say("No student did."), ""
    ask = say("Would you have, with real money and a greedy manager?")
    if refused:
        finding = sentences(
            say("You refused {refused} of {offered}.", refused=len(refused), offered=len(offered)),
            _how_often(phrase("For a profit under {points} points, that is {share}."), small),
            _how_often(phrase("For a profit of {points} or more, it is {share}."), large),
        )
        cost = say(
            "On average, a refusal cost its operator a profit of {profit}, and its manager a "
            "payment of {price}.",
            profit=round(fmean(max(as_shown(bought.profits)) for bought in refused)),
            price=round(fmean(bought.outcome.lots[bought.best].price for bought in refused)),
        )
        ask = say("Those who refused: was it a mistake, or were you paying to punish the manager?")
    stake, act = say("The best profit on offer (points)"), say("Refused the menu")
    left_out = say_count(
        "Left out: bots, and {count} choice in which the phone showed no profit.",
        "Left out: bots, and {count} choices in which the phone showed no profit.",
        made - len(offered),
    )
    return Slide(
        say("Who was turned down?"),
        sentences(say("Theory says that nobody refuses a profit."), finding),
        _table(stake, act, seen, shares),
        charts.shares_chart(shares, 0, stake, act),
        sentences(cost, left_out, say("A profit under 1 was shown as 0.")),
        ask,
    )


def _revenue(game: Game, menus: Sequence[MarketResult]) -> Slide | None:
    pairs = [
        (of_the_optimum(game, rational), of_the_optimum(game, fair_revenue(game, outcome)))
        for outcome in menus
        if any(trade.player for trade in outcome.trades)
        and (rational := rational_revenue(game, outcome.lots)) is not None
    ]
    if not pairs:
        return None
    promised, earned = (round(fmean(column)) for column in zip(*pairs, strict=True))
    if earned < promised:
        ask = say("They earned less than theory says. What would you give up to be sure of a sale?")
    elif earned > promised:
        ask = say("They earned more than theory says. Could a manager count on that?")
    elif earned < _NEARLY_OPTIMAL:
        ask = say("They earned what theory says. What kept them from the optimum?")
    else:
        ask = say(
            "They earned what theory says. Would they, from operators who resent a small profit?"
        )
    row = (str(len(pairs)), percent(promised), percent(earned))
    return Slide(
        say("What your choices did to revenue"),
        say(
            "Had every operator taken its best option, your menus would have earned {promised} of "
            "the optimum, on average. They earned {earned}.",
            promised=percent(promised),
            earned=percent(earned),
        ),
        Table("", (say("Menus"), say("If all took their best"), say("Earned")), [row]),
        charts.revenue_chart(pairs),
        say(
            "These are the menus that met at least one student. Left out: menus whose best options "
            "would not all fit in the channels. A sale at a loss counts at its worth to the buyer."
        ),
        ask,
    )


def _share(seen: Iterable[Observation]) -> Estimate | None:
    return share_over_people((player, did) for player, _, did in seen)


def _by_stake(seen: Sequence[Observation]) -> dict[str, Estimate | None]:
    return {name: _share(_in_band(seen, band)) for band, name in enumerate(bands(_EDGES))}


def _in_band(seen: Sequence[Observation], band: int) -> list[Observation]:
    return [each for each in seen if bisect_right(_EDGES, each[1]) == band]


def _small_and_large(seen: Sequence[Observation]) -> tuple[Estimate | None, Estimate | None]:
    return _share(s for s in seen if s[1] < _SMALL), _share(s for s in seen if s[1] >= _SMALL)


def _how_often(sentence: str, share: Estimate | None) -> str:
    return say(sentence, points=_SMALL, share=whole_percent(share.value)) if share else ""


def _table(
    stake: str, act: str, seen: Sequence[Observation], shares: dict[str, Estimate | None]
) -> Table:
    rows = [
        (name, str(len(_in_band(seen, band))), str(share.people), with_interval(share))
        for band, name in enumerate(bands(_EDGES))
        if (share := shares.get(name))
    ]
    return Table("", (stake, say("Choices"), say("Students"), act), rows)
