"""A picture of realised utility closing on its prediction, as ticks add up."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.ticker import EngFormatter

from ...agents.model import SpectrumMarket
from ...agents.records.books import sums_of
from ...agents.records.by_type import TypeGroup
from ...agents.records.groups import Measured
from ..validation.checks import realised_utility
from ..validation.evidence import Evidence, prediction_error
from .choices import followed_types
from .names import group_title, title_panel, unit_label
from .style import BLUE, GREEN, RED, Plot, add_key, logarithmic, points, styled, type_panels

_MOST_PANELS = 10
_POINTS = 40


class _SoFar(NamedTuple):
    """What a group's own option had been worth after so many ticks."""

    ticks: int
    own: Measured


@styled()
def convergence_figure(model: SpectrumMarket) -> Plot:
    """Draw how far each type's mean utility is from its prediction, as the run goes on.

    A recording is followed to its last row, since replaying it again adds no evidence.

    Args:
        model: a model that has played a round since its warm-up. It must have a fixed population
            and an informed manager, so that each type can be followed through the run.

    Returns:
        A Matplotlib figure. Its `data` is a DataFrame of the numbers that it shows.
    """
    groups, evidence = followed_types(model, in_parts=True), Evidence(model)
    standards = evidence.standards
    if len(groups) > _MOST_PANELS:  # those who stay out serve nobody, and have nothing to show
        groups = [
            each for each in groups if each.sums.own_widest or not each.sums.own_held
        ] or groups
    findings = [realised_utility(each, standards) for each in groups]
    figure, panels = type_panels([finding.verdict for finding in findings], title_lines=2)
    words, tables = model.plan.words, []
    for place, axes in panels:
        group, finding = groups[place], findings[place]
        course = _row_by_row(group, model) if model.plan.trace else _round_by_round(group, evidence)
        ticks = np.array([each.ticks for each in course])
        errors, widths = np.full((2, len(course)), np.nan)
        for i, (_, own) in enumerate(course):
            if own.ticks:
                worth = group.independent_ticks(own.ticks)
                errors[i] = words.signed(own.error)
                widths[i] = prediction_error(own, worth, standards.z_utility).half_widths[0]
        tolerance = finding.tolerance or standards.utility_tolerance(0)
        colour = RED if finding.verdict == "fail" else BLUE
        axes.axhspan(-tolerance, tolerance, color=GREEN, alpha=0.2, linewidth=0, label="tolerance")
        band = {"color": colour, "alpha": 0.25, "linewidth": 0, "label": "interval"}
        axes.fill_between(ticks, errors - widths, errors + widths, **band)
        axes.plot(ticks, errors, color=colour, linewidth=points(1.5), label="realised − predicted")
        last = {"fmt": "o", "color": colour, "ms": points(4), "capsize": points(4)}
        axes.errorbar(ticks[-1], errors[-1], widths[-1], **last)
        # The scale suits the last interval, which is the one that is judged.
        reach = max(2.5 * tolerance, 1.2 * finding.largest_error)
        axes.set_ylim(-reach, reach)
        title_panel(axes, group_title(group), finding.verdict)
        axes.locator_params(axis="y", nbins=4, steps=[1, 2, 5, 10])
        logarithmic(axes, ticks[0], ticks[-1])
        axes.xaxis.set_major_formatter(EngFormatter(sep=""))
        columns = {"type": group_title(group), "ticks": ticks, "realised_less_predicted": errors}
        tables.append(pd.DataFrame(columns | {"half_width": widths, "tolerance": tolerance}))
    so_far = "Rows of the recording so far" if model.plan.trace else "Ticks so far"
    figure.supxlabel(so_far, fontsize="medium")
    figure.supylabel(unit_label(words), fontsize="medium")
    add_key(figure, figure.axes[0], columns=3)
    return figure.showing("convergence", pd.concat(tables, ignore_index=True))


def _round_by_round(group: TypeGroup, evidence: Evidence) -> list[_SoFar]:
    run = evidence.model.config.run
    assert evidence.timeline
    return [
        _SoFar(
            (snapshot.round - run.warmup_rounds) * run.ticks,
            group.on_own_option(sums_of(snapshot.sums, group.places)),
        )
        for snapshot in evidence.timeline.snapshots()
        if snapshot.round > run.warmup_rounds
    ]


def _row_by_row(group: TypeGroup, model: SpectrumMarket) -> list[_SoFar]:
    """One round may replay a recording many times, so the books are too coarse to follow it.

    The rows are taken with the group's first own option. The last point is the one that was judged.
    """
    run, column = model.config.run, group.operators[0].seat.column
    assert model.plan.trace and column
    users = np.roll(model.plan.trace.columns[column], -run.warmup_rounds * run.ticks)
    users = users[: model.ledger.counted_rounds * run.ticks]
    course = []
    if group.sums.own_held:
        channels = group.contracts[0].options[group.type].channels
        utility = group.payoff.utilities(channels).item(-1)
        worth = group.payoff.in_a_tick(users, channels)
        sums = worth.cumsum().tolist()
        squares = ((worth - utility) ** 2).cumsum().tolist()
        limits = group.payoff.limits(channels)
        ends = np.geomspace(min(10, len(users)), len(users), _POINTS).round().astype(int)
        for rows in np.unique(ends)[:-1].tolist():
            own = Measured(rows, sums[rows - 1], rows * utility, squares[rows - 1], *limits)
            course.append(_SoFar(rows, own))
    return [*course, _SoFar(len(users), group.on_own_option())]
