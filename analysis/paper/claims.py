"""What the paper says, beside what we compute. Only the paper's side is typed in."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .data import PANELS, HeightStudy, Results, contract, side_by_side

_HEIGHT_TOLERANCE_M = 1  # the paper gives whole metres, and our search is good to one
_CLOSE_HEIGHTS_M = 2  # the gap that the paper itself calls "very close"
_CLOSE_WELFARE = 0.9  # our reading of "very close", as a share
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Claim:
    """One statement of the paper. `source` is where it is made; `note` says how it was judged."""

    source: str
    name: str
    paper: float | str | list[int]
    ours: float | str | list[int]
    agrees: bool
    note: str = ""


def claims(results: Results) -> tuple[Claim, ...]:
    """Every claim that can be checked without the paper's pictures, in the paper's order."""
    return (
        *_utility(results.fig2),
        *_menus(results.fig4),
        *_totals(results.fig5),
        *_mbs_load(results.fig6),
        *_heights(results.fig7_as_printed, results.fig7_doubled),
        *_path_loss(results.fig8),
    )


def _exactly(source: str, name: str, paper: Any, ours: Any) -> Claim:
    return Claim(source, name, paper, ours, paper == ours)


def _always(source: str, name: str, holds: Any, cases: str, note: str = "") -> Claim:
    """A claim that something holds in every case; `holds` has a truth value for each."""
    holds = np.asarray(holds)
    ours = f"in {holds.sum()} of {holds.size} {cases}"
    return Claim(source, name, "always", ours, bool(holds.all()), note)


def _utility(table: pd.DataFrame) -> Iterator[Claim]:
    curves = table.query("curve == 'utility'").pivot(index="channels", columns="load")["users"]
    gains = np.diff(curves, axis=0)
    name = "Each further channel adds utility, but less than the last"
    yield _always("Fig. 2", name, (gains[1:] > 0) & (gains[1:] < gains[:-1]), "steps")
    name = "A higher type values each further channel more"
    yield _always("Fig. 2", name, gains[:, 1] > gains[:, 0], "steps")


def _menus(table: pd.DataFrame) -> Iterator[Claim]:
    sold = {panel: int(rows["channels"].to_numpy().sum()) for panel, rows in table.groupby("panel")}
    for panel, printed in zip(PANELS, (60, 71, 39, 45), strict=True):
        mbs_load, objective = PANELS[panel]
        name = f"Channels sold for {objective} at MBS load {mbs_load}"
        yield _exactly(f"Fig. 4({panel})", name, printed, sold[panel])

    spare = table.query("panel == 'a' and channels > load")["load"].astype(int).tolist()
    yield _exactly("Fig. 4(a)", "Types that get more channels than their load", [8, 9, 10], spare)

    steps = table.groupby("panel")[["channels", "price", "profit"]].diff().dropna().to_numpy()
    rising = steps >= -_ROUNDING
    note = "Read as never falling: types that are shut out are level with each other."
    name = "Channels and price rise with type"
    yield _always("Fig. 4", name, rising[:, 0] & rising[:, 1], "steps", note)
    note = "The paper's inequality allows equal profits."
    yield _always("Fig. 4", "Profit rises with type", rising[:, 2], "steps", note)

    fewer = [sold["c"] < sold["a"], sold["d"] < sold["b"]]
    yield _always("Fig. 4", "A heavily loaded MBS sells fewer channels", fewer, "contracts")

    contracts = [contract(*setting) for setting in PANELS.values()]
    tied = [
        len(each.menu.favourites(law)) > 1
        for each in contracts
        for law, option in zip(each.market.payoffs, each.options, strict=True)
        if option.channels
    ]
    note = (
        f"Weakly: {sum(tied)} of the {len(tied)} types that buy are exactly indifferent to a "
        "smaller option, and take their own only because ties go to more channels."
    )
    feasible = [each.feasible for each in contracts]
    yield _always("Fig. 4", "No type gains by leaving its own option", feasible, "menus", note)


def _totals(table: pd.DataFrame) -> Iterator[Claim]:
    light = table.query("mbs_load == 120")
    for objective, printed in ("revenue", 60), ("welfare", 71):
        peak = np.argmax(side_by_side(light, "total", objective)[objective])
        yield _exactly("Fig. 5(a)", f"The total W at which {objective} peaks", printed, int(peak))
    selfish, social = (table[table["objective"] == each] for each in ("revenue", "welfare"))
    lead = np.asarray(selfish[["revenue", "welfare"]]) - np.asarray(social[["revenue", "welfare"]])
    name = "For a given W, the selfish manager has no less revenue and no more welfare"
    yield _always("Fig. 5", name, (lead * [1, -1] >= -_ROUNDING).all(axis=1), "totals")


def _mbs_load(table: pd.DataFrame) -> Iterator[Claim]:
    loads = np.unique(table["mbs_load"])
    sold, paid, revenue, welfare = (
        side_by_side(table, "mbs_load", column).to_numpy().T
        for column in ("channels_sold", "payments", "revenue", "welfare")
    )
    name = "The selfish manager sells less than the social contract"
    yield _always("Fig. 6(a)", name, sold[0] < sold[1], "loads")

    gaps = [part.mean() for part in np.array_split(sold[1] - sold[0], 4)]
    yield Claim(
        "Fig. 6(a)",
        "The gap in channels sold narrows as the MBS's load grows",
        "narrows",
        ", ".join(f"{gap:.0f}" for gap in gaps) + " channels",
        bool((np.diff(gaps) < 0).all()),
        "The mean gap in each quarter of the range; from one load to the next it wobbles.",
    )

    rises, falls = ((sign * np.diff(paid[1]) > _ROUNDING).sum() for sign in (1, -1))
    yield Claim(
        "Fig. 6(b)",
        "The social contract's total price is not monotone in the MBS's load",
        "not monotone",
        f"rises {rises} times, falls {falls} times",
        bool(rises and falls),
    )

    heavy, lower = loads > 150, paid[0] < paid[1]
    exceptions = ", ".join(map(str, loads[heavy & ~lower])) or "no load"
    name = "Above MBS load 150, the selfish manager's total price is the lower"
    note = f"It is not lower at {exceptions}. The paper does not say which loads it tried."
    yield _always("Fig. 6(b)", name, lower[heavy], "loads", note)
    name = "The selfish manager's revenue is the higher"
    yield _always("Fig. 6(c)", name, revenue[0] > revenue[1], "loads")
    name = "Welfare never rises with the MBS's load, under either contract"
    yield _always("Fig. 6(d)", name, np.diff(welfare) <= _ROUNDING, "steps")


def _heights(printed: HeightStudy, doubled: HeightStudy) -> Iterator[Claim]:
    def height(name: str, paper: int, ours: float, note: str) -> Claim:
        agrees = abs(ours - paper) <= _HEIGHT_TOLERANCE_M
        note = f"Judged to {_HEIGHT_TOLERANCE_M} m. {note}"
        return Claim("Fig. 7", name, paper, round(ours, 1), agrees, note)

    selfish, social = (doubled.best[objective].height_m for objective in ("revenue", "welfare"))
    name = "Best height in metres, at 50 mW as printed"
    note = "This is the power in Table II."
    yield height(name, 674, printed.best["revenue"].height_m, note)
    note = "Twice the power in Table II; the claims below use it too."
    yield height("Best height in metres, at 100 mW", 674, selfish, note)
    note = "On a ring, both objectives peak where the area does, so the two heights cannot differ."
    yield height("The social contract's best height in metres, at 100 mW", 676, social, note)
    gap = abs(selfish - social)
    name = "Metres between the two contracts' best heights, at most"
    yield Claim("Fig. 7", name, _CLOSE_HEIGHTS_M, round(gap, 1), gap <= _CLOSE_HEIGHTS_M)

    area, revenue, welfare = (
        side_by_side(doubled.table, "height_m", column).to_numpy().T
        for column in ("area_km2", "revenue", "welfare")
    )
    name = "What the regions do as the UAVs climb"
    yield _exactly("Fig. 7(d)", name, "grow, then shrink", _course(area[0], "grow", "shrink"))
    together = np.sign(np.diff(revenue[0])) == np.sign(np.diff(area[0]))
    yield _always("Fig. 7(e)", "Revenue rises and falls with the area", together, "steps")
    share = float((welfare[0] / welfare[1]).min())
    yield Claim(
        "Fig. 7(f)",
        "The selfish contract's welfare stays close to the social one's",
        "very close",
        f"at least {share:.1%} of it",
        share >= _CLOSE_WELFARE,
        f"Read as {_CLOSE_WELFARE:.0%} or more at every height.",
    )


def _path_loss(table: pd.DataFrame) -> Iterator[Claim]:
    curves = [np.asarray(rows["loss_db"]) for _, rows in table.groupby(["terrain", "ground_m"])]
    dips = [loss[1] < loss[0] and loss.min() < loss[-1] for loss in curves]
    name = "Path loss falls at first, and is least at an elevation short of the vertical"
    yield _always("Fig. 8", name, dips, "curves")


def _course(values: np.ndarray, up: str, down: str) -> str:
    """A curve's ups and downs in words, such as "grow, then shrink"."""
    rising = np.diff(values) > 0
    turns = rising[np.append(True, rising[1:] != rising[:-1])]
    return ", then ".join(up if each else down for each in turns)
