"""What the manager takes the market to be, and the contract that it posts there."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..market.contract import Contract
from ..market.errors import InputError
from ..market.laws import Law, Observed, Poisson
from ..market.menu import Menu, Option
from ..market.problem import Market
from ..market.quotas import served_in_turn
from ..market.solvers.advice import quota_notes
from .schema import MenuRow, Scenario
from .seats import Seat
from .tables.traces import Trace
from .words import listed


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


def given_contract(market: Market, rows: Sequence[MenuRow]) -> Contract:
    """The user's own menu. Where its rows name no loads, each type's best option is its own."""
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
        if any(option not in stock for option in sorted(options)[1:]):
            raise InputError(
                f"the menu has two different options for load {load:g}; keep one row a type (of a "
                "cycle's menu.csv, the rows of one mbs_load), or give the larger option a quota"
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
