"""A market for each student: unlike the others in its answer, and like them in difficulty.

The scenario is scaled as a whole, and each load is shifted a little, so that neither a menu nor a
multiple of it carries over. A draw is kept if rules of thumb do as well in it as in the scenario.
"""

import math
from typing import Any

import numpy as np

from ...market.errors import InputError
from ...scenarios.loading import load_scenario
from ...scenarios.plan import make_plan
from ..play import rules
from ..play.catalogue import MAX_LOAD
from ..play.events import Created
from ..play.solo import SoloGame
from ..refusals import Unavailable

SCALES = 0.6, 3.0
SHIFT = 0.12
TOLERANCE = 3.0  # marks, out of 100
_DRAWS = 60


def own_market(homework: SoloGame, seed: int) -> Created:
    """The first draw that is within the tolerance; failing that, the closest."""
    rng, kind, wanted = np.random.default_rng(seed), type(homework), homework.yardsticks()
    closest, least = None, math.inf
    for _ in range(_DRAWS):
        try:
            scenario = load_scenario(_drawn(homework, rng))
            game = kind(homework.code, rules.create(kind, homework.settings, scenario, seed))
        except InputError:  # nothing sells in it, say
            continue
        game.plan = make_plan(scenario)  # which spares it reading the scenario again
        gap = max(abs(a - b) for a, b in zip(game.yardsticks(), wanted, strict=True))
        if gap < least and len(game.market.loads) == len(homework.market.loads):
            closest, least = game.created, gap
        if least <= TOLERANCE:
            break
    if not closest:
        raise Unavailable("No market could be drawn for you. Reload, or tell your instructor.")
    return closest.model_copy(update={"course": homework.created.course, "alone": True})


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
            {"load": round(load, 1 if load > 1 else 2), "count": int(count)}
            for load, count in zip(loads.tolist(), market.counts, strict=True)
        ],
    }
