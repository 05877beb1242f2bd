"""A live game or a homework as it stands now, for a thread to read while play goes on."""

import copy
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from ..play.hosting.host import Host
from ..play.rules.game import Game, Slide
from ..results.tables import frame, leaderboard_table
from . import debrief


@dataclass(frozen=True)
class Assignment:
    game: Game
    solos: Mapping[str, Game] = field(default_factory=dict)  # a homework's, by the student's key
    enrolled: int = 0

    @classmethod
    def of(cls, host: Host, game: Game, enrolled: int = 0, anonymous: bool = False) -> Self:
        """Anonymous results carry a student's random key, the same in each game of a class."""
        lives = host.solos.get(game.code, {})
        keys = sorted(lives) if anonymous else lives
        solos = {key: _still(lives[key].game, anonymous) for key in keys}
        return cls(_still(game, anonymous), solos, enrolled)

    def slides(self) -> list[Slide]:
        if not self.game.deadline:
            return self.game.slides()
        return debrief.slides(self.game, list(self.solos.values()), self.enrolled)

    def choices(self) -> pd.DataFrame:
        return self._table(type(self.game).choices_table)

    def markets(self) -> pd.DataFrame:
        return self._table(type(self.game).markets_table)

    def tables(self) -> dict[str, pd.DataFrame]:
        ranking = {} if self.game.deadline else {"leaderboard": leaderboard_table(self.game)}
        return {"choices": self.choices(), "markets": self.markets()} | ranking

    def _table(self, table: Callable[[Game], pd.DataFrame]) -> pd.DataFrame:
        """Of a homework: the students' tables, one under another, each with its market."""
        if not self.game.deadline:
            return table(self.game)
        rows = []
        for number, game in enumerate(self.solos.values(), 1):
            mbs, own = game.plan.scenario.mbs, table(game)
            shared = {"game": self.game.code, "market": number}
            shared |= {"mbs_channels": mbs.channels, "mbs_load": mbs.load}
            shared["loads"] = " ".join(f"{load:g}" for load in game.market.loads)
            for cells in own.to_numpy():
                row = dict(zip(own.columns, cells, strict=True))
                rows.append(row | shared | ({"player": number} if row.get("player") else {}))
        return frame(rows, " ".join([*table(self.game).columns, "mbs_channels mbs_load loads"]))


def _still(game: Game, anonymous: bool) -> Game:
    """A copy that later events leave alone."""
    still = copy.copy(game)
    still.rounds, still.players = list(game.rounds), dict(game.players)
    still.devices, still.extensions = dict(game.devices), dict(game.extensions)
    if anonymous:
        keys = {player.number: key for key, player in game.devices.items() if game.created.course}
        for number, player in game.players.items():
            still.players[number] = replace(player, nickname=keys.get(number, f"Player {number}"))
    return still
