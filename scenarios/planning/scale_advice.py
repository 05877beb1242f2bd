"""Whether demand and channels are of a size at which the menu says anything about the demand.

Demand swamps the channels if Poisson users with these loads would keep every channel busy 95% of
the time. It barely touches them if the operators' load is below an eighth of the channels that the
base station's load leaves, and the total load is four standard deviations below the channels.
Either way the advice is the scale, or the channels, at which the total load equals the channels.
"""

import math
from collections.abc import Sequence

from ...market.laws import Poisson
from ...market.problem import MAX_CHANNELS, Market
from ..schema.scenario import Scenario
from ..words import round_figure

_ALWAYS_BUSY = 0.95  # the share of ticks in which a channel has a user
_BARELY = 1 / 8  # of the channels that the MBS's own users leave


def scale_notes(scenario: Scenario, markets: Sequence[Market]) -> list[str]:
    """For loads that come from a trace or a map, whose size the user did not choose."""
    market = markets[0]
    channels, mbs = market.channels, sum(each.mbs.load for each in markets) / len(markets)
    stations = list(zip(market.loads, market.counts, strict=True))
    operators = sum(load * count for load, count in stations)
    total = operators + mbs
    busy = sum(
        count * len(Poisson(load).gains_above(_ALWAYS_BUSY, channels))
        for load, count in [*stations, (mbs, 1)]
    )
    if busy >= channels:
        finding = "swamps the channels"
        effect = "Nearly every channel is always busy"
    elif operators < _BARELY * (channels - mbs) and channels - total > 4 * math.sqrt(total):
        finding = "barely touches the channels"
        effect = "There are nearly always channels to spare"
    else:
        return []
    remedies = []
    # A load that the scenario states does not move with the scale.
    fixed = mbs * (scenario.mbs.load is not None) + sum(
        (t.load or 0) * t.count for t in scenario.types
    )
    if total - fixed > 1e-9 * total and fixed < 0.95 * channels:
        factor = (channels - fixed) / (total - fixed)
        if scenario.uavs:
            remedies.append(f"densities {round_figure(factor):g} times as large")
        else:
            remedies.append(
                f"demand.scale = {round_figure(factor * (scenario.demand.scale or 1)):g}"
            )
    if total <= MAX_CHANNELS:
        remedies.append(f"mbs.channels = {max(1, math.ceil(total))}")
    advice = " or ".join(remedies) or f"lower loads, which add up to about {channels:,}"
    return [
        f"Demand {finding}: the operators have {operators:,.1f} users and the base station "
        f"{mbs:,.1f}, for {channels:,} channels. {effect}, so the answer says little about this "
        f"market. Try {advice}."
    ]
