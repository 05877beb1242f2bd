"""The state of one game. Only `apply` changes it, so replaying the events gives the same game."""

import tomllib
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ...market.problem import Market
from ...scenarios.loading import load_scenario
from ...scenarios.plan import Plan, make_plan
from . import events
from .events import Choice, Created, Dealt, Event, Outcome

Phase = Literal["lobby", "choosing", "settling", "results", "finished"]
Place = tuple[int, int]  # a market and a seat in it, both from 0


@dataclass
class Player:
    number: int
    nickname: str
    simulated: bool
    attempts: int | None = None  # at the comprehension check, once it is passed
    place: Place | None = None
    removed: bool = False
    version: int = 0  # of the game, when something last happened to this player alone


@dataclass
class Round:
    number: int
    deals: dict[int, Dealt] = field(default_factory=dict)
    choices: dict[int, Choice] = field(default_factory=dict)
    seating: dict[Place, int] = field(default_factory=dict)  # as it stood at the close
    outcomes: dict[int, Outcome] = field(default_factory=dict)  # by market

    def market_of(self, player: Player) -> int | None:
        """Where the player sat when this round closed, if anywhere."""
        place = player.place
        return place[0] if place and self.seating.get(place) == player.number else None


class GameState:
    """Who has joined, who sits where, and what has happened in each round."""

    def __init__(self, code: str, created: Created) -> None:
        self.code, self.created, self.settings = code, created, created.settings
        self.players: dict[int, Player] = {}
        self.devices: dict[str, Player] = {}
        self.seating: dict[Place, int] = {}
        self.markets = 0
        self.rounds: list[Round] = []
        self.joining, self.paused, self.ended = True, False, False
        self.version = 0  # the number of events so far
        self.announced = 0  # the version at the latest event that concerns everyone
        self._stage: Phase = "lobby"

    @cached_property
    def plan(self) -> Plan:
        return make_plan(load_scenario(tomllib.loads(self.created.scenario)))

    @property
    def market(self) -> Market:
        return self.plan.markets[0]

    @cached_property
    def types(self) -> list[int]:
        """The type of each of the scenario's operators."""
        return [self.market.loads.index(seat.load) for seat in self.plan.seats]

    @cached_property
    def chances(self) -> list[list[float]]:
        """For each type, the chance of 0, 1, 2 ... users in a tick, as far as it is visible."""
        tails = (law.gains(int(law.load + 3 * law.load**0.5) + 3) for law in self.market.laws)
        return [(-np.diff(tail, prepend=1)).round(4).tolist() for tail in tails]

    @property
    def phase(self) -> Phase:
        return "finished" if self.ended and self._stage != "settling" else self._stage

    @property
    def round(self) -> Round:
        return self.rounds[-1]

    @property
    def settled_rounds(self) -> list[Round]:
        return self.rounds[: -1 if self._stage in ("choosing", "settling") else None]

    @property
    def present(self) -> list[Player]:
        return [player for player in self.players.values() if not player.removed]

    @property
    def all_have_chosen(self) -> bool:
        return 0 < len(self.seating) <= len(self.round.choices)

    def apply(self, event: Event) -> None:
        self.version += 1
        match event:
            case events.Joined(player=number):
                self.players[number] = Player(number, event.nickname, event.device is None)
                if event.device:
                    self.devices[event.device] = self.players[number]
            case events.Checked():
                self.players[event.player].attempts = event.attempts
            case events.Seated():
                place = self.players[event.player].place = event.market, event.seat
                self.seating[place] = event.player
                self.markets = max(self.markets, event.market + 1)
            case events.Removed():
                self._remove(self.players[event.player])
            case events.JoiningSet():
                self.joining = event.open
            case events.PauseSet():
                self.paused = event.paused
            case events.Opened():
                self.rounds.append(Round(event.round))
                self._stage = "choosing"
            case events.Dealt():
                self.round.deals[event.market] = event
            case events.Chose():
                self.round.choices[event.player] = event.choice
            case events.Closed():
                self.round.seating = dict(self.seating)
                self._stage = "settling"
            case events.Settled():
                self.round.outcomes = {outcome.market: outcome for outcome in event.outcomes}
                self._stage = "results"
            case events.Ended():
                self.ended, self.paused = True, False
        if number := getattr(event, "player", None):
            self.players[number].version = self.version
        elif not isinstance(event, events.Dealt | events.Closed):
            self.announced = self.version

    def _remove(self, player: Player) -> None:
        """A bot takes the seat at once, and plays the open round in the player's stead."""
        if player.place:
            del self.seating[player.place]
        if self._stage == "choosing":
            self.round.choices.pop(player.number, None)
        player.place, player.removed = None, True
