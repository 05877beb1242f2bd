"""The debrief of the game face to face, in words and tables."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from statistics import fmean

from ....analysis.experiments.shares import Estimate, share_over_people
from ....analysis.tables import Table
from ....scenarios.words import counted
from ...play.data.events import MarketResult
from ...play.data.points import NEAR_TIE, as_shown
from ...play.rules.game import Game, Slide
from ...results import theory
from ...results.phones import rational_revenue
from ...results.slides import leaderboard_slide, menus_slide, percent
from ...results.tables import of_the_optimum
from . import charts
from .parts import Purchase, fair_revenue, purchases, student_menus

_EDGES = (NEAR_TIE, 5, 15, 50)  # points
_STAKES = ("under 1", "1 to 5", "5 to 15", "15 to 50", "50 or more")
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
        shown.append(menus_slide(game, menus, "all that students wrote"))
    if tempted := [bought for bought in made if bought.best]:
        shown.append(_best_taken(tempted, len(made)))
    if profitable := [bought for bought in made if bought.is_profitable]:
        shown.append(_refusals(profitable, len(made)))
    if revenue := _revenue(game, menus):
        shown.append(revenue)
    note = (
        "The users who came play no part, but what your classmates offered and took does. Equal "
        "scores go to more rounds played, then to fewer left unconfirmed, then to fewer seconds."
    )
    if len(rounds) % game.seats_a_market:
        note += (
            f" It takes {game.seats_a_market} rounds for everyone to play each part once, so these "
            "scores also depend on the parts that were dealt."
        )
    finding = "Expected points in all: revenue as a manager, and profit as an operator."
    return [*shown, leaderboard_slide(game, "Points", finding, note)]


def _best_taken(tempted: Sequence[Purchase], made: int) -> Slide:
    seen = [(p.player, p.lead, p.choice == p.best) for p in tempted]
    shares, (small, large) = _by_stake(seen), _small_and_large(seen)
    ask = "How large a lead would you give each option, if you wrote the menu again?"
    if small and large and small.high < large.low:
        ask = "A small lead was less reliable. So is the knife edge the best menu for real people?"
    elif all(did for *_, did in seen):
        ask = "Everyone took the best option. How small a lead would still have held you?"
    return Slide(
        "Did operators take their best option?",
        "Theory says always, however small its lead: what it gains over the next best. "
        + _contrast("You did", "a lead", small, large),
        _table("Lead (points)", "Took the best", seen, shares),
        charts.shares_chart(shares, 1, "The best option's lead (points)", "Took the best option"),
        f"{counted(len(tempted), 'choice')} by students. Left out: bots, and "
        f"{counted(made - len(tempted), 'choice')} where every option would have lost. A lead "
        "under 1 was shown as a tie; there, the best is the one that theory expects.",
        ask,
    )


def _refusals(offered: Sequence[Purchase], made: int) -> Slide:
    """`offered` has the choices in which a phone showed a profit, as the rounds counted them."""
    seen = [(p.player, max(p.profits), p.choice == 0) for p in offered]
    shares = {name: share for name, share in _by_stake(seen).items() if name != _STAKES[0]}
    refused = [bought for bought in offered if bought.choice == 0]
    finding = "No student did."
    ask = "Nobody refused a profit. Would you have, with real money and a greedy manager?"
    if refused:
        forgone = fmean(max(as_shown(bought.profits)) for bought in refused)
        price = fmean(bought.outcome.lots[bought.best].price for bought in refused)
        count = f"You refused {len(refused)} of {counted(len(offered), 'such offer')}:"
        finding = _contrast(count, "a profit", *_small_and_large(seen)) + (
            f" On average, a refusal cost its operator {counted(round(forgone), 'point')}, and its "
            f"manager a payment of {price:,.0f}."
        )
        ask = "Those who refused: was it a mistake, or were you paying to punish the manager?"
    return Slide(
        "Who was turned down?",
        f"Theory says that nobody refuses a profit. {finding}",
        _table("Profit on offer (points)", "Refused", seen, shares),
        charts.shares_chart(shares, 0, "The best profit on offer (points)", "Refused the menu"),
        f"Left out: bots, and {counted(made - len(offered), 'choice')} in which the phone showed "
        "no profit. A profit under 1 was shown as 0.",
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
        ask = "They earned less than theory says. What would you give up to be sure of a sale?"
    elif earned > promised:
        ask = "They earned more than theory says. Could a manager count on that?"
    elif earned < _NEARLY_OPTIMAL:
        ask = "They earned what theory says. What kept them from the optimum?"
    else:
        ask = "They earned what theory says. Would they, from operators who resent a small profit?"
    row = (str(len(pairs)), f"{promised}%", f"{earned}%")
    return Slide(
        "What your choices did to revenue",
        f"Had every operator taken its best option, your menus would have earned {promised}% of "
        f"the optimum, on average. They earned {earned}%.",
        Table("", ("Menus", "If all took their best", "Earned"), [row]),
        charts.revenue_chart(pairs),
        f"From {counted(len(pairs), 'menu')} that met at least one student. Left out: menus whose "
        "best options would not all fit in the channels. A sale at a loss counts at its worth to "
        "the buyer.",
        ask,
    )


def _share(seen: Iterable[Observation]) -> Estimate | None:
    return share_over_people((player, did) for player, _, did in seen)


def _by_stake(seen: Sequence[Observation]) -> dict[str, Estimate | None]:
    return {name: _share(_in_band(seen, band)) for band, name in enumerate(_STAKES)}


def _in_band(seen: Sequence[Observation], band: int) -> list[Observation]:
    return [each for each in seen if bisect_right(_EDGES, each[1]) == band]


def _small_and_large(seen: Sequence[Observation]) -> tuple[Estimate | None, Estimate | None]:
    return _share(s for s in seen if s[1] < _SMALL), _share(s for s in seen if s[1] >= _SMALL)


def _contrast(verb: str, stake: str, small: Estimate | None, large: Estimate | None) -> str:
    sides = ((small, f"under {_SMALL} points"), (large, f"of {_SMALL} points or more"))
    said = [f"{share.value:.0%} of the time for {stake} {size}" for share, size in sides if share]
    return f"{verb} {', and '.join(said)}."


def _table(
    stake: str, act: str, seen: Sequence[Observation], shares: dict[str, Estimate | None]
) -> Table:
    rows = [
        (name, str(len(_in_band(seen, _STAKES.index(name)))), str(share.people), percent(share))
        for name, share in shares.items()
        if share
    ]
    return Table("", (stake, "Choices", "Students", act), rows)
