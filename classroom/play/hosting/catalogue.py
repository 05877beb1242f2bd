"""Which markets can be played in class: bundled ones, files, and those made in the browser."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Self

from pydantic import StrictFloat, StrictInt, ValidationError

from ....market.errors import InputError
from ....scenarios.catalogue import bundled_path, bundled_scenarios
from ....scenarios.reading.loading import load_scenario
from ....scenarios.schema.demand_keys import Origin
from ....scenarios.schema.scenario import ContractGoal, Scenario
from ...refusals import Refusal
from ..data.points import Value

DEFAULT = "classroom"
OWN_MARKET = "own-market"  # the projector shows a scenario's name, so this one names no load
MAX_TYPES = 10
MAX_SEATS = 40
MAX_LOAD = 50


class OwnMbs(Value):
    channels: StrictInt
    load: StrictFloat


class OwnType(Value):
    load: StrictFloat
    count: StrictInt = 1


class OwnMarket(Value):
    """A market that an instructor made in the browser, with the keys of a scenario file.

    It holds only numbers, because a scenario takes some strings for the names of files.
    """

    mbs: OwnMbs
    types: tuple[OwnType, ...]

    @classmethod
    def from_link(cls, text: str) -> Self:
        """Reads the JSON in which a link carries a market between the explorer and the form."""
        try:
            market = cls.model_validate_json(text)
        except ValidationError:
            raise Refusal("The market in this link is damaged. Make it again.") from None
        market.to_scenario()
        return market

    def to_scenario(self) -> Scenario:
        """Raises a `Refusal` that names the cause, if a file with these keys would be refused."""
        keys = self.model_dump()
        keys["types"] = sorted(keys["types"], key=lambda row: row["load"])
        try:
            scenario = load_scenario(keys)
        except InputError as error:
            obstacle = str(error).splitlines()[0].removeprefix(f"{Origin().name}: ").rstrip(".")
        else:
            if not (obstacle := _obstacle(scenario)):
                return scenario
        raise Refusal(f"This market cannot be played in class: {obstacle}.")


def playable_scenarios(own: Iterable[Scenario] = ()) -> dict[str, Scenario]:
    """By name: the instructor's own, which must be playable, and the bundled ones that are."""
    found: dict[str, Scenario] = {}
    for scenario in own:
        if obstacle := _obstacle(scenario):
            raise InputError(f"{scenario.name} cannot be played in class: {obstacle}")
        name = Path(scenario.name).stem
        if name in found:
            raise InputError(f"{scenario.name}: two scenarios are named {name}; rename one")
        found[name] = scenario
    return found | {name: each for name, each in _bundled().items() if name not in found}


@cache
def _bundled() -> dict[str, Scenario]:
    every = {name: load_scenario(bundled_path(name)) for name in (DEFAULT, *bundled_scenarios())}
    return {name: scenario for name, scenario in every.items() if not _obstacle(scenario)}


def _obstacle(scenario: Scenario) -> str | None:
    """The instructions describe the paper's market, so nothing else would be a fair game."""
    types = scenario.types
    behaviours = {entry.behaviour or scenario.operators.behaviour for entry in types}
    obstacles = {
        "the games score users served, so it may have no payoffs of its own": (
            scenario.has_own_payoffs
        ),
        "it needs [[types]] in place of [[uavs]]": scenario.uavs,
        "a class is a fixed population, so leave out [population]": scenario.population,
        'the game makes the menus, so manager.policy must be "informed"': (
            scenario.manager.policy != "informed"
        ),
        'demand.kind must be "poisson"': scenario.demand.kind != "poisson",
        "mbs.load must be one number": isinstance(scenario.mbs.load, tuple),
        "the game makes the menus, so leave out [[menu]] and [contract]": (
            scenario.menu or scenario.contract != ContractGoal()
        ),
        "leave out actual_load": any(entry.actual_load for entry in types),
        'the bots are rational, so behaviour must be "rational"': behaviours != {"rational"},
        f"it may have at most {MAX_TYPES} types": len({t.load for t in types}) > MAX_TYPES,
        f"it may have at most {MAX_SEATS} operators": sum(t.count for t in types) > MAX_SEATS,
        f"no load may be above {MAX_LOAD}": any((t.load or 0) > MAX_LOAD for t in types),
    }
    return next((obstacle for obstacle, found in obstacles.items() if found), None)
