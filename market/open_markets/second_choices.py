"""What operators take when their order no longer fits, and they choose again from what does.

A menu is in rising order of size, so the options that fit are always its first few. Second choices
are therefore listed by the largest option that fits.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..menu import TIE, Menu, Option
from ..payoffs import Payoff


class SecondChoices(NamedTuple):
    """Each entry is a share of all operators, who are refused and take `sizes` channels instead.

    It applies while at least `least_left` channels are left, and fewer than `too_many_left`.
    `payments` and `utilities` are already multiplied by the share. Staying out has no entry.
    """

    least_left: np.ndarray
    too_many_left: np.ndarray
    sizes: np.ndarray
    shares: np.ndarray
    payments: np.ndarray
    utilities: np.ndarray


NONE = SecondChoices(*np.zeros((3, 0), dtype=np.int64), *np.zeros((3, 0)))


def can_be_refused(sizes: np.ndarray, operators: int, channels: int) -> bool:
    """Whether so many operators, each with an order of one of these sizes, may not all fit."""
    return operators * int(sizes.max(initial=0)) > channels


def best_so_far(profits: np.ndarray, tie: float = TIE) -> np.ndarray:
    """Along the last axis, the best option up to each. On a tie it is the later one."""
    is_best = profits >= np.maximum.accumulate(profits, axis=-1) - tie
    return np.maximum.accumulate(is_best * np.arange(profits.shape[-1]), axis=-1)


def largest_that_fits(
    sizes: np.ndarray, shares: np.ndarray, prices: np.ndarray, utilities: np.ndarray
) -> SecondChoices:
    """With increasing preference, if each option is a first choice, nobody skips one that fits.

    `sizes` are those of the options, in rising order. The other arrays leave out the largest.
    `shares` order more than each option, and `utilities` are its worth to them, times that share.
    """
    return SecondChoices(sizes[:-1], sizes[1:], sizes[:-1], shares, shares * prices, utilities)


def best_that_fits(
    menu: Menu, tables: Iterable[tuple[np.ndarray, np.ndarray, np.ndarray]], tie: float = TIE
) -> SecondChoices:
    """For rational operators, with any payoffs and any menu.

    Each of `tables` has, for some operators: their shares; their first choices, as places on the
    menu; and a row of their utilities of its options, at least as far as those choices.
    """
    entries = np.zeros(0, dtype=np.int64), np.zeros(0), np.zeros(0)
    for shares, firsts, utilities in tables:
        width = utilities.shape[1]
        chosen = best_so_far(utilities - menu.prices[:width], tie)
        rows, largest = np.nonzero((np.arange(width) < firsts[:, None]) & (chosen > 0))
        taken = chosen[rows, largest]
        more = largest * len(menu) + taken, shares[rows], shares[rows] * utilities[rows, taken]
        keys, weights, worths = map(np.concatenate, zip(entries, more, strict=True))
        keys, places = np.unique(keys, return_inverse=True)
        entries = keys, np.bincount(places, weights), np.bincount(places, worths)
    return _listed(menu, *np.divmod(entries[0], len(menu)), entries[1], entries[2])


def logit_among_what_fits(
    menu: Menu, ordering: np.ndarray, utilities: np.ndarray, precision: float
) -> SecondChoices:
    """`ordering[t, j]` is the share of all operators who are of row t, and first order option j."""
    scores = precision * (utilities - menu.prices)
    scores = np.ascontiguousarray((scores - scores.max(axis=1, keepdims=True)).T)
    refused = ordering[:, :0:-1].cumsum(axis=1)[:, ::-1]
    shares, worths = np.zeros((2, len(menu) - 1, len(menu)))
    weights, top = np.ones(scores.shape), scores[0]
    for largest in range(1, len(menu) - 1):
        # Weights are measured from the best that fits, since beside the best of all they may be 0.
        new_top = np.maximum(top, scores[largest])
        weights[:largest] *= np.exp(top - new_top)
        weights[largest] = np.exp(scores[largest] - new_top)
        top = new_top
        fitting = weights[: largest + 1]
        scale = refused[:, largest] / fitting.sum(axis=0)
        shares[largest, 1 : largest + 1] = fitting[1:] @ scale
        worths[largest, 1 : largest + 1] = (fitting[1:] * utilities.T[1 : largest + 1]) @ scale
    places = np.nonzero(shares)
    return _listed(menu, places[0], places[1], shares[places], worths[places])


def _listed(
    menu: Menu, largest: np.ndarray, taken: np.ndarray, shares: np.ndarray, utilities: np.ndarray
) -> SecondChoices:
    sizes, payments = menu.channels, shares * menu.prices[taken]
    return SecondChoices(
        sizes[largest], sizes[largest + 1], sizes[taken], shares, payments, utilities
    )


def second_choice(menu: Menu, payoff: Payoff, left: int) -> tuple[Option, float]:
    """An operator's best option of at most `left` channels, and its utility of that."""
    sizes = menu.channels[menu.channels <= left]
    utilities = payoff.utilities(sizes.item(-1))[sizes]
    place = best_so_far(utilities - menu.prices[: len(sizes)], payoff.tie).item(-1)
    return menu[place], utilities.item(place)
