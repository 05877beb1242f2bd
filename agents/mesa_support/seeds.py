"""The ways in which Mesa's users give a seed, and the ways in which `batch_run` loses one."""

import inspect
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...market.errors import InputError
from ...scenarios.reading.overrides import parse_value
from ...scenarios.schema.run_settings import MAX_SEED

Seed = int | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence


def with_seed(rng: Seed | None, keys: Mapping[str, Any]) -> dict[str, Any]:
    """The scenario's overrides. Any seed becomes a number, so that a saved run can be repeated."""
    overrides = dict(keys)
    # On Mesa 3.5, SolaraViz adds an empty scenario of Mesa's own kind.
    if type(theirs := overrides.get("scenario")).__module__.startswith("mesa."):
        overrides |= dict(overrides.pop("scenario"))
    elif theirs is not None:
        raise InputError("scenario is Mesa's own name; give your scenario as config")
    seeds = {name: overrides.pop(name, None) for name in ("rng", "seed", "run.seed")}
    if rng is not None:
        seeds["rng"] = rng
    given = {name: seed for name, seed in seeds.items() if seed is not None}
    if len(given) > 1:
        raise InputError(f"{' and '.join(given)} each give the seed; keep one of them")
    _warn_of_equal_runs(rng, is_seeded=bool(given))
    for seed in given.values():
        if isinstance(seed, np.random.Generator | np.random.BitGenerator | np.random.SeedSequence):
            seed = int(np.random.default_rng(seed).integers(MAX_SEED))
        # SolaraViz hands over what was typed into a box.
        overrides["run.seed"] = parse_value(seed) if isinstance(seed, str) else seed
    return overrides


def _warn_of_equal_runs(rng: Seed | None, is_seeded: bool) -> None:
    """`batch_run` tells a model nothing of its batch, so this looks at the calls that led here."""
    calls, frame = {}, inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_globals.get("__name__") == "mesa.batchrunner":
            calls[frame.f_code.co_name] = frame.f_locals
    if not (run := calls.get("_model_run_func")):
        return
    from mesa import batch_run

    if "rng" not in inspect.signature(batch_run).parameters:  # Mesa 3.3
        repeats = run.get("iteration") and not isinstance(rng, np.random.Generator)
    else:
        # A worker process cannot see whether the parameters had an rng, which Mesa overwrites.
        parameters = calls.get("batch_run", {}).get("parameters", ["rng"])
        is_lost = run.get("run_id") and "rng" in parameters and not is_seeded
        repeats = rng is None and (run.get("iteration") or is_lost)
    if repeats:
        warnings.warn(
            "These runs of batch_run share one seed, so replications of a scenario are identical. "
            'Give {"run.seed": [1, 2, 3]} among the parameters, in place of iterations or rng.',
            stacklevel=4,
        )
