"""What the manager takes the market to be."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...market.errors import InputError
from ...market.laws import Law, Observed, Poisson
from ...market.open_markets.contract import OpenMarket
from ...market.open_markets.populations import Continuous, Types
from ...market.payoffs import Payoff, UsersServed
from ...market.problem import Market, OperatorType
from ...market.supply import Supply
from ..schema.scenario import Scenario
from ..tables.traces import Trace
from ..words import listed
from .seats import Identity, OwnNumbers, Seat
from .stated_payoffs import measured, on_scale, own_payoff, supply_of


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
    alike: dict[Identity, list[Seat]] = {identity: [] for identity in counts}
    for seat in dict.fromkeys(seats):
        alike[seat.identity].append(seat)
    types = []
    for first, *others in alike.values():
        columns = [seat.column for seat in (first, *others)]
        payoff = _payoff(scenario, law(first.load, columns), first.own)
        types.append(OperatorType(payoff, _name_of(payoff, first.own, columns)))

    supply, cycle = supply_of(scenario), scenario.mbs.load
    mbs_column = trace.find("mbs") if trace else None
    if supply.cost_total or not supply.has_limit:
        cycle, mbs_column = 0.0, None
    if cycle is None:
        if not (trace and mbs_column):
            raise InputError('mbs.load is missing, and demand.file has no column named "mbs"')
        cycle = trace.mean(mbs_column)
    if isinstance(cycle, tuple) and mbs_column:
        raise InputError(
            'mbs.load is a list, but the "mbs" column of demand.file already gives the base '
            "station's users; leave out one of them"
        )
    cycle = cycle if isinstance(cycle, tuple) else (cycle,)
    channels = scenario.mbs.channels or max(1, _operators(scenario, len(seats))) * (
        supply.most or 1
    )
    market = Market(tuple(types), tuple(counts.values()), channels, Poisson(min(cycle)), supply)
    if supply.is_stated:
        market = _measured(scenario, market)
    markets = {load: replace(market, mbs=law(load, [mbs_column])) for load in cycle}
    return tuple(markets[load] for load in cycle)


def payoff_for(law: Law) -> Payoff:
    """What channels are worth to an operator with this demand, if the scenario does not say."""
    return UsersServed(law)


def _payoff(scenario: Scenario, law: Law, own: OwnNumbers) -> Payoff:
    # Only the rows of a scenario with the paper's payoff, and seats that have no row, lack a place.
    if not own.place and scenario.counts_users_served:
        return payoff_for(law)
    return own_payoff(scenario, law, own)


def _name_of(payoff: Payoff, own: OwnNumbers, columns: list[str | None]) -> str:
    """A type is called after the columns that it replays, and its own numbers."""
    recorded = listed(list(dict.fromkeys(filter(None, columns))), most=3)
    if recorded:
        return recorded
    if own.worth:
        return f"row {own.place}"
    return str(payoff) if payoff.numbers else ""


def _operators(scenario: Scenario, seats: int) -> int:
    """How many are present in a round."""
    stated = scenario.population.operators if scenario.population else None
    return stated or seats or sum(entry.count for entry in scenario.types)


def _measured(scenario: Scenario, market: Market) -> Market:
    """With the scale of its payoffs. Where loads come from a law, a few of them stand for all."""
    sample = market
    if scenario.population and scenario.population.is_continuous:
        payoffs = _continuous(scenario, market.supply).payoffs_at(np.linspace(1, 0.001, 9))
        sample = replace(market, types=tuple(map(OperatorType, payoffs)))
    supply = measured(sample)
    types = tuple(kind._replace(payoff=on_scale(kind.payoff, supply)) for kind in market.types)
    return replace(market, types=types, supply=supply)


def _continuous(scenario: Scenario, supply: Supply) -> Continuous:
    assert scenario.population
    family = _payoff(scenario, demand_family(scenario), OwnNumbers())
    try:
        return scenario.population.continuous(on_scale(family, supply))
    except InputError as error:
        raise InputError(f"in [population], {error}") from None


def demand_family(scenario: Scenario) -> Law:
    """The kind of demand that is believed in, to be taken at any load."""
    return scenario.demand.users.law(1.0) if scenario.demand.known else Poisson(1.0)


def open_markets(scenario: Scenario, markets: Sequence[Market]) -> tuple[OpenMarket, ...]:
    """The same markets with drawn operators; none, if the population is fixed."""
    if not (turnover := scenario.population):
        return ()
    first = markets[0]
    if turnover.is_continuous:
        population = _continuous(scenario, first.supply)
    elif first.types:
        population = Types.like(first)
    else:
        raise InputError("no operator has any users, so [population] has none to draw from")
    operators = _operators(scenario, sum(first.counts))
    opened = {
        m: OpenMarket(population, operators, m.channels, m.mbs, m.supply) for m in set(markets)
    }
    return tuple(opened[market] for market in markets)
