"""Draws the knife edge in an open market: python docs/images/open_knife_edge.py"""

from pathlib import Path

import numpy as np
from scipy.special import pdtrc

from uavmarket.analysis.figures.style import BLUE, INK, ORANGE, Plot, render, styled
from uavmarket.market import Poisson
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.mistakes import Mistakes, logit_outcome, outcome
from uavmarket.market.open_markets.populations import Types, Uniform
from uavmarket.market.open_markets.solver import solve
from uavmarket.market.payoffs import Payoff
from uavmarket.market.problem import Goal

TICKS, PRECISIONS = [10, 30, 100, 300, 1_000, 10_000, 100_000], [5, 10, 20, 50, 100, 1_000, 10_000]
POPULATIONS = {
    "ten types": (Types.of([Poisson(load) for load in range(1, 11)], [1] * 10), ORANGE),
    "uniform loads": (Uniform(0.5, 10.5), BLUE),
}


def estimating(contract: OpenContract, ticks: int) -> Mistakes:
    """Each operator takes the mean of its users over so many ticks to be its load."""
    anyone = OpenContract(OpenMarket(Uniform(0, 100), 1, 1, Poisson(0)), contract.menu)
    places = [contract.menu.places[option] for option in anyone.options]
    fewer = np.ceil(ticks * np.array([each.low for each in anyone.types[1:]])) - 1

    def chances(payoff: Payoff) -> np.ndarray:
        reached = pdtrc(fewer, ticks * payoff.law.load)
        return np.bincount(places, -np.diff(reached, prepend=1, append=0), len(contract.menu))

    return outcome(contract, chances)


with styled():
    figure = Plot(figsize=(10, 4))
    left, right = figure.subplots(1, 2, sharey=True)
    for name, (population, colour) in POPULATIONS.items():
        for margin, line in ((0, "o-"), (0.02, "s--")):
            contract = solve(OpenMarket(population, 10, 200, Poisson(120)), Goal(margin=margin))
            print(f"{name}, margin {margin}: rational {contract.revenue:.2f}")
            for axes, skills, played in (
                (left, TICKS, estimating),
                (right, PRECISIONS, logit_outcome),
            ):
                found = [played(contract, skill) for skill in skills]
                print(
                    *(
                        f"{s}: {r:.2f} ({own:.1%})"
                        for s, (r, own, _) in zip(skills, found, strict=True)
                    )
                )
                if not margin:
                    best = contract.revenue
                shares = [100 * each.revenue / best for each in found]
                axes.semilogx(skills, shares, line, color=colour, label=f"{name}, margin {margin}")
    for axes in (left, right):
        axes.axhline(100, color=INK, linewidth=0.8)
        axes.xaxis.set_major_formatter("{x:,.0f}")
    left.set(title="Operators who estimate their load", xlabel="Ticks seen", ylim=(85, 101))
    left.set_ylabel("Revenue (% of the best\nwith rational operators)")
    right.set(title="Logit operators", xlabel="Precision")
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=2)
Path(__file__).with_name("open-knife-edge.png").write_bytes(render(figure, "png", dpi=130))
