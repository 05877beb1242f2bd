"""Calls HiGHS, the integer solver that comes with SciPy."""

import warnings
from contextlib import suppress
from typing import Any

from scipy.optimize import milp

# We bring a good menu of our own, and these searches for one take most of HiGHS's time.
_NO_HEURISTICS = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost")
}


def minimised(objective: Any, nodes: int, presolve: bool, **problem: Any) -> Any:
    """`milp`'s result for a `problem`, after at most so many `nodes` of its search."""
    options: Any = {"mip_rel_gap": 0, "node_limit": nodes, "presolve": presolve}
    if not presolve:
        # SciPy warns that it hands these on unchecked, and an older one may not know them.
        with suppress(AttributeError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Unrecognized options")
            return milp(objective, **problem, options=options | _NO_HEURISTICS)
    return milp(objective, **problem, options=options)
