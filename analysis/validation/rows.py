"""The first four checks for each group, and the table's row for each type.

In an open market, or under a policy, a group is all the operators for whom one option was meant.
Each operator's users are compared with what its own load predicts, so the draw adds no noise. An
option that is meant for under 5% of the operators is judged in a pool with its neighbours.
"""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from ...agents.records.groups import Group, ResultRow
from ...market.menu import Option
from .checks import incentives_and_rationality, realised_utility
from .evidence import Evidence
from .findings import Finding
from .intervals import Verdict, worst
from .results import TypeResult
from .scope import CHECKS, cannot_fail
from .selection import self_selection


class Findings(NamedTuple):
    """What the first four checks found of one group."""

    selection: Finding
    utility: Finding
    incentives: Finding
    rationality: Finding


def _examined(group: Group, evidence: Evidence) -> Findings:
    return Findings(
        self_selection(group, evidence),
        realised_utility(group, evidence.standards),
        *incentives_and_rationality(group, evidence.standards),
    )


def judge_rows(evidence: Evidence) -> tuple[list[TypeResult], list[tuple[Group, Findings]]]:
    """The table's rows, and the findings that count.

    A rare group takes its pool's verdict, unless it fails even on its own.
    """
    types, judged, of_pool = [], [], {}
    for row in evidence.rows:
        counted = found = [_examined(part, evidence) for part in row.parts]
        if not row.pool:
            judged += zip(row.parts, found, strict=True)
        else:
            if id(row.pool) not in of_pool:
                of_pool[id(row.pool)] = _examined(row.pool, evidence)
                judged.append((row.pool, of_pool[id(row.pool)]))
            pairs = zip(found[0], of_pool[id(row.pool)], strict=True)
            counted = [Findings(*(own if own.verdict == "fail" else pool for own, pool in pairs))]
            if counted[0] != of_pool[id(row.pool)]:
                judged.append((row.whole, counted[0]))
        types.append(_type_result(row, found, counted, evidence))
    return types, judged


def _type_result(
    row: ResultRow, found: Sequence[Findings], counted: Sequence[Findings], evidence: Evidence
) -> TypeResult:
    """The figures are for the row as a whole; the gain and the verdict are its worst part's."""
    group, standards = row.whole, evidence.standards
    utility = found[0].utility
    low, high = found[0].selection.interval or (0.0, 1.0)
    if found[1:]:
        utility = realised_utility(group, standards)
        intervals = [each.selection.interval or (0.0, 1.0) for each in found]
        weights = [part.sums.choices for part in row.parts]
        low, high = (fmean(ends, weights) for ends in zip(*intervals, strict=True))
    return TypeResult(
        load=group.terms.load,
        count=group.terms.operators,
        channels=group.terms.channels,
        price=group.terms.price,
        own_option_share=group.own_option_share,
        own_option_interval=(low, high),
        predicted_utility=group.terms.utility_when_held,
        realised_utility=utility.value,
        utility_interval=utility.interval,
        tolerance=standards.utility_tolerance(group.terms.utility),
        realised_profit=group.sums.worth / group.ticks - group.sums.paid / group.sums.choices,
        best_deviation_gain=max(each.incentives.value or 0.0 for each in found),
        decided_by_tie=group.is_tied,
        verdict=_verdict(counted, evidence),
        label=group.short_name,
        numbers=_numbers(group),
    )


def _numbers(group: Group) -> dict[str, float]:
    """Those of its own that all its operators share, and its option as the scenario states it."""
    first, *others = (payoff.numbers.items() for payoff in group.payoffs)
    shared = {
        name: number for name, number in first if all((name, number) in each for each in others)
    }
    return shared | group.words.extras(Option(group.terms.channels, group.terms.price))  # pyright: ignore


def _verdict(counted: Sequence[Findings], evidence: Evidence) -> Verdict:
    idle = cannot_fail(evidence)
    pairs = (pair for each in counted for pair in zip(CHECKS, each, strict=False))
    return worst(
        found.verdict for name, found in pairs if name not in idle or found.verdict == "fail"
    )
