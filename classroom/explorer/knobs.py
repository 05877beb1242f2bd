"""What a visitor may change, and the scenario that results.

Only numbers and fixed words get through. A scenario takes some strings for the names of files.
"""

from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from ...agents.model import SpectrumMarket
from ...market.errors import InputError
from ...market.problem import Objective
from ...market.solver import solve
from ...scenarios.catalogue import bundled_path, bundled_scenarios
from ...scenarios.planning.plan import make_plan
from ...scenarios.reading.loading import load_scenario
from ...scenarios.reading.overrides import assign, plain
from ...scenarios.schema.map_keys import Radio
from ...scenarios.schema.run_settings import Run
from ...scenarios.schema.scenario import BehaviourName, Scenario
from ..language.words import phrase, say, sentences
from ..play.data.points import Value
from ..refusals import Refusal

# The least and the most of each number. The page's controls take their ranges from here.
RANGES = {
    "load": (0.1, 50),
    "count": (1, 20),
    "mbs_load": (0, 300),
    "channels": (1, 400),
    "margin": (0, 0.5),
    "precision": (0, 200),
    "dispersion": (1, 10),
    "height_m": (10, 2_000),
    "price": (0, 1_000),
    "stay_rounds": (1, 50),
    "rounds": (1, 10_000),
    "ticks": (1, 100_000),
    "warmup_rounds": (0, 999),
    "seed": (0, 999_999_999),
}
MAX_TYPES = 12
MAX_PRICES = 40
MAX_OPERATORS = 40
MAX_DRAWS = 300_000_000
MAX_CALLS = 10_000_000  # a call costs as much as some seventy draws
MAX_CALLS_A_ROUND = 500_000
MAX_LEARNING_ROUNDS = 1_000


def _within(name: str) -> Any:
    low, high = RANGES[name]
    return Field(ge=low, le=high, strict=True)


class TypeKnobs(Value):
    load: Annotated[float, _within("load")]
    count: Annotated[int, _within("count")]
    actual_load: Annotated[float, _within("load")] | None = None


class Price(Value):
    """A price set by hand, for the optimal menu's option of so many channels."""

    channels: Annotated[int, _within("channels")]
    price: Annotated[float, _within("price")]


class Knobs(Value):
    """With no `mbs_load`, the bundled scenario's own stands, which may be a cycle."""

    scenario: Annotated[str, Field(max_length=40)]
    types: Annotated[tuple[TypeKnobs, ...], Field(max_length=MAX_TYPES)]
    height_m: Annotated[float, Field(ge=1, le=RANGES["height_m"][1])] | Literal["best"] | None
    mbs_load: Annotated[float, _within("mbs_load")] | None
    channels: Annotated[int, _within("channels")]
    objective: Objective
    margin: Annotated[float, _within("margin")]
    behaviour: BehaviourName
    precision: Annotated[float, _within("precision")]
    dispersion: Annotated[float, _within("dispersion")] | None
    known: bool
    rounds: Annotated[int, _within("rounds")]
    ticks: Annotated[int, _within("ticks")]
    warmup_rounds: Annotated[int, _within("warmup_rounds")]
    seed: Annotated[int, _within("seed")]
    prices: Annotated[tuple[Price, ...], Field(max_length=MAX_PRICES)] = ()
    stay_rounds: Annotated[float, _within("stay_rounds")] | None = None
    learning: bool = False

    @classmethod
    def of(cls, name: str) -> Self:
        """The knobs as a bundled scenario has them. Those that it has no use for are None."""
        start = _bundled(name)
        dispersions = {"poisson": 1, "overdispersed": start.demand.dispersion}
        return cls(
            scenario=name,
            types=tuple(
                TypeKnobs(**entry.model_dump(include=set(TypeKnobs.model_fields)))
                for entry in start.types
            ),
            height_m=(start.radio or Radio()).height_m if start.uavs else None,
            mbs_load=None if isinstance(start.mbs.load, tuple) else start.mbs.load,
            channels=start.mbs.channels,
            behaviour=start.operators.behaviour,
            precision=start.operators.precision,
            dispersion=dispersions.get(start.demand.kind),
            stay_rounds=start.population.stay_rounds if start.population else None,
            learning=start.manager.policy == "learning",
            known=start.demand.known,
            **start.contract.model_dump(include={"objective", "margin"}),
            **dict(_length(name)),
        )


class ExplorerRequest(Value):
    """How do things stand after `played` rounds? `tab` only finds a run that is part-way there."""

    knobs: Knobs
    played: Annotated[int, Field(ge=0, le=RANGES["rounds"][1], strict=True)] = 0
    tab: Annotated[str, Field(max_length=40)] = ""


def resolve(knobs: Knobs) -> tuple[Scenario, Any]:
    """The scenario, and the first round's optimal contract, from which hand-set prices depart."""
    scenario = _changed(_bundled(knobs.scenario), _settings(knobs))
    _check_size(scenario)
    plan = make_plan(scenario)
    optimal = solve(plan.problems[0], scenario.contract.goal)
    if not knobs.prices:
        return scenario, optimal
    prices = {each.channels: each.price for each in knobs.prices}
    if absent := prices.keys() - {option.channels for option in optimal.options}:
        raise InputError(f"the menu has no option of {min(absent)} channels to set a price for")
    rows = [
        {"load": load, "channels": channels, "price": prices.get(channels, price), "quota": quota}
        for load, channels, price, quota in optimal.menu_rows
    ]
    # These rows name the loads at one height, so that height is kept.
    height = {"radio.height_m": plan.coverage.height_m} if plan.coverage else {}
    return _changed(scenario, {"menu": rows} | height), optimal


def repeating(question: ExplorerRequest) -> Scenario:
    """The scenario that ends where the page stands; before any round counts, the whole run."""
    scenario, _ = resolve(question.knobs)
    if question.played <= scenario.run.warmup_rounds:
        return scenario
    return _changed(scenario, {"run.rounds": min(question.played, scenario.run.rounds)})


@cache
def explorable_scenarios() -> dict[str, str]:
    """The bundled scenarios whose payoffs are the paper's, each with a line on what it shows."""
    return {
        name: about
        for name, about in bundled_scenarios().items()
        if not _loaded(name).has_own_payoffs
    }


def _bundled(name: str) -> Scenario:
    if name not in bundled_scenarios():
        raise InputError(f"choose a scenario from {', '.join(explorable_scenarios())}")
    if _loaded(name).has_own_payoffs:
        raise InputError(
            f"the explorer shows users served, but {name} has payoffs of its own; "
            f"try `uavmarket run {name}`"
        )
    return _loaded(name)


@cache
def _loaded(name: str) -> Scenario:
    return load_scenario(bundled_path(name))


@cache
def _length(name: str) -> Run:
    """As `uavmarket run` plays it. No bundled map needs more, and working one out takes long."""
    start = _bundled(name)
    return start.run if start.uavs else SpectrumMarket(start).config.run


def _changed(scenario: Scenario, settings: dict[str, Any]) -> Scenario:
    """By way of a dict, so that neither a message nor a report names a path on the server."""
    data = plain(scenario.model_dump())
    for key, value in settings.items():
        assign(data, key, plain(value))
    return load_scenario(data)


def _settings(knobs: Knobs) -> dict[str, Any]:
    start = _bundled(knobs.scenario)
    settings = {
        "types": [entry.model_dump() for entry in knobs.types],
        "mbs.channels": knobs.channels,
        "contract.objective": knobs.objective,
        "contract.margin": knobs.margin,
        "operators.behaviour": knobs.behaviour,
        "operators.precision": knobs.precision if knobs.behaviour == "logit" else None,
        "demand.known": knobs.known,
        "run": knobs.model_dump(include={"rounds", "ticks", "warmup_rounds", "seed"}),
    }
    if knobs.behaviour != "estimator":
        settings["operators.memory_rounds"] = None
    if knobs.mbs_load is not None:
        settings["mbs.load"] = knobs.mbs_load
    if knobs.height_m is not None:
        settings["radio.height_m"] = knobs.height_m
    if knobs.dispersion is not None:
        bursty = knobs.dispersion > 1
        settings["demand.kind"] = "overdispersed" if bursty else "poisson"
        settings["demand.dispersion"] = knobs.dispersion if bursty else None
    if start.population:
        settings["population.stay_rounds"] = knobs.stay_rounds
        settings["manager.policy"] = "learning" if knobs.learning else "informed"
    elif knobs.stay_rounds or knobs.learning:
        raise InputError(
            "for operators who come and go, or a manager who learns, start from open-market"
        )
    if not (knobs.types or start.uavs or start.population):
        raise InputError("a market needs at least one type")
    if knobs.warmup_rounds >= knobs.rounds:
        raise Refusal(say("The warm-up leaves no round to test. Shorten it, or add more rounds."))
    return settings


def _check_size(scenario: Scenario) -> None:
    run, types = scenario.run, scenario.types
    operators = sum(entry.count for entry in types) + len(scenario.uavs)
    if scenario.population:
        operators = scenario.population.operators or operators
    learning = run.rounds * (scenario.manager.policy == "learning")
    load = sum(t.count * (t.actual_load or t.load or 0) for t in types)
    load += scenario.mbs.load if isinstance(scenario.mbs.load, float) else 0
    calls = scenario.demand.users.calls_a_tick(load) * run.ticks
    draws = run.rounds * run.ticks * operators
    for what, size, most in (
        (
            phrase("That is {size} operators, and the explorer takes at most {most}."),
            operators,
            MAX_OPERATORS,
        ),
        (
            phrase(
                "That is {size} draws (rounds × ticks × operators), "
                "and the explorer takes at most {most}."
            ),
            draws,
            MAX_DRAWS,
        ),
        (
            phrase(
                "That is {size} rounds of a learning manager, "
                "and the explorer takes at most {most}."
            ),
            learning,
            MAX_LEARNING_ROUNDS,
        ),
        (
            phrase("That is {size} calls per round, and the explorer takes at most {most}."),
            calls,
            MAX_CALLS_A_ROUND,
        ),
        (
            phrase("That is {size} calls, and the explorer takes at most {most}."),
            calls * run.rounds,
            MAX_CALLS,
        ),
    ):
        if size > most:
            advice = say("Use {command} for more.", command="`uavmarket run`")
            raise Refusal(sentences(say(what, size=round(size), most=most), advice))
