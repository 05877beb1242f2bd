"""A figure or a table says what it shows, and shows it to scale."""

import numpy as np
import pytest
from markets import played, rows_of
from pytest import approx

from uavmarket.agents import Policy, SpectrumMarket
from uavmarket.analysis import compare, figures, validate
from uavmarket.analysis.reports import run_page

CROWD = {"types": [{"load": 5, "count": 10}], "mbs": {"channels": 8, "load": 1}}
PAIR = {"types": [{"load": 2}, {"load": 6}], "mbs": {"channels": 30, "load": 5}}


class HalfAChannel(Policy):
    def __init__(self, briefing):
        pass

    def post(self, mbs):
        return [(size, size / 2) for size in range(1, 9)]


def test_an_optimal_menu_that_is_beaten_by_rationing_says_so():
    result = compare(CROWD)
    assert result.schemes["optimal"].revenue == 0
    assert result.schemes["single_option"].revenue == approx(6.95, abs=0.005)
    assert result.table().rows[0][0] == "optimal (no rationing)"
    assert "may serve some and turn others away" in result.notes[0]
    assert "turn others away" in result._repr_html_()
    (axes,) = figures.comparison_figure(result).axes
    assert axes.get_yticklabels()[0].get_text() == "optimal\n(no rationing)"


@pytest.mark.parametrize(
    ("contract", "label"),
    [
        ({}, "optimal"),
        ({"margin": 0.8}, "optimal (margin 0.8)"),
        ({"max_options": 1}, "optimal (at most 1 option)"),
    ],
)
def test_the_label_names_the_limit_that_lets_a_baseline_win(contract, label):
    source = {"types": [{"load": 20}, {"load": 40}], "mbs": {"channels": 200, "load": 0}}
    source = PAIR if "margin" in contract else source
    assert compare(source | {"contract": contract}).labels["optimal"] == label


def test_continuous_loads_are_drawn_to_scale():
    contract = SpectrumMarket("open-market", **{"run.rounds": 1}).manager.contract
    loads, sizes = figures.menu_figure(contract).axes[0].lines[0].get_data()
    assert loads[1:][np.diff(sizes) != 0] == approx([each.low for each in contract.types[1:]])


@pytest.mark.parametrize(("rounds", "label"), [(300, "Round"), (301, "Round (means of 2 rounds)")])
def test_a_figure_by_round_says_when_its_points_are_means(rounds, label):
    model = played(PAIR, rounds=rounds, ticks=1)
    assert figures.accounts_figure(model).axes[0].get_xlabel() == label


def test_a_report_says_before_its_verdict_that_the_manager_is_learning(monkeypatch):
    monkeypatch.setattr(run_page, "_figures", lambda model: [])
    model = played(PAIR, {"manager.policy": "learning"}, rounds=2, ticks=5)
    page = run_page.report_html(model, validate(model))
    assert page.index("The manager is learning") < page.index("Verdict:")


@pytest.mark.parametrize("objective", ["revenue", "welfare"])
def test_regret_is_of_the_scenarios_objective(objective):
    model = played(PAIR, {"contract.objective": objective}, rounds=5, policy=HalfAChannel)
    informed = SpectrumMarket(model.config).manager.contract.value
    lost = informed - rows_of(model)[objective]
    _, regret = figures.regret_figure(model).axes[1].lines[0].get_data()
    assert regret == approx(lost.cumsum().to_numpy(), abs=0.2)


def test_a_recording_goes_by_its_sites_and_is_followed_to_its_last_row(tmp_path):
    users = np.random.default_rng(1).poisson([4, 9], (500, 2))
    np.savetxt(tmp_path / "t.csv", users, "%d", ",", header="Pier,Park", comments="")
    demand = {"kind": "trace", "file": str(tmp_path / "t.csv")}
    model = played({"mbs": PAIR["mbs"], "demand": demand}, rounds=3, ticks=1000)
    assert [a.get_title("left") for a in figures.profit_figure(model).axes] == ["Pier", "Park"]
    park, terms = figures.convergence_figure(model).axes[1], model.manager.contract.types[1]
    rows, errors = park.lines[0].get_data()
    served = np.minimum(users[:, 1], terms.channels)
    assert rows[-1] == 500
    assert errors == approx([served[:n].mean() - terms.utility for n in rows])
