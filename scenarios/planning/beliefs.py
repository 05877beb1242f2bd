"""What the manager takes the market to be."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...market.errors import InputError
from ...market.laws import Law, Observed, Poisson
from ...market.open_markets.contract import OpenMarket
from ...market.open_markets.populations import Types
from ...market.payoffs import Payoff, UsersServed
from ...market.problem import Market, OperatorType
from ..schema.scenario import Scenario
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

    counts = Counter(sorted(seat.identity for seat in seats))
    columns: dict[tuple[float, int], list[str | None]] = {identity: [] for identity in counts}
    for seat in dict.fromkeys(seats):
        columns[seat.identity].append(seat.column)
    types = tuple(
        OperatorType(payoff_for(law(load, own)), _name_of(own))
        for (load, _), own in columns.items()
    )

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
        load: Market(types, tuple(counts.values()), scenario.mbs.channels, law(load, [mbs_column]))
        for load in cycle
    }
    return tuple(markets[load] for load in cycle)


def _name_of(columns: list[str | None]) -> str:
    """A type that replays a recording is called after its columns."""
    return listed(list(dict.fromkeys(filter(None, columns))), most=3)


def payoff_for(law: Law) -> Payoff:
    """What channels are worth to an operator with this demand. All payoffs are made here."""
    return UsersServed(law)


def demand_family(scenario: Scenario) -> Law:
    """The kind of demand that is believed in, to be taken at any load."""
    return scenario.demand.users.law(1.0) if scenario.demand.known else Poisson(1.0)


def open_markets(scenario: Scenario, markets: Sequence[Market]) -> tuple[OpenMarket, ...]:
    """The same markets with drawn operators; none, if the population is fixed."""
    if not (turnover := scenario.population):
        return ()
    first = markets[0]
    if turnover.is_continuous:
        try:
            population = turnover.continuous(payoff_for(demand_family(scenario)))
        except InputError as error:
            raise InputError(f"in [population], {error}") from None
    elif first.types:
        shares = np.array(first.counts) / sum(first.counts)
        population = Types(tuple(first.payoffs), tuple(shares.tolist()))
    else:
        raise InputError("no operator has any users, so [population] has none to draw from")
    operators = turnover.operators or sum(first.counts) or sum(t.count for t in scenario.types)
    opened = {m: OpenMarket(population, operators, m.channels, m.mbs) for m in set(markets)}
    return tuple(opened[market] for market in markets)
