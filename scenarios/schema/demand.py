"""The kinds of demand. A new kind is one class here, and its line in `KINDS`.

A kind's fields are the keys of [demand] that it reads.
"""

from dataclasses import dataclass
from typing import ClassVar

from ...market import laws
from ...market.arrivals.blocks import Arrivals, Headcounts
from ...market.arrivals.calls import CallStream
from ...market.arrivals.sampling import Sampler, StreamSeed
from ...market.problem import checked

MAX_CALLS = 1_000_000


@dataclass(frozen=True)
class DemandKind:
    """The paper's: Poisson users, who are there for one tick."""

    label: ClassVar = "Poisson"
    departure: ClassVar = ""  # how it differs from what the paper assumes, as a sentence begins
    is_recorded: ClassVar = False  # the columns of `demand.file` give the users
    is_on_map: ClassVar = False  # a UAV's users are dropped on the ground

    def law(self, load: float) -> laws.Law:
        """What a station of that load really meets, unless it replays a recording."""
        return laws.Poisson(load)

    def arrivals(self, load: float, seed: StreamSeed) -> Arrivals:
        return Headcounts(Sampler(self.law(load), seed).draw)

    def check_size(self, total_load: float) -> None:
        """Refuse a market that could not be simulated."""

    def calls_a_tick(self, load: float) -> float:
        """How many users must be followed one by one, which is far slower than a draw."""
        return 0.0


@dataclass(frozen=True)
class OverdispersedDemand(DemandKind):
    dispersion: float
    label = "overdispersed"
    departure = "Demand is overdispersed"

    def law(self, load: float) -> laws.Law:
        return laws.Overdispersed(load, self.dispersion)


@dataclass(frozen=True)
class CallsDemand(DemandKind):
    holding_ticks: float
    label = "calls"
    departure = "Users stay, and blocked ones are lost"

    def law(self, load: float) -> laws.Law:
        return laws.Calls(load)

    def arrivals(self, load: float, seed: StreamSeed) -> Arrivals:
        return CallStream(load, self.holding_ticks, seed)

    def check_size(self, total_load: float) -> None:
        """Every call under way is held in memory."""
        checked('with demand.kind = "calls", the sum of all loads', total_load, 0, MAX_CALLS)

    def calls_a_tick(self, load: float) -> float:
        return load / self.holding_ticks


@dataclass(frozen=True)
class RecordedDemand(DemandKind):
    file: str | None
    columns: tuple[str, ...] | None
    site_column: str | None
    users_column: str | None
    scale: float | None
    holdout: float | None
    header_row: int | None
    time_columns: tuple[str, ...] | None
    time_format: str | None
    missing: tuple[float | str, ...] | None
    start_column: str | None
    end_column: str | None
    tick_seconds: float | None
    label = "trace"
    departure = "Demand is replayed from a trace"
    is_recorded = True


@dataclass(frozen=True)
class SpatialDemand(DemandKind):
    label = "spatial"
    is_on_map = True


KINDS: dict[str, type[DemandKind]] = {
    "poisson": DemandKind,
    "overdispersed": OverdispersedDemand,
    "calls": CallsDemand,
    "trace": RecordedDemand,
    "spatial": SpatialDemand,
}
