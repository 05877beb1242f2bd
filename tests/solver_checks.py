"""Markets far from the paper's numbers, and what must hold of every contract solved for one."""

from collections import Counter
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from hypothesis import strategies as st
from oracles import queue_up

from uavmarket.market import Calls, Overdispersed, Poisson
from uavmarket.market.payoffs import running_total
from uavmarket.market.problem import Market
from uavmarket.market.solvers.assignment import ValueTable
from uavmarket.market.solvers.ordered_types import Rows

objectives = st.sampled_from(["revenue", "welfare"])
margins = st.sampled_from([0, 0, 0.02, 0.3])
limits = st.sampled_from([None, None, 1, 2])


def wide_market(seed):
    """1 to 50 types, loads 0.01 to 500, counts 1 to 100, 5 to 3,000 channels, and any law."""
    rng = np.random.default_rng(seed)

    def between(low, high, size=None):
        return np.exp(rng.uniform(np.log(low), np.log(high), size))

    types, channels = round(between(1, 50)), round(between(5, 3000))
    loads = (
        between(*sorted(between(0.01, 500, 2)), types) if seed % 2 else between(0.01, 500, types)
    )
    counts = between(1, between(1, 100), types).round()
    law = [Poisson, Poisson, Calls, partial(Overdispersed, dispersion=between(1, 20))][
        seed // 2 % 4
    ]
    return Market.of(loads, counts, channels, rng.uniform(0, 1.1) * channels, law)


@st.composite
def small_markets(draw, types=3, most=3, channels=9):
    loads = st.sampled_from([0.01, 0.4, 1, 1.2, 2, 3.5, 6, 9, 45, 60, 500])
    loads = sorted(draw(st.sets(loads, min_size=1, max_size=types)))
    size = draw(st.integers(1, channels))
    return (
        loads,
        [draw(st.integers(1, most)) for _ in loads],
        size,
        draw(st.integers(0, 10)) * size / 10,
    )


def assert_sells_as_planned(contract, orders=4):
    market = contract.market
    worth = [law.utilities(market.channels) for law in market.payoffs]
    everyone = np.repeat(np.arange(len(worth)), market.counts)
    shuffled = map(np.random.default_rng(0).permutation, [everyone] * orders)
    assert contract.feasible and contract.channels_sold <= market.channels
    for queue in (everyone, everyone[::-1], *shuffled):
        assert Counter(queue_up(contract.to_dict()["options"], worth, queue)) == contract.planned


def assert_honest(contract, truth):
    """Never above the true optimum, nor with a bound below it, nor optimal when short of it."""
    assert contract.value <= truth + 1e-6 <= contract.bound + 2e-6
    assert contract.optimal == (contract.value == contract.bound)
    assert not contract.optimal or contract.value == pytest.approx(truth, abs=2e-6)


def by_whole_table(market, goal):
    """The best value with nothing ruled out; with rationing, from a row for every operator."""
    ranks = range(market.channels + 1) if goal.rationing else ()
    rows = Rows.cut(market, running_total(market.gains()), ranks)
    sack = rows.knapsack(goal, by_price=bool(goal.margin) and not goal.rationing)
    table = ValueTable(replace(sack, steps=goal.max_options), [range(n + 1) for n in sack.most])
    return (table.values - market.costs[: len(table.values)]).max()
