"""What lets a Mesa user stop, copy and extend a model, alike on Mesa 3.3 and 3.5."""

import copy
import pickle
from operator import attrgetter
from types import BuiltinMethodType, FunctionType
from typing import Any

import mesa

from ..market.errors import InputError
from .interrupts import let_through, shielded


class ReadOnlyError(InputError, AttributeError):
    """An attribute was set that the market would not have heeded."""


def read_only(name: str, advice: str) -> Any:
    """A property that reads `_name`, and refuses to be set."""

    def refuse(owner: object, value: object) -> None:
        raise ReadOnlyError(f"{name} cannot be replaced: {advice}")

    return property(attrgetter(f"_{name}"), refuse)


class ResumableModel(mesa.Model):
    """A model whose clock survives an exception, and whose step Ctrl-C does not cut in two."""

    def __init__(self, seed: int) -> None:
        super().__init__(rng=seed)
        self._user_step = self._step_or_rewind
        self._agents_made = 0
        self._began_at: int | None = None  # the steps finished before the one that is under way
        self._was_copied_in_step = False

    def _steps_finished(self) -> int:
        raise NotImplementedError

    def register_agent(self, agent: mesa.Agent) -> None:
        # Mesa 3.3 numbers agents in a global dict, which keeps every model alive and no copy has.
        getattr(mesa.Agent, "_ids", {}).pop(self, None)
        agent.unique_id = self._agents_made = self._agents_made + 1
        super().register_agent(agent)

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
        self._began_at = self._steps_finished()
        try:
            let_through()
            type(self).step(self, *args, **kwargs)
        except BaseException:
            self._rewind()
            raise
        self._began_at = None

    def _rewind(self) -> int:
        """Put Mesa's clock right after a step that never returned. Gives the steps taken back."""
        unfinished = int(self._steps_finished() == self._began_at)
        self.steps -= unfinished
        self._began_at, self._was_copied_in_step = None, False
        # Mesa 3.5 schedules the next step only when this one returns.
        if schedule := getattr(self, "_default_schedule", None):
            schedule.model.time -= unfinished
            schedule._schedule_next(schedule.model.time + 1)
        return unfinished

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_was_copied_in_step": self._began_at is not None}


class Portable:
    """Stands for a user's function or object in a state that is being copied or pickled.

    It comes out as the thing itself. Plain pickle would refuse a lambda or a local class, and a
    plain deep copy of `blocks.append` would go on filling the original's list.
    """

    def __init__(self, value: Any) -> None:
        self._value = value

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        value = self._value
        if isinstance(value, BuiltinMethodType) and isinstance(value.__self__, list | set | dict):
            return getattr(copy.deepcopy(value.__self__, memo), value.__name__)
        return copy.deepcopy(value, memo)

    def __reduce__(self) -> tuple[Any, ...]:
        value = self._value
        named = value if isinstance(value, FunctionType | type) else type(value)
        if "<" not in named.__qualname__ and not isinstance(value, mesa.DataCollector):
            return _itself, (value,)
        import cloudpickle

        if isinstance(value, mesa.DataCollector):
            return _collector, (type(value), _portable_reporters(vars(value)))
        return pickle.loads, (cloudpickle.dumps(value),)


def _itself(value: Any) -> Any:
    return value


def _portable_reporters(state: dict[str, Any]) -> dict[str, Any]:
    def wrapped(part: Any) -> Any:
        if isinstance(part, dict):
            return {name: wrapped(each) for name, each in part.items()}
        return [*map(wrapped, part)] if isinstance(part, list) else Portable(part)

    return {name: wrapped(v) if name.endswith("reporters") else v for name, v in state.items()}


def _collector(kind: type[Any], state: dict[str, Any]) -> Any:
    collector = object.__new__(kind)
    vars(collector).update(state)
    return collector
