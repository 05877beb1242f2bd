"""What the validation needs of a run in which the operators or the menu change by round."""

import math
from collections.abc import Set

import numpy as np

from ...market.contract import Contract
from ...market.logit import choice_shares
from ...market.menu import Option
from ...market.open_markets.contract import OpenContract
from ...scenarios.planning.plan import Plan
from ..behaviours import Logit, Rational
from .forecast import Cohort, Forecast
from .lengths import Figure
from .standards import FEWEST_CASTS, LEAST_JUDGED, TOTALS, Standards, total_tolerance

_LUCK = 2.8  # standard errors by which a figure seldom strays


def open_figures(
    plan: Plan,
    contract: Contract | OpenContract,
    kinds: Set[object],
    has_policy: bool,
    spans: tuple[float, float],
) -> list[Figure]:
    """`contract` is an informed manager's. A policy's menus should come to resemble it."""
    scenario, is_random, cohorts = plan.scenario, kinds != {Rational}, []
    fewest = LEAST_JUDGED * plan.operators
    for index, terms in enumerate(contract.types):
        shares = None
        if kinds == {Logit} and isinstance(contract, OpenContract):
            shares = _logit_shares(plan, contract, index)
        law = scenario.demand.users.law(terms.load)
        meant = {Option(terms.channels, terms.price): terms.utility}
        judged = fewest if has_policy else max(fewest, terms.count)
        cohorts.append(Cohort(law, meant, terms.count, judged, is_random, shares))

    groups, span = len(cohorts) + 1, scenario.population.span if scenario.population else 1.0
    gains = groups * (len(contract.menu) - 1)
    standards = Standards.sharing(scenario.validation, groups + 1, gains, groups, 2 * len(TOTALS))
    is_foreseen = not is_random and all(seat.actual_load == seat.load for seat in plan.seats)
    forecast = Forecast(contract, standards, cohorts, *spans, 1.0 if is_foreseen else span)
    step = max(terms.utility for terms in contract.types) * (not is_foreseen)
    figures = [*forecast.choices(), *forecast.totals(step)]
    if not has_policy:
        figures.append(Figure(1, 1, round_reach=FEWEST_CASTS * span))
    return figures if plan.trace else [*figures, *forecast.users()]


def rounds_for_the_draw(plan: Plan, contract: OpenContract, most: int) -> int:
    """After which the luck of the draw will seldom move a total by its tolerance, or else `most`.

    No verdict needs that, but a reader sets the realised totals beside their expectations. Their
    spread is taken from casts that have no part in the run.
    """
    market, rng, turnover = contract.market, np.random.default_rng(0), plan.scenario.population
    assert turnover
    casts = int(np.clip(100_000 // market.operators, 20, 2_000))
    shares = contract.shares / contract.shares.sum()
    drawn = rng.choice(len(shares), (casts, market.operators), p=shares)
    terms = np.array([(each.channels, each.price, each.utility) for each in contract.types])[drawn]
    fits = terms[..., :1].cumsum(axis=1) <= market.channels
    sold, *gross = (terms * fits).sum(axis=1).T
    spread = max(
        float((each - market.costs[sold.astype(int)]).std())
        / total_tolerance(getattr(contract, name), contract.cost)
        for name, each in zip(TOTALS, gross, strict=True)
    )
    return 10 * math.ceil(min(turnover.span * (_LUCK * spread) ** 2, most) / 10)


def _logit_shares(plan: Plan, contract: OpenContract, index: int) -> np.ndarray | None:
    """Of each option, among the loads of one range."""
    precisions = [seat.precision for seat in plan.seats] or [plan.scenario.operators.precision]
    loads, weights, ranges = contract.nodes
    loads, weights = loads[ranges == index], weights[ranges == index]
    if not weights.any():
        return None
    laws = contract.market.one_of_each(loads).laws
    rows = [choice_shares(contract.menu, law, min(precisions)) for law in laws]
    return np.average(rows, axis=0, weights=weights)
