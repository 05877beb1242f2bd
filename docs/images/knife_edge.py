"""Draws the figure of the knife edge, and prints its numbers: python docs/images/knife_edge.py"""

from pathlib import Path

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.analysis.figures.style import BLUE, INK, ORANGE, Plot, render, styled
from uavmarket.scenarios import load_scenario

MARGINS = [0, 0.005, 0.01, 0.015, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1]

results = []
for margin in MARGINS:
    model = SpectrumMarket(load_scenario("estimators", {"contract.margin": margin}))
    model.run_model()
    results.append(result := validate(model))
    revenues = f"{result.predicted.revenue:6.2f} {result.realised.revenue:6.2f}"
    print(f"{margin:6g} {result.own_option_share:7.1%} {revenues}")

with styled():
    figure = Plot(figsize=(10, 3.4))
    left, right = figure.subplots(1, 2)
    left.plot(MARGINS, [100 * each.own_option_share for each in results], "o-", color=BLUE)
    left.set(title="Operators who estimate their load", ylabel="Took their own option (%)")
    right.plot(
        MARGINS, [each.predicted.revenue for each in results], "--", color=INK, label="predicted"
    )
    right.plot(
        MARGINS, [each.realised.revenue for each in results], "o-", color=ORANGE, label="realised"
    )
    right.set(title="The manager's revenue", ylabel="Users served per tick")
    right.legend()
    for axes, start in (
        (left, 100 * results[0].own_option_share),
        (right, results[0].realised.revenue),
    ):
        axes.set_xlabel("Margin (users per tick)")
        axes.annotate("the paper's menu", (0, start), xytext=(12, -2), textcoords="offset points")
Path(__file__).with_name("knife-edge.png").write_bytes(render(figure, "png", dpi=130))
