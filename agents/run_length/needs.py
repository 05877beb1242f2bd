"""The length of a run that states none.

It gets at least the usual rounds, and the usual ticks in all. If it needs many rounds, they are
made shorter, unless someone learns from them: then their ticks are part of the economics.
"""

import math
from collections.abc import Sequence

from ...market.logit import choice_shares
from ...scenarios.planning.plan import Plan
from ...scenarios.schema.run_settings import MAX_ROUNDS, Run
from ..behaviours import BEHAVIOURS, NEVER_LEARN, Logit, Rational
from ..records.ledger import Ledger
from ..records.open_ledger import OpenLedger
from ..traders import Manager, Operator
from .forecast import Cohort, Forecast
from .lengths import MOST_DRAWS, Figure, Needs, Work
from .open_needs import open_figures, rounds_for_the_draw
from .standards import Standards, largest_step, lottery_stakes

POLICY_ROUNDS = 200
_FEWEST_ROUNDS = 10  # that are ever advised
_SHORTER_TICKS = (5_000, 2_000, 1_000, 500, 200, 100, 50, 20, 10)
# What other work costs, in draws.
_A_TURN, _AN_OPEN_TURN, _A_NEWCOMER, _A_POLICY = 1_000, 4_000, 10_000, 500_000
_A_CALL, _A_USER_ON_THE_MAP = 70, 10


def length_to_decide(
    plan: Plan, manager: Manager, operators: Sequence[Operator], ledger: Ledger
) -> tuple[int, int]:
    """Rounds and ticks a round."""
    run = plan.scenario.run
    rounds = run.rounds
    if run.warmup_rounds >= rounds:  # the usual rounds then come after it
        rounds = min(run.warmup_rounds + rounds, MAX_ROUNDS)
    return needs_of(plan, manager, operators, ledger).length(rounds, run.rounds * run.ticks)


def shorter_length(
    plan: Plan, manager: Manager, operators: Sequence[Operator], ledger: Ledger
) -> tuple[int, int] | None:
    """The least that should reach a verdict, if that is under half of the work that is planned."""
    run, needs = plan.scenario.run, needs_of(plan, manager, operators, ledger)
    length = needs.length(_FEWEST_ROUNDS + run.warmup_rounds)
    is_shorter = 2 * needs.work.of(*length) < needs.work.of(run.rounds, run.ticks)
    return length if is_shorter and needs.are_met(*length) else None


def work_of(plan: Plan, has_policy: bool) -> Work:
    kind, load, turnover = plan.scenario.demand.users, plan.total_load, plan.scenario.population
    calls = kind.calls_a_tick(load + plan.markets[0].mbs.load)
    a_tick = plan.operators + 1 + _A_CALL * calls + _A_USER_ON_THE_MAP * load * kind.is_on_map
    a_turn = _AN_OPEN_TURN if turnover or has_policy else _A_TURN
    newcomers = plan.operators / turnover.stay_rounds if turnover else 0
    others = _A_NEWCOMER * newcomers + _A_POLICY * has_policy
    return Work(a_tick, a_turn * (plan.operators + 1) + others)


def needs_of(plan: Plan, manager: Manager, operators: Sequence[Operator], ledger: Ledger) -> Needs:
    run, has_policy = plan.scenario.run, manager.policy is not None
    work, ticks, rounds = work_of(plan, has_policy), [Run().ticks], POLICY_ROUNDS * has_policy
    if not operators:
        return Needs([], work, ticks, run.warmup_rounds, rounds)
    kinds = {type(operator.behaviour) for operator in operators}
    if plan.open_markets:  # some types may not have been drawn yet
        kinds |= {BEHAVIOURS[seat.behaviour] for seat in plan.seats}
    if not (has_policy or plan.trace) and kinds <= set(NEVER_LEARN):
        ticks += _SHORTER_TICKS

    streams = [each.arrivals.dependence for each in (manager, *operators)]
    # No length adds to what a recording holds, so its noise is left out.
    spans = (0.0, 0.0) if plan.trace else (streams[0].span, streams[1].span)
    if isinstance(ledger, OpenLedger):
        contract = ledger.informed() if has_policy else manager.contract
        figures = open_figures(plan, contract, kinds, has_policy, spans)
        if not has_policy:
            affordable = int(MOST_DRAWS / 4 / work.of(1, ticks[-1]))
            rounds = rounds_for_the_draw(plan, contract, affordable)
    else:
        figures = _figures(plan, manager, operators, ledger, spans)
    # Every row of a recording is evidence.
    if rows := max((each.distinct for each in streams if math.isfinite(each.distinct)), default=0):
        replay = run.warmup_rounds + math.ceil(rows / ticks[0])
        rounds = max(rounds, min(replay, int(MOST_DRAWS / work.of(1, ticks[0]))))
    return Needs(figures, work, ticks, run.warmup_rounds, rounds)


def _figures(
    plan: Plan,
    manager: Manager,
    operators: Sequence[Operator],
    ledger: Ledger,
    spans: tuple[float, float],
) -> list[Figure]:
    """Of a fixed cast under an informed manager."""
    # Of a cycle's menus, the one for the lightest load sells the most, and so is the noisiest.
    contract = manager.contract_for(min(plan.markets, key=lambda market: market.mbs.load))
    groups, cohorts = ledger.groups, []
    for group in groups:
        law, first, shares = contract.market.laws[group.type_index], group.members[0], None
        # Nothing foretells how a learner will choose, nor anyone who may find options sold out.
        if isinstance(operators[first].behaviour, Logit) and not contract.stock:
            shares = choice_shares(contract.menu, law, plan.seats[first].precision)
        is_random = not all(isinstance(operators[n].behaviour, Rational) for n in group.members)
        meant, size = contract.meant_for[group.type_index], len(group.members)
        cohorts.append(Cohort(law, meant, size, size, is_random, shares))

    standards = Standards.of(plan.scenario.validation, groups, [contract])
    forecast = Forecast(contract, standards, cohorts, *spans)
    is_random = any(each.is_random for each in cohorts)
    stakes = lottery_stakes(contract)[[group.type_index for group in groups]]
    figures = [*forecast.choices(), *forecast.totals(largest_step(contract) * is_random, stakes)]
    for lottery in contract.lotteries if is_random else ():
        slack, fewest = 1 - standards.criteria.min_own_share, min(lottery.sales.values(), default=1)
        figures.append(Figure(slack, standards.z_share, round_reach=1 / fewest, sides=1))
    return figures if plan.trace else [*figures, *forecast.users()]
