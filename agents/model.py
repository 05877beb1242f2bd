"""The market as a Mesa model. One step is one trading round."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import mesa
import numpy as np

from ..market.errors import InputError
from ..market.menu import Menu
from ..scenarios.loading import ScenarioSource, load_scenario
from ..scenarios.plan import make_plan
from .behaviours import BEHAVIOURS, BehaviourFactory, Briefing
from .ledger import Ledger, RoundTotals
from .sizing import rounds_to_decide
from .streams import Purpose, Streams
from .traders import Manager, Operator

# Ticks are drawn in blocks, which bounds the memory and has no effect on any result.
BLOCK_TICKS = 1 << 15
_BLOCK_CELLS = 1 << 22  # ticks × stations, where they must all be held at once


class SpectrumMarket(mesa.Model):
    """A manager and its operators, trading round after round.

    Args:
        config: a scenario, or anything that `load_scenario` reads. The attribute `config` is that
            scenario with its length stated: if it had none, enough rounds to reach a verdict.
        rng: the seed, in place of the scenario's own.
        behaviour: your own behaviour class for all operators, or a dict of them by type's load.
        on_users: called with each block of arrivals: an array with a row a tick, and a column for
            the MBS and then for each operator.
    """

    def __init__(
        self,
        config: ScenarioSource = "light-load",
        rng: int | None = None,
        *,
        behaviour: BehaviourFactory | Mapping[float, BehaviourFactory] | None = None,
        on_users: Callable[[np.ndarray], object] | None = None,
    ) -> None:
        scenario = load_scenario(config, None if rng is None else {"run.seed": rng})
        super().__init__(rng=scenario.run.seed)
        self.config, self.plan = scenario, make_plan(scenario)
        streams = Streams(self.plan, scenario.run.seed)
        self.manager = Manager(
            self, self.plan.markets, scenario.contract, scenario.menu, streams.mbs_users()
        )
        self.operators = self._seat_operators(streams, behaviour)
        # Mesa 3.3 numbers agents in a global dict, which would keep every model of a sweep alive.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        self.ledger = Ledger(self.plan)
        self._state_length()
        self.datacollector = mesa.DataCollector(
            {name: partial(_latest, name) for name in RoundTotals._fields}
        )
        self._queue = streams.generator(Purpose.QUEUE)
        self._on_users = on_users
        self._after_block: Callable[[int], object] | None = None

    def step(self) -> None:
        menu = self.manager.post_menu(self.ledger.rounds)
        self._trade(menu)
        self._meet_users(self.config.run.ticks)
        for operator in self.operators:
            operator.settle()

        self._totals = self.ledger.close_round(self.manager, self.operators)
        self.datacollector.collect(self)
        self.running = self.ledger.rounds < self.config.run.rounds

    def run_model(self, progress: Callable[[int], object] | None = None) -> None:
        """Play the remaining rounds. `progress` is told the length of each block of ticks."""
        self._after_block = progress
        while self.running:
            self.step()
        self._after_block = None

    def _state_length(self) -> None:
        run = self.config.run
        rounds = run.rounds
        if not run.is_stated:
            rounds = rounds_to_decide(self.plan, self.manager, self.operators, self.ledger.groups)
        run = run.model_copy(update={"rounds": rounds, "ticks": run.ticks})
        self.config = self.config.model_copy(update={"run": run})
        self.plan = replace(self.plan, scenario=self.config)

    def _trade(self, menu: Menu) -> None:
        """The order matters only with quotas or too few channels, and then it is random."""
        if menu.stock:
            for operator in self._shuffled():
                operator.choose(menu, self.manager.on_offer)
                operator.buy_from(self.manager)
            return
        for operator in self.operators:
            operator.choose(menu, menu)
        fits = sum(each.choice.channels for each in self.operators) <= self.config.mbs.channels
        for operator in self.operators if fits else self._shuffled():
            operator.buy_from(self.manager)

    def _shuffled(self) -> list[Operator]:
        return [self.operators[i] for i in self._queue.permutation(len(self.operators))]

    def _meet_users(self, ticks: int) -> None:
        stride = BLOCK_TICKS
        if self._on_users:
            stride = min(stride, _BLOCK_CELLS // (len(self.operators) + 1))
        for done in range(0, ticks, stride):
            length = min(stride, ticks - done)
            users = [self.manager.meet_users(length).users]
            for number, operator in enumerate(self.operators):
                block = operator.meet_users(length)
                self.ledger.observe(number, block)
                if self._on_users:
                    users.append(block.users)
            if self._on_users:
                self._on_users(np.column_stack(users).astype(np.int64))
            if self._after_block:
                self._after_block(length)

    def _seat_operators(
        self,
        streams: Streams,
        behaviour: BehaviourFactory | Mapping[float, BehaviourFactory] | None,
    ) -> list[Operator]:
        laws = {law.load: law for law in self.plan.markets[0].laws}
        custom = behaviour if isinstance(behaviour, Mapping) else dict.fromkeys(laws, behaviour)
        if strangers := [load for load in custom if load not in laws]:
            raise InputError(f"behaviour names load {strangers[0]!r}; the types are {list(laws)}")
        if not all(make is None or callable(make) for make in custom.values()):
            raise InputError("behaviour takes a class; a name goes in the key operators.behaviour")
        operators = []
        for number, seat in enumerate(self.plan.seats):
            briefing = Briefing(
                laws[seat.load].at(seat.actual_load),
                streams.generator(Purpose.CHOICES, number),
                seat.precision,
                self.config.operators.memory_rounds,
            )
            make = custom.get(seat.load) or BEHAVIOURS[seat.behaviour]
            operators.append(Operator(self, make(briefing), streams.operator_users(number)))
        return operators


def _latest(name: str, model: SpectrumMarket) -> Any:
    return getattr(model._totals, name)
