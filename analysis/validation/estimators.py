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
from ...agents.model import SpectrumMarket
from ...market.laws import Law
from ...market.menu import STAY_OUT, Menu, Option
from .evidence import TypeEvidence
from .intervals import Interval, student

_FEWEST_ROUNDS = 10
_NEARLY_NORMAL = 10  # standard deviations between zero and a round's mean, and spans in a round


def estimator_interval(model: SpectrumMarket, evidence: TypeEvidence, z: float) -> Interval | None:
    """None where the method does not apply: other behaviours, quotas, a trace, few users,
    or operators who left."""
    ledger, run, first = model.ledger, model.config.run, evidence.operators[0]
    if (
        not isinstance(first.behaviour, Estimator)
        or any(type(operator.behaviour) is not Estimator for operator in evidence.operators)
        or evidence.choices < evidence.rounds * len(evidence.operators)
        or model.plan.trace
        or ledger.planned_sales
        or evidence.rounds < _FEWEST_ROUNDS
        or run.ticks < _NEARLY_NORMAL * first.arrivals.dependence.span
    ):
        return None
    n, users = evidence.choices, sum(account.users for account in evidence.accounts)
    squares = sum(account.users_squared for account in evidence.accounts)
    mean, sd = users / n / run.ticks, math.sqrt((n * squares - users**2) / n / (n - 1)) / run.ticks
    if not 0 < _NEARLY_NORMAL * sd < mean:
        return None

    # The load and the spread that the run allows, the worst and the best of which bound the share.
    loads = mean + student(z, n) * sd / math.sqrt(n) * np.linspace(-1, 1, 9)[:, None, None]
    spreads = sd * np.sqrt((n - 1) / chdtri(n - 1, ndtr([-z, z])))[:, None]
    remembered = np.minimum(
        np.arange(run.warmup_rounds, ledger.rounds), first.behaviour.memory or ledger.rounds
    )
    seen, times = np.unique(remembered[remembered > 0], return_counts=True)
    errors, shares = spreads / np.sqrt(seen), np.zeros((len(loads), len(spreads)))
    for key, rounds in ledger.rounds_at.items():
        contract = ledger.contracts[key]
        own, law = contract.options[evidence.index], first.behaviour.law_at(evidence.load)
        if contract.menu.best(law) != own:
            return None
        low, high = _loads_that_choose(contract.menu, own, law)
        inside = (ndtr((high - loads) / errors) - ndtr((low - loads) / errors)) @ times
        inside += (evidence.rounds - times.sum()) * (own == STAY_OUT)  # before it has seen a user
        shares += inside * rounds / evidence.rounds**2
    share = evidence.own_option_share
    return min(share, float(shares.min())), min(1.0, max(share, float(shares.max())))


@lru_cache(maxsize=4096)
def _loads_that_choose(menu: Menu, own: Option, law: Law) -> Interval:
    """The loads around `law`'s, out to none and to thrice as much, whose best option is `own`."""

    def keeps(load: float) -> bool:
        return menu.best(law.at(load)) == own

    return _edge(keeps, law.load, 0.0), _edge(keeps, law.load, 3 * law.load)


def _edge(keeps: Callable[[float], bool], inside: float, outside: float) -> float:
    for _ in range(24):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if keeps(middle) else (inside, middle)
    return inside
