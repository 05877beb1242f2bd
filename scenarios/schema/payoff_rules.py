"""How stated payoffs must fit the rest of a scenario, and what they cannot go with."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

from pydantic import ValidationError

from .payoff_keys import Payoffs

MAX_PRICE = 1_000_000  # in users served
# Keys of a type, in a scenario or in the output, that a number of its own would hide.
_TAKEN = "count actual_load behaviour precision column worth price reward utility profit"


def refuse_unknown_numbers(rows: Any, fields: Collection[str], keys: Payoffs) -> None:
    """A type may have only its usual keys, and the numbers that the operator's formula names."""
    rows = rows if isinstance(rows, list | tuple) else ()
    given = [(i, key) for i, row in enumerate(rows) if isinstance(row, Mapping) for key in row]
    known = {*fields, *keys.own_names}
    # If the formula names what no type gives, the misspelling may be there: see `payoff_faults`.
    if not set(keys.needed_names) <= {"load", *(key for _, key in given)}:
        return
    unknown: list[Any] = [
        {"type": "extra_forbidden", "loc": (i, key), "input": keys.own_names}
        for i, key in given
        if key not in known
    ]
    if unknown:
        raise ValidationError.from_exception_data("types", unknown)


def payoff_faults(scenario: Any) -> Iterator[str]:
    """What is wrong with a `Scenario`, each as the rest of a sentence about it."""
    keys: Payoffs = scenario.payoffs or Payoffs()
    is_listed = scenario.types and all(entry.worth for entry in scenario.types)
    if not (scenario.has_mbs or keys.max_quantity or is_listed):
        yield (
            "has no [mbs], with the base station's channels and load; for a market without one, "
            "set payoffs.max_quantity"
        )
    yield from _faults_of_types(scenario, keys)
    for i, row in enumerate(scenario.menu, 1):
        if keys.most and row.channels > keys.most:
            yield (
                f"has a payoffs.max_quantity of {keys.most} steps, but option {i} of the menu "
                f"offers {row.channels}"
            )
        if not (scenario.has_own_payoffs or 0 <= row.price <= MAX_PRICE):
            yield f"has menu.{i}.price {row.price:g}; it must be a number from 0 to {MAX_PRICE:,}"
    if scenario.has_own_payoffs:
        yield from _refusals(scenario, keys)


def _faults_of_types(scenario: Any, keys: Payoffs) -> Iterator[str]:
    is_drawn = scenario.population and scenario.population.is_continuous
    is_replayed, needed = scenario.demand.users.is_recorded, keys.needed_names
    own_names = keys.own_names
    yield from keys.unknown_names(scenario.own_names, _TAKEN.split())
    for i, entry in enumerate(scenario.types, 1):
        numbers = entry.numbers
        if is_drawn and (entry.worth or numbers):
            yield (
                f"draws its loads from a distribution, so the numbers in types.{i} would go "
                'unused; put them in payoffs.constants, or set population.loads = "types"'
            )
        if entry.worth and numbers:
            yield (
                f"has both types.{i}.worth and types.{i}.{min(numbers)}. A worth list replaces "
                "the formula, so that number would go unused; keep one of them"
            )
        if "value" in numbers and "value" not in own_names:
            yield (
                f"has types.{i}.value, but the formula in payoffs.operator does not use value; "
                "put it in the formula, or delete it"
            )
        if entry.actual_load and not (entry.load or is_replayed):
            yield f"has no types.{i}.load"
        for name in () if entry.worth else needed:
            if name not in numbers and not (name == "load" and (entry.load or is_replayed)):
                yield f"has no types.{i}.{name}"


def _refusals(scenario: Any, keys: Payoffs) -> Iterator[str]:
    if scenario.demand.users.calls_a_tick(1.0):
        yield (
            f'has payoffs of its own and demand.kind = "{scenario.demand.kind}". A payoff formula '
            "sees only one tick, but which calls are served depends on earlier ticks too; use "
            '"poisson", "overdispersed" or "trace"'
        )
    if scenario.manager.policy == "learning":
        yield (
            "has payoffs of its own and a learning manager, who learns only loads and takes every "
            'user to be worth 1; set manager.policy = "informed"'
        )
    has_formulas = keys.model_dump(exclude_defaults=True, exclude={"constants", "operator"})
    is_listed = any(entry.worth for entry in scenario.types)
    if scenario.contract.rationing and (has_formulas or is_listed or not keys.is_usual):
        yield (
            "has contract.rationing, which works only where an operator's payoff is a fixed value "
            "for each user served. It cannot go with a worth list or with formulas in [payoffs]; "
            "set it to false"
        )
