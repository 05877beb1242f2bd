"""How often an estimator takes its own option, from the users that it met.

With a long memory it keeps one error for most of a run, so counting its choices says little. But it
takes its own option just when its mean of the users lies between two loads. That mean is close to
normal, and the run measures both its centre and its spread.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import chdtri, ndtr

from ...agents.behaviours import Estimator
from ...agents.records.groups import Group
from ...agents.records.type_group import TypeGroup
from ...market.menu import STAY_OUT, Menu, Option
from ...market.payoffs import Payoff
from .evidence import Evidence
from .intervals import Interval, student

_FEWEST_ROUNDS = 10
_NEARLY_NORMAL = 10  # standard deviations between zero and a round's mean, and spans in a round


def estimator_interval(group: Group, evidence: Evidence) -> Interval | None:
    """None where the method does not apply.

    It needs a type of plain estimators who all stayed, many users, and no quotas, recording or
    formula.
    """
    run, z = evidence.model.config.run, evidence.standards.z_share
    if (
        not (isinstance(group, TypeGroup) and group.behaviours == {Estimator})
        or group.sums.choices < evidence.rounds * len(group.operators)
        or evidence.model.plan.trace
        or not evidence.market.counts_users
        or evidence.planned_sales
        or evidence.rounds < _FEWEST_ROUNDS
        or run.ticks < _NEARLY_NORMAL * group.operators[0].arrivals.dependence.span
    ):
        return None
    first, n = group.operators[0], int(group.sums.choices)
    assert isinstance(first.behaviour, Estimator)
    excess = group.sums.excess_users / n
    mean = first.load + excess / run.ticks
    sd = math.sqrt(max(0.0, group.sums.excess_squared - n * excess**2) / (n - 1)) / run.ticks
    if not 0 < _NEARLY_NORMAL * sd < mean:
        return None

    # The load and the spread that the run allows, the worst and the best of which bound the share.
    loads = mean + student(z, n) * sd / math.sqrt(n) * np.linspace(-1, 1, 9)[:, None, None]
    spreads = sd * np.sqrt((n - 1) / chdtri(n - 1, ndtr([-z, z])))[:, None]
    played = evidence.ledger.rounds
    remembered = np.minimum(np.arange(run.warmup_rounds, played), first.behaviour.memory or played)
    seen, times = np.unique(remembered[remembered > 0], return_counts=True)
    errors = spreads / np.sqrt(seen)
    shares = np.zeros((len(loads), len(spreads)))
    payoff = first.behaviour.payoff.at(group.terms.load)
    for each in evidence.played:
        menu, own = each.contract.menu, each.contract.options[group.type]
        if menu.best(payoff) != own:
            return None
        low, high = _loads_that_choose(menu, own, payoff)
        inside = (ndtr((high - loads) / errors) - ndtr((low - loads) / errors)) @ times
        inside += (evidence.rounds - times.sum()) * (own == STAY_OUT)  # before it has seen a user
        shares += inside * each.rounds / evidence.rounds**2
    share = group.own_option_share
    return min(share, float(shares.min())), min(1.0, max(share, float(shares.max())))


@lru_cache(maxsize=4096)
def _loads_that_choose(menu: Menu, own: Option, payoff: Payoff) -> Interval:
    """The loads around the payoff's, from none to thrice as much, whose best option is `own`."""

    def keeps(load: float) -> bool:
        return menu.best(payoff.at(load)) == own

    load = payoff.law.load
    return _edge(keeps, load, 0.0), _edge(keeps, load, 3 * load)


def _edge(keeps: Callable[[float], bool], inside: float, outside: float) -> float:
    for _ in range(24):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if keeps(middle) else (inside, middle)
    return inside
