"""What lets a Mesa user stop, copy and extend a model, alike on Mesa 3.3, 3.4 and 3.5."""

import copy
import pickle
from collections import deque
from collections.abc import Callable
from types import BuiltinMethodType
from typing import Any, Self, SupportsIndex

import mesa

from .interrupts import let_through, shielded

_CONTAINERS = list, set, dict, deque


class ResumableModel(mesa.Model):
    """A model whose clock survives an exception, and whose steps Ctrl-C never leaves half done."""

    ledger: Any  # whose `rounds` are the steps that were finished

    def __init__(self, seed: int) -> None:
        super().__init__(rng=seed)
        self.progress: Callable[[int], object] | None = None
        self._user_step = self._step_or_rewind
        self._agents_made = self._agents_known = 0
        self._began_at: int | None = None  # the steps finished before the one that is under way
        self._was_copied_in_step = self._is_pickling = False

    def run_model(self, progress: Callable[[int], object] | None = None) -> None:
        """Play the remaining rounds.

        Args:
            progress: a function that is called after each block of ticks, with their number. If it
                raises an error, the run pauses, and calling this method again continues it.
        """
        self.progress = progress
        try:
            shielded(super().run_model)
        finally:
            self.progress = None

    def register_agent(self, agent: mesa.Agent) -> None:
        # Mesa 3.3 numbers agents in a global dict, which keeps every model alive and no copy has.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        agent.unique_id = self._agents_made = self._agents_made + 1
        super().register_agent(agent)
        self._agents_known += 1

    def deregister_agent(self, agent: mesa.Agent) -> None:
        super().deregister_agent(agent)
        self._agents_known -= 1

    def _agents_were_edited(self) -> bool:
        """Whether the set `agents` was edited directly. Mesa does not tell a model about that."""
        known = self._agents_known
        self._agents_known = len(self.agents)
        return known != self._agents_known

    def _wrapped_step(self, *args: Any, **kwargs: Any) -> None:
        """What Mesa runs for `step()`."""
        if self._was_copied_in_step:
            self._rewind()
        work = super()._wrapped_step
        shielded((lambda: work(*args, **kwargs)) if args or kwargs else work)

    def _advance_time(self, until: float) -> None:
        """What Mesa 3.5 runs for `run_for` and `run_until` too."""
        if self._was_copied_in_step:
            until -= self._rewind()
        shielded(super()._advance_time, until)  # pyright: ignore[reportAttributeAccessIssue]

    def _step_or_rewind(self, *args: Any, **kwargs: Any) -> None:
        self._began_at = self.ledger.rounds
        try:
            let_through()
            type(self).step(self, *args, **kwargs)
        except BaseException:
            self._rewind()
            raise
        self._began_at = None

    def _rewind(self) -> int:
        """Set Mesa's clock back after an unfinished step, and return by how many steps."""
        unfinished = int(self.ledger.rounds == self._began_at)
        self.steps -= unfinished
        self._began_at = None
        self._was_copied_in_step = False
        # Mesa 3.5 schedules the next step only when this one returns.
        if schedule := getattr(self, "_default_schedule", None):
            schedule.model.time -= unfinished
            schedule._schedule_next(schedule.model.time + 1)
        return unfinished

    def __getstate__(self) -> dict[str, Any]:
        in_step = self._began_at is not None
        return vars(self) | {
            "_was_copied_in_step": in_step,
            "_is_pickling": False,
            "progress": None,
        }

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        memo[id(self)] = clone = object.__new__(type(self))
        state = self.__getstate__()
        # Python would share a callback like `blocks.append`, and so the list that it fills.
        for each in state.values():
            if isinstance(each, BuiltinMethodType) and isinstance(each.__self__, _CONTAINERS):
                memo[id(each)] = getattr(copy.deepcopy(each.__self__, memo), each.__name__)
        vars(clone).update(copy.deepcopy(state, memo))
        return clone

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        """Use cloudpickle if the model holds a lambda or a local class, which pickle refuses."""
        if not self._is_pickling:
            self._is_pickling = True
            try:
                pickle.dumps(self)
            except (pickle.PicklingError, AttributeError, TypeError):
                import cloudpickle

                return pickle.loads, (cloudpickle.dumps(self),)
            finally:
                self._is_pickling = False
        return super().__reduce_ex__(protocol)
