"""Results of a market with the user's own payoffs speak its words."""

import io

import pandas as pd
from markets import played
from pytest import approx

from uavmarket.analysis import compare, figures, validate
from uavmarket.analysis.reports import run_page
from uavmarket.analysis.reports.run_files import run_files

# Each type supplies q at a cost of theta × q², and each unit is worth 4 to the manager. The dear
# type's virtual cost is 2 + (2 − 1) = 3, so it supplies 4 / 6, or 0.5 on this grid; the other, 2.
HIRING = {
    "types": [{"theta": 1}, {"theta": 2}],
    "payoffs": {
        "operator": "-theta * quantity**2",
        "cost_each": "-4 * quantity",
        "step": 0.5,
        "max_quantity": 5,
    },
}
QUANTITIES, REWARDS = [2, 0.5], [4.25, 0.5]


def test_the_menu_of_a_manager_who_buys_shows_quantities_costs_and_rewards():
    figure = figures.menu_figure(played(HIRING, rounds=1, ticks=1).manager.contract)
    left, right = figure.axes
    assert (left.get_xlabel(), left.get_ylabel()) == ("Type (its theta)", "Quantity")
    assert [bar.get_height() for bar in left.patches] == QUANTITIES
    assert [bar.get_y() + bar.get_height() for bar in right.patches[2:]] == approx(REWARDS)
    assert figure.data.cost.tolist() == approx([4, 0.5])


def test_its_folder_adds_rewards_and_its_page_passes_no_check_that_cannot_apply(monkeypatch):
    monkeypatch.setattr(run_page, "_figures", lambda model: [])
    model = played(HIRING, rounds=2, ticks=1)
    files = run_files(model, validate(model))
    menu = pd.read_csv(io.StringIO(files["menu.csv"]))
    assert (menu.quantity.tolist(), menu.reward.tolist()) == (QUANTITIES, approx(REWARDS))
    page = files["report.html"].partition("<main>")[2].partition("To repeat")[0]
    assert "not applicable" in page and "the manager buys" in page
    assert not [word for word in ("inconclusive", "users served", "channel") if word in page]


def test_its_comparison_is_of_net_benefit():
    table = compare(HIRING).table()
    assert table.headers[1:4] == ["net benefit", "welfare", "quantity bought"]
    assert table.rows[0][1:4] == ["5.250", "5.500", "2.5"]
