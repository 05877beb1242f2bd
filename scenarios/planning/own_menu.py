"""A menu that the user wrote, as a contract: which of its options is meant for whom."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from ...market.contract import Contract
from ...market.errors import InputError
from ...market.menu import Menu, Option
from ...market.open_markets.contract import OpenContract, OpenMarket
from ...market.problem import Market
from ...market.quotas import served_in_turn
from ...market.solver import AnyMarket
from ...market.solvers.advice import quota_notes
from ..schema.scenario import MenuRow
from ..words import listed


def _given_open(market: OpenMarket, rows: Sequence[MenuRow]) -> OpenContract:
    from ...market.open_markets.advice import refusal_notes

    offered = [Option(row.channels, row.price) for row in rows]
    stock = {option: row.quota for option, row in zip(offered, rows, strict=True) if row.quota}
    contract = OpenContract(market, Menu(offered, stock))
    notes = refusal_notes(contract)
    if any(row.load for row in rows):
        notes.append(
            "The loads in the menu's rows have no effect in an open market, where the option "
            "meant for a load is its best one."
        )
    return contract.saying(notes=tuple(notes))


@lru_cache(maxsize=32)  # the plan checks it, the manager posts it, and a class's markets share it
def given_contract(market: AnyMarket, rows: Sequence[MenuRow]) -> Any:
    """The user's own menu. Where its rows name no loads, each type's best option is its own."""
    if isinstance(market, OpenMarket):
        return _given_open(market, rows)
    offered = [Option(row.channels, row.price) for row in rows]
    stock: dict[Option, int] = {}
    by_load: dict[float, list[Option]] = {load: [] for load in market.loads}
    for row, option in zip(rows, offered, strict=True):
        if row.quota and stock.setdefault(option, row.quota) != row.quota:
            raise InputError(
                f"the menu gives {option} a quota of {stock[option]} and one of {row.quota}; "
                "a quota is for all types together, so give the same one in each of its rows"
            )
        if row.load:
            by_load[_type_of(row.load, market)].append(option)
    meant = _by_type(market, by_load)
    for load, options in zip(market.loads, meant, strict=True):
        if len(options - stock.keys()) > 1:
            raise InputError(
                f"the menu has two different options for load {load:g}; keep one row a type (of a "
                "cycle's menu.csv, the rows of one mbs_load), or give one of the two a quota"
            )
    missing = [f"{load:g}" for load, options in by_load.items() if not options]
    if missing and any(meant):
        raise InputError(
            f"the menu has no row for load {listed(missing)}; a type that is to stay out "
            "gets 0 channels at price 0 (or leave out the load column)"
        )
    orders = served_in_turn(market, Menu(offered, stock), meant)
    contract = replace(
        Contract.of(market, orders), extras=tuple(offered), stock=tuple(sorted(stock.items()))
    )
    notes = quota_notes(contract)
    if contract.channels_sold > market.channels:
        notes.append(
            f"This menu promises {contract.channels_sold} channels, and there are "
            f"{market.channels}. The predicted figures count every payment all the same."
        )
    return replace(contract, notes=tuple(notes))


def _by_type(market: Market, by_load: dict[float, list[Option]]) -> list[set[Option]]:
    """Types that share a load take its rows in turn if there is one each, or else their best."""
    meant, loads = [], market.loads
    for t, kind in enumerate(market.types):
        options, sharing = by_load[kind.load], loads.count(kind.load)
        if len(options) == sharing:
            options = [options[t - loads.index(kind.load)]]
        elif options and sharing > 1:
            options = [Menu(options).best(kind.payoff)]
        meant.append(set(options))
    return meant


def _type_of(load: float, market: Market) -> float:
    """The type that a menu's row means. A load from a map or a trace may have been rounded."""
    if load in market.loads:
        return load
    close = [other for other in set(market.loads) if math.isclose(other, load, rel_tol=0.005)]
    if len(close) != 1:
        known = listed([f"{other:g}" for other in market.loads])
        raise InputError(f"the menu has a row for load {load:g}, but the types' loads are {known}")
    return close[0]
