"""Each point of a sweep, as a scenario that is known to be sound."""

import hashlib
import itertools
import json
import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ...market.errors import InputError
from ...scenarios.planning.plan import Plan, make_plan
from ...scenarios.reading.loading import ScenarioSource, load_scenario, trace_source
from ...scenarios.schema.demand_keys import Origin
from ...scenarios.schema.scenario import Scenario
from .values import HOW_TO_VARY, MAX_POINTS, Varied, cell, columns_of, values_of

MAX_RUNS = 1_000_000
_MOST_NOTES = 5

Progress = Callable[[str, float], AbstractContextManager[Callable[[float], object]]]


class RunKey(NamedTuple):
    """Points count from 0, with the last key changing fastest; replications count from 1."""

    point: int
    replication: int


@dataclass(frozen=True)
class SweepGrid:
    """`first` is the first point's scenario as the user gave it; `scenarios` are for the workers.

    `digest` stands for all that decides a row: settings, seed, tables and traces.
    """

    first: Scenario
    settings: Mapping[str, Any]
    varied: Mapping[str, tuple[float | str, ...]]
    replications: int
    scenarios: tuple[Scenario, ...]
    digest: str
    notes: tuple[str, ...]
    is_sampled: bool = False  # the points are listed, and `varied` has a value for each of them

    @cached_property
    def points(self) -> list[tuple[float | str, ...]]:
        return list(_points(self.varied, self.is_sampled))

    @property
    def size(self) -> int:
        return len(self.scenarios) * self.replications

    def runs(self) -> Iterator[RunKey]:
        """A replication at a time, so that a sweep cut short has covered its grid evenly."""
        for replication in range(1, self.replications + 1):
            for point in range(len(self.scenarios)):
                yield RunKey(point, replication)

    def seed(self, replication: int) -> int:
        """The same at every point. Eleven digits are the most that a spreadsheet shows in full."""
        scrambled = hashlib.sha256(str(self.first.run.seed).encode()).digest()
        return 10**10 + int.from_bytes(scrambled) % (8 * 10**10) + replication


def make_grid(
    source: ScenarioSource,
    settings: Mapping[str, Any],
    vary: Varied,
    replications: int,
    progress: Progress,
) -> SweepGrid:
    """Work out every point, so that whatever is wrong with one shows before the first run."""
    is_sampled = not isinstance(vary, Mapping)
    if isinstance(vary, Mapping):
        _refuse_clashes(vary, settings)
        varied = {key: values_of(key, given) for key, given in vary.items()}
        size = math.prod(map(len, varied.values()))
    else:
        varied = columns_of(vary)
        _refuse_clashes(varied, settings)
        size = len(vary)
    if size > MAX_POINTS or size * replications > MAX_RUNS:
        raise InputError(
            f"this sweep has {size:,} points and {size * replications:,} runs; "
            f"the limits are {MAX_POINTS:,} and {MAX_RUNS:,}"
        )
    plans = _plans(source, settings, list(varied), _points(varied, is_sampled))
    first, scenarios = next(plans), []
    digest, notes, shared = hashlib.sha256(), Counter[str](), {}
    with progress("Checking the grid", size) as advance:
        for plan in itertools.chain([first], plans):
            if plan.scenario.run.seed != first.scenario.run.seed:
                raise InputError(
                    "run.seed cannot be varied, since every setting is run with the same seeds; "
                    "ask for replications to get more seeds, or set run.seed to get different ones"
                )
            digest.update(json.dumps(described(plan.scenario), sort_keys=True).encode())
            digest.update(_unseen_counts(plan, shared))
            scenarios.append(_stored(plan, shared))
            notes.update(plan.notes)
            advance(1)
    return SweepGrid(
        first=first.scenario,
        settings=settings,
        varied={key: tuple(map(cell, values)) for key, values in varied.items()},
        replications=replications,
        scenarios=tuple(scenarios),
        digest=digest.hexdigest(),
        notes=tuple(
            note if count == size else f"At {count:,} of {size:,} points: {note}"
            for note, count in notes.most_common(_MOST_NOTES)
        ),
        is_sampled=is_sampled,
    )


def _points(varied: Mapping[str, tuple[Any, ...]], is_sampled: bool) -> Iterator[tuple[Any, ...]]:
    return zip(*varied.values(), strict=True) if is_sampled else itertools.product(*varied.values())


def described(scenario: Scenario) -> dict[str, Any]:
    """The settings without paths or defaults, so a moved file or a new key is no change."""
    return scenario.model_dump(mode="json", exclude_defaults=True, exclude={"demand": {"file"}})


def adaptive_keys(scenario: Scenario) -> list[str]:
    """What is left to adapt to the market. `described` cannot tell that from a stated default."""
    sections = {"length": scenario.run, "tolerance": scenario.validation}
    return [name for name, section in sections.items() if not section.is_stated]


def _unseen_counts(plan: Plan, shared: dict[Any, Any]) -> bytes:
    """The counts that were read, unless an earlier point had the same from the same file."""
    trace, source = plan.scenario.origin.trace, trace_source(plan.scenario)
    timed = bool(plan.scenario.demand.holdout)  # only then does it matter where the gaps are
    if not trace or (source, timed) in shared:
        return b""
    shared[source, timed] = shared.setdefault(source, trace)
    counts = (trace.in_time_order() if timed else trace).to_csv(gaps_last=not timed).encode()
    seen = plan.scenario.demand.file, hashlib.sha256(counts).digest()
    return counts if shared.setdefault(seen, source) is source else b""


def _refuse_clashes(vary: Mapping[str, Any], settings: Mapping[str, Any]) -> None:
    if not all(isinstance(key, str) for key in vary):
        raise InputError(HOW_TO_VARY)
    earlier = list(settings)
    for key in vary:
        if key in earlier:
            raise InputError(f"{key} is both set and varied; keep one of the two")
        if hidden := [other for other in earlier if other.startswith(f"{key}.")]:
            raise InputError(f"varying {key} would undo {hidden[0]}; vary that after {key}")
        earlier.append(key)


def _plans(
    source: ScenarioSource,
    settings: Mapping[str, Any],
    keys: list[str],
    points: Iterator[tuple[Any, ...]],
) -> Iterator[Plan]:
    # Read the files just once, unless the scenario is whole only with a varied key (a demand.file).
    with suppress(InputError):
        source, settings = load_scenario(source, settings), {}
    for values in points:
        point = dict(zip(keys, values, strict=True))
        try:
            yield make_plan(load_scenario(source, {**settings, **point}))
        except InputError as error:
            where = ", ".join(f"{key}={cell(value)}" for key, value in point.items())
            raise InputError(f"{error}\n(at the grid point {where})" if point else error) from None


def _stored(plan: Plan, shared: dict[Any, Any]) -> Scenario:
    """The scenario as workers get it. Points share equal parts, to keep a large grid small."""
    scenario = plan.scenario
    parts = {name: getattr(scenario, name) for name in Scenario.model_fields}
    if scenario.radio and plan.coverage:  # spare every worker the search for the best height
        parts["radio"] = scenario.radio.model_copy(update={"height_m": plan.coverage.height_m})
    adaptive = tuple(adaptive_keys(scenario))  # equal parts may differ in that
    parts = {name: shared.setdefault((part, adaptive), part) for name, part in parts.items()}
    stored = scenario.model_copy(update=parts)
    if plan.trace:
        stored._origin = Origin(scenario.name, shared[trace_source(scenario)])
    return stored
