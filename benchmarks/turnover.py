"""What fresh operators cost: a round of an open market, beside a fixed one and plain Mesa.

python benchmarks/turnover.py
"""

import gc
import time
import tracemalloc
from statistics import median

import mesa
from baselines import PlainMarket, PlainOperator

from uavmarket.agents import SpectrumMarket

MARKETS = {
    "fixed": ("light-load", {}),
    "types": ("light-load", {"population.stay_rounds": 1}),
    "uniform": ("open-market", {}),
}
TURNS = 5


class PlainOpenMarket(PlainMarket):
    """The obvious Mesa model, which also replaces its ten agents in each step."""

    def step(self) -> None:
        for agent in list(self.agents):
            agent.remove()
        for _ in range(10):
            load = self.rng.uniform(0.5, 10.5)
            PlainOperator(self, load, round(load))
        super().step()


def seconds_a_round(ticks: int) -> dict[str, float]:
    """The median processor time of several turns, which the markets take in rotation."""
    # In each turn, every market does its share of drawing ahead.
    rounds = 512 if ticks <= 100 else 256 if ticks <= 10_000 else 16
    length = {"run.ticks": ticks, "run.rounds": TURNS * rounds}
    models = {n: SpectrumMarket(source, **keys, **length) for n, (source, keys) in MARKETS.items()}
    if ticks == 1:
        models["plain Mesa"] = PlainOpenMarket([5] * 10, [5] * 10, rng=1)
    times: dict[str, list[float]] = {name: [] for name in models}
    for _ in range(TURNS):
        for name, model in models.items():
            start = time.process_time()
            for _ in range(rounds):
                model.step()
            times[name].append((time.process_time() - start) / rounds)
    return {name: median(each) for name, each in times.items()}


def seconds_in_mesa(rounds: int = 5_000) -> float:
    """What Mesa itself takes to remove ten bare agents, and to add ten."""
    model, start = mesa.Model(), time.process_time()
    for _ in range(rounds):
        for agent in [mesa.Agent(model) for _ in range(10)]:
            agent.remove()
    return (time.process_time() - start) / rounds


def bytes_a_round(rounds: int = 2_048) -> float:
    """By how much the memory grows, once the buffers are full."""
    model, held = SpectrumMarket("open-market", **{"run.ticks": 100, "run.rounds": 10**6}), []
    tracemalloc.start()
    for _ in range(2):
        for _ in range(rounds):
            model.step()
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    return (held[1] - held[0]) / rounds


if __name__ == "__main__":
    for ticks in 1, 100, 400, 1_000, 10_000, 100_000:
        times = seconds_a_round(ticks)
        each = (f"{n} {1e3 * t:.3f} ms ({t / times['fixed']:.1f}x)" for n, t in times.items())
        print(f"{ticks:>7,} ticks: {', '.join(each)}")
        for name in ("types", "uniform") if ticks == 1 else ():
            print(f"    {name}: {times['plain Mesa'] / times[name]:.2f}x the speed of plain Mesa")
    print(f"Mesa alone takes {1e3 * seconds_in_mesa():.3f} ms to replace ten agents")
    print(f"Memory grows by {bytes_a_round():.0f} bytes a round")
