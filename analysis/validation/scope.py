"""What a run's checks can and cannot show."""

from ...scenarios.planning.own_menu import says_whom
from .evidence import Evidence, all_rational

SELECTION, UTILITY, INCENTIVES, RATIONALITY, EARNINGS = CHECKS = (
    "self-selection",
    "realised utility",
    "incentive compatibility",
    "individual rationality",
    "revenue and welfare",
)
ONE_ROUND = (
    "This covers one round at a time. An operator who stays may still gain by misleading a "
    "manager who learns from its orders."
)


def cannot_fail(evidence: Evidence) -> dict[str, str]:
    """The checks that would pass whatever the menu was, each with the reason."""
    model, reasons = evidence.model, {}
    menu = model.config.menu
    if menu and not says_whom(model.plan.problems[0], menu):
        names = [INCENTIVES, RATIONALITY, *[SELECTION] * all_rational(evidence)]
        reason = (
            "The menu does not say which type each option is meant for, so no choice can be wrong. "
            "To test this, give each row of the menu the load of the type that it is for."
        )
        if model.plan.seats and not all(seat.load for seat in model.plan.seats):
            reason += " A type that needs no load may be given one, just to name it."
        reasons |= dict.fromkeys(names, reason)
    if evidence.groups and not (evidence.draws_users or evidence.market.has_mbs_users):
        reasons[UTILITY] = (
            "No payoff depends on the users who come, so there is nothing to measure."
        )
    return reasons


def covers_one_round(evidence: Evidence) -> bool:
    """Whether an operator's order may change the menus that it meets later."""
    turnover = evidence.model.config.population
    return evidence.model.manager.policy is not None and not (
        turnover and turnover.stay_rounds == 1
    )
