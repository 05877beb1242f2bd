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
        config: a scenario, or anything that `load_scenario` reads. The attribute `config` is that
            scenario with its length stated: if it had none, enough rounds to reach a verdict.
        rng: the seed, in place of the scenario's own; or a NumPy Generator to draw one from.
        behaviour: your own behaviour class for all operators, or a dict of them by type's load.
        policy: your own class for a manager who does not know the loads.
        on_users: called with each block of arrivals: an array with a row for each tick, and a
            column for the MBS and then for each operator.
        kwargs: keys of the scenario to override, such as `**{"mbs.load": 50}`.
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

    @guarded  # so that Ctrl-C, or an edit between rounds, leaves the model whole
    def step(self) -> None:
        """Play one trading round."""
        rounds_done = self.ledger.rounds
        operators = self.population.turn_over(rounds_done)  # in the paper, nobody comes or goes
        menu = self.manager.post_menu(rounds_done)
        trades = self._floor.trade(menu, operators)  # each orders an option, and the manager sells
        at_mbs, at_uavs = self._ticks.meet_users(trades)  # a fresh draw in every tick
        self.manager.settle(at_mbs)  # its cost is the users that it could not serve
        self.ledger.record(self.manager, trades, at_uavs)  # and with that, the round counts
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
