"""Does homework reward understanding, in every market, and is one answer of use to another student?

python benchmarks/homework_markets.py [--students 300] [--scenario NAME]
"""

import argparse
import itertools
import time
from collections.abc import Callable
from statistics import fmean
from typing import Any

import numpy as np

from uavmarket.classroom.courses.markets import TOLERANCE, own_market
from uavmarket.classroom.games import GAMES
from uavmarket.classroom.games.operator.grades import mark as option_mark
from uavmarket.classroom.play.data.points import NOTHING, Lot
from uavmarket.classroom.play.data.settings import Settings
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.results.marks import graded_revenue, revenue_mark
from uavmarket.scenarios import load_scenario

View = dict[str, Any]


def drawn_markets(game: str, count: int, scenario: str | None = None) -> list[Any]:
    """The homework, and then each student's game."""
    kind: Any = GAMES[game]
    settings = kind.for_homework(Settings(game=game, rounds=kind.homework_rounds))
    source = load_scenario(scenario or kind.suggested["scenario"])
    created = actions.create(kind, settings, source, 0).model_copy(update={"alone": True})
    homework = kind("BCDFG", created)
    return [homework, *(kind("BCDFG", own_market(homework, seed)) for seed in range(count))]


# Scripted students. Each sees only what a phone shows: an operator's turn, or a manager's briefing.


def nearest(turn: View, size: float) -> int:
    menu = turn["menu"]
    return min(range(1, len(menu)), key=lambda j: abs(menu[j][0] - size))


def best_by_the_table(turn: View) -> int:
    profits = [turn["worth"][channels] - price for channels, price in turn["menu"]]
    return profits.index(max(profits))


def _cheapest_channels(turn: View) -> int:
    menu = turn["menu"]
    return min(range(1, len(menu)), key=lambda j: menu[j][1] / menu[j][0])


OPERATORS: dict[str, Callable[[View], int]] = {
    "works it out": best_by_the_table,
    "the size nearest the load": lambda turn: nearest(turn, turn["load"]),
    "one option smaller": lambda turn: nearest(turn, turn["load"]) - 1,
    "a fifth more than the load": lambda turn: nearest(turn, 1.2 * turn["load"]),
    "the lowest price for each channel": _cheapest_channels,
    "the smallest option": lambda turn: 1,
    "stays out": lambda turn: 0,
}


def screened(briefing: View, sizes: list[int]) -> list[Lot]:
    """Each price is the one below, plus what the extra channels are worth, less a point."""
    lots = [NOTHING]
    for each, size in zip(briefing["types"], sizes, strict=True):
        below = lots[-1]
        step = each["worth"][size] - each["worth"][below.channels] - 1
        lots.append(Lot(size, below.price + step) if size > below.channels else below)
    return lots[1:]


def by_the_recipe(briefing: View) -> list[Lot]:
    """As the rules advise: try a channel more or fewer in one option, for as long as that pays."""
    counts, costs = [each["count"] for each in briefing["types"]], briefing["costs"]

    def revenue(sizes: list[int]) -> float:
        sold = int(np.dot(counts, sizes))
        if sizes != sorted(sizes) or sizes[0] < 0 or sold >= len(costs):
            return -np.inf
        return np.dot(counts, [lot.price for lot in screened(briefing, sizes)]) - costs[sold]

    sizes, before = _load_sizes(briefing), None
    while sizes != before:
        steps = itertools.product(range(len(sizes)), (-1, 1))
        tries = [[*sizes[:t], sizes[t] + step, *sizes[t + 1 :]] for t, step in steps]
        before, sizes = sizes, max([sizes, *tries], key=revenue)
    return sorted(set(screened(briefing, sizes)) - {NOTHING})


def _load_sizes(briefing: View) -> list[int]:
    return [max(1, round(each["load"])) for each in briefing["types"]]


def _at_full_worth(briefing: View) -> list[Lot]:
    pairs = zip(briefing["types"], _load_sizes(briefing), strict=True)
    return [Lot(size, each["worth"][size] - 1) for each, size in pairs]


MANAGERS: dict[str, Callable[[View], list[Lot]]] = {
    "works it out": by_the_recipe,
    "screens, but with sizes equal to loads": lambda b: screened(b, _load_sizes(b)),
    "a single option": lambda b: [_at_full_worth(b)[len(b["types"]) // 2]],
    "each load its size, at full worth": _at_full_worth,
    "each load its size, at 75 a channel": lambda b: [Lot(n, 75 * n) for n in _load_sizes(b)],
}


def operators_grade(game: Any, rule: Callable[[View], int]) -> float:
    offer, marks = game.created.offers["margin"], []
    for t in game.types:
        turn = {"load": game.market.loads[t], "menu": offer.lots, "worth": np.round(game.worths[t])}
        marks.append(option_mark(game, offer.profits[t], rule(turn)))
    return fmean(marks)


def menus_mark(game: Any, lots: list[Lot]) -> float:
    allowed = sorted({lot for lot in lots if 0 < lot.channels <= game.market.channels})
    return revenue_mark(game, graded_revenue(game, [NOTHING, *allowed]))


def scripted_grades(games: list[Any]) -> dict[str, list[float]]:
    """By scripted student, the grade in each market."""
    if games[0].settings.game == "operator":
        return {name: [operators_grade(g, rule) for g in games] for name, rule in OPERATORS.items()}
    return {
        name: [menus_mark(game, rule(game.briefing())) for game in games]
        for name, rule in MANAGERS.items()
    }


def copied_marks(games: list[Any]) -> list[float]:
    """For each two students, what the perfect answer of one earns the other."""
    rng = np.random.default_rng(0)
    return [_copied(source, game, rng) for source, game in itertools.permutations(games, 2)]


def _copied(source: Any, game: Any, rng: np.random.Generator) -> float:
    """A manager posts the same menu. An operator takes, round by round, the nearest size."""
    if told := source.created.offers.get("margin"):
        sizes = (told.lots[told.own[t]].channels for t in rng.permutation(source.types))
        return operators_grade(game, lambda turn: nearest(turn, next(sizes)))
    return menus_mark(game, source.created.offers["paper"].lots[1:])


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--students", type=int, default=300)
    parser.add_argument("--scenario")
    options = parser.parse_args()
    for name in ("operator", "manager"):
        start = time.process_time()
        homework, *games = drawn_markets(name, options.students, options.scenario)
        each = (time.process_time() - start) / len(games)
        gaps = np.abs(np.array([g.yardsticks() for g in games]) - homework.yardsticks()).max(axis=1)
        print(f"{homework.title}: {len(games)} markets, {1000 * each:.0f} ms each")
        print(
            f"  yardsticks within {TOLERANCE:g} of the scenario's: {np.mean(gaps <= TOLERANCE):.1%}"
        )
        for student, grades in scripted_grades(games).items():
            print(f"  {student}: {min(grades):.0f} to {max(grades):.0f}, mean {fmean(grades):.0f}")
        copied = np.array(copied_marks(games[:100]))
        print(f"  copying: mean {copied.mean():.0f}; 95 or more in {np.mean(copied >= 95):.1%}")


if __name__ == "__main__":
    main()
