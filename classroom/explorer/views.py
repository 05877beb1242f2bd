"""A model as the numbers that the page draws. The browser works nothing out."""

from collections import Counter
from itertools import count
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from ...agents.model import SpectrumMarket
from ...analysis.figures.style import type_colours
from ...analysis.inputs import input_notes
from ...analysis.validation.verdict import validate
from ...market.contract import Contract
from ...market.geography.coverage import Coverage, outlines
from ...market.menu import Option
from ...market.problem import Market

_PIECES = 120  # of an outline, which is drawn a few hundred pixels wide


def view(model: SpectrumMarket, optimal: Contract, users: np.ndarray) -> dict[str, Any]:
    """`users` has the latest ticks. The map never changes, so it comes only before round 1."""
    contract, played, coverage = model.manager.contract, model.ledger.rounds, model.plan.coverage
    loads = contract.market.loads
    colours = dict(zip(loads, map(to_hex, type_colours(len(loads))), strict=True))
    notes = input_notes(model.plan, [contract])
    if model.config.menu and model.plan.markets[1:]:
        notes.append("With a price set by hand, the first round's menu stays up all day.")
    posted = dict(contract.options if model.config.menu else optimal.options)
    return {
        "played": played,
        "mbs_load": contract.market.mbs.load,
        "channels_sold": contract.channels_sold,
        "tolerance": model.config.validation.tolerance,
        "types": [
            terms._asdict() | {"colour": colours[terms.load], "quota": quota}
            for terms, (*_, quota) in zip(contract.types, contract.menu_rows, strict=False)
        ],
        "menu": [option._asdict() for option in contract.menu],
        "prices": [
            {"channels": channels, "optimal": price, "price": posted[channels]}
            for channels, price in optimal.menu.options[1:]
        ],
        "predicted": split(contract.revenue, contract.welfare),
        **_best_replies(model, contract),
        "map": _map(coverage, colours) if coverage and not played else None,
        "operators": _operators(model, contract, users),
        "result": result_of(model) if model.ledger.counted_rounds else None,
        "notes": notes,
    }


def split(revenue: float, welfare: float) -> dict[str, float]:
    return {"revenue": revenue, "profit": welfare - revenue, "welfare": welfare}


def _best_replies(model: SpectrumMarket, contract: Contract) -> dict[str, Any]:
    """What rational operators expect of each option, what they take, and what it really yields."""
    market, menu, demand = contract.market, contract.menu, model.config.demand
    groups = Counter((market.loads.index(s.load), s.actual_load) for s in model.plan.seats)
    beliefs = [market.laws[t].at(actual_load) for t, actual_load in groups]
    choices = [menu.best(law) for law in beliefs]
    mbs, *laws = (demand.users.law(law.load) for law in (market.mbs, *beliefs))
    true_market = Market(tuple(laws), tuple(groups.values()), market.channels, mbs)
    truth = Contract.of(true_market, zip(count(), groups.values(), choices, strict=False))
    curves = [
        {
            "type": t,
            "load": belief.load,
            "profits": menu.profits(belief).tolist(),
            "own": menu.places[_own(contract, t, choice)],
            "best": menu.places[choice],
            "true_profit": None if law == belief else terms.profit,
        }
        for (t, _), belief, law, choice, terms in zip(
            groups, beliefs, laws, choices, truth.types, strict=True
        )
    ]
    differs = not np.allclose([truth.revenue, truth.welfare], [contract.revenue, contract.welfare])
    # With quotas or too few channels, what is earned depends on the queue: only a run can tell.
    shown = differs and truth.channels_sold <= market.channels and not menu.stock
    return {"curves": curves, "rational": split(truth.revenue, truth.welfare) if shown else None}


def _own(contract: Contract, t: int, choice: Option) -> Option:
    """The type's own option, which in a lottery is any that it may be left with."""
    return choice if choice in contract.meant_for[t] else contract.options[t]


def _operators(model: SpectrumMarket, contract: Contract, users: np.ndarray) -> list[Any]:
    return [
        {
            "type": account.type_index,
            "own": _own(contract, account.type_index, operator.choice).channels,
            "chosen": operator.choice.channels,
            "held": operator.held.channels,
            "users": column.tolist(),
        }
        for operator, account, column in zip(
            model.operators, model.ledger.accounts, users.T[1:], strict=True
        )
    ]


def result_of(model: SpectrumMarket) -> dict[str, Any]:
    result = validate(model)
    return {
        "summary": result.to_dict(),
        "sentence": result.sentence,
        "realised": split(result.realised.revenue, result.realised.welfare),
    }


def _map(coverage: Coverage, colours: dict[float, str]) -> dict[str, Any]:
    layout = coverage.layout
    uavs = zip(layout.positions_m, coverage.loads, outlines(coverage), strict=True)
    return {
        "height_m": coverage.height_m,
        "area_km2": sum(coverage.areas_km2),
        "radius_m": layout.cell_radius_m,
        "uavs": [
            {"at": at, "load": load, "colour": colours.get(load), "outlines": [*map(_thin, rings)]}
            for at, load, rings in uavs
        ],
    }


def _thin(polygon: np.ndarray) -> list[list[float]]:
    """Fewer points. Both ends of a long side are kept, and so are its corners."""
    along = np.hypot(*np.diff(polygon, axis=0, prepend=polygon[:1]).T).cumsum()
    crosses = np.diff(along // (along[-1] / _PIECES or 1), prepend=-1, append=-1) != 0
    return polygon[crosses[:-1] | crosses[1:]].round(1).tolist()
