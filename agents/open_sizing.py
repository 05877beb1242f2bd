"""The length of a run that states none, where the operators or the menu change by round.

Revenue in an open market is noisy with the draw of operators, which only rounds average out.
Utilities need only ticks in all. So rounds are added, and made shorter if nobody learns from them.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..market.arrivals.blocks import band_moments
from ..market.open_markets.contract import OpenContract
from ..scenarios.plan import Plan
from ..scenarios.run_settings import MAX_ROUNDS
from .behaviours import BEHAVIOURS, NEVER_LEARN, Rational
from .open_ledger import OpenLedger
from .sizing import MOST_DRAWS, work_of_a_tick
from .standards import LEAST_JUDGED, TOTALS, total_tolerance, z_for
from .traders import Manager, Operator

POLICY_ROUNDS = 200
_MOST_WORK = 6 * MOST_DRAWS
_A_TURN, _A_NEWCOMER, _A_POLICY = 8_000, 25_000, 3_000_000  # in draws
_LUCK = 2.8  # standard errors by which a figure seldom strays
_FEWEST_TICKS = 100
_CLEAN_CHOICES = 1_200  # without a slip, they show a share of 99%


def length_to_decide(
    plan: Plan, manager: Manager, operators: Sequence[Operator], ledger: OpenLedger
) -> tuple[int, int]:
    """Rounds and ticks a round."""
    run, turnover = plan.scenario.run, plan.scenario.population
    least = POLICY_ROUNDS if ledger.has_policy else run.rounds
    if not operators:
        return least, run.ticks
    contract = ledger.informed() if ledger.has_policy else manager.contract
    span, stay = (turnover.span, turnover.stay_rounds) if turnover else (1.0, math.inf)
    kinds = {type(operator.behaviour) for operator in operators}
    kinds |= {BEHAVIOURS[seat.behaviour] for seat in plan.seats}
    judged = LEAST_JUDGED * plan.operators  # in the smallest group, a round
    in_all = 0.0 if plan.trace else _ticks_needed(plan, contract) / judged
    in_all *= operators[0].arrivals.dependence.span

    needs: list[float] = [least]
    if not ledger.has_policy:
        needs += [span * each for each in _rounds_for_totals(plan, contract)]
    if kinds != {Rational}:
        needs.append(_CLEAN_CHOICES * span / judged)

    def ticks_for(rounds: float) -> int:
        if ledger.has_policy or plan.trace or not kinds <= set(NEVER_LEARN):
            return run.ticks
        return min(_FEWEST_TICKS * math.ceil(in_all / rounds / _FEWEST_TICKS), run.ticks)

    def work(rounds: float) -> float:
        others = plan.operators * (_A_TURN + _A_NEWCOMER / stay) + _A_POLICY * ledger.has_policy
        return rounds * (ticks_for(rounds) * work_of_a_tick(plan) + others)

    # None are added for a figure that the limit would leave open.
    needs.append(in_all / run.ticks)
    rounds = max([least, *(need for need in needs if work(max(need, 1)) <= _MOST_WORK)])
    rounds = min(10 * math.ceil(rounds / 10), MAX_ROUNDS - run.warmup_rounds)
    return rounds + run.warmup_rounds * (rounds > least), ticks_for(rounds)


def _ticks_needed(plan: Plan, contract: OpenContract) -> float:
    """For the noisiest option's utility, summed over its operators."""
    criteria, needed = plan.scenario.validation, 1.0
    z = z_for(criteria, 0.4, 2 * len(contract.menu) + 1) + _LUCK
    for terms in contract.types:
        if terms.channels:
            gains = plan.scenario.demand.users.law(terms.load).gains(terms.channels)
            variance = band_moments(gains, np.array([0]), terms.channels)[1].item()
            tolerance = float(criteria.tolerances(np.array(terms.utility)))
            needed = max(needed, z**2 * (variance + tolerance * terms.channels) / tolerance**2)
    return needed


def _rounds_for_totals(plan: Plan, contract: OpenContract) -> list[float]:
    """Independent rounds. Their spread is taken from casts that have no part in the run."""
    market, rng = contract.market, np.random.default_rng(0)
    casts = int(np.clip(400_000 // market.operators, 20, 4_000))
    shares = contract.shares / contract.shares.sum()
    drawn = rng.choice(len(shares), (casts, market.operators), p=shares)
    terms = np.array([(each.channels, each.price, each.utility) for each in contract.types])[drawn]
    fits = terms[..., :1].cumsum(axis=1) <= market.channels
    sold, *gross = (terms * fits).sum(axis=1).T
    z, needs = z_for(plan.scenario.validation, 0.2, len(TOTALS)) + _LUCK, []
    for name, each in zip(TOTALS, gross, strict=True):
        variance = float((each - market.costs[sold.astype(int)]).var())
        tolerance = total_tolerance(getattr(contract, name), contract.cost)
        needs.append(z**2 * (variance + tolerance * contract.menu.prices.max() / 2) / tolerance**2)
    return needs
