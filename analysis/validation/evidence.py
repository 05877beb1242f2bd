"""What the drawn arrivals say of utilities and of the gain from every other option."""

import math
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ...agents.model import SpectrumMarket
from ...agents.records.accounts import Account, Comparison
from ...agents.records.open_ledger import OpenLedger
from ...agents.traders import Operator
from ...market.arrivals.blocks import band_moments
from ...market.errors import InputError
from ...market.laws import running_total
from ...market.menu import Menu, Option
from .intervals import Estimates


@dataclass(frozen=True)
class TypeEvidence:
    """All that was recorded of one type, or of one group within it, after the warm-up."""

    name: str
    index: int
    places: list[int]  # of its groups, in the ledger's list
    load: float
    operators: list[Operator]
    accounts: list[Account]
    actual_loads: list[float]
    rounds: int
    choices: int  # rounds, summed over its operators while they were in the market
    ticks: int  # likewise
    busy: np.ndarray
    own: Comparison

    @property
    def own_option_share(self) -> float:
        return sum(account.own_choices for account in self.accounts) / self.choices

    def independent_ticks(self, ticks: int) -> float:
        streams = {operator.arrivals.dependence for operator in self.operators}
        return min(each.independent_ticks(ticks, len(self.operators)) for each in streams)

    def profits(self, menu: Menu) -> np.ndarray:
        """What each option would have earned a tick, on the users that really came."""
        served = running_total(self.busy[: menu[-1].channels])
        return served[menu.channels] / self.ticks - menu.prices

    def gains(self, menu: Menu, own: Option, z: float) -> Estimates:
        """Each option's profit less that of `own`, tick by tick on the same users."""
        shares = self.busy[: menu[-1].channels] / self.ticks
        more, variances, widths = band_moments(shares, menu.channels, own.channels)
        means = more - (menu.prices - own.price)
        return Estimates(means, variances, widths, self.independent_ticks(self.ticks), z)


def evidence_by_type(model: SpectrumMarket) -> list[TypeEvidence]:
    """Each type, with all its operators taken together."""
    return [_evidence(model, places) for places in _places_by_type(model)]


def evidence_by_group(model: SpectrumMarket) -> list[TypeEvidence]:
    """Each type; or its parts, if their demands differ, lest one's gain hide another's loss."""
    found = []
    for places in _places_by_type(model):
        for place in places:
            column = model.plan.seats[model.ledger.groups[place].members[0]].column
            part = f", column {column}," if column else ", in part,"
            found.append(_evidence(model, [place], part if places[1:] else ""))
    return found


def _places_by_type(model: SpectrumMarket) -> list[list[int]]:
    """Of the groups that have traded since the warm-up."""
    if isinstance(model.ledger, OpenLedger):
        raise InputError(
            "this follows each type under one menu, and so needs a fixed cast and an informed "
            "manager; for this model, see choice_figure, accounts_figure and validate(model).types"
        )
    groups = model.ledger.groups
    places = [place for place, group in enumerate(groups) if group.choices]
    return [list(run) for _, run in groupby(places, lambda place: groups[place].type_index)]


def _evidence(model: SpectrumMarket, places: list[int], part: str = "") -> TypeEvidence:
    ledger = model.ledger
    groups = [ledger.groups[place] for place in places]
    accounts, choices = ledger.accounts, sum(group.choices for group in groups)
    members = [number for group in groups for number in group.members if accounts[number].rounds]
    seats = [model.plan.seats[number] for number in members]
    return TypeEvidence(
        name=f"type {seats[0].load:.6g}{part}",
        index=groups[0].type_index,
        places=places,
        load=seats[0].load,
        operators=[ledger.operators[number] for number in members],
        accounts=[accounts[number] for number in members],
        actual_loads=sorted({seat.actual_load for seat in seats}),
        rounds=ledger.counted_rounds,
        choices=choices,
        ticks=choices * model.config.run.ticks,
        busy=np.sum([group.busy for group in groups], axis=0),
        own=sum((group.own for group in groups), Comparison()),
    )


def prediction_error(record: Comparison, independent_ticks: float, z: float) -> Estimates:
    """The size of the gap between realised and predicted users served."""
    error = (record.served - record.predicted) / record.ticks
    variance = record.squared_errors / record.ticks - error**2
    return Estimates(
        np.array([abs(error)]),
        np.array([variance]),
        np.array([record.widest]),
        independent_ticks,
        z,
    )


def recorded_ticks(model: SpectrumMarket) -> float:
    """How many ticks the longest recording has; infinite if users are drawn."""
    lengths = (
        each.arrivals.dependence.distinct for each in (model.manager, *model.ledger.operators)
    )
    return max((length for length in lengths if math.isfinite(length)), default=math.inf)
