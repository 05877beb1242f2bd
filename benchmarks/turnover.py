"""What fresh operators cost: a round of an open market beside one of a fixed cast.

python benchmarks/turnover.py
"""

import time

from uavmarket.agents import SpectrumMarket

MARKETS = {
    "fixed": ("light-load", {}),
    "types": ("light-load", {"population.stay_rounds": 1}),
    "uniform": ("open-market", {}),
}
TURNS, ROUNDS = 5, 40


def seconds_a_round(ticks: int) -> dict[str, float]:
    """The least processor time of several turns, which the markets take in rotation."""
    length = {"run.ticks": ticks, "run.rounds": TURNS * ROUNDS}
    models = {n: SpectrumMarket(source, **keys, **length) for n, (source, keys) in MARKETS.items()}
    least = dict.fromkeys(models, float("inf"))
    for _ in range(TURNS):
        for name, model in models.items():
            start = time.process_time()
            for _ in range(ROUNDS):
                model.step()
            least[name] = min(least[name], (time.process_time() - start) / ROUNDS)
    return least


if __name__ == "__main__":
    for ticks in 1, 1_000, 10_000, 100_000:
        times = seconds_a_round(ticks)
        each = (f"{n} {1e3 * t:.2f} ms ({t / times['fixed']:.1f}x)" for n, t in times.items())
        print(f"{ticks:>7,} ticks: {', '.join(each)}")
