"""A market for each student: unlike the others in its answer, and like them in difficulty.

The scenario is scaled as a whole, and each load is shifted a little, so that neither a menu nor a
multiple of it carries over. A draw is kept if rules of thumb do as well in it as in the scenario.
"""

import contextlib
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ...market.errors import InputError
from ...scenarios.planning.plan import make_plan
from ...scenarios.reading.loading import load_scenario
from ...scenarios.schema.scenario import Scenario
from ..language.words import say
from ..play.data.events import Created
from ..play.hosting.catalogue import MAX_LOAD
from ..play.rules import actions
from ..play.rules.solo import SoloGame
from ..refusals import Unavailable

SCALES = 0.6, 3.0
SHIFT = 0.12
TOLERANCE = 3.0  # marks, out of 100
_DRAWS = 60
_MORE_DECIMALS = 6


def own_market(homework: SoloGame, seed: int) -> Created:
    for scenario in _candidates(homework, np.random.default_rng(seed)):
        with contextlib.suppress(InputError):  # nothing sells in it, say
            created = actions.create(type(homework), homework.settings, scenario, seed)
            shared = homework.created.model_dump(include={"course", "alone", "rules"})
            return type(homework)(homework.code, created.model_copy(update=shared)).as_homework()
    raise Unavailable(say("No market could be drawn for you. Reload, or tell your instructor."))


def _candidates(homework: SoloGame, rng: np.random.Generator) -> Iterator[Scenario]:
    """The draws that are within the tolerance, as they come; then the others, closest first."""
    wanted, others = homework.yardsticks(), list[tuple[float, Scenario]]()
    for _ in range(_DRAWS):
        trial = type(homework)(homework.code, homework.created)
        try:
            trial.plan = make_plan(scenario := load_scenario(_drawn(homework, rng)))
            gap = max(abs(a - b) for a, b in zip(trial.yardsticks(), wanted, strict=True))
        except InputError:
            continue
        if gap <= TOLERANCE:
            yield scenario
        else:
            others.append((gap, scenario))
    yield from (scenario for _, scenario in sorted(others, key=lambda other: other[0]))


def _drawn(homework: SoloGame, rng: np.random.Generator) -> dict[str, Any]:
    market, mbs = homework.market, homework.plan.scenario.mbs
    assert isinstance(mbs.load, float | int)
    # Where large loads leave no room to grow, the whole range moves down.
    room = min(1.0, MAX_LOAD / (max(market.loads) * SCALES[1] * math.exp(SHIFT)))
    scale = room * math.exp(rng.uniform(*np.log(SCALES)))
    loads = np.array(market.loads) * scale * np.exp(rng.uniform(-SHIFT, SHIFT, len(market.loads)))
    return {
        "mbs": {"channels": math.ceil(mbs.channels * scale), "load": round(mbs.load * scale, 1)},
        "types": [
            {"load": load, "count": int(count)}
            for load, count in zip(_rounded(loads.tolist()), market.counts, strict=True)
        ],
    }


def _rounded(loads: list[float]) -> list[float]:
    """To one decimal, or two below 1. Loads that are tiny or close get more, to stay apart."""
    for more in range(_MORE_DECIMALS):
        rounded = [round(load, more + (1 if load > 1 else 2)) for load in loads]
        if len(set(rounded) - {0}) == len(loads):
            return rounded
    return loads
