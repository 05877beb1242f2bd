"""The checks where operators or menus change by round. They judge by the option meant for a load.

Each operator's users are set beside what its own load predicts. So the draw of operators is no
noise in a utility or a gain. Revenue and welfare are set beside what each round's own operators
should have brought, whose mean is the expectation: that cancels most of the luck of the draw.
"""

import math
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from ...agents.behaviours import Estimator, Logit, Rational
from ...agents.model import SpectrumMarket
from ...agents.records.open_ledger import OpenLedger
from ...agents.records.option_records import OptionRecord, rival_in_words
from ...agents.run_length.standards import FEWEST_CASTS, LEAST_JUDGED, TOTALS, Standards
from ...market.arrivals.dependence import Dependence, correlation_span, recorded_dependence
from ...scenarios.words import counted
from ..inputs import wrong_law
from .checks import as_predicted, no_gain
from .evidence import prediction_error
from .findings import Finding
from .intervals import Estimates, half_width, share_interval, student
from .selection import percent, share_finding
from .totals import Noise, judged_total, mbs_noise, width_by_tick
from .type_results import Findings

_MANY_CASTS = 200


class OpenExaminer:
    """`pools` are runs of `records` that are judged together, since some of them are rare."""

    def __init__(self, model: SpectrumMarket, ledger: OpenLedger) -> None:
        self._model, self._ledger, config = model, ledger, model.config
        self.records = ledger.by_option
        self.pools = _pools([record.choices for record in self.records])
        self.pooled = [reduce(add, (self.records[i] for i in pool)) for pool in self.pools]
        groups = self.records + [r for r, p in zip(self.pooled, self.pools, strict=True) if p[1:]]
        pairs = int(sum(np.count_nonzero(group.rivals[0]) for group in groups))
        # An informed manager's totals have two intervals each: with the draw's luck, and without.
        totals = len(TOTALS) * (1 if ledger.has_policy else 2)
        self.standards = Standards.sharing(
            config.validation, len(groups) + 1, pairs, len(groups), totals
        )
        self._rounds = ledger.by_round().iloc[config.run.warmup_rounds :]
        self._span = config.population.span if config.population else 1.0
        self.are_rational = all(issubclass(kind, Rational) for kind in ledger.behaviours)
        self._may_learn = not all(issubclass(kind, Rational | Logit) for kind in ledger.behaviours)
        self._choice_span = self._span_of_choices()
        self._dependences = [model.manager.arrivals.dependence]
        if trace := model.plan.trace:
            columns = {seat.column for seat in model.plan.seats if seat.column}
            # An operator replays only parts of a recording, so its cycles do not cancel.
            self._dependences = [
                replace(recorded_dependence(trace.columns[name]), even_span=math.inf)
                for name in columns
            ] or [Dependence()]

    def findings(self, record: OptionRecord) -> Findings:
        gains = self._gain(record, only_out=False), self._gain(record, only_out=True)
        return Findings(self._selection(record), self._utility(record), *gains)

    def _worth(self, ticks: float) -> float:
        stations = max(1, self._model.plan.operators)
        return min(each.independent_ticks(ticks, stations) for each in self._dependences)

    def tolerance(self, record: OptionRecord) -> float:
        return self.standards.utility_tolerance(record.utilities / record.choices)

    def _span_of_choices(self) -> float:
        """An operator keeps its load while it stays, and one that learns keeps its errors too."""
        if not self._may_learn:
            return self._span
        config, rounds = self._model.config, self._ledger.counted_rounds
        span = max(self._span, correlation_span(self._rounds["own_option_share"].to_numpy()))
        if not config.population and any(issubclass(k, Estimator) for k in self._ledger.behaviours):
            span = max(span, config.operators.memory_rounds or rounds)
        return span

    def _selection(self, record: OptionRecord) -> Finding:
        """A refused order is no slip: predictions allow for refusals."""
        share, rounds = record.own_choices / record.choices, self._ledger.counted_rounds
        interval = share, share
        if not self.are_rational or (record.mistaken and self._model.config.population):
            trials = record.choices / min(self._choice_span, rounds)
            interval = share_interval(share, trials, self.standards.z_share)
        text = (
            f"{_name(record)} took their own option in {percent(share, interval)} of their rounds"
        )
        least = self._model.config.validation.min_own_share
        found = share_finding(text + _wrong_belief(record), share, interval, least)
        return replace(found, interval=interval)

    def _utility(self, record: OptionRecord) -> Finding:
        if not (own := record.own).ticks:
            return Finding("inconclusive", f"{_name(record)} never held their own option")
        terms = self._worth(own.ticks), self.tolerance(record), self.standards.z_utility
        return as_predicted(f"{_name(record)} served", own, *terms, _wrong_belief(record))

    def _gain(self, record: OptionRecord, only_out: bool) -> Finding:
        columns = np.flatnonzero(record.rivals[0, : 1 if only_out else None])
        if not len(columns):
            return Finding("pass", value=0.0)
        ticks, sums, squares, widths = record.rivals[:, columns]
        # Rivals were on the menu for different numbers of ticks, so each is scaled to the most.
        worth = np.array([self._worth(each) for each in ticks.tolist()])
        means, scale = sums / ticks, worth.max() / worth
        variances, z = squares / ticks - means**2, self.standards.z_gain
        gains = Estimates(means, variances * scale, widths * scale, worth.max(), z)
        tolerances = np.full(len(columns), self.tolerance(record))
        words = "on their own option" if only_out else lambda i: rival_in_words(columns.item(i))
        return no_gain(_name(record), gains, tolerances, words, _wrong_belief(record))

    def mbs_cost(self) -> Finding:
        """Against the cost of the channels that were really sold."""
        cost, rounds = self._ledger.mbs_cost, self._ledger.counted_rounds
        buyers = [(r.choices / rounds, r.utilities / r.choices) for r in self.records if r.channels]
        tolerance = self.standards.cost_tolerance(buyers, cost.predicted / cost.ticks)
        ticks = self._model.manager.arrivals.dependence.independent_ticks(cost.ticks)
        return as_predicted("the MBS lost", cost, ticks, tolerance, self.standards.z_utility)

    def total(self, name: str) -> Finding:
        """`name` is "revenue" or "welfare". The interval is of the long-run mean, luck and all."""
        model, ledger, by_tick = self._model, self._ledger, self._by_tick(name)
        most = ledger.dearest * model.plan.operators
        errors = (self._rounds[name] - self._rounds[f"predicted_{name}"]).to_numpy()
        span = self._span
        if self._may_learn:
            span = max(span if ledger.has_policy else self._choice_span, correlation_span(errors))
        # What one operator of a kind not yet seen, or one slip, could do to a round.
        reach = max([ledger.dearest, *(r.utilities / r.choices for r in self.records)])

        def by_round(variance: float) -> float:
            """An operator is still there k rounds on with chance (1 - 1 / stay)^k, and no figure of
            a cast is more correlated than that (Efron and Stein). Over all k, that is the span."""
            if (worth := len(errors) / span) < 2:
                return math.inf
            critical = student(self.standards.z_total, int(worth))
            width = float(half_width(variance / (worth - 1), reach / worth, critical))
            # Replays hide a recording's own error from the rounds' spread.
            return math.hypot(width, by_tick) if model.plan.trace else width

        if not self._rounds_differ():
            return judged_total(model, name, by_tick, 0.0, most)
        plain = judged_total(model, name, by_tick, by_round(float(errors.var())), most)
        if len(errors) < 2 * span:  # too few to show any spread
            casts = FEWEST_CASTS if self._are_foreseen else _MANY_CASTS
            return replace(plain, more_ticks=casts * span / len(errors))
        assert plain.interval
        is_by_chance = plain.interval[0] <= ledger.predicted(name) <= plain.interval[1]
        if ledger.has_policy or plain.verdict != "inconclusive":
            return plain
        width = by_round(ledger.gaps.variance(name))
        if self._are_foreseen and not wrong_law(model.config):
            width = 0.0  # the gaps owe nothing to who was drawn, and only the users are noise
        paired = judged_total(model, name, by_tick, width, most, ledger.gaps.mean(name))
        # If luck cannot explain the rest of the gap, the draw itself may be at fault.
        if paired.verdict == "pass" and not is_by_chance:
            return plain
        if paired.verdict == "pass" and plain.is_vacuous:  # too few casts to have tested the draw
            return replace(plain, more_ticks=max(2.0, FEWEST_CASTS * span / len(errors)))
        return replace(paired, interval=plain.interval)

    def _by_tick(self, name: str) -> float:
        ledger, noises = self._ledger, [mbs_noise(self._model)]
        if name == "welfare" and (served := ledger.served).ticks:
            size, ticks = ledger.choices / ledger.counted_rounds, self._worth(served.ticks)
            variance = float(prediction_error(served, ticks, 0).variances[0])
            reach = size * served.widest / ticks
            noises.append(Noise(size**2 * variance / ticks, reach, bool(self._model.plan.trace)))
        return width_by_tick(noises, self.standards.z_total)

    @property
    def _are_foreseen(self) -> bool:
        """Whether all who may come take the option that is meant for them."""
        seats = self._model.plan.seats
        if self._ledger.has_policy:  # it believes in no types, so it is wrong about none
            return self.are_rational
        is_usual = all(s.actual_load == s.load and s.behaviour == "rational" for s in seats)
        return self.are_rational and is_usual

    def _rounds_differ(self) -> bool:
        """Whether anything but the users can part a round from its prediction."""
        ledger, posted = self._ledger, self._ledger.posted.values()
        if all(len(contract.menu) == 1 for contract in posted) and not ledger.dearest:
            return False
        return not (self._are_foreseen and ledger.has_policy)


def _pools(choices: list[int]) -> list[list[int]]:
    """They depend on who was drawn, and on no user or choice, so they bias no interval."""
    pools, least, so_far = [[]], LEAST_JUDGED * sum(choices), 0
    for place, count in enumerate(choices):
        if so_far >= least:
            pools, so_far = [*pools, []], 0
        pools[-1].append(place)
        so_far += count
    if so_far < least and pools[1:]:
        pools[-2:] = [pools[-2] + pools[-1]]
    return pools if choices else []


def _name(record: OptionRecord) -> str:
    if not record.channels:
        return "operators meant to stay out"
    size, rest = divmod(record.channels, record.choices)
    size = (
        f"about {record.channels / record.choices:.1f} channels"
        if rest
        else counted(size, "channel")
    )
    return f"operators meant for {size}"


def _wrong_belief(record: OptionRecord) -> str:
    if not record.mistaken:
        return ""
    believed, actual = next(iter(record.mistaken.items()))
    return f" (some have an actual load of {actual:g}, not the {believed:g} believed)"
