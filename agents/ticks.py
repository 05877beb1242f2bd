"""The second half of a round: its ticks, in each of which every station meets its own users."""

from typing import Any

import numpy as np

from ..market.arrivals.call_loops.choice import loops
from ..market.arrivals.stations import Band, Meters, Stations
from ..scenarios.schema.run_settings import MAX_ROUNDS
from .mesa_support.guards import once_a_round
from .mesa_support.interrupts import let_through
from .operator import Operator
from .trading import Trades

# Ticks are drawn in blocks, which bounds the memory and has no effect on any result.
BLOCK_TICKS = 1 << 15
_BLOCK_CELLS = 1 << 22  # ticks × stations, where they must all be held at once
# Where operators or menus change, these limit the rounds, and rounds × operators, drawn ahead.
_ROUNDS_AHEAD, _TURNS_AHEAD = 128, 1 << 15


class Ticks:
    """Draws the users of the MBS and of each operator's UAV, from each one's own `arrivals`."""

    def __init__(self, model: Any, is_steady: bool) -> None:
        self.model = model
        self._run = model.config.run
        self._uavs = Stations(self._run.ticks)
        self._seated: list[Operator] = []
        self._band = Band(np.empty(0))
        load = model.plan.total_load + model.manager.mbs_load
        self._calls_a_round = self._run.ticks * model.config.demand.users.calls_a_tick(load)
        self._most_ahead = MAX_ROUNDS
        if not is_steady:
            self._most_ahead = min(_ROUNDS_AHEAD, 1 + _TURNS_AHEAD // max(1, model.plan.operators))

    def meet_users(self, trades: Trades) -> tuple[Meters, Meters]:
        """What the MBS met and lost, and what each operator met and served."""
        model, uavs = self.model, self._uavs
        mbs = self._open_stations(trades)
        block = BLOCK_TICKS
        if keep_users := model.on_users is not None:
            block = min(block, _BLOCK_CELLS // (len(trades.held) + 1))
        while ticks := min(block, uavs.ticks_left):
            users = mbs.advance(ticks, keep_users), uavs.advance(ticks, keep_users)
            if keep_users:
                model.pause_for(model.on_users, np.hstack(users, dtype=np.int64))  # pyright: ignore
            if model.progress:
                model.pause_for(model.progress, ticks)
            if uavs.ticks_left:
                model.pause_for(let_through)  # Ctrl-C need not wait for the end of a long round
        return mbs.close(), uavs.close()

    @once_a_round
    def _open_stations(self, trades: Trades) -> Stations:
        """Prepare every station for the round, and return the MBS's."""
        if (operators := trades.operators) is not self._seated:
            self._seated = operators
            self._uavs.seat([operator.arrivals for operator in operators])
        if trades.channels is not self._band.high:
            is_usual = self.model.plan.counts_users_served
            payoffs = () if is_usual else [operator.payoff for operator in operators]
            self._band = Band(trades.channels, None, payoffs)
        rounds_left = self._run.rounds - self.model.ledger.rounds
        if rounds_left <= 0:  # past its stated length, a model may be stepped for as long again
            rounds_left = self.model.ledger.rounds
        if self._calls_a_round:
            loops.expect(self._calls_a_round, rounds_left)
        self._uavs.open(self._band, min(rounds_left, self._most_ahead))
        return self.model.manager.open_station(self._run.ticks, rounds_left)
