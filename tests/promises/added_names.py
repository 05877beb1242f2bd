"""The names that came with open markets, policies, quotas and holdouts, and their samples.

Later changes may add to these tests, but not alter them. Each set is the least that a later release
must have. The samples were written by commit 05607f3, and are never written again.
"""

from promises import released
from promises.released import FIXTURES, names
from pytest import approx
from scipy.stats import poisson

SAMPLES = FIXTURES / "scenario-format-1-more-keys"

BUNDLED = names("open-market learning-manager classroom-face-to-face")
CHECKS = [*released.CHECKS, "revenue and welfare"]
CONTRACT = released.CONTRACT | {"bound"}
OPEN_CONTRACT = CONTRACT | {"refused"}
OPEN_CONTRACT_TYPE = released.CONTRACT_TYPE | names("low high filled")
VALIDATION_TYPE = released.VALIDATION_TYPE | names("own_option_interval tolerance")
REALISED = names("revenue welfare revenue_interval welfare_interval")
OPEN_SCHEMES = released.SCHEMES | names("papers_menu best_mechanism auction")


def utility(load, channels):
    """U(load, channels) for Poisson users: the k-th channel is busy if k or more come."""
    return float(poisson.sf(range(channels), load).sum())


def assert_holds(found, stored, where="", apart_from=frozenset()):
    """All that was stored is found, as keys or as attributes. More keys may be."""
    if isinstance(stored, dict):
        for key in stored.keys() - apart_from:
            part = found[key] if isinstance(found, dict) else getattr(found, key)
            assert_holds(part, stored[key], f"{where}.{key}", apart_from)
    elif isinstance(stored, list):
        assert len(found) == len(stored), where
        for number, (part, stored_part) in enumerate(zip(found, stored, strict=True), 1):
            assert_holds(part, stored_part, f"{where}.{number}", apart_from)
    elif isinstance(stored, float):
        assert found == approx(stored, rel=1e-7, abs=1e-7), f"{where}: {found}, not {stored}"
    else:
        assert found == stored, f"{where}: {found!r}, not {stored!r}"
