"""The market as a Mesa model. One step is one trading round."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import mesa
import numpy as np

from ..scenarios.planning.plan import Plan, make_plan
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from ..scenarios.schema.scenario import Scenario
from .manager import Manager
from .mesa_support.collector import RoundCollector
from .mesa_support.guards import GuardedModel, guarded, read_only
from .mesa_support.seeds import Seed, with_seed
from .operator import Operator
from .policies import PolicyFactory, new_policy
from .population import Behaviours, Population
from .records.history import RoundTotals
from .records.ledger import Ledger
from .run_length.needs import length_to_decide
from .streams import Purpose, Streams
from .ticks import Ticks
from .trading import TradingFloor


class SpectrumMarket(GuardedModel):
    """A manager and its operators, trading round after round.

    Args:
        config: a scenario, or anything that `load_scenario` reads.
        rng: a seed to use in place of the scenario's, or a NumPy Generator to draw one from.
        behaviour: your own `Behaviour` class for all operators, or a dict from a type's load to
            the class for that type.
        policy: your own `Policy` class, for a manager who does not know the loads.
        on_users: a function that is called with the users of each block of ticks. It gets an array
            with a row for each tick, and a column for the base station and then for each operator.
            If it raises an error, the run pauses, and `run_model` can continue it.
        kwargs: scenario keys to change, such as `**{"mbs.load": 50}`. So any key can be a
            parameter of `mesa.batch_run` or SolaraViz.

    Attributes:
        config: the scenario. If it stated no length, it now has one that should reach a verdict.
        manager: the manager, with its present `contract` and its `policy`.
        operators: the operators who are present. Each has its actual `load`. From the latest round
            it has its `choice`, its `outcome`, the `channels` that it held, its total `users` and
            `served`, and its `profit` per tick. You may set its `behaviour`, or call `remove()`.
        datacollector: a Mesa DataCollector with each round's totals. You may replace it.
    """

    config: Scenario = read_only("config")
    plan: Plan = read_only("plan")
    manager: Manager = read_only("manager")
    operators: list[Operator]
    population: Population
    ledger: Ledger

    def __init__(
        self,
        config: ScenarioSource = "light-load",
        rng: Seed | None = None,
        *,
        behaviour: Behaviours = None,
        policy: PolicyFactory | None = None,
        on_users: Callable[[np.ndarray], object] | None = None,
        **kwargs: Any,  # SolaraViz knows them by this name
    ) -> None:
        scenario = load_scenario(config, with_seed(rng, kwargs))
        super().__init__(scenario.run.seed)
        plan = make_plan(scenario)
        streams = Streams(plan, scenario.run.seed)
        with self.seating():
            self._manager = Manager.of(self, plan, streams, new_policy(policy, plan, streams))
            self.population = Population(self, streams, behaviour)

        # How long a run must be depends on the menu, and on how these operators choose.
        length = length_to_decide(plan, self.manager, self.population.present)
        self._config = _with_length(scenario, *length)
        self._plan = streams.plan = replace(plan, scenario=self.config)

        is_steady = plan.is_steady(self.manager.policy)
        self._floor = TradingFloor(self, streams.generator(Purpose.QUEUE), is_steady)
        self._ticks = Ticks(self, is_steady)
        self.on_users = on_users
        self.ledger = Ledger(self.plan, self.population.present, self.manager.policy)
        self.datacollector: mesa.DataCollector = RoundCollector(
            self.ledger.history, RoundTotals._fields
        )

    @guarded  # so that the model survives Ctrl-C, and edits between rounds
    def step(self) -> None:
        """Play one trading round."""
        rounds_done = self.ledger.rounds
        operators = self.population.turn_over(rounds_done)  # in the paper, nobody comes or goes
        menu = self.manager.post_menu(rounds_done)
        trades = self._floor.trade(menu, operators)  # each orders an option, and the manager sells
        at_mbs, at_uavs = self._ticks.meet_users(trades)  # a fresh draw in every tick
        self.manager.settle(at_mbs)  # its cost is the users that it could not serve
        self.ledger.record(self.manager, trades, at_uavs)  # the round now counts as played
        self.population.learn(trades, at_uavs)
        self.manager.learn(trades.orders)
        if self.ledger.rounds >= self.config.run.rounds:
            self.running = False
        self.datacollector.collect(self)

    def as_played(self) -> Scenario:
        """The scenario, with as many rounds as have been played."""
        return _with_length(self.config, self.ledger.rounds, self.config.run.ticks)


def _with_length(scenario: Scenario, rounds: int, ticks: int) -> Scenario:
    run = scenario.run.model_copy(update={"rounds": rounds, "ticks": ticks})
    return scenario.model_copy(update={"run": run})
