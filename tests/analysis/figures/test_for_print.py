"""What a paper needs: the overlay, baselines along a setting, and files for print."""

import io
import json
import re
from pathlib import Path

import pandas as pd
import pytest
from markets import played
from pytest import approx
from scipy.stats import poisson

from uavmarket.analysis import compare, figures, save_run, sweep, validate
from uavmarket.analysis.reports import run_files, run_page
from uavmarket.analysis.reports.latex import escaped, latex_text
from uavmarket.analysis.sweeps import running
from uavmarket.analysis.sweeps.jobs import perform
from uavmarket.analysis.tables import Table
from uavmarket.market import InputError, optimal_menu
from uavmarket.scenarios import load_scenario

PAIR = {"types": [{"load": 2}, {"load": 6}], "mbs": {"channels": 30, "load": 5}}


@pytest.fixture
def undrawn(monkeypatch):
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)


def test_the_overlay_has_every_type_on_every_option_and_rings_each_top():
    contract = optimal_menu([2, 5, 9], [1, 1, 1], 60, 10, margin=0.01)
    (axes,) = figures.overlay_figure(contract).axes
    _, *curves, rings = axes.lines
    tops = []
    for load, curve in zip([2, 5, 9], curves, strict=True):
        profits = [(w, poisson.sf(range(w), load).sum() - price) for w, price in contract.menu]
        assert curve.get_xydata().tolist() == [approx(each) for each in profits]
        assert axes.get_ylim()[0] < min(profit for _, profit in profits)
        tops.append(approx(max(profits, key=lambda each: each[1])))
    assert rings.get_xydata().tolist() == tops
    assert len({(curve.get_linestyle(), curve.get_marker()) for curve in curves}) == 3


def test_the_overlay_of_a_manager_who_knows_no_types_is_refused():
    with pytest.raises(InputError, match="informed manager"):
        figures.overlay_figure(played(PAIR, {"manager.policy": "learning"}, rounds=1, ticks=1))


@pytest.mark.parametrize("more", [{}, {"population": {"operators": 2}}], ids=["fixed", "drawn"])
def test_a_varied_comparison_is_the_plain_one_at_each_value(more):
    result = compare(PAIR | more, vary={"mbs.load": [25, 5]})
    alone = [compare(load_scenario(PAIR | more, {"mbs.load": load})).schemes for load in (5, 25)]
    assert [result.points[load].schemes for load in (5, 25)] == alone
    (axes,) = figures.comparison_figure(result, only="welfare").axes
    for name, line in zip(alone[0], axes.lines, strict=True):
        assert line.get_xydata().tolist() == [
            [5, alone[0][name].welfare],
            [25, alone[1][name].welfare],
        ]


def test_compare_saves_curves_one_column_wide_with_their_data(command):
    flags = "--vary", "mbs.channels=20:30:10", "--out", "out", "--for-print", "pdf", "--json"
    first, last = json.loads(command("compare", "pooling", *flags).out)["points"]
    pdf = Path("out/figure-comparison-revenue.pdf").read_bytes()
    assert float(re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf)[1]) == 3.5 * 72
    data = pd.read_csv("out/figure-comparison-revenue.csv").query("scheme == 'auction'")
    revenues = [each["schemes"]["auction"]["revenue"] for each in (first, last)]
    assert data.revenue.tolist() == approx(revenues)
    assert f"& {revenues[1]:.2f} \\\\" in Path("out/table-comparison-revenue.tex").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("compare --vary mbs.load=1,2 --vary mbs.channels=5,6", "one key at a time"),
        ("compare --vary mbs.channels=5,0", "mbs.channels=0"),
        ("compare --vary mbs.load=1,2 --set mbs.load=3", "both set and varied"),
        ("run --for-print pdf", "needs --out"),
        ("run --for-print eps --out out", '"pdf" or "svg"'),
        ("sweep --for-print png --out out", '"pdf" or "svg"'),
        ("reproduce --for-print PDF --out out", '"pdf" or "svg"'),
    ],
)
def test_a_bad_request_is_explained_and_writes_nothing(command, arguments, words):
    ran = command(*arguments.split())
    assert (ran.status, words in ran.err, Path("out").exists()) == (2, True, False)


def test_a_figure_that_the_user_saves_has_truetype_fonts():
    figures.overlay_figure(optimal_menu([2], [1], 9, 1)).savefig(pdf := io.BytesIO(), format="pdf")
    assert (b"/CIDFontType2" in pdf.getvalue(), b"/Type3" in pdf.getvalue()) == (True, False)


@pytest.mark.usefixtures("undrawn")
def test_a_runs_files_for_print_go_when_its_results_are_replaced(tmp_path, monkeypatch):
    model = played(PAIR, {"operators.behaviour": "logit"}, rounds=3, ticks=5)
    monkeypatch.setattr(run_page, "report_html", lambda *_: "")
    save_run(model, tmp_path, for_print="svg")
    added = {path.name for path in tmp_path.iterdir()} - set(run_files.FILES)
    assert {"figure-overlay.svg", "figure-overlay.csv", "table-menu.tex"} < added
    accounts = pd.read_csv(tmp_path / "figure-accounts.csv")
    assert accounts.welfare.mean() == approx(validate(model).realised.welfare)
    save_run(model, tmp_path, overwrite=True)
    assert not added & {path.name for path in tmp_path.iterdir()}


@pytest.mark.usefixtures("undrawn")
def test_a_sweeps_files_for_print_never_describe_fewer_runs_than_it_has(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "run_locally", lambda jobs, _: ((r, perform(j)) for r, j in jobs))
    short, vary = PAIR | {"run": {"rounds": 2, "ticks": 5}}, {"mbs.load": [5, 25]}
    runs = sweep(short, vary, out=tmp_path, for_print="pdf")
    data = pd.read_csv(tmp_path / "figure-sweep-1.csv")
    assert data.realised_revenue.tolist() == approx(runs.realised_revenue.tolist())
    assert pd.read_csv(tmp_path / "figure-sweep-2.csv").equals(data)  # the revenue by itself
    sweep(short, vary, out=tmp_path, replications=2)
    assert not [*tmp_path.glob("figure-*"), *tmp_path.glob("table-*")]


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        ("R&D_1 50% #2 $3", r"R\&D\_1 50\% \#2 $\$$3"),
        (r"\input{x}^^5c", r"\textbackslash{}input\{x\}\textasciicircum{}\textasciicircum{}5c"),
        ("[2]*\n\nCafe\u0301", "{[}2]{*}  Café"),
        ("-1.5 +/- 1e-3, a-1 --b", "$-$1.5 $\\pm$ 1e-3, a-1 -{}-b"),
        ("λ<θ", r"$\lambda$\textless{}$\theta$"),
    ],
)
def test_text_stays_text_in_latex(text, latex):
    assert escaped(text) == latex
    assert latex_text(Table(text, [text], [[text]]), "name").count(latex) == 3
