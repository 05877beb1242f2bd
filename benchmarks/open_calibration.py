"""How often the verdict is wrong in open markets: python benchmarks/open_calibration.py [SCALE]

The arguments are those of calibration.py. In the faulty markets, the other checks are relaxed, so
that only the check of revenue and welfare is left to notice.
"""

from functools import partial
from typing import Any

import numpy as np
from calibration import Kind, Source, main, spread
from numpy.random import Generator
from scipy.optimize import brentq

from uavmarket.agents import Behaviour, Briefing, SpectrumMarket
from uavmarket.market import STAY_OUT, Menu, Option, Overdispersed
from uavmarket.market.open_markets.contract import OpenContract
from uavmarket.market.open_markets.mistakes import outcome
from uavmarket.market.payoffs import Payoff

TOTALS_ONLY = {"validation": {"tolerance": 1000, "min_own_share": 0.5}}


class Absent(Behaviour):
    """Rational, but for a share of operators who never buy."""

    def __init__(self, share: float, briefing: Briefing) -> None:
        self._law, self._is_absent = briefing.law, briefing.rng.random() < share

    def choose(self, menu: Menu) -> Option:
        return STAY_OUT if self._is_absent else menu.best(self._law)


def market(rng: Generator, stays: tuple[float, float] = (1, 1)) -> Source:
    """Any shape of population, channels from scarce to ample, and sometimes known bursts."""
    operators, mean, mbs_load = round(spread(rng, 3, 30)), spread(rng, 0.5, 50), spread(rng, 5, 200)
    laws = [
        {"loads": "uniform", "low": 0.1 * mean, "high": 1.9 * mean},
        {"loads": "gamma", "mean": mean, "sd": rng.uniform(0.2, 1) * mean},
        {"loads": "types"},
    ]
    law, channels = laws[rng.integers(3)], mbs_load + spread(rng, 0.3, 3) * operators * (mean + 1)
    source: Source = {
        "mbs": {"channels": round(channels), "load": mbs_load},
        "population": {"operators": operators, "stay_rounds": spread(rng, *stays)} | law,
    }
    if law["loads"] == "types":
        loads = spread(rng, mean / 4, 2.5 * mean, int(rng.integers(3, 12)))
        source["types"] = [{"load": load, "count": rng.integers(1, 10)} for load in loads]
    if not rng.integers(3):
        dispersion = spread(rng, 1.2, 6)
        source["demand"] = {"kind": "overdispersed", "dispersion": dispersion, "known": True}
    return source


def contract_of(source: Source) -> OpenContract:
    contract = SpectrumMarket(source | {"run": {"rounds": 1}}).manager.contract
    assert isinstance(contract, OpenContract)
    return contract


def learning(rng: Generator) -> Source:
    source = market(rng, (1, 10))
    return source | {"manager": {"policy": "learning", "max_load": 150}}


def short(rng: Generator) -> Source:
    return market(rng, (1, 20)) | {"run": {"rounds": 100, "ticks": 20}}


def bursty(rng: Generator) -> Source | None:
    """Bursts that nobody expects, just strong enough to move revenue or welfare by 2%."""
    source = market(rng, (1, 20)) | {"demand": {}}
    contract = contract_of(source)
    mbs, channels = contract.market.mbs, contract.market.channels
    if contract.refused > 0.001:  # the sum below knows nothing of second choices
        return None
    buyers = [
        (payoff.law.load, weight * terms.count, terms.channels)
        for terms, members in zip(contract.types, contract.members, strict=True)
        for payoff, weight in zip(*members, strict=True)
        if terms.channels
    ]

    def excess(dispersion: float) -> float:
        kept = Overdispersed(mbs.load, dispersion).utilities(channels)
        cost = contract.sales.sold @ (kept[-1] - kept[::-1])
        served = sum(n * Overdispersed(load, dispersion).utilities(w)[-1] for load, n, w in buyers)
        pairs = (contract.payments - cost, contract.revenue), (served - cost, contract.welfare)
        return max(abs(true / predicted - 1) for true, predicted in pairs) - 0.02

    if not buyers or excess(100) < 0:
        return None
    demand = {"kind": "overdispersed", "dispersion": brentq(excess, 1, 100)}
    return source | {"demand": demand} | TOTALS_ONLY


def absent(rng: Generator) -> Source | None:
    """So many operators never buy that revenue is 2% short."""
    source = market(rng, (1, 20))
    contract = contract_of(source)
    menu = contract.menu
    is_option = np.eye(len(menu))

    def excess(share: float) -> float:
        def chances(payoff: Payoff) -> np.ndarray:
            own = menu.places[contract.option_for(payoff)]
            return share * is_option[0] + (1 - share) * is_option[own]

        return outcome(contract, chances).revenue - 0.98 * contract.revenue

    if not contract.channels_sold:
        return None
    share: Any = brentq(excess, 0, 1, xtol=1e-5)
    return source | {"behaviour": partial(Absent, share)} | TOTALS_ONLY


KINDS = [
    Kind("new operators every round", True, 20, market),
    Kind("stays of 2 to 100 rounds", True, 20, partial(market, stays=(2, 100))),
    Kind("a learning manager", True, 5, learning),
    Kind("100 rounds of 20 ticks", True, 100, short),
    Kind("bursts that move a total by 2%", False, 30, bursty),
    Kind("absent operators who cost 2%", False, 30, absent),
]

if __name__ == "__main__":
    main(KINDS, show_intervals=True)
