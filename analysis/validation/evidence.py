"""What a model's ledger shows since the warm-up, read once for all the checks."""

import math

import numpy as np

from ...agents.behaviours import Logit, Rational
from ...agents.model import SpectrumMarket
from ...agents.records.groups import Group, Measured
from ...agents.run_length.standards import TOTALS, Standards
from .intervals import Estimates


class Evidence:
    """`rows` are those of the result's table. Every operator is in just one of `groups`."""

    def __init__(self, model: SpectrumMarket) -> None:
        self.model = model
        self.ledger = ledger = model.ledger
        self.market = model.plan.markets[0]
        self.words = model.plan.words
        self.rounds = ledger.counted_rounds
        self.by_round = ledger.by_round()
        self.rows = ledger.rows()
        self.groups = [part for row in self.rows for part in row.parts]
        self.pools = list({id(row.pool): row.pool for row in self.rows if row.pool}.values())
        self.choices = sum(group.sums.choices for group in self.groups)
        self.refused = int(sum(group.sums.refused for group in self.groups))
        self.behaviours = set[type]().union(*(group.behaviours for group in self.groups))
        self.timeline = ledger.grouping.timeline  # only where the ledger follows types
        self.played = [each for each in ledger.grouping.played if each.rounds]
        self.planned_sales = self.timeline.planned_sales if self.timeline else {}
        # An informed manager's totals are then judged twice: with the draw's luck, and without.
        self.has_luck = bool(model.plan.open_markets) and model.manager.policy is None

        judged = [*self.groups, *self.pools]
        self.standards = Standards.sharing(
            model.plan,
            utilities=len(judged) + sum(len(row.parts) > 1 for row in self.rows) + 1,
            gains=sum(group.comparisons for group in judged),
            shares=len(judged) + len(self.planned_sales),
            totals=len(TOTALS) * (2 if self.has_luck else 1),
        )

    def realised(self, name: str) -> float:
        """The mean per tick of "revenue" or "welfare"."""
        return self.by_round[name].cumsum().item(-1) / self.rounds

    def predicted(self, name: str) -> float:
        rounds = self.by_round[f"predicted_{name}"]
        return rounds.item(0) + float(np.mean(rounds - rounds[0]))  # exact, if it never changes

    @property
    def own_option_share(self) -> float:
        own = sum(group.sums.own_choices for group in self.groups)
        return own / self.choices if self.choices else 1.0

    @property
    def draws_users(self) -> bool:
        """Whether any operator's payoff depends on the users who come."""
        return any(group.payoff.draws_users for group in self.groups)

    @property
    def expects_sales(self) -> bool:
        return any(group.terms.channels or any(group.own_sizes) for group in self.groups)

    @property
    def recorded_ticks(self) -> float:
        """How many ticks the longest recording has; infinite if users are drawn."""
        stations = self.model.manager, *self.ledger.operators
        lengths = {each.arrivals.dependence.distinct for each in stations} - {math.inf}
        return max(lengths, default=math.inf)


def all_rational(of: Group | Evidence) -> bool:
    return all(issubclass(kind, Rational) for kind in of.behaviours)


def may_learn(of: Group | Evidence) -> bool:
    """Whether a round's choices may depend on the rounds before."""
    return not all(issubclass(kind, Rational | Logit) for kind in of.behaviours)


def prediction_error(record: Measured, independent_ticks: float, z: float) -> Estimates:
    """The size of the gap between a realised figure and its prediction."""
    gap, variance, reach = np.array(
        [[abs(record.error)], [record.variance], [record.high - record.low]]
    )
    return Estimates(gap, variance, reach, independent_ticks, z)
