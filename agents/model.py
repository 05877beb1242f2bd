"""The market as a Mesa model. One step is one trading round."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NoReturn

import mesa
import numpy as np

from ..market.arrivals.stations import Stations
from ..market.errors import InputError
from ..market.menu import Menu, Option
from ..scenarios.planning.plan import Plan, make_plan
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from ..scenarios.schema.scenario import Scenario
from .mesa_support.collector import RoundCollector
from .mesa_support.interrupts import let_through, shielded
from .mesa_support.resuming import ResumableModel, read_only
from .mesa_support.seeds import Seed, with_seed
from .policies import PolicyFactory, new_policy
from .population import Behaviours, Casting
from .records.ledger import Ledger
from .records.open_ledger import OpenLedger
from .records.sales import Trades
from .run_length.needs import length_to_decide
from .streams import Purpose, Streams
from .traders import Manager, Operator, Receipts

# Ticks are drawn in blocks, which bounds the memory and has no effect on any result.
BLOCK_TICKS = 1 << 15
_BLOCK_CELLS = 1 << 22  # ticks × stations, where they must all be held at once
_REBUILD = 'build another model, as in SpectrumMarket(model.config, **{"mbs.load": 50})'
_RESEED = (
    "the market's streams are seeded when it is built, and do not come from model.rng; "
    "for other numbers, build SpectrumMarket(model.config, rng=seed)"
)
_RECAST = (
    "call an operator's remove() to take it out; "
    "for more operators, build a model whose scenario has more types or higher counts"
)


@dataclass(slots=True)
class _Round:
    """A round whose trades are made. It can wait between two blocks of its ticks."""

    sales: Trades
    mbs: Stations
    ticks_done: int = 0


class SpectrumMarket(ResumableModel):
    """A manager and its operators, trading round after round.

    Args:
        config: a scenario, or anything that `load_scenario` reads. The attribute `config` is that
            scenario with its length stated: if it had none, enough rounds to reach a verdict.
        rng: the seed, in place of the scenario's own; or a NumPy Generator to draw one from.
        behaviour: your own behaviour class for all operators, or a dict of them by type's load.
        policy: your own class for a manager who does not know the loads.
        on_users: called with each block of arrivals: an array with a row a tick, and a column for
            the MBS and then for each operator.
        kwargs: keys of the scenario to override, such as `**{"mbs.load": 50}`.
    """

    config: Scenario = read_only("config", _REBUILD)
    plan: Plan = read_only("plan", _REBUILD)
    manager: Manager = read_only("manager", _REBUILD)
    operators: list[Operator] = read_only("operators", _RECAST)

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
        self._config, self._plan = scenario, make_plan(scenario)
        streams, self._is_seating = Streams(self.plan, scenario.run.seed), True
        self._manager = self._new_manager(streams, policy)
        self._casting = Casting(self.plan, streams, behaviour)
        self._operators = self._casting.first_cast(self)
        self._is_seating = False
        self._present = self._cast = self._operators.copy()  # now, and in the latest round
        self.ledger = self._new_ledger()
        self._state_length()
        self.datacollector: mesa.DataCollector = RoundCollector(self.ledger.history)
        self._queue, self._mesa_rng = streams.generator(Purpose.QUEUE), self.rng
        self._on_users = on_users
        self._after_block: Callable[[int], object] | None = None
        self._round: _Round | None = None
        self._receipts: Receipts | None = None
        self._trouble = ""  # why no more rounds can be played
        self._can_pause = self.has_whole_records = True

    def step(self) -> None:
        self._check_handling()
        self._can_pause = False
        try:
            if self._round is None:  # or else an interrupted round goes on
                if self._plan.open_markets:
                    self._turn_over()
                elif self._cast is not self._present:  # some were removed
                    self._cast = self._present
                    self.ledger.seat(self._cast)
                menu = self._manager.post_menu(self.ledger.rounds)
                self._round = self._open(*self._trade(menu))
            self._meet_users(self._round)
            self._settle(self._round)
            self.datacollector.collect(self)
        except BaseException as error:
            self._note_failure(error)
            raise
        self._can_pause = True

    def run_model(self, progress: Callable[[int], object] | None = None) -> None:
        """Play the remaining rounds. `progress` is told the length of each block of ticks."""
        self._after_block = progress
        try:
            shielded(super().run_model)
        finally:
            self._after_block = None

    def as_played(self) -> Scenario:
        """The scenario, with as many rounds as have been played."""
        run = self.config.run.model_copy(update={"rounds": self.ledger.rounds})
        return self.config.model_copy(update={"run": run})

    def _turn_over(self) -> None:
        """Some operators leave, and newcomers take their places, and those of any removed."""
        ledger, self._is_seating = self.ledger, True
        try:
            cast, removed = self._casting.next_cast(self, self._present, ledger.rounds)
        finally:
            self._is_seating = False
        ledger.replaced += removed
        if cast != self._cast:
            self._operators, self._present, self._cast = cast.copy(), cast, cast
            ledger.seat(cast)
        self._casting.prepare(self._cast, ledger.rounds)

    def _trade(self, menu: Menu) -> tuple[list[Option], list[Option]]:
        """What each ordered and got. The queue matters only with quotas or too few channels."""
        manager, queue = self._manager, None
        if isinstance(self.ledger, OpenLedger):  # its predictions need a queue in every round
            queue = self.ledger.queue = self._shuffled()
        if menu.stock:
            for operator in queue or self._shuffled():
                operator.choose(menu, manager.on_offer)
                operator.buy_from(manager)
        else:
            orders = [operator.choose(menu, menu) for operator in self._cast]
            if manager.sell_all(orders):
                return orders, orders
            for operator in queue or self._shuffled():
                operator.buy_from(manager)
        return [each.choice for each in self._cast], [each.held for each in self._cast]

    def _shuffled(self) -> list[Operator]:
        return [self._cast[i] for i in self._queue.permutation(len(self._cast)).tolist()]

    def _open(self, orders: list[Option], held: list[Option]) -> _Round:
        ledger = self.ledger
        sales = ledger.sales(self._manager.contract, orders, held)
        # Past its stated length, a model may be stepped for as long again.
        left = max(self._config.run.rounds - ledger.rounds, 0) or ledger.rounds
        ledger.stations.open(sales.band, min(left, ledger.most_ahead))
        return _Round(sales, self._manager.open_station(left))

    def _meet_users(self, now: _Round) -> None:
        ticks, stride, on_users = self._config.run.ticks, BLOCK_TICKS, self._on_users
        if keep := on_users is not None:
            stride = min(stride, _BLOCK_CELLS // (len(self._cast) + 1))
        while (start := now.ticks_done) < ticks:
            self._can_pause, stop = False, min(start + stride, ticks)
            at_mbs = now.mbs.advance(start, stop, keep)
            at_uavs = self.ledger.stations.advance(start, stop, keep)
            self._can_pause, now.ticks_done = True, stop
            if on_users is not None:
                assert at_mbs is not None and at_uavs is not None
                on_users(np.hstack((at_mbs, at_uavs), dtype=np.int64))
            if self._after_block:
                self._after_block(stop - start)
            if stop < ticks:
                let_through()
        self._can_pause = False

    def _settle(self, now: _Round) -> None:
        meters = self.ledger.stations.close()
        self._manager.settle(now.mbs.close())
        self.ledger.close_round(self._manager, now.sales, meters)
        self._round = None
        if not self._receipts or self._receipts.operators is not self._cast:
            self._receipts = Receipts(self._cast)
        self._receipts.hand_out(now.sales.held, now.ticks_done, meters)
        if self._manager.policy is not None:
            self._manager.learn(now.sales.orders)
        if self.ledger.rounds >= self._config.run.rounds:
            self.running = False

    def _check_handling(self) -> None:
        """Heed what the user has done to the model since the last round, or say why not."""
        if self._agents_were_edited():
            self._follow_agents()
        if self._trouble:
            raise InputError(self._trouble)
        if self._operators != self._present:
            self._operators = self._present.copy()
            raise InputError(f"the list model.operators was changed, and is put back: {_RECAST}")
        if self.rng is not self._mesa_rng:
            self._mesa_rng = self.rng
            raise InputError(f"model.rng was replaced, but {_RESEED}")

    def _follow_agents(self) -> None:
        """A trader that was taken from the set `agents` is removed. None can be put back."""
        for trader in self._manager, *self._present:
            if trader not in self.agents:
                trader.remove()
        if back := {each for each in self.agents if isinstance(each, Operator)} - {*self._present}:
            for operator in back:
                self.agents.discard(operator)
            raise InputError(f"an operator that has left cannot come back: {_RECAST}")

    def _note_failure(self, error: BaseException) -> None:
        if self._can_pause:
            return
        self.has_whole_records = self._round is None and isinstance(error, Exception)
        self._trouble = (
            f"round {self.steps} was cut short by {error!r} and cannot be made whole, so this "
            "model cannot go on; build a new one, or go on from a copy.deepcopy made earlier"
        )
        self.running = True  # so that run_model() says so too

    def _steps_finished(self) -> int:
        return self.ledger.rounds

    def register_agent(self, agent: mesa.Agent) -> None:
        if not self._is_seating and isinstance(agent, Operator | Manager):
            raise InputError(f"no trader can join a market that has been built: {_RECAST}")
        super().register_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        """An operator that is removed in mid-round finishes that round."""
        if agent is self._manager:
            self._trouble = "the manager was removed, so nothing can be sold; build a new model"
        elif not self._is_seating and isinstance(agent, Operator) and agent in self._present:
            self._present = self._present.copy()  # the user may be looping over the old list
            self._present.remove(agent)
            self._operators = self._present.copy()
        super().deregister_agent(agent)

    def reset_rng(self, rng: object = None) -> NoReturn:
        raise InputError(_RESEED)

    def reset_randomizer(self, seed: object = None) -> NoReturn:
        raise InputError(_RESEED)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__() | {"_after_block": None}
        if not (self._can_pause or self._trouble):
            state["_trouble"] = "this copy was made in mid-round; copy a model between its steps"
        return state

    def __copy__(self) -> NoReturn:
        raise InputError("a shallow copy would play the original's rounds; use copy.deepcopy")

    def _state_length(self) -> None:
        run = self.config.run
        rounds, ticks = run.rounds, run.ticks
        if not run.is_stated:
            rounds, ticks = length_to_decide(self.plan, self.manager, self.operators, self.ledger)
        stated = run.model_copy(update={"rounds": rounds, "ticks": ticks})
        self._config = self.config.model_copy(update={"run": stated})
        self._plan = replace(self.plan, scenario=self.config)
        if ticks != run.ticks:
            self._manager.ticks = ticks
            self._casting.set_ticks(ticks)
            self.ledger = self._new_ledger()

    def _new_ledger(self) -> Ledger:
        has_policy = self._manager.policy is not None
        if has_policy or self.plan.open_markets:
            return OpenLedger(self.plan, self._cast, has_policy)
        return Ledger(self.plan, self._cast)

    def _new_manager(self, streams: Streams, factory: PolicyFactory | None) -> Manager:
        scenario, plan = self.config, self.plan
        markets, policy = plan.problems, new_policy(factory, plan, streams)
        if policy is not None:
            markets = [replace(market, laws=(), counts=()) for market in plan.markets]
        users, ticks = streams.mbs_users(), scenario.run.ticks
        return Manager(self, markets, scenario.contract, scenario.menu, users, ticks, policy)
