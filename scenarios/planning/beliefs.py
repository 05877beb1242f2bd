"""What the manager takes the market to be, and the contract that it posts there."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from ...market.contract import Contract
from ...market.errors import InputError
from ...market.laws import Law, Observed, Poisson
from ...market.menu import Menu, Option
from ...market.open_markets.contract import OpenContract, OpenMarket
from ...market.open_markets.populations import Types
from ...market.problem import Goal, Market
from ...market.quotas import served_in_turn
from ...market.solver import solve
from ...market.solvers.advice import quota_notes
from ..schema.scenario import MenuRow, Scenario
from ..tables.traces import Trace
from ..words import listed
from .seats import Seat


def believed_markets(
    scenario: Scenario, seats: Sequence[Seat], trace: Trace | None = None
) -> tuple[Market, ...]:
    """The market of each round of the MBS's cycle; just one if its load is steady.

    `trace` is the part of a recording that the manager knows.
    """
    demand = scenario.demand

    def law(load: float, columns: list[str | None]) -> Law:
        if not demand.known:
            return Poisson(load)
        if trace and all(columns):
            return Observed.of(load, np.concatenate([trace.columns[c] for c in columns if c]))
        return demand.users.law(load)

    counts = Counter(sorted(seat.load for seat in seats))
    columns: dict[float, list[str | None]] = {}
    for seat in dict.fromkeys(seats):
        columns.setdefault(seat.load, []).append(seat.column)
    laws = tuple(law(load, columns[load]) for load in counts)

    mbs_column = trace.find("mbs") if trace else None
    cycle = scenario.mbs.load
    if cycle is None:
        if not (trace and mbs_column):
            raise InputError('mbs.load is missing, and demand.file has no column named "mbs"')
        cycle = trace.mean(mbs_column)
    if isinstance(cycle, tuple) and mbs_column:
        raise InputError('mbs.load is a list, but the "mbs" column of demand.file gives its users')
    cycle = cycle if isinstance(cycle, tuple) else (cycle,)
    markets = {
        load: Market(laws, tuple(counts.values()), scenario.mbs.channels, law(load, [mbs_column]))
        for load in cycle
    }
    return tuple(markets[load] for load in cycle)


def demand_family(scenario: Scenario) -> Law:
    """The kind of demand that is believed in, to be taken at any load."""
    return scenario.demand.users.law(1.0) if scenario.demand.known else Poisson(1.0)


def open_markets(scenario: Scenario, markets: Sequence[Market]) -> tuple[OpenMarket, ...]:
    """The same markets with drawn operators; none, if the cast is fixed."""
    if not (turnover := scenario.population):
        return ()
    first = markets[0]
    if turnover.is_continuous:
        try:
            population = turnover.continuous(demand_family(scenario))
        except InputError as error:
            raise InputError(f"in [population], {error}") from None
    elif first.laws:
        population = Types.of(first.laws, first.counts)
    else:
        raise InputError("no operator has any users, so [population] has none to draw from")
    operators = turnover.operators or sum(first.counts) or sum(t.count for t in scenario.types)
    opened = {m: OpenMarket(population, operators, m.channels, m.mbs) for m in set(markets)}
    return tuple(opened[market] for market in markets)


def informed_contract(market: Market | OpenMarket, goal: Goal) -> Any:
    """The best `Contract` for a fixed cast, or the best `OpenContract`."""
    return _solve_open(market, goal) if isinstance(market, OpenMarket) else solve(market, goal)


@lru_cache(maxsize=32)  # replications share it
def _solve_open(market: OpenMarket, goal: Goal) -> OpenContract:
    from ...market.open_markets import solver  # slow to import

    return solver.solve(market, goal)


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
def given_contract(market: Market | OpenMarket, rows: Sequence[MenuRow]) -> Any:
    """The user's own menu. Where its rows name no loads, each type's best option is its own."""
    if isinstance(market, OpenMarket):
        return _given_open(market, rows)
    offered = [Option(row.channels, row.price) for row in rows]
    stock: dict[Option, int] = {}
    meant: dict[float, set[Option]] = {load: set() for load in market.loads}
    for row, option in zip(rows, offered, strict=True):
        if row.quota and stock.setdefault(option, row.quota) != row.quota:
            raise InputError(
                f"the menu gives {option} a quota of {stock[option]} and one of {row.quota}; "
                "a quota is for all types together, so give the same one in each of its rows"
            )
        if row.load:
            meant[_type_of(row.load, market)].add(option)
    for load, options in meant.items():
        if len(options - stock.keys()) > 1:
            raise InputError(
                f"the menu has two different options for load {load:g}; keep one row a type (of a "
                "cycle's menu.csv, the rows of one mbs_load), or give one of the two a quota"
            )
    missing = [f"{load:g}" for load, options in meant.items() if not options]
    if missing and any(meant.values()):
        raise InputError(
            f"the menu has no row for load {listed(missing)}; a type that is to stay out "
            "gets 0 channels at price 0 (or leave out the load column)"
        )
    orders = served_in_turn(market, Menu(offered, stock), list(meant.values()))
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


def _type_of(load: float, market: Market) -> float:
    """The type that a menu's row means. A load from a map or a trace may have been rounded."""
    if load in market.loads:
        return load
    close = [other for other in market.loads if math.isclose(other, load, rel_tol=0.005)]
    if len(close) != 1:
        known = listed([f"{other:g}" for other in market.loads])
        raise InputError(f"the menu has a row for load {load:g}, but the types' loads are {known}")
    return close[0]
