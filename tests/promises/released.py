"""The names that release 0.1.0 gave out, and a market that can be solved by hand.

Later changes may add to these tests, but not alter them. A later release may have more keys,
columns, files, schemes and checks, so each set here is the least that it must have.
"""

import csv
import io
import json
import math
from pathlib import Path

from pytest import approx

FIXTURES = Path(__file__).parents[1] / "fixtures"


def names(text):
    return frozenset(text.split())


VERDICTS = names("pass fail inconclusive")
CHECKS = ["self-selection", "realised utility", "incentive compatibility", "individual rationality"]
SCHEMES = names("optimal social complete_information linear_price single_option")
BUNDLED = names("""
    bandits calls classroom classroom-manager day-cycle estimators estimators-margin exclusion
    festival heavy-load light-load logit mistaken-manager overdispersed pooling social-optimum
    uav-ring
""")

CONTRACT = names(
    "objective margin channels_sold payments cost revenue welfare optimal feasible types notes"
)
CONTRACT_TYPE = names("load count channels price utility profit")
VALIDATION = names("""
    seed rounds ticks confidence verdict own_option_share orders_refused checks predicted realised
    types notes
""")
VALIDATION_TYPE = names("""
    load count channels price own_option_share predicted_utility realised_utility utility_interval
    realised_profit best_deviation_gain decided_by_tie verdict
""")
CHECK = names("name verdict message ticks_needed")
SCHEME = names("revenue welfare channels_sold terms")
CLAIM = names("name paper ours agrees source note")

RUN_FILES = names("report.html summary.json scenario.toml menu.csv rounds.csv operators.csv")
COMPARISON_FILES = names("comparison.csv comparison.json comparison.png comparison.pdf")
SWEEP_FILES = names("results.csv summary.csv report.html sweep.json runs.jsonl")

ROUND_COLUMNS = names("""
    mbs_load channels_sold orders_refused own_option_share payments cost users_served revenue
    welfare predicted_revenue predicted_welfare
""")
SWEEP_COLUMNS = names("""
    replication seed verdict own_option_share predicted_revenue realised_revenue predicted_welfare
    realised_welfare error
""")

# Two operators, of loads 1 and 2, and one channel that the base station has no use for. The
# channel serves P(X >= 1) users a tick, so it goes to the larger operator at all of that.
WORTH_TO_SMALL, WORTH_TO_LARGE = 1 - math.exp(-1), 1 - math.exp(-2)
ONE_CHANNEL = """\
[mbs]
channels = 1
load = 0

[[types]]
load = 1

[[types]]
load = 2

[run]
rounds = 3
ticks = 50
seed = 5
"""


def strict_json(text):
    def refuse(constant):
        raise AssertionError(f"{constant} is not JSON")

    return json.loads(text, parse_constant=refuse)


def read_json(path):
    return strict_json(Path(path).read_text(encoding="utf-8"))


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def read_rows(path):
    return rows(Path(path).read_text(encoding="utf-8"))


def files(folder):
    return {path.name for path in Path(folder).iterdir()}


def lacking(wanted, found):
    """Those of the wanted names that are not found, so that a failure names them."""
    return sorted(set(wanted) - set(found))


def assert_holds(found, stored, where="", apart_from=frozenset(), within=1e-9):
    """All that was stored is found, as keys or as attributes. More keys may be."""
    if isinstance(stored, dict):
        for key in stored.keys() - apart_from:
            part = found[key] if isinstance(found, dict) else getattr(found, key)
            assert_holds(part, stored[key], f"{where}.{key}", apart_from, within)
    elif isinstance(stored, list):
        assert len(found) == len(stored), where
        for number, (part, stored_part) in enumerate(zip(found, stored, strict=True), 1):
            assert_holds(part, stored_part, f"{where}.{number}", apart_from, within)
    elif isinstance(stored, float):
        assert found == approx(stored, rel=within, abs=within), f"{where}: {found}, not {stored}"
    else:
        assert found == stored, f"{where}: {found!r}, not {stored!r}"
