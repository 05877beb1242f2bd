"""The state of one game. Only `apply` changes it, so replaying the events gives the same game."""

import tomllib
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from ....market.problem import Market
from ....scenarios.planning.plan import Plan, make_plan
from ....scenarios.reading.loading import load_scenario
from . import events
from .events import Choice, Created, Dealt, Event, MarketResult, Posted
from .points import POINTS, Lot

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
    """A player chooses at most once in a round, in one of its stages."""

    number: int
    stage: int = 0
    added_seconds: float = 0.0  # to that stage
    deals: dict[int, Dealt] = field(default_factory=dict)  # by market
    menus: dict[int, Posted] = field(default_factory=dict)  # by market
    choices: dict[int, Choice] = field(default_factory=dict)  # by player, as are the next four
    drafts: dict[int, Choice | None] = field(default_factory=dict)
    redrafts: Counter[int] = field(default_factory=Counter)
    unconfirmed: set[int] = field(default_factory=set)
    seconds: dict[int, float] = field(default_factory=dict)
    seating: dict[Place, int] = field(default_factory=dict)  # as it stood at the close
    outcomes: dict[int, MarketResult] = field(default_factory=dict)  # by market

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
        self.explorer_allowed = False
        self.deadline: events.DeadlineSet | None = None  # of a homework, not of a student's game
        self.extensions: dict[str, events.DeadlineSet] = {}  # by the student's key
        self.expired = False  # it has ended, but can reopen
        self.extra_time: dict[int, int] = {}  # in percent, by player
        self.name = ""
        self.version = 0  # the number of events so far
        self.announced = 0  # the version at the latest event that concerns everyone
        self._phase: Phase = "lobby"

    @cached_property
    def plan(self) -> Plan:
        return make_plan(load_scenario(tomllib.loads(self.created.scenario)))

    @property
    def market(self) -> Market:
        return self.plan.markets[0]

    @cached_property
    def types(self) -> list[int]:
        """The type of each of the scenario's operators."""
        return [self.plan.type_of(seat) for seat in self.plan.seats]

    @cached_property
    def chances(self) -> list[list[float]]:
        """For each type, the chance of 0, 1, 2 ... users in a tick, as far as it is visible."""
        tails = (t.law.gains(int(t.load + 3 * t.load**0.5) + 3) for t in self.market.types)
        return [(-np.diff(tail, prepend=1)).round(4).tolist() for tail in tails]

    @cached_property
    def worths(self) -> list[list[float]]:
        """For each type, what 0, 1, 2 ... channels are expected to earn in a round, in points."""
        channels = self.market.channels
        return [(payoff.utilities(channels) * POINTS).tolist() for payoff in self.market.payoffs]

    def profits(self, type_index: int, lots: Sequence[Lot]) -> list[float]:
        return [self.worths[type_index][channels] - price for channels, price in lots]

    @property
    def phase(self) -> Phase:
        return "finished" if self.ended and self._phase != "settling" else self._phase

    @property
    def is_over_for_good(self) -> bool:
        """Only then may a homework's answer be shown."""
        return self.ended and not self.expired

    @property
    def has_first_rules(self) -> bool:
        return self.created.rules == events.FIRST_RULES

    def deadline_of(self, student: str) -> events.DeadlineSet | None:
        """The later of the class's deadline and that student's own."""
        own = self.extensions.get(student)
        return own if own and self.deadline and own.at > self.deadline.at else self.deadline

    @property
    def round(self) -> Round:
        return self.rounds[-1]

    @property
    def settled_rounds(self) -> list[Round]:
        return self.rounds[: -1 if self._phase in ("choosing", "settling") else None]

    @property
    def graded_rounds(self) -> int:
        """Those that a student could have played."""
        return self.settings.rounds if self.created.alone else len(self.settled_rounds)

    @property
    def present(self) -> list[Player]:
        return [player for player in self.players.values() if not player.removed]

    def apply(self, event: Event) -> None:
        self.version += 1
        match event:
            case events.Joined(player=number):
                self.players[number] = Player(number, event.nickname, event.device is None)
                if event.device:
                    self.devices[event.device] = self.players[number]
            case events.Linked():
                self.devices[event.device] = self.players[event.player]
            case events.Named():
                self.name = event.name
            case events.DeadlineSet(student=None):
                self.deadline = event
            case events.DeadlineSet(student=str(key)):
                self.extensions[key] = event
            case events.Expired():
                self.ended = self.expired = True
            case events.Explained():
                self.expired = False
            case events.Reopened():
                self.ended = self.expired = False
            case events.ExtraTimeSet():
                self.extra_time[event.player] = event.percent
            case events.TimeAdded():
                self.round.added_seconds += event.seconds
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
            case events.ExplorerAllowed():
                self.explorer_allowed = True
            case events.Opened():
                self.rounds.append(Round(event.round))
                self._phase = "choosing"
            case events.Advanced():
                self.round.stage += 1
                self.round.added_seconds = 0.0
            case events.Posted():
                self.round.menus[event.market] = event
            case events.Drafted():
                self.round.drafts[event.player] = event.choice
                self.round.redrafts[event.player] += 1
                return  # it is news to nobody
            case events.Dealt():
                self.round.deals[event.market] = event
            case events.Chose():
                self.round.choices[event.player] = event.choice
                if not event.confirmed:
                    self.round.unconfirmed.add(event.player)
                if event.seconds is not None:
                    self.round.seconds[event.player] = event.seconds
            case events.Closed():
                self.round.seating = dict(self.seating)
                self._phase = "settling"
            case events.Settled():
                self.round.outcomes = {outcome.market: outcome for outcome in event.outcomes}
                self._phase = "results"
            case events.Ended():
                self.ended, self.paused = True, False
        if number := getattr(event, "player", None):
            self.players[number].version = self.version
        elif not isinstance(event, events.Dealt | events.Posted | events.Closed):
            self.announced = self.version

    def _remove(self, player: Player) -> None:
        """A bot takes the seat at once, and plays the open round in the player's stead."""
        if player.place:
            del self.seating[player.place]
        if self._phase == "choosing":
            self.round.choices.pop(player.number, None)
        player.place, player.removed = None, True
