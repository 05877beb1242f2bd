"""What else a reader should know of a run, beyond its checks."""

from dataclasses import replace
from functools import lru_cache
from statistics import fmean

import numpy as np

from ...agents.behaviours import Estimator
from ...agents.model import SpectrumMarket
from ...agents.policies import Learning
from ...agents.run_length.standards import TOTALS
from ...market.solver import best_contract
from ...scenarios.words import counted, listed
from ..inputs import input_notes
from .evidence import Evidence, all_rational
from .margins import logit_theory

_MOST_NAMED = 10  # types
_TOO_MANY_ABOVE = 0.005  # of the operators


def run_notes(evidence: Evidence) -> list[str]:
    model, ledger, words = evidence.model, evidence.ledger, evidence.words
    notes = _policy_notes(evidence) if ledger.informed else []
    if evidence.has_luck and evidence.expects_sales:
        revenue, welfare = (evidence.realised(name) - ledger.gap(name)[0] for name in TOTALS)
        notes.append(
            "Operators are drawn at random, and the table predicts the totals for an average draw. "
            f"Those who came in this run should have brought a {words.revenue} of "
            f"{words.money(revenue, 3)} and a welfare of {words.money(welfare, 3)}. The intervals "
            "allow for the luck of the draw."
        )
    if not ledger.follows_types:
        pooled = " A small group is judged together with its neighbours."
        notes.append(
            "Each row groups the operators for whom the same option was meant, and gives their "
            f"mean load and their mean number per round.{pooled if evidence.pools else ''}"
        )
    if (best := optimal_revenue(evidence)) is not None:
        earned = evidence.realised("revenue")
        share = f", or {earned / best:.1%} of that" if best > 1e-9 * evidence.market.scale else ""
        notes.insert(
            0,
            f"The best menu should earn a {words.revenue} of {words.money(best, 3)} per tick. "
            f"Yours earned {words.money(earned, 3)}{share}.",
        )
    notes += _choice_notes(evidence)
    if len(ledger.posted) > 1:
        notes.append(
            f"The base station had {len(ledger.posted)} different loads, and each one's menu was "
            "checked. The channels, prices and utilities shown are means over the rounds."
        )
    if model.config.population and any(issubclass(k, Estimator) for k in evidence.behaviours):
        notes.append("An estimator counts its users for one round before it enters the market.")
    of_inputs = input_notes(model.plan, list(ledger.posted.values()))
    return [*notes, *logit_theory(evidence), *unrepeatable(model), *of_inputs]


def _choice_notes(evidence: Evidence) -> list[str]:
    """On ties, lotteries and refusals."""
    model, posted, notes = evidence.model, evidence.ledger.posted.values(), []
    if tied := [row.whole.short_name for row in evidence.rows if row.whole.is_tied]:
        who = f"type{'s' * (len(tied) > 1)} {listed(tied)} (marked *)"
        if len(tied) > _MOST_NAMED or any(" " in name or not name for name in tied):
            who = f"the {counted(len(tied), 'type')} marked *"
        larger = "more channels" if evidence.words.in_channels else "the larger quantity"
        # Where only quotas part the types, a margin by itself may leave nothing to sell.
        proviso = ", with contract.rationing = true," * any(each.menu.stock for each in posted)
        notes.append(
            f"Two options are equally good for {who}. In a tie, an operator takes {larger}. "
            f"Set a contract.margin{proviso} to make its own option strictly better."
        )
    contracts = [each.contract for each in evidence.played]
    if drawn := sorted({t for c in contracts for lottery in c.lotteries for t in lottery.types}):
        names = [str(model.plan.markets[0].types[t]) for t in drawn]
        notes.append(
            f"A lottery decides what is left for type{'s' * (len(drawn) > 1)} {listed(names)}. "
            "Any option that such a type may end up with counts as its own, and its row gives "
            "means over those that it took."
        )
    if evidence.refused:
        then = "chooses again from what still fits, and is judged by its first choice"
        if evidence.ledger.follows_types:
            then = "gets nothing and pays nothing, and the checks allow for that"
        notes.append(
            f"The {evidence.words.limit} ran out, and the manager refused "
            f"{counted(evidence.refused, 'order')}. A refused operator {then}."
        )
    notes += [
        f"Asked to choose again from a smaller menu, {name} raised {error}, and so stayed out."
        for name, error in model.population.second_choice_errors.items()
    ]
    return notes


def optimal_revenue(evidence: Evidence) -> float | None:
    """Beside a menu of one's own: what the best one should earn in the same rounds."""
    model, played = evidence.model, evidence.ledger.rounds
    if not model.config.menu:
        return None
    goal, markets = replace(model.config.contract.goal, objective="revenue"), model.plan.problems
    may_ration = evidence.market.counts_users and not model.plan.open_markets
    if model.manager.contract.menu.stock and may_ration:
        goal = replace(goal, rationing=True)  # it may use quotas too
    rounds = np.bincount(np.arange(played - evidence.rounds, played) % len(markets)).tolist()
    return fmean(
        [_best(markets[i], goal).revenue if n else 0 for i, n in enumerate(rounds)], rounds
    )


_best = lru_cache(maxsize=32)(best_contract)  # replications share it


def informed_total(evidence: Evidence, name: str) -> float | None:
    """Beside a policy: the revenue or the welfare that an informed manager expects."""
    ledger = evidence.ledger
    if not ledger.informed:
        return None
    rounds = range(ledger.rounds - evidence.rounds, ledger.rounds)
    return fmean(getattr(ledger.informed.contract(each), name) for each in rounds)


def _policy_notes(evidence: Evidence) -> list[str]:
    model, plan, played = evidence.model, evidence.model.plan, evidence.ledger.rounds
    name = model.config.contract.objective
    note = (
        "An informed manager, who knows what loads to expect, would expect "
        f"a {name} of {informed_total(evidence, name):.3f} per tick."
    )
    late = min(played - played // 2, evidence.rounds)
    whole, lately = (_share_of_informed(evidence, name, n) for n in (evidence.rounds, late))
    if whole is not None and lately is not None:
        note += f" This manager earned {whole:.1%} of what the informed one would have earned"
        note += " from the same operators"
        note += "" if all_rational(evidence) else " choosing rationally"
        note += f" ({evidence.by_round[f'informed_menu_{name}'].mean():.3f})"
        if late < evidence.rounds:
            note += f", and {lately:.1%} from round {played - late + 1:,} on"
        note += "."
    notes = [
        f"{note} The verdict does not depend on this.",
        "The predictions and intervals are conditional: they hold only for this run's menus and "
        "operators. With another seed, the totals may differ by far more. To compare managers, run "
        "each on several seeds with `uavmarket sweep`.",
    ]
    most = model.config.manager.max_load
    if plan.seats or not plan.open_markets:
        above = sum(seat.actual_load > most for seat in plan.seats) / max(1, len(plan.seats))
    else:
        above = float(plan.open_markets[0].population.share_from(most))
    if isinstance(model.manager.policy, Learning) and above > _TOO_MANY_ABOVE:
        notes.append(
            f"{above:.1%} of the operators have loads above the manager.max_load of {most:g}. The "
            "manager takes them to have just that load, which costs it revenue. Raise max_load."
        )
    if plan.trace and model.config.demand.known:
        notes.append(
            "With demand.known, the operators and the informed manager know each column's "
            "distribution. This manager is told only of Poisson demand, so it misreads the orders "
            "of bursty sites, and may never catch up."
        )
    return notes


def _share_of_informed(evidence: Evidence, name: str, rounds: int) -> float | None:
    """The total of the last `rounds`, over the informed menu's from the same operators."""
    informed = evidence.by_round[f"informed_menu_{name}"][-rounds:].sum()
    return evidence.by_round[name][-rounds:].sum() / informed if informed > 1e-9 else None


def unrepeatable(model: SpectrumMarket) -> list[str]:
    """A warning for each thing done from Python, without which the scenario gives another run."""
    ledger, notes, policy = model.ledger, [], model.manager.policy
    is_named = type(policy) is Learning and model.config.manager.policy == "learning"
    if policy is not None and not is_named:
        notes.append(
            f"Policy given in Python, which the scenario alone will not repeat: "
            f"{type(policy).__name__}."
        )
    present = {type(each.behaviour).__name__ for each in ledger.operators if each.is_customised}
    if names := ledger.given_in_python | present:
        notes.append(
            "Behaviour given in Python, which the scenario alone will not repeat: "
            f"{listed(sorted(names))}."
        )
    if replaced := model.population.replaced:
        notes.append(
            "Removed in Python, which the scenario alone will not repeat: "
            f"{counted(replaced, 'operator')}, whose places newcomers took."
        )
    elif gone := [str(number + 1) for number in ledger.departed]:
        notes.append(
            f"Removed in Python, which the scenario alone will not repeat: "
            f"operator{'s' * (len(gone) > 1)} {listed(gone)}. "
            f"{'The menu stayed as posted' if policy is None else 'The policy was not told'}, "
            "and each round's prediction is for those who were present."
        )
    return notes
