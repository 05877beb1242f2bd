"""A scenario worked out: the map covered, the operators seated, the manager's beliefs formed."""

from dataclasses import asdict, dataclass, fields, replace
from functools import cached_property, lru_cache
from statistics import fmean

from ...market.errors import InputError
from ...market.geography.coverage import Coverage, cover
from ...market.geography.height import best_height
from ...market.geography.radio import TERRAINS, Layout
from ...market.laws import Poisson
from ...market.open_markets.contract import OpenMarket
from ...market.payoffs import Payoff, UsersServed
from ...market.problem import Market
from ...market.solver import best_contract
from ...market.words import Words
from ..schema.demand import KINDS
from ..schema.demand_keys import Demand
from ..schema.map_keys import Radio
from ..schema.population import LAWS
from ..schema.run_settings import Criteria, Run
from ..schema.scenario import ContractGoal, Operators, Scenario
from ..tables.coordinates import unit_notes
from ..tables.traces import Trace
from ..words import listed
from .beliefs import believed_markets, open_markets, payoff_for
from .own_menu import given_contract
from .positions import densities, positions_m
from .recording import Recording, make_recording
from .scale_advice import scale_notes
from .seats import Identity, Seat, covered_seats, listed_seats, replayed_seats
from .stated_payoffs import payoff_notes


@dataclass(frozen=True)
class Plan:
    """`seats` are in rising order of load. `markets` has one entry a round of the MBS's cycle.

    So has `open_markets`, if operators are drawn: from the seats, or from a law if there are none.
    """

    scenario: Scenario
    seats: tuple[Seat, ...]
    markets: tuple[Market, ...]
    coverage: Coverage | None
    recording: Recording | None
    open_markets: tuple[OpenMarket, ...] = ()

    @property
    def problems(self) -> tuple[Market, ...] | tuple[OpenMarket, ...]:
        """What an informed manager solves."""
        return self.open_markets or self.markets

    @cached_property
    def _type_numbers(self) -> dict[Identity, int]:
        identities = dict.fromkeys(seat.identity for seat in self.seats)
        return {identity: number for number, identity in enumerate(identities)}

    def type_of(self, seat: Seat) -> int:
        """The number of the seat's type, among the `types` of each of `markets`."""
        return self._type_numbers[seat.identity]

    def believed_payoff(self, seat: Seat) -> Payoff:
        """What the manager takes channels to be worth to the operator in this seat."""
        if self.seats:
            return self.markets[0].types[self.type_of(seat)].payoff
        return self.open_markets[0].population.payoff(seat.load)  # pyright: ignore

    def is_steady(self, policy: object) -> bool:
        """Whether the same operators face the same menus throughout, as they do in the paper."""
        return policy is None and not self.open_markets

    @cached_property
    def counts_users_served(self) -> bool:
        """Whether every operator's payoff is the paper's."""
        return self.scenario.counts_users_served and type(payoff_for(Poisson(1.0))) is UsersServed

    @property
    def words(self) -> Words:
        """Those in which to show this market."""
        return self.markets[0].words

    @property
    def has_true_loads(self) -> bool:
        """Whether every operator's load is the one that the manager believes."""
        return all(seat.load == seat.actual_load for seat in self.seats)

    @property
    def operators(self) -> int:
        """How many are present in a round."""
        return self.open_markets[0].operators if self.open_markets else len(self.seats)

    @property
    def total_load(self) -> float:
        """Of the operators of a round, on average."""
        if self.open_markets and not self.seats:
            payoffs, weights = self.open_markets[0].population.nodes()
            return self.operators * float(weights @ [payoff.law.load for payoff in payoffs])
        return sum(s.actual_load for s in self.seats) * self.operators / max(1, len(self.seats))

    @property
    def trace(self) -> Trace | None:
        """The counts that a run replays."""
        return self.recording.replayed if self.recording else None

    @property
    def notes(self) -> list[str]:
        """What the user should know about how the scenario was taken."""
        notes = _idle_settings(self.scenario, self.seats) + _population_notes(self.scenario)
        notes += payoff_notes(self.scenario, self.markets[0].payoffs)
        notes += self.scenario.origin.notes
        if self.scenario.menu and self.scenario.contract != ContractGoal():
            notes.append("The keys of [contract] do not change a menu of your own.")
        if self.coverage:
            notes += unit_notes([uav.model_dump() for uav in self.scenario.uavs])
            idle = [str(uav) for uav, load in enumerate(self.coverage.loads, 1) if not load]
            if idle:
                notes.append(
                    f"Out of the market: UAV {listed(idle)}. No users are covered from there at a "
                    f"height of {self.coverage.height_m:.0f} m."
                )
        if self.recording:
            known = self.recording.known
            seated = {seat.column for seat in self.seats} | {known.find("mbs")}
            notes += self.recording.notes
            if idle := [name for name in known.columns if name not in seated]:
                notes.append(
                    "These columns are not used, since they have no users or no type replays "
                    f"them: {listed(idle)}."
                )
        is_sized = (self.coverage or self.recording) and self.markets[0].counts_users
        if is_sized and self.operators == len(self.seats):
            notes += scale_notes(self.scenario, self.markets)
        return notes


def truly_known(plan: Plan) -> tuple[Market, ...] | tuple[OpenMarket, ...]:
    """What a manager would solve who knew every `actual_load`."""
    if plan.has_true_loads:
        return plan.problems
    seats = [seat._replace(load=seat.actual_load) for seat in plan.seats]
    markets = believed_markets(plan.scenario, seats, plan.recording and plan.recording.known)
    return open_markets(plan.scenario, markets) or markets


def make_plan(scenario: Scenario) -> Plan:
    """Work a scenario out. Whatever is wrong with it shows here at the latest."""
    try:
        coverage, trace = None, scenario.origin.trace
        recording = make_recording(scenario, trace) if trace else None
        known = recording.known if recording else None
        if scenario.uavs:
            # How the market is run has no bearing on the map, so replications share one search.
            coverage = _covered(
                scenario.model_copy(update={"run": Run(), "validation": Criteria()})
            )
            seats = covered_seats(scenario, coverage)
        elif known:
            seats = replayed_seats(scenario, known)
        elif scenario.population and scenario.population.is_continuous:
            seats = []
        else:
            seats = listed_seats(scenario, list(scenario.types))
        seats.sort(key=lambda s: (s.identity, s.actual_load, s.behaviour, s.precision))
        markets = believed_markets(scenario, seats, known)
        opened = open_markets(scenario, markets)
        plan = Plan(scenario, tuple(seats), markets, coverage, recording, opened)
        scenario.demand.users.check_size(plan.total_load + sum({m.mbs.load for m in markets}))
        if scenario.menu:
            given_contract(plan.problems[0], scenario.menu)
    except InputError as error:
        raise InputError(f"{scenario.name}: {error}") from None
    return plan


@lru_cache(maxsize=64)
def _covered(scenario: Scenario) -> Coverage:
    radio, goal = scenario.radio or Radio(), scenario.contract.goal
    preset = TERRAINS[radio.terrain]
    terrain = replace(preset, **radio.model_dump(include=set(asdict(preset)), exclude_none=True))
    if terrain.eta_los_db > terrain.eta_nlos_db:
        raise InputError(
            f"radio.eta_los_db ({terrain.eta_los_db:g}) is above radio.eta_nlos_db "
            f"({terrain.eta_nlos_db:g}), but a signal loses less with a line of sight than "
            "without; are they swapped?"
        )
    layout = Layout(
        positions_m(scenario),
        densities(scenario),
        terrain,
        radio.mbs_power_w,
        radio.uav_power_w,
        radio.cell_radius_m,
    )
    if radio.height_m != "best":
        return cover(layout, radio.height_m)

    def value(coverage: Coverage) -> float:
        markets = believed_markets(scenario, covered_seats(scenario, coverage))
        return fmean(best_contract(market, goal).value for market in markets)

    return best_height(layout, value)


def _population_notes(scenario: Scenario) -> list[str]:
    if not (turnover := scenario.population):
        return []
    notes = [
        f'population.{key} has no effect here: only loads = "{name}" reads it.'
        for name, (_, keys) in LAWS.items()
        for key in keys
        if name != turnover.loads and getattr(turnover, key) is not None
    ]
    if turnover.is_continuous and scenario.types:
        but = "" if turnover.operators else ", except to count the operators"
        notes.append(
            f"Loads are drawn from the {turnover.loads} distribution, so [[types]] go unused{but}."
        )
    if scenario.uavs and (scenario.radio or Radio()).height_m == "best":
        notes.append(
            "The height was chosen as if each UAV were present exactly once in every round. It "
            "may not be the best height when they are drawn at random."
        )
    return notes


def _idle_settings(scenario: Scenario, seats: tuple[Seat, ...]) -> list[str]:
    """Settings that were changed from their defaults, but that nothing in this scenario reads."""
    demand, operators = scenario.demand, scenario.operators
    in_play = {demand.kind} | ({seat.behaviour for seat in seats} or {operators.behaviour})
    changed = {
        (f"demand.{key.name}", name): getattr(demand, key.name) != getattr(Demand(), key.name)
        for name, kind in KINDS.items()
        for key in fields(kind)
        if not hasattr(demand.users, key.name)
    } | {
        ("operators.precision", "logit"): operators.precision != Operators().precision,
        ("operators.memory_rounds", "estimator"): operators.memory_rounds,
    }
    return [
        f'{key} has no effect here: only "{reader}" reads it.'
        for (key, reader), is_changed in changed.items()
        if is_changed and reader not in in_play
    ]
