"""The verdict in a few plain sentences: the last thing that a run prints."""

from collections.abc import Sequence

from .evidence import Evidence
from .intervals import worst
from .results import Check
from .scope import EARNINGS, INCENTIVES, RATIONALITY, SELECTION, UTILITY, covers_one_round

_FAILURES = {
    SELECTION: "Operators too often went without the option meant for them.",
    UTILITY: "A utility or a cost was not as predicted.",
    INCENTIVES: "Some operators would do better on another option.",
    RATIONALITY: "Some operators would do better by staying out of the market.",
    EARNINGS: "The market as a whole did not earn what was predicted.",
}


def headline(evidence: Evidence, checks: Sequence[Check], within: str) -> str:
    """`within` names the figures that were measured, each with its tolerance."""
    untested = [check.name for check in checks if not check.applies]
    tested = [check for check in checks if check.applies]
    verdict = worst(check.verdict for check in tested)
    decisive = [check.name for check in tested if check.verdict == verdict]
    if verdict == "fail":
        return " ".join(_FAILURES[name] for name in decisive)
    if verdict == "inconclusive":
        is_spent = evidence.model.plan.trace and not any(check.ticks_needed for check in tested)
        return (
            f"Nothing has failed, but this {'trace' if is_spent else 'run'} has too little "
            f"evidence to settle {len(decisive)} of the {len(checks)} checks."
        )
    if not evidence.expects_sales:
        return _no_trade(evidence)
    confidence = 100 * (1 - evidence.model.config.validation.alpha)
    matched = f"With {confidence:.10g}% confidence, the run matches the theory: {within}."
    if INCENTIVES in untested:
        return f"{matched} These checks do not apply: {', '.join(untested)}."
    works = "The menu works" + ", one round at a time" * covers_one_round(evidence)
    return f"{works}: {_choices(evidence)}. {matched}"


def _choices(evidence: Evidence) -> str:
    if evidence.planned_sales:
        return "each option sold as planned, with a lottery for those that have quotas"
    share = evidence.own_option_share
    how_often = "every time" if share == 1 else f"{share:.1%} of the time"
    return f"operators chose the options meant for them {how_often}"


def _no_trade(evidence: Evidence) -> str:
    if evidence.words.in_money:
        return f"Nothing is {evidence.words.sold}: no operator gains by any option of this menu."
    return "No channel is sold: nothing on this menu is worth its price to an operator."
