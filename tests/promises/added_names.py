"""The names that came with open markets, policies, quotas and holdouts, and their samples.

Later changes may add to these tests, but not alter them. Each set is the least that a later release
must have. The samples were written by commit 05607f3, and are never written again.
"""

from functools import partial

from promises import released
from promises.released import FIXTURES, names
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


assert_holds = partial(released.assert_holds, within=1e-7)
