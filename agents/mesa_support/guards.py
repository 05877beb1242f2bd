"""Follows a user's edits to a model between rounds, or says why an edit is not possible.

It also lets a round stop part-way and go on. The round is then played again from the top of
`step()`, and each stage that is marked `once_a_round` gives the result that it gave before.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
from operator import attrgetter
from typing import Any, NoReturn, TypeVar

import mesa

from ...market.errors import InputError
from .resuming import ResumableModel

Method = TypeVar("Method", bound=Callable[..., Any])

_REBUILD = 'build another model, as in SpectrumMarket(model.config, **{"mbs.load": 50})'
_RESEED = (
    "the market's streams are seeded when it is built, and do not come from model.rng; "
    "for other numbers, build SpectrumMarket(model.config, rng=seed)"
)
_REMOVE = (
    "call an operator's remove() to take it out; "
    "for more operators, build a model whose scenario has more types or higher counts"
)


class ReadOnlyError(InputError, AttributeError):
    """An attribute was set that the market would have ignored."""


def read_only(name: str, advice: str = _REBUILD) -> Any:
    """A property that reads `_name`, and refuses to be set."""

    def refuse(owner: object, value: object) -> None:
        raise ReadOnlyError(f"{name} cannot be replaced: {advice}")

    return property(attrgetter(f"_{name}"), refuse)


def guarded(step: Method) -> Method:
    """Marks the method that plays a round."""

    @wraps(step)
    def guarded_step(model: "GuardedModel") -> None:
        model._heed_edits()
        model._can_pause = False
        try:
            step(model)
        except BaseException as error:
            model._note_failure(error)
            raise
        model._stages_done.clear()
        model._can_pause = True

    return guarded_step  # pyright: ignore[reportReturnType]


def once_a_round(stage: Method) -> Method:
    """Marks a stage that a resumed round must not repeat. Its object has the attribute `model`."""
    name = stage.__name__

    @wraps(stage)
    def remembered(owner: Any, *arguments: Any) -> Any:
        done = owner.model._stages_done
        if name not in done:
            done[name] = stage(owner, *arguments)
        return done[name]

    return remembered  # pyright: ignore[reportReturnType]


class Trader(mesa.Agent):
    """The manager or an operator. Only the market itself may add one."""


class GuardedModel(ResumableModel):
    """Its subclass has a `manager`, and a `population` that lists the operators `remaining`."""

    manager: Any
    population: Any
    operators: list[Any] = read_only("operators", _REMOVE)

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self._first_rng = self.rng
        self._stages_done: dict[str, Any] = {}
        self._can_pause = True
        self._is_seating = False
        self._trouble = ""  # why no more rounds can be played
        self._listed: list[Any] = []  # the user's copy of `_listed_from`
        self._listed_from: list[Any] = []

    @property
    def _operators(self) -> list[Any]:
        if self._listed_from is not self.population.remaining:
            self._listed_from = self.population.remaining
            self._listed = self._listed_from.copy()
        return self._listed

    @contextmanager
    def seating(self) -> Iterator[None]:
        """Within this, it is the market that adds and removes traders, and not the user."""
        self._is_seating = True
        try:
            yield
        finally:
            self._is_seating = False

    def pause_for(self, call: Callable[..., object], *arguments: Any) -> None:
        """Make a call in mid-round. If it raises, the next step goes on with the same round."""
        self._can_pause = True
        call(*arguments)
        self._can_pause = False

    def _heed_edits(self) -> None:
        if self._agents_were_edited():
            self._follow_agents()
        if self._trouble:
            raise InputError(self._trouble)
        if self._listed != self._listed_from:
            self._listed = self._listed_from.copy()
            raise InputError(
                f"the list model.operators was changed, so it has been put back: {_REMOVE}"
            )
        if self.rng is not self._first_rng:
            self._first_rng = self.rng
            raise InputError(f"model.rng was replaced, but {_RESEED}")

    def _follow_agents(self) -> None:
        """A trader that was taken from the set `agents` is removed. None can be put back."""
        traders = [self.manager, *self.population.remaining]
        for trader in traders:
            if trader not in self.agents:
                trader.remove()
        if back := {each for each in self.agents if isinstance(each, Trader)} - set(traders):
            for operator in back:
                self.agents.discard(operator)
            raise InputError(f"an operator that has left cannot come back: {_REMOVE}")

    def _note_failure(self, error: BaseException) -> None:
        if not self._can_pause:
            self._trouble = (
                f"round {self.steps} was cut short by {error!r} and cannot be finished, so this "
                "model cannot go on; build a new one, or go on from a copy.deepcopy made earlier"
            )
            self.running = True  # so that run_model() says so too

    def register_agent(self, agent: mesa.Agent) -> None:
        if not self._is_seating and isinstance(agent, Trader):
            raise InputError(
                f"no operator or manager can join a market that has been built: {_REMOVE}"
            )
        super().register_agent(agent)

    def deregister_agent(self, agent: mesa.Agent) -> None:
        if not self._is_seating:
            if agent is self.manager:
                self._trouble = "the manager was removed, so nothing can be sold; build a new model"
            elif isinstance(agent, Trader):
                self.population.remove(agent)
        super().deregister_agent(agent)

    def reset_rng(self, rng: object = None) -> NoReturn:
        raise InputError(_RESEED)

    def reset_randomizer(self, seed: object = None) -> NoReturn:
        raise InputError(_RESEED)

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        if not (self._can_pause or self._trouble):
            state["_trouble"] = "this copy was made in mid-round; copy a model between its steps"
        return state

    def __copy__(self) -> NoReturn:
        raise InputError("a shallow copy would play the original's rounds; use copy.deepcopy")
