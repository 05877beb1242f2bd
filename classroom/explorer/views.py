"""A model as the numbers that the page draws. The browser works nothing out."""

from collections import Counter
from itertools import count
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from ...agents.model import SpectrumMarket
from ...agents.operator import Operator
from ...analysis.figures.style import type_colours
from ...analysis.inputs import input_notes
from ...analysis.validation.verdict import validate
from ...market.contract import Contract
from ...market.geography.coverage import Coverage, outlines
from ...market.menu import Option
from ...market.open_markets.contract import OpenContract
from ...market.problem import Market, OperatorType
from ..language.catalogue import ENGLISH
from ..language.words import say, spoken

_PIECES = 120  # of an outline, which is drawn a few hundred pixels wide


def view(model: SpectrumMarket, optimal: Any, users: np.ndarray) -> dict[str, Any]:
    """`users` has the latest ticks. The map never changes, so it comes only before round 1.

    An open market's types are the ranges of load that share an option. A learning manager's figures
    are those of the menu that it posted last. The solver's notes exist only in English, so other
    languages go without. `result` is as the command gives it, and the page words it afresh.
    """
    contract, played, coverage = model.manager.contract, model.ledger.rounds, model.plan.coverage
    if learns := model.manager.policy is not None:
        contract = OpenContract(optimal.market, contract.menu)
    result = _result(model) if model.ledger.counted_rounds else None
    loads = list(dict.fromkeys(terms.load for terms in contract.types))
    colours = dict(zip(loads, map(to_hex, type_colours(len(loads))), strict=True))
    notes = input_notes(model.plan, [contract]) if spoken().name == ENGLISH.name else []
    if model.config.menu and model.plan.markets[1:]:
        notes.append(say("You have set a price, so the first round's menu is used all day."))
    prices = dict((contract if model.config.menu else optimal).menu.options)
    shown = {
        "played": played,
        "mbs_load": contract.market.mbs.load,
        "channels_sold": round(contract.channels_sold, 1),
        "tolerance": model.config.validation.tolerance,
        "types": [
            terms._asdict()
            | {"count": round(terms.count, 2), "colour": colours[terms.load]}
            | {"quota": contract.menu.stock.get(Option(terms.channels, terms.price))}
            for terms in contract.types
        ],
        "menu": [option._asdict() for option in contract.menu],
        "prices": [
            {"channels": channels, "optimal": price, "price": prices[channels]}
            for channels, price in (() if learns else optimal.menu.options[1:])
        ],
        "predicted": split(contract.revenue, contract.welfare),
        "informed": split(optimal.revenue, optimal.welfare) if learns else None,
        "map": _map(coverage, colours) if coverage and not played else None,
        "operators": [
            _operator(model, contract, operator, users[:, 1 + operator.number])
            for operator in sorted(model.operators, key=lambda operator: operator.seat.load)
        ],
        "result": result,
        "notes": notes,
    }
    if isinstance(contract, Contract):
        return shown | _best_replies(model, contract)
    rows = {t["channels"]: i for i, t in enumerate(result["summary"]["types"] if result else ())}
    for each in shown["types"]:
        each["row"] = rows.get(each["channels"], -1)
    if learns:
        remark = say("You cannot change a price here, because the manager sets them as it learns.")
    else:
        remark = say(
            "Prices decide which loads take each option. "
            "The charts show each group at its mean load."
        )
    return shown | {"remark": remark, "curves": _mean_curves(contract), "rational": None}


def split(revenue: float, welfare: float) -> dict[str, float]:
    return {"revenue": revenue, "profit": welfare - revenue, "welfare": welfare}


def _best_replies(model: SpectrumMarket, contract: Contract) -> dict[str, Any]:
    """What rational operators expect of each option, what they take, and what it really yields."""
    market, menu, demand = contract.market, contract.menu, model.config.demand
    groups = Counter((model.plan.type_of(s), s.actual_load) for s in model.plan.seats)
    beliefs = [market.types[t].law.at(actual_load) for t, actual_load in groups]
    choices = [menu.best(law) for law in beliefs]
    mbs, *laws = (demand.users.law(law.load) for law in (market.mbs, *beliefs))
    true_market = Market(
        tuple(map(OperatorType.of, laws)), tuple(groups.values()), market.channels, mbs
    )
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


def _mean_curves(contract: OpenContract) -> list[dict[str, Any]]:
    menu, curves = contract.menu, []
    for t, terms in enumerate(contract.types):
        profits = contract.mean_utilities(t, menu[-1].channels)[menu.channels] - menu.prices
        own = menu.places[terms.option]
        curve = {"type": t, "load": terms.load, "profits": profits.tolist()}
        curves.append(curve | {"own": own, "best": own, "true_profit": None})
    return curves


def _operator(
    model: SpectrumMarket, contract: Any, operator: Operator, users: np.ndarray
) -> dict[str, Any]:
    if model.plan.open_markets:
        t = contract.range_of(operator.payoff)
        own = contract.options[t]
    else:
        t = model.plan.type_of(operator.seat)
        own = _own(contract, t, operator.choice)
    return {
        "type": t,
        "load": operator.seat.load,
        "own": own.channels,
        "chosen": operator.choice.channels,
        "held": operator.held.channels,
        "users": users.tolist(),
    }


def _result(model: SpectrumMarket) -> dict[str, Any]:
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
