"""What a game's settled rounds come to. It is worked out once, not for each of a class's polls."""

from functools import cached_property

from ...language.catalogue import Catalogue
from ...language.words import spoken
from ..data.state import Player
from .game import Game, Interlude, Merit, View


class Review:
    def __init__(self, game: Game) -> None:
        self._game, self._settled, self._ended = game, game.settled_rounds, _ending(game)
        self._histories: dict[int, list[View]] = {}
        self._interludes: dict[Catalogue, Interlude | None] = {}

    @cached_property
    def merits(self) -> dict[int, Merit]:
        return self._game.merits()

    def interlude(self) -> Interlude | None:
        """The projector and the instructor's page may be in different languages."""
        if self._settled and spoken() not in self._interludes:
            self._interludes[spoken()] = self._game.interlude(self._settled[-1])
        return self._interludes.get(spoken())

    @property
    def is_current(self) -> bool:
        game = self._game
        return len(game.settled_rounds) == len(self._settled) and _ending(game) == self._ended

    def history(self, player: Player) -> list[View]:
        """The player's own results."""
        if player.number not in self._histories:
            self._histories[player.number] = [
                self._game.result(played, player, market)
                | {"unconfirmed": player.number in played.unconfirmed}
                for played in self._settled
                if (market := played.market_of(player)) is not None
            ]
        return self._histories[player.number]


def _ending(game: Game) -> tuple[bool, bool]:
    return game.ended, game.expired
