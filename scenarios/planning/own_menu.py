"""A menu that the user wrote, as a contract: which of its options is meant for whom."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...market.contract import Contract
from ...market.errors import InputError
from ...market.menu import STAY_OUT, TIE, Menu, Option
from ...market.open_markets.contract import OpenContract, OpenMarket
from ...market.open_markets.populations import Types
from ...market.payoffs import Payoff
from ...market.problem import Market
from ...market.quotas import served_in_turn
from ...market.solver import AnyMarket
from ...market.solvers.advice import quota_notes
from ..schema.scenario import MenuRow
from ..words import listed


@lru_cache(maxsize=32)  # the plan checks it, the manager posts it, and a class's markets share it
def given_contract(market: AnyMarket, rows: Sequence[MenuRow]) -> Any:
    """The user's own menu. Where its rows name no loads, each type's best option is its own."""
    stock: dict[Option, int] = {}
    for row in rows:
        if row.quota and stock.setdefault(_option(row), row.quota) != row.quota:
            raise InputError(
                f"the menu gives {_option(row)} a quota of {stock[_option(row)]} and one of "
                f"{row.quota}; a quota is for all types together, so give the same one in each of "
                "its rows"
            )
    menu = Menu(map(_option, rows), stock)
    if isinstance(market, OpenMarket):
        return _for_drawn_operators(market, menu, rows)
    return _for_a_fixed_population(market, menu, rows)


def says_whom(market: AnyMarket, rows: Sequence[MenuRow]) -> bool:
    """Whether the rows' loads say whom the options are meant for."""
    if isinstance(market, OpenMarket):
        return bool(rows and given_contract(market, rows).labelled)
    return any(row.load for row in rows)


def _for_a_fixed_population(market: Market, menu: Menu, rows: Sequence[MenuRow]) -> Contract:
    for row in rows:
        if row.load and _load_meant(row.load, market.loads) is None:
            known = listed([f"{load:g}" for load in market.loads])
            raise InputError(
                f"the menu has a row for load {row.load:g}, but the types' loads are {known}"
            )
    meant = _meant_for(market.payoffs, rows)
    for load, options in zip(market.loads, meant, strict=True):
        if len(options - menu.stock.keys()) > 1:
            raise InputError(
                f"the menu has two different options for load {load:g}; keep one row for each "
                "type, or give one of the two a quota. If the menu has a column mbs_load, keep "
                "the rows for just one of its values"
            )
    missing = [f"{load:g}" for load, own in zip(market.loads, meant, strict=True) if not own]
    if missing and any(meant):
        raise InputError(
            f"the menu has no row for load {listed(missing)}; a type that is to stay out "
            "gets 0 channels at price 0 (or leave out the load column)"
        )
    contract = Contract.of(market, served_in_turn(market, menu, meant))
    contract = replace(contract, extras=menu.options[1:], stock=tuple(menu.stock.items()))
    notes = quota_notes(contract)
    if contract.channels_sold > market.channels:
        notes.append(
            f"This menu promises {contract.channels_sold} channels, but there are only "
            f"{market.channels}. Some orders will be refused, so a run will not match the "
            "predicted figures, which count every payment."
        )
    return replace(contract, notes=tuple(notes))


def _for_drawn_operators(market: OpenMarket, menu: Menu, rows: Sequence[MenuRow]) -> OpenContract:
    from ...market.open_markets.advice import refusal_notes

    payoffs = market.population.payoffs if isinstance(market.population, Types) else ()
    meant, labelled, notes = _meant_for(payoffs, rows), [], []
    for payoff, options in zip(payoffs, meant, strict=True) if any(meant) else ():
        labelled.append(_best_of(options or menu.options, payoff))
    if any(row.load for row in rows) and not (meant and all(len(each) == 1 for each in meant)):
        notes.append(
            "The menu does not have just one option for each load that may be drawn. A load with "
            "several rows is tested on the best of them, and a load with no row on its best "
            "option in the whole menu."
        )
    contract = OpenContract(market, menu, labelled=tuple(labelled))
    return contract.saying(notes=(*refusal_notes(contract), *notes))


def _meant_for(payoffs: Sequence[Payoff], rows: Sequence[MenuRow]) -> list[set[Option]]:
    """Types that share a load take its rows in turn if there is one each, or else their best."""
    loads = [payoff.law.load for payoff in payoffs]
    by_load = defaultdict[float | None, list[Option]](list)
    for row in rows:
        by_load[row.load and _load_meant(row.load, loads)].append(_option(row))
    meant = []
    for t, (load, payoff) in enumerate(zip(loads, payoffs, strict=True)):
        options, sharing = by_load[load], loads.count(load)
        if len(options) == sharing:
            options = [options[t - loads.index(load)]]
        elif options and sharing > 1:
            options = [_best_of(options, payoff)]
        meant.append(set(options))
    return meant


def _best_of(options: Collection[Option], payoff: Payoff) -> Option:
    """Even if it loses money. On a tie, it is the one with more channels."""
    menu = Menu(options)
    if STAY_OUT in options:
        return menu.best(payoff)
    profits = menu.profits(payoff)[1:]
    return menu[1 + int(np.flatnonzero(profits >= profits.max() - TIE)[-1])]


def _load_meant(load: float, loads: Sequence[float]) -> float | None:
    """The load that a menu's row means. One from a map or a trace may have been rounded."""
    if load in loads:
        return load
    close = {other for other in loads if math.isclose(other, load, rel_tol=0.005)}
    return close.pop() if len(close) == 1 else None


def _option(row: MenuRow) -> Option:
    return Option(row.channels, row.price)
