"""What the columns of a table mean, for a reader who has not seen the manual."""

from ..market.words import Words

_LOAD = "A type's load is its mean number of active users."


def totals_legend(words: Words) -> str:
    if words.buys:
        return (
            "Net benefit is the manager's benefit less the rewards that it pays. Welfare is that "
            "benefit less the operators' costs."
        )
    if words.in_money:
        return (
            "Revenue is the operators' payments less the manager's cost. Welfare is the "
            "operators' utility less that cost."
        )
    return (
        "Revenue is the operators' payments less the base station's cost, which is the users that "
        "it can no longer serve. Welfare is the users that operators serve, less that cost."
    )


def menu_legend(words: Words) -> str:
    """For a table with a row for each type and the option that is meant for it."""
    rows = "Each row is a type of operator, with the option meant for it."
    if words.buys:
        return f"{rows} Its profit is the reward less its cost."
    if words.in_money:
        return f"{rows} Its utility is what that option is worth to it, before it pays the price."
    return f"{rows} {_LOAD} Its utility is how many of them it serves per tick."


def types_legend(words: Words) -> str:
    """For a run's table of types."""
    columns = (
        '"Own option" is how often a type chose that option. "+/-" is the uncertainty of the '
        'realised figure. "Best gain" is the most that it would have gained by choosing another '
        "option; in a tie, it differs from 0 only by chance."
    )
    return columns if words.in_money else f"{_LOAD} {columns}"
