"""The length of a run that states none.

It gets at least the usual rounds, and the usual ticks in all. If it needs many rounds, they are
made shorter, unless someone learns from them: then their ticks are part of the economics. If nobody
learns and the usual length would take more than a few seconds, it plays just what a verdict needs.
"""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...market.menu import Option, choice_shares
from ...market.open_markets.contract import OpenContract
from ...scenarios.planning.plan import Plan
from ...scenarios.schema.run_settings import MAX_ROUNDS, Run
from ..behaviours import BEHAVIOURS, Logit, Rational, can_learn
from ..manager import Manager
from ..operator import Operator
from ..records.by_option import LEAST_JUDGED
from ..records.by_type import members_by_group
from ..records.informed import InformedBenchmark
from .forecast import Cohort, Forecast
from .lengths import MOST_DRAWS, Figure, Needs, Work
from .standards import FEWEST_DRAWS, TOTALS, Standards, largest_step, total_tolerance

_LUCK = 2.8  # standard errors by which a figure seldom strays
POLICY_ROUNDS = 200
_FEWEST_ROUNDS = 10
_UNLIKELY, _LIKELY = 0.05, 0.8  # chances of an inconclusive verdict
_A_FEW_SECONDS = 400_000_000  # of work, in draws
_WIDER_TOLERANCES = (0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1, 2, 5)
_SHORTER_TICKS = (5_000, 2_000, 1_000, 500, 200, 100, 50, 20, 10)
# What other work costs, in draws.
_A_TURN, _AN_OPEN_TURN, _A_NEWCOMER, _A_POLICY = 1_000, 4_000, 10_000, 500_000
_A_CALL, _A_USER_ON_THE_MAP = 70, 10


def length_to_decide(
    plan: Plan, manager: Manager, operators: Sequence[Operator]
) -> tuple[int, int]:
    """The rounds, and the ticks of each. A length that the scenario states is kept."""
    run = plan.scenario.run
    if run.is_stated:
        return run.rounds, run.ticks
    rounds = run.rounds
    if run.warmup_rounds >= rounds:  # the usual rounds then come after it
        rounds = min(run.warmup_rounds + rounds, MAX_ROUNDS)
    needs = needs_of(plan, manager, operators)
    usual = needs.length(rounds, run.rounds * run.ticks)
    nobody_learns = len(needs.ticks) > 1
    if nobody_learns and needs.work.of(*usual) > _A_FEW_SECONDS:
        return _least_length(plan, needs)
    return usual


def shorter_length(
    plan: Plan, manager: Manager, operators: Sequence[Operator]
) -> tuple[int, int] | None:
    """The shortest length that should reach a verdict, if it saves over half of the work."""
    run = plan.scenario.run
    needs = needs_of(plan, manager, operators)
    length = _least_length(plan, needs)
    is_shorter = 2 * needs.work.of(*length) < needs.work.of(run.rounds, run.ticks)
    return length if is_shorter and needs.chance_undecided(*length) <= _UNLIKELY else None


def tolerance_within_reach(
    plan: Plan, manager: Manager, operators: Sequence[Operator]
) -> float | None:
    """If the planned run will probably be inconclusive: a tolerance at which a run would not be."""
    scenario, run = plan.scenario, plan.scenario.run
    if needs_of(plan, manager, operators).chance_undecided(run.rounds, run.ticks) < _LIKELY:
        return None
    power = math.floor(math.log10(plan.markets[0].scale))
    for tolerance in (float(f"{each}e{power}") for each in _WIDER_TOLERANCES):
        criteria = scenario.validation.model_copy(update={"tolerance": tolerance})
        wider = replace(plan, scenario=scenario.model_copy(update={"validation": criteria}))
        needs = needs_of(wider, manager, operators)
        if needs.chance_undecided(*_least_length(plan, needs)) <= _LIKELY / 4:
            return tolerance
    return None


def _least_length(plan: Plan, needs: Needs) -> tuple[int, int]:
    """The shortest run allowed. It covers as much of the MBS's cycle as a usual run does."""
    rounds = max(_FEWEST_ROUNDS, min(len(plan.markets), Run().rounds))
    return needs.length(min(plan.scenario.run.warmup_rounds + rounds, MAX_ROUNDS))


def work_of(plan: Plan, has_policy: bool) -> Work:
    kind, load, turnover = plan.scenario.demand.users, plan.total_load, plan.scenario.population
    calls = kind.calls_a_tick(load + plan.markets[0].mbs.load)
    a_tick = plan.operators + 1 + _A_CALL * calls + _A_USER_ON_THE_MAP * load * kind.is_on_map
    a_turn = _AN_OPEN_TURN if turnover or has_policy else _A_TURN
    newcomers = plan.operators / turnover.stay_rounds if turnover else 0
    others = _A_NEWCOMER * newcomers + _A_POLICY * has_policy
    return Work(a_tick, a_turn * (plan.operators + 1) + others)


def needs_of(plan: Plan, manager: Manager, operators: Sequence[Operator]) -> Needs:
    has_policy = manager.policy is not None
    warmup = plan.scenario.run.warmup_rounds
    work = work_of(plan, has_policy)
    ticks = [Run().ticks]
    rounds = POLICY_ROUNDS if has_policy else 0
    if not operators:
        return Needs([], work, ticks, warmup, rounds)
    kinds: set[object] = {type(operator.behaviour) for operator in operators}
    if plan.open_markets:  # some types may not have been drawn yet
        kinds |= {BEHAVIOURS[seat.behaviour] for seat in plan.seats}
    if not (has_policy or plan.trace or any(map(can_learn, kinds))):
        ticks += _SHORTER_TICKS

    streams = [each.arrivals.dependence for each in (manager, *operators)]
    # No length adds to what a recording holds, so its noise is left out.
    spans = (0.0, 0.0) if plan.trace else (streams[0].span, streams[1].span)
    if plan.is_steady(manager.policy):
        forecast = _forecast_by_type(plan, manager, operators, spans)
    else:
        forecast = _forecast_by_option(plan, manager, kinds, spans)
    figures = [*forecast.choices(), *forecast.totals(), *(() if plan.trace else forecast.users())]

    if (turnover := plan.scenario.population) and not has_policy:
        figures.append(Figure(1, 1, round_reach=FEWEST_DRAWS * turnover.span))
        affordable = int(MOST_DRAWS / 4 / work.of(1, ticks[-1]))
        rounds = 10 * math.ceil(min(turnover.span * _draws(manager.contract), affordable) / 10)
    # Every row of a recording is evidence.
    if rows := max((each.distinct for each in streams if math.isfinite(each.distinct)), default=0):
        replay = warmup + math.ceil(rows / ticks[0])
        rounds = max(rounds, min(replay, int(MOST_DRAWS / work.of(1, ticks[0]))))
    return Needs(figures, work, ticks, warmup, rounds)


def _forecast_by_type(
    plan: Plan, manager: Manager, operators: Sequence[Operator], spans: tuple[float, float]
) -> Forecast:
    # Of a cycle's menus, the one for the lightest load sells the most, and so is the noisiest.
    contract = manager.contract_for(min(plan.markets, key=lambda market: market.mbs.load))
    cohorts, types = [], Counter[int]()
    for numbers in members_by_group(plan):
        seat, behaviours = plan.seats[numbers[0]], [operators[n].behaviour for n in numbers]
        payoff, shares = plan.believed_payoff(seat), None
        # Nothing foretells how a learner will choose, nor anyone who may find options sold out.
        if isinstance(behaviours[0], Logit) and not contract.stock:
            shares = choice_shares(contract.menu, payoff, seat.precision)
        is_random = not all(isinstance(each, Rational) for each in behaviours)
        meant = contract.meant_for[plan.type_of(seat)]
        cohorts.append(Cohort(payoff, meant, len(numbers), len(numbers), is_random, shares))
        types[plan.type_of(seat)] += 1

    utilities = len(cohorts) + sum(parts > 1 for parts in types.values()) + 1
    gains = sum(len(each.meant) for each in cohorts) * (len(contract.menu) - 1)
    shares = len(cohorts) + sum(len(each.sales) for each in contract.lotteries)
    standards = Standards.sharing(plan, utilities, gains, shares, len(TOTALS))
    step = largest_step(contract) * any(each.is_random for each in cohorts)
    return Forecast(contract, standards, cohorts, step, *spans)


def _forecast_by_option(
    plan: Plan, manager: Manager, kinds: set[object], spans: tuple[float, float]
) -> Forecast:
    """A policy's menus should come to resemble the informed manager's."""
    scenario, has_policy = plan.scenario, manager.policy is not None
    contract = InformedBenchmark(plan).contract(0) if has_policy else manager.contract
    is_random = kinds != {Rational}
    fewest = LEAST_JUDGED * plan.operators
    precision = min((seat.precision for seat in plan.seats), default=scenario.operators.precision)
    cohorts = []
    for index, terms in enumerate(contract.types):
        shares = None
        if kinds == {Logit} and plan.open_markets:
            payoffs, weights = contract.members[index]
            shares = weights @ [choice_shares(contract.menu, each, precision) for each in payoffs]
        payoff = contract.members[index][0][-1] if plan.open_markets else plan.markets[0].payoffs[0]
        payoff = payoff.meeting(scenario.demand.users.law(terms.load))
        meant = {Option(terms.channels, terms.price): terms.utility}
        judged = fewest if has_policy else max(fewest, terms.count)
        cohorts.append(Cohort(payoff, meant, terms.count, judged, is_random, shares))

    groups = len(cohorts) + 1  # one more, for a pool of rare options
    gains = groups * (len(contract.menu) - 1)
    standards = Standards.sharing(plan, groups + 1, gains, groups, 2 * len(TOTALS))
    if not is_random and plan.has_true_loads:
        return Forecast(contract, standards, cohorts, 0.0, *spans)
    step = max(abs(terms.utility) for terms in contract.types)
    span = scenario.population.span if scenario.population else 1.0
    return Forecast(contract, standards, cohorts, step, *spans, span)


def _draws(contract: OpenContract) -> float:
    """How many sets of operators to draw, so that luck seldom moves a total by its tolerance.

    No verdict needs that, but a reader sets the realised totals beside their expectations. Their
    spread is taken from draws that have no part in the run.
    """
    market = contract.market
    trials = int(np.clip(100_000 // market.operators, 20, 2_000))
    shares = contract.shares / contract.shares.sum()
    drawn = np.random.default_rng(0).choice(len(shares), (trials, market.operators), p=shares)
    terms = np.array([(each.channels, each.price, each.utility) for each in contract.types])
    terms[:, 1:] -= market.costs_each[terms[:, :1].astype(int)]
    terms = terms[drawn]
    fits = terms[..., :1].cumsum(axis=1) <= market.channels
    sold, *gross = (terms * fits).sum(axis=1).T
    spread = max(
        float((each - market.costs[sold.astype(int)]).std())
        / total_tolerance(getattr(contract, name), contract.cost)
        for name, each in zip(TOTALS, gross, strict=True)
    )
    return (_LUCK * spread) ** 2
