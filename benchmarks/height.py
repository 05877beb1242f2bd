"""Time the geography of Fig. 7: `python benchmarks/height.py`.

The search for the best height is set beside trying every metre of Table II's range and more.
"""

import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np

from uavmarket.market import optimal_menu
from uavmarket.market.geography.coverage import Coverage, cover
from uavmarket.market.geography.crowd import Crowd
from uavmarket.market.geography.height import best_height
from uavmarket.market.geography.radio import TERRAINS, Layout

Result = TypeVar("Result")
EVERY_METRE = range(1, 1201)
TICKS = 1_000_000


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


def revenue(coverage: Coverage) -> float:
    loads = [load for load in coverage.loads if load]
    return optimal_menu(loads, [1] * len(loads), 200, 150).revenue if loads else 0.0


def main() -> None:
    spots = 1000 * np.exp(2j * np.pi * np.arange(10) / 10)
    positions = tuple((spot.real, spot.imag) for spot in spots.tolist())
    ring = Layout(positions, tuple(np.linspace(10, 20, 10)), TERRAINS["paper"], 10, 0.1)

    best, searching = timed(lambda: best_height(ring, revenue))
    coverages, covering = timed(lambda: [cover(ring, height) for height in EVERY_METRE])
    tried, solving = timed(lambda: max(coverages, key=revenue))
    if abs(best.height_m - tried.height_m) > 1:
        raise SystemExit(f"The heights differ: {best.height_m:.1f} m and {tried.height_m:.0f} m")
    print(f"areas at one height   {1000 * covering / len(EVERY_METRE):6.1f} ms")
    print(f"best height           {searching:6.2f} s    {best.height_m:.1f} m")
    print(f"trying every metre    {covering + solving:6.2f} s    {tried.height_m:.0f} m")
    print(f"ratio                 {(covering + solving) / searching:6.1f}")

    crowd = Crowd(ring, best.height_m, np.random.SeedSequence(1))
    users, dropping = timed(lambda: sum(crowd.draw(TICKS // 100).sum() for _ in range(100)))
    print(
        f"{TICKS:,} spatial ticks {dropping:4.1f} s    {users / dropping / 1e6:.0f} million users "
        f"a second, {users / TICKS / sum(best.loads):.5f} of area x density"
    )


if __name__ == "__main__":
    main()
