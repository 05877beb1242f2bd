"""What the manager takes the market to be, and the contract that it posts there."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from ..market.contract import Contract
from ..market.errors import InputError
from ..market.laws import Calls, Law, Observed, Overdispersed, Poisson
from ..market.menu import Menu, Option
from ..market.problem import Market
from .schema import Demand, MenuRow, Scenario
from .seats import Seat
from .words import listed

# The law that users follow under each kind of demand. A trace's columns bring their own.
TRUE_LAWS: dict[str, Callable[[float, Demand], Law]] = {
    "poisson": lambda load, demand: Poisson(load),
    "overdispersed": lambda load, demand: Overdispersed(load, demand.dispersion),
    "calls": lambda load, demand: Calls(load),
    "trace": lambda load, demand: Poisson(load),
    "spatial": lambda load, demand: Poisson(load),
}


def believed_markets(scenario: Scenario, seats: Sequence[Seat]) -> tuple[Market, ...]:
    """The market of each round of the MBS's cycle; just one if its load is steady."""
    demand, trace = scenario.demand, scenario.origin.trace

    def law(load: float, columns: list[str | None]) -> Law:
        if not demand.known:
            return Poisson(load)
        if trace and all(columns):
            return Observed.of(load, np.concatenate([trace.columns[c] for c in columns if c]))
        return TRUE_LAWS[demand.kind](load, demand)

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
        cycle = float(trace.columns[mbs_column].mean())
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
    meant: dict[float, Option] = {}
    for row, option in zip(rows, offered, strict=True):
        if row.load and meant.setdefault(_type_of(row.load, market), option) != option:
            raise InputError(
                f"the menu has two different options for load {row.load:g}; keep one row a type "
                "(of a cycle's menu.csv, the rows of one mbs_load)"
            )
    if not meant:
        menu = Menu(offered)
        meant = {law.load: menu.best(law) for law in market.laws}
    if missing := [f"{load:g}" for load in market.loads if load not in meant]:
        raise InputError(
            f"the menu has no row for load {listed(missing)}; a type that is to stay out "
            "gets 0 channels at price 0 (or leave out the load column)"
        )
    contract = Contract.of(market, [meant[load] for load in market.loads], offered)
    if contract.channels_sold <= market.channels:
        return contract
    note = (
        f"This menu promises {contract.channels_sold} channels, and there are {market.channels}. "
        "The predicted figures count every payment all the same."
    )
    return replace(contract, notes=(note,))


def _type_of(load: float, market: Market) -> float:
    """The type that a menu's row means. A load from a map or a trace may have been rounded."""
    if load in market.loads:
        return load
    close = [other for other in market.loads if math.isclose(other, load, rel_tol=0.005)]
    if len(close) != 1:
        known = listed([f"{other:g}" for other in market.loads])
        raise InputError(f"the menu has a row for load {load:g}, but the types' loads are {known}")
    return close[0]
