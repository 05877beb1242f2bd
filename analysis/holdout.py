"""A menu fitted to the earlier part of a trace, and the Poisson menu, each tried on both parts.

The figures are means over the recorded ticks. No law enters them, so they need no simulation.
"""

import weakref
from collections import Counter
from dataclasses import asdict, astuple, dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from ..market.contract import Contract
from ..market.laws import Law, Observed, Poisson
from ..market.menu import STAY_OUT, Option
from ..market.payoffs import Payoff
from ..market.solver import best_contract
from ..market.words import Words
from ..scenarios.planning.beliefs import believed_markets
from ..scenarios.planning.own_menu import given_contract
from ..scenarios.planning.plan import Plan
from ..scenarios.tables.traces import Trace
from .tables import Table

_QUEUES = 200  # random orders of arrival, where the order decides who is served
_ARRIVALS = 20_000  # in all those queues together


@dataclass(frozen=True)
class Yield:
    """Per tick. `profit` is that of all operators together."""

    revenue: float
    welfare: float
    profit: float


@dataclass(frozen=True)
class Trial:
    """One menu on one part of the trace.

    `as_planned`: operators choose by the law that the menu was designed for, as they do in a run.
    `informed`: they know this part's counts, and choose what is best on them.
    """

    menu: str
    part: str
    predicted: Yield
    as_planned: Yield
    informed: Yield


@dataclass(frozen=True)
class Holdout:
    trials: tuple[Trial, ...]  # each menu on the earlier part, and then on the later
    knife_edge: bool  # prices leave no margin
    words: Words

    @classmethod
    def of(cls, plan: Plan) -> Self | None:
        scenario, recording = plan.scenario, plan.recording
        if not (recording and scenario.demand.holdout):
            return None
        menus: dict[str, list[Contract]] = {}
        for name, known in (("fitted", True), ("poisson", False)):
            demand = scenario.demand.model_copy(update={"known": known})
            believer = scenario.model_copy(update={"demand": demand})
            markets = believed_markets(believer, plan.seats, recording.known)
            solved = {m: best_contract(m, scenario.contract.goal) for m in set(markets)}
            menus[name] = [solved[market] for market in markets]
        if scenario.menu:
            menus["given"] = [given_contract(market, scenario.menu) for market in plan.markets]
        parts = {"earlier": recording.known, "later": recording.replayed}
        return cls(
            tuple(
                _trial(plan, name, cycle, part, counts)
                for name, cycle in menus.items()
                for part, counts in parts.items()
            ),
            not scenario.contract.margin,
            plan.words,
        )

    def to_list(self) -> list[dict[str, Any]]:
        return [asdict(trial) for trial in self.trials]

    def table(self) -> Table:
        rows, words = [], self.words
        for name, (earlier, later) in self._by_menu().items():
            for where, money, informed in (
                ("as predicted", earlier.predicted, None),
                ("on the earlier part", earlier.as_planned, earlier.informed),
                ("on the later part", later.as_planned, later.informed),
            ):
                cells = [words.money(value, 2) for value in astuple(money)]
                cells.append(words.money(informed.revenue, 2) if informed else "-")
                rows.append([name, where, *cells])
        caption = f"Menus designed on the earlier part of the trace, in {words.unit}"
        headers = ["menu", "", words.revenue, "welfare", "operators' profit"]
        headers.append(f"{words.revenue} if informed")
        return Table(caption, headers, rows)

    @property
    def finding(self) -> str:
        """What the paper's assumption costs on the part that the manager never saw."""
        fitted, poisson = (self._by_menu()[name][1] for name in ("fitted", "Poisson"))

        money = partial(self.words.money, digits=2)

        def outcome(trial: Trial) -> str:
            return (
                f"a welfare of {money(trial.as_planned.welfare)} where it predicts "
                f"{money(trial.predicted.welfare)}, and leaves the operators a profit of "
                f"{money(trial.as_planned.profit)}"
            )

        return (
            f"On the later part, the Poisson menu yields {outcome(poisson)}. The menu fitted to "
            f"the earlier counts yields {outcome(fitted)}. If the operators were informed of "
            f"their later counts, and chose by them, {self.words.revenue} would be "
            f"{money(poisson.informed.revenue)} with the Poisson menu and "
            f"{money(fitted.informed.revenue)} with the fitted one"
        ) + (
            ". Without a contract.margin, a slight change in demand can turn a buyer away."
            if self.knife_edge
            else "."
        )

    def _by_menu(self) -> dict[str, tuple[Trial, Trial]]:
        pairs = zip(self.trials[::2], self.trials[1::2], strict=True)
        return {pair[0].menu.replace("poisson", "Poisson"): pair for pair in pairs}


_latest: list[tuple[weakref.ref[Plan], Holdout | None]] = []


def holdout_of(plan: Plan) -> Holdout | None:
    """Worked out once a plan, since a command's tables, notes and JSON each ask for it."""
    if plan.open_markets:  # its trials are of a fixed population
        return None
    for owner, holdout in _latest:
        if owner() is plan:
            return holdout
    holdout = Holdout.of(plan)
    _latest[:] = [(weakref.ref(plan), holdout)]
    return holdout


def _trial(plan: Plan, menu: str, cycle: list[Contract], part: str, counts: Trace) -> Trial:
    laws = {name: Observed.of(float(c.mean()), c) for name, c in counts.columns.items()}
    mbs, figures = counts.find("mbs"), []
    for contract, rounds in Counter(cycle).items():
        payoffs = contract.market.payoffs
        beliefs = [payoffs[plan.type_of(seat)].at(seat.actual_load) for seat in plan.seats]
        real = [payoffs[plan.type_of(s)].meeting(laws[s.column or ""]) for s in plan.seats]
        station = laws[mbs] if mbs else Poisson(contract.market.mbs.load)
        earned = [_earnings(contract, guides, real, station) for guides in (beliefs, real)]
        figures += [np.array(earned)] * rounds
    planned, informed = (Yield(*each) for each in np.mean(figures, axis=0).tolist())
    revenue, welfare = np.mean([(c.revenue, c.welfare) for c in cycle], axis=0).tolist()
    return Trial(menu, part, Yield(revenue, welfare, welfare - revenue), planned, informed)


def _earnings(contract: Contract, guides: list[Payoff], real: list[Payoff], mbs: Law) -> np.ndarray:
    """Revenue, welfare and profit, if operators choose by one law but meet another."""
    menu, market = contract.menu, replace(contract.market, mbs=mbs)
    worth = {payoff: payoff.utilities(menu[-1].channels) for payoff in set(real)}
    best = {payoff: menu.best(payoff) for payoff in set(guides)}
    wishes, utilities = [best[payoff] for payoff in guides], [worth[payoff] for payoff in real]

    def fits(channels: int, payments: float) -> bool:
        return channels <= market.channels and market.affords(payments)

    all_fit = fits(sum(wish.channels for wish in wishes), sum(wish.price for wish in wishes))
    queues = 1 if all_fit and not menu.stock else min(_QUEUES, _ARRIVALS // len(real) + 1)
    generator, totals = np.random.default_rng(0), np.zeros(3)
    for _ in range(queues):
        on_offer, sales, sold, paid, utility = menu, Counter[Option](), 0, 0.0, 0.0
        for at in generator.permutation(len(real)).tolist():
            option = wishes[at] if wishes[at] in on_offer.places else on_offer.best(guides[at])
            if not fits(sold + option.channels, paid + option.price):
                option = STAY_OUT
            sales[option] += 1
            if sales[option] == menu.stock.get(option):
                on_offer = on_offer.without(option)
            sold, paid = sold + option.channels, paid + option.price
            utility += utilities[at][option.channels]
        cost = market.costs[sold] + sum(n * market.costs_each[w] for (w, _), n in sales.items())
        totals += paid - cost, utility - cost, utility - paid
    return totals / queues
