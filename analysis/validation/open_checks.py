"""The checks where operators or menus change by round. They judge by the option meant for a load.

Each operator's users are set beside what its own load predicts. So the draw of operators is no
noise in a utility or a gain; it is in revenue, in welfare, and in the shares of choices.
"""

import math
from dataclasses import replace
from functools import reduce
from operator import add

import numpy as np

from ...agents.behaviours import Estimator, Logit, Rational
from ...agents.model import SpectrumMarket
from ...agents.open_ledger import OpenLedger
from ...agents.option_records import OptionRecord, rival_in_words
from ...agents.standards import LEAST_JUDGED, TOTALS, Standards, z_for
from ...market.arrivals.dependence import Dependence, correlation_span, recorded_dependence
from ...scenarios.words import counted
from .checks import as_predicted
from .evidence import prediction_error
from .findings import Finding, digits_for
from .intervals import Estimates, half_width, share_interval, student
from .selection import percent, share_finding
from .totals import Noise, judged_total, mbs_noise, width_by_tick
from .type_results import Findings


class OpenExaminer:
    """`pools` are runs of `records` that are judged together, since some of them are rare."""

    def __init__(self, model: SpectrumMarket, ledger: OpenLedger) -> None:
        self._model, self._ledger, config = model, ledger, model.config
        self.records = ledger.by_option
        self.pools = _pools([record.choices for record in self.records])
        self.pooled = [reduce(add, (self.records[i] for i in pool)) for pool in self.pools]
        groups = self.records + [r for r, p in zip(self.pooled, self.pools, strict=True) if p[1:]]
        criteria, pairs = config.validation, sum(np.count_nonzero(g.rivals[0]) for g in groups)
        self.standards = Standards(
            criteria,
            z_utility=z_for(criteria, 0.4, len(groups) + 1),
            z_gain=z_for(criteria, 0.2, int(pairs)),
            z_share=z_for(criteria, 0.2, len(groups)),
            z_total=z_for(criteria, 0.2, len(TOTALS)),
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
        judged = gains.judge(tolerance := self.tolerance(record))
        gain, width, spec = (
            means[judged.index],
            gains.half_widths[judged.index],
            digits_for(tolerance / 10),
        )
        spread = f"+/- {width:{spec}} a tick"
        text = f"would have gained {gain:{spec}} {spread} {rival_in_words(columns[judged.index])}"
        if only_out:
            text = f"earned {-gain:{spec}} {spread} on their own option"
        return Finding(
            judged.verdict,
            f"{_name(record)} {text}{_wrong_belief(record)}",
            judged.more_ticks,
            value=float(means.max()),
            tolerance=tolerance,
            precision=float(width),
            largest_error=float((means + gains.half_widths).max()),
        )

    def mbs_cost(self) -> Finding:
        """Against the cost of the channels that were really sold."""
        ledger, cost = self._ledger, self._ledger.mbs_cost
        buyers = sum(r.choices * self.tolerance(r) for r in self.records if r.channels)
        own = self.standards.utility_tolerance(cost.predicted / cost.ticks)
        ticks = self._model.manager.arrivals.dependence.independent_ticks(cost.ticks)
        tolerance = max(buyers / ledger.counted_rounds, own)
        return as_predicted("the MBS lost", cost, ticks, tolerance, self.standards.z_utility)

    def total(self, name: str) -> Finding:
        """`name` is "revenue" or "welfare"."""
        ledger, noises = self._ledger, [mbs_noise(self._model)]
        if name == "welfare" and (served := ledger.served).ticks:
            size, ticks = ledger.choices / ledger.counted_rounds, self._worth(served.ticks)
            variance = float(prediction_error(served, ticks, 0).variances[0])
            reach = size * served.widest / ticks
            noises.append(Noise(size**2 * variance / ticks, reach, bool(self._model.plan.trace)))
        by_tick, by_round = width_by_tick(noises, self.standards.z_total), self._by_round(name)
        if self._model.plan.trace:  # replays hide a recording's own error from the rounds' spread
            by_round = math.hypot(by_round, by_tick) * bool(by_round)
        most = ledger.dearest * self._model.plan.operators
        return judged_total(self._model, name, by_tick, by_round, most)

    def _by_round(self, name: str) -> float:
        """Zero if nothing but the users can part a round from its prediction.

        An operator is still there k rounds on with chance (1 - 1 / stay)^k, and no figure of a cast
        is more correlated than that (Efron and Stein). Summed over k, that is the `span`.
        """
        ledger, posted = self._ledger, self._ledger.posted.values()
        is_drawn = not ledger.has_policy and any(len(contract.options) > 1 for contract in posted)
        is_foreseen = self.are_rational and not any(record.mistaken for record in self.records)
        if is_foreseen and not is_drawn and (ledger.has_policy or name == "revenue"):
            return 0.0
        if all(len(contract.menu) == 1 for contract in posted) and not ledger.dearest:
            return 0.0
        errors = (self._rounds[name] - self._rounds[f"predicted_{name}"]).to_numpy()
        span = max(self._span, correlation_span(errors)) if self._may_learn else self._span
        if (worth := len(errors) / span) < 2:
            return math.inf
        reach = max([ledger.dearest, *(r.utilities / r.choices for r in self.records)])
        critical = student(self.standards.z_total, int(worth))
        return float(half_width(float(errors.var()) / (worth - 1), reach / worth, critical))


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
