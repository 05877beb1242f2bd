"""A trace as the market uses it: scaled, and cut into what the manager knows and what is played."""

from dataclasses import dataclass, replace

import numpy as np

from ...market.errors import InputError
from ..schema.scenario import Scenario
from ..tables.cells import quoted
from ..tables.traces import DESCRIBING_KEYS, MAX_USERS, Trace
from ..words import listed, round_figure

_MEANS_KEPT_TO = 0.01


@dataclass(frozen=True)
class Recording:
    """Without a holdout, `known` and `replayed` are one. `unscaled` is all that they came from."""

    unscaled: Trace
    known: Trace
    replayed: Trace
    notes: tuple[str, ...]


def make_recording(scenario: Scenario, trace: Trace) -> Recording:
    demand, notes = scenario.demand, list(trace.notes)
    named = {trace.find(name) for name in (*(demand.columns or ()), *scenario.typed_columns)}
    needed = {*named, trace.find("mbs")}
    if demand.tick_seconds and not demand.start_column:
        notes.append("demand.tick_seconds has no effect here: only a log of sessions reads it.")
    if not named:
        notes += _guess(trace)
    elif demand.scale or demand.holdout:  # the others then need not fit either
        trace = trace.only(name for name in trace.columns if name in needed)

    cut = trace.ticks
    if demand.holdout:
        if trace.order_doubt:
            raise InputError(
                f"demand.holdout needs the order of time in {demand.file}, but {trace.order_doubt}"
            )
        if "span" not in trace.reading:
            notes.append("For demand.holdout, the rows were taken to run from first to last.")
        if trace.time_order is not None:
            notes.append("For demand.holdout, the rows were put in order of time.")
        cut -= round(trace.ticks * demand.holdout)
        trace = _in_both_parts(trace.in_time_order(), cut, needed, notes)
    counts = _scaled(trace, demand.scale) if demand.scale else trace
    known = replayed = counts
    if demand.holdout:
        known, replayed = counts.at(slice(cut)), counts.at(slice(cut, None))
    if demand.scale:
        known = _with_true_means(known, trace, demand.scale, notes)
    return Recording(trace, known, replayed if demand.holdout else known, tuple(notes))


def saved_copy(scenario: Scenario, recording: Recording, file: str) -> tuple[Scenario, str]:
    """A scenario that repeats this one from `file` alone, and the text of that file."""
    demand, trace = scenario.demand, recording.unscaled
    changes: dict[str, object] = {"file": file, **dict.fromkeys(DESCRIBING_KEYS)}
    if demand.scale and not recording.known.means:  # rounded counts would not give those back
        trace, changes["scale"] = trace.scaled(demand.scale), None
    if trace.pivoted or demand.columns or demand.scale or demand.holdout:
        # By name, since a site may be called Time or Total, and scaled counts may rise evenly.
        changes["columns"] = tuple(trace.columns)
    copy = scenario.model_copy(update={"demand": demand.model_copy(update=changes)})
    return copy, trace.to_csv(gaps_last=False)


def _in_both_parts(trace: Trace, cut: int, needed: set[str | None], notes: list[str]) -> Trace:
    """The columns that have counts both before the cut and after it."""
    if not 0 < cut < trace.ticks:
        raise InputError(
            f"demand.holdout leaves one part empty, since the trace has only {trace.ticks:,} "
            "ticks; use a share nearer to 0.5, or a longer trace"
        )
    both = [
        name
        for name, gaps in trace.missing.items()
        if (gaps < cut).sum() < cut and (gaps >= cut).sum() < trace.ticks - cut
    ]
    if lacking := [name for name in trace.columns if name not in both]:
        names = listed([*map(quoted, lacking)])
        if needed & set(lacking) or not both:
            raise InputError(
                f"demand.holdout cuts the trace in two, and one part has only gaps for {names}; "
                "change the share, or leave that column out"
            )
        notes.append(
            "These columns were left out, since they have only gaps before or after the cut that "
            f"demand.holdout makes: {names}."
        )
    notes.append(
        f"The manager knows the first {cut:,} of the trace's {trace.ticks:,} ticks; a run replays "
        f"the other {trace.ticks - cut:,}."
    )
    return trace.only(both)


def _guess(trace: Trace) -> list[str]:
    """Which columns were taken for operators, and which of those may be something else."""
    operators = [name for name in trace.columns if name != trace.find("mbs")]
    notes = [f"Taken as operators: {listed([*map(quoted, operators)])}."]
    if trace.doubts:
        doubts = [f"{quoted(name)} looks like {what}" for name, what in trace.doubts.items()]
        others = [f'"{name}"' for name in operators if name not in trace.doubts]
        example = f", as in demand.columns = [{', '.join(others)}]" * (0 < len(others) <= 12)
        notes.append(
            f"Warning: some of these may not count users. {'; '.join(doubts[:20])}. Name the "
            f"columns that do count users{example or ' in demand.columns'}."
        )
    return notes


def _scaled(trace: Trace, scale: float) -> Trace:
    name = max(trace.columns, key=lambda name: trace.columns[name].max())
    most = float(trace.columns[name].max())
    if most * scale > MAX_USERS:
        raise InputError(
            f"with demand.scale = {scale:g}, column {quoted(name)} reaches {most * scale:.4g} "
            f"users, and the limit is {MAX_USERS:,}; try {round_figure(50 / most):g}, which "
            "brings its largest count to about 50"
        )
    return trace.scaled(scale)


def _with_true_means(known: Trace, unscaled: Trace, scale: float, notes: list[str]) -> Trace:
    """Half a user is over 1% of a total below 50, so such a column keeps its exact mean as load."""
    exact = {name: unscaled.columns[name][: len(c)] * scale for name, c in known.columns.items()}
    means = {
        name: float(counts.mean())
        for name, counts in exact.items()
        if abs(known.mean(name) - counts.mean()) > _MEANS_KEPT_TO * counts.mean()
    }
    note = f"Counts were multiplied by {scale:g}"
    if not all(np.allclose(known.columns[name], exact[name], 0, 1e-9) for name in exact):
        note += " and rounded to whole users"
        note += ", which moves no load by more than 1%" * (not means)
    if means:
        replayed = [f"{known.mean(name):.4g} for {quoted(name)}" for name in means]
        note += (
            ". The loads are within 1% of the exact means. But some columns have so few users "
            "that rounding moves their mean further: the counts that are replayed average "
            f"{listed(replayed, 5)}"
        )
    notes.append(f"{note}.")
    return replace(known, means=means)
