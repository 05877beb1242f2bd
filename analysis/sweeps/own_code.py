"""The policy and the behaviour that a sweep is given from Python.

A folder remembers their code, and refuses to resume with other code. It cannot see changes in the
files or objects that they read, such as a trained network.
"""

import hashlib
import inspect
import pickle
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from types import CodeType, FunctionType

import cloudpickle
import numpy as np

from ...agents.policies import PolicyFactory
from ...agents.population import Behaviours
from ...market.errors import InputError

_PLAIN = (bool, int, float, str, bytes, type(None), np.generic)
_DEEPEST = 8


@dataclass(frozen=True)
class OwnCode:
    """Arguments for every `SpectrumMarket` of a sweep."""

    policy: PolicyFactory | None = None
    behaviour: Behaviours = None

    def __post_init__(self) -> None:
        if not (self.policy is None or callable(self.policy)):
            raise InputError("policy takes a class; a name goes in the key manager.policy")
        each = self.behaviour.values() if isinstance(self.behaviour, Mapping) else [self.behaviour]
        if not all(make is None or callable(make) for make in each):
            raise InputError("behaviour takes a class; a name goes in the key operators.behaviour")
        try:
            self.pickled  # noqa: B018
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(
                f"{self} cannot be sent to the processes that do the runs ({error}); "
                "open files and the like inside the class, and not outside it"
            ) from None

    @cached_property
    def pickled(self) -> bytes:
        """The keyword arguments. A class from a script or a notebook travels with its code."""
        return cloudpickle.dumps(self._given)

    @cached_property
    def names(self) -> dict[str, str]:
        """Such as {"policy": "Fixed"}."""
        return {role: _name(given) for role, given in self._given.items()}

    def __str__(self) -> str:
        return in_words(self.names)

    @cached_property
    def marks(self) -> dict[str, str]:
        """Each name with a digest of the code, so that a folder never mixes two managers' runs."""
        marks = {}
        for role, given in self._given.items():
            digest = hashlib.sha256("\n".join(_parts(given, _DEEPEST)).encode()).hexdigest()
            marks[role] = f"{self.names[role]} ({digest[:8]})"
        return marks

    @property
    def _given(self) -> dict[str, object]:
        both = {"policy": self.policy, "behaviour": self.behaviour}
        return {role: given for role, given in both.items() if given is not None}


NO_CODE = OwnCode()


def _name(given: object) -> str:
    if isinstance(given, Mapping):
        return ", ".join(dict.fromkeys(map(_name, given.values())))
    if isinstance(given, partial):
        return _name(given.func)
    return getattr(given, "__name__", type(given).__name__)


def in_words(names: Mapping[str, str]) -> str:
    each = (f"the {role} {name}" for role, name in names.items())
    return " and ".join(each) or "no policy or behaviour from Python"


def _parts(value: object, depth: int) -> Iterator[str]:
    """Its code and its numbers, alike in every process. Other objects count only by their class."""
    inner: list[object] = []
    if isinstance(value, _PLAIN):
        yield repr(value)
    elif isinstance(value, np.ndarray):
        inner = [value.tobytes()]
    elif isinstance(value, Mapping):
        inner = [*value.keys(), *value.values()]
    elif isinstance(value, list | tuple):
        inner = list(value)
    elif isinstance(value, partial):
        inner = [value.func, value.args, value.keywords]
    elif isinstance(value, CodeType):
        inner = [value.co_code, *value.co_consts, *value.co_names]
    elif isinstance(value, FunctionType):
        named = inspect.getclosurevars(value)
        # A global list or dict is as likely to be a log as a setting, and changes as it is used.
        settings = [each for each in named.globals.values() if not isinstance(each, list | dict)]
        inner = [value.__code__, value.__defaults__, value.__kwdefaults__]
        inner += [*settings, *(v for name, v in named.nonlocals.items() if name != "__class__")]
    elif isinstance(value, type):
        yield value.__name__
        if not value.__module__.startswith(("uavmarket.", "builtins", "typing", "abc")):
            own = {k: v for k, v in vars(value).items() if callable(v) or not k.startswith("_")}
            inner = [*(own[name] for name in sorted(own)), *value.__bases__]
    else:
        yield type(value).__name__
    for each in inner if depth else ():
        yield from _parts(each, depth - 1)
