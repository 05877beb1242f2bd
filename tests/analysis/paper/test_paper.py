import json
import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from baselines import algorithm_1
from PIL import Image

from uavmarket.analysis.paper import reproduce
from uavmarket.analysis.paper.claims import claims
from uavmarket.analysis.paper.data import Results, ring
from uavmarket.market import InputError
from uavmarket.market.geography.coverage import cover
from uavmarket.scenarios import load_scenario
from uavmarket.scenarios.planning.plan import make_plan


@pytest.fixture(scope="module")
def results():
    return Results.compute()


def claim(results, words):
    (found,) = (each for each in claims(results) if words in each.name)
    return found


def test_the_command_writes_every_figure_and_prints_the_claims(
    command, results, monkeypatch, tmp_path
):
    monkeypatch.setattr(Results, "compute", lambda: results)
    done = command("reproduce", "--out", "paper", "--json")
    assert done.status == 0, done.err
    printed, out = json.loads(done.out)["claims"], tmp_path / "paper"
    assert all({"name", "paper", "ours", "agrees"} <= set(each) for each in printed)
    assert [each["ours"] for each in printed if "Channels sold" in each["name"]] == [60, 71, 39, 45]
    assert json.loads((out / "summary.json").read_text())["claims"] == printed
    assert pd.read_csv(out / "claims.csv")["agrees"].tolist() == [c["agrees"] for c in printed]

    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.count(">does not agree<") == sum(not each["agrees"] for each in printed)
    assert all(source.startswith("data:") for source in re.findall(r'src="([^"]*)', page))
    for name in ("fig2", "fig4", "fig5", "fig6", "fig7", "fig7-50mw", "fig8"):
        with Image.open(out / f"{name}.png") as picture:
            assert picture.width >= 3000
        assert (out / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert pd.read_csv(out / f"{name}.csv").notna().all(axis=None)
        assert f'href="{name}.pdf"' in page


def test_earlier_results_are_kept(tmp_path):
    (tmp_path / "fig4.csv").write_text("mine")
    with pytest.raises(InputError, match=r"already holds fig4\.csv"):
        reproduce(tmp_path)
    assert (tmp_path / "fig4.csv").read_text() == "mine"


def test_the_best_height_agrees_only_at_twice_the_printed_power(results):
    printed, doubled = claim(results, "at 50 mW"), claim(results, "Best height in metres, at 100")
    assert (printed.ours, printed.agrees) == (pytest.approx(396.9, abs=1), False)
    assert (doubled.ours, doubled.agrees) == (pytest.approx(674.7, abs=1), True)
    assert cover(ring(50), 674).areas_km2 == (0,) * 10


def test_the_claims_that_differ_are_the_three_in_the_docs(results):
    differing = [(each.source, each.paper) for each in claims(results) if not each.agrees]
    assert differing == [("Fig. 6(b)", "always"), ("Fig. 7", 674), ("Fig. 7", 676)]
    assert "151, 152, 153, 154, 155, 156, 157, 158, 163, 164." in claim(results, "Above MBS").note


@pytest.mark.parametrize(
    ("figure", "column", "spoil", "words"),
    [
        ("fig2", "users", np.square, "less than the last"),
        ("fig2", "load", np.negative, "values each further channel more"),
        ("fig4", "channels", lambda w: w + 1, "for revenue at MBS load 120"),
        ("fig4", "channels", lambda w: w + 1, "more channels than their load"),
        ("fig4", "profit", np.negative, "Profit rises"),
        ("fig4", "price", np.negative, "price rise with type"),
        ("fig5", "welfare", np.negative, "welfare peaks"),
        ("fig5", "revenue", np.negative, "no less revenue"),
        ("fig6", "channels_sold", np.negative, "sells less"),
        ("fig6", "channels_sold", np.negative, "gap in channels"),
        ("fig6", "payments", np.sort, "not monotone"),
        ("fig6", "revenue", np.negative, "revenue is the higher"),
        ("fig6", "welfare", np.negative, "Welfare never rises"),
        ("fig8", "loss_db", np.negative, "Path loss"),
    ],
)
def test_a_claim_stops_agreeing_when_its_data_are_wrong(results, figure, column, spoil, words):
    table = getattr(results, figure)
    spoilt = replace(results, **{figure: table.assign(**{column: spoil(table[column])})})
    assert claim(results, words).agrees
    assert not claim(spoilt, words).agrees


@pytest.mark.parametrize("objective", ["revenue", "welfare"])
def test_fig_5_is_what_algorithm_1_finds_as_printed(results, objective):
    ours = results.fig5.query("mbs_load == 160 and objective == @objective")[objective]
    literal = algorithm_1(list(range(1, 11)), [1] * 10, 200, 160, objective)
    assert ours.to_numpy() == pytest.approx(literal, abs=1e-8)


def test_the_bundled_ring_is_fig_7_at_100_mw(results):
    plan, best = make_plan(load_scenario("uav-ring")), results.fig7_doubled.best["revenue"]
    assert plan.coverage.height_m == pytest.approx(best.height_m, abs=1)
    assert plan.coverage.loads == pytest.approx(best.loads, rel=1e-4)
    assert (plan.scenario.mbs.channels, plan.scenario.mbs.load) == (200, 150)
