"""Are homework markets equally hard, and is one student's answer of use to another?

python benchmarks/homework_markets.py [--students 300] [--scenario NAME]
"""

import argparse
import itertools
import time
from statistics import fmean
from typing import Any

import numpy as np

from uavmarket.classroom.courses.markets import TOLERANCE, own_market
from uavmarket.classroom.games import GAMES
from uavmarket.classroom.games.manager.homework import mark as menu_mark
from uavmarket.classroom.games.operator.tables import mark as option_mark
from uavmarket.classroom.play.data.points import Lot
from uavmarket.classroom.play.data.settings import Settings
from uavmarket.classroom.play.rules import actions
from uavmarket.classroom.play.rules.choices import nearest_options
from uavmarket.scenarios import load_scenario


def drawn_markets(game: str, count: int, scenario: str | None = None) -> list[Any]:
    """The homework, and then each student's game."""
    kind: Any = GAMES[game]
    settings = kind.for_homework(Settings(game=game))
    source = load_scenario(scenario or kind.suggested["scenario"])
    homework = kind("BCDFG", actions.create(kind, settings, source, 0))
    return [homework, *(kind("BCDFG", own_market(homework, seed)) for seed in range(count))]


def unseen_rule_marks(games: list[Any]) -> list[float]:
    """In each market, the mean mark of a student who knows the answer, but errs at random.

    No market was chosen by this, so it is a fair test of those that chose them.
    """
    marks = []
    for game in games:
        rng = np.random.default_rng(0)
        marks.append(fmean(_erring(game, rng) for _ in range(100)))
    return marks


def _erring(game: Any, rng: np.random.Generator) -> float:
    """An operator misjudges profits by some 20 points. A manager errs by 5% in each price."""
    if offer := game.created.offers.get("margin"):
        rows = [offer.profits[t] for t in game.types]
        return fmean(option_mark(row, int(np.argmax(rng.normal(row, 20)))) for row in rows)
    lots = game.created.offers["paper"].lots[1:]
    return menu_mark(game, [Lot(size, int(price * rng.normal(1, 0.05))) for size, price in lots])


def copied_marks(games: list[Any]) -> list[float]:
    """For each two students, what the perfect answer of one earns the other."""
    rng = np.random.default_rng(0)
    return [_copied(source, game, rng) for source, game in itertools.permutations(games, 2)]


def _copied(source: Any, game: Any, rng: np.random.Generator) -> float:
    """A manager posts the same menu. An operator takes, round by round, the nearest size."""
    if offer := game.created.offers.get("margin"):
        told = source.created.offers["margin"]
        sizes = [told.lots[told.own[t]].channels for t in rng.permutation(source.types)]
        return fmean(
            option_mark(offer.profits[t], nearest_options(offer.lots, size)[0])
            for t, size in zip(game.types, sizes, strict=True)
        )
    lots = source.created.offers["paper"].lots[1:]
    return menu_mark(game, [lot for lot in lots if lot.channels <= game.market.channels])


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
        erring, copied = unseen_rule_marks(games), np.array(copied_marks(games))
        print(f"{homework.title}: {len(games)} markets, {1000 * each:.0f} ms each")
        print("  rules of thumb in the scenario:", np.round(homework.yardsticks(), 1))
        print(f"  within {TOLERANCE:g} of those: {np.mean(gaps <= TOLERANCE):.1%}", end="; ")
        print(f"worst gap {gaps.max():.1f}")
        print("  erring at random, 5% / 50% / 95%:", np.percentile(erring, [5, 50, 95]).round(1))
        print(f"  copying: mean {copied.mean():.1f}; 95 or more in {np.mean(copied >= 95):.1%}")


if __name__ == "__main__":
    main()
