"""Arithmetic that a user wrote, such as `value * served - flight * (channels > 0)`.

A formula is data. Python's parser turns it into a tree, of which only the parts listed here are
accepted, and the tree is worked out on arrays of floats. Nothing is ever given to `eval`.
"""

import ast
import keyword
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import lru_cache, reduce
from itertools import pairwise
from typing import Any, NamedTuple, Self

import numpy as np

from .errors import InputError

MAX_LENGTH = 1_000
MAX_NESTING = 50
MAX_POWER = 100
MAX_RESULT = 1e100  # so that a sum of squares is finite too

FUNCTIONS = {
    "min": np.minimum,
    "max": np.maximum,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "exp": np.exp,
    "log": np.log,
    "log2": np.log2,
    "log10": np.log10,
}
_SIGNS: dict[type, Any] = {ast.USub: np.negative, ast.UAdd: np.positive}
_OPERATIONS: dict[type, Any] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}
_COMPARISONS: dict[type, Any] = {
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
}
_ALLOWED = (
    "a formula may use only numbers, names, + - * / **, comparisons, and the functions "
    f"{' '.join(FUNCTIONS)}"
)
_IN_PLACE_OF = {"^": "**", "×": "*", "·": "*", "−": "-", "–": "-", "≤": "<=", "≥": ">=", "²": "**2"}

Numbers = tuple[tuple[str, float], ...]  # a dict that can be hashed
_Step = Callable[[Mapping[str, Any]], Any]


class _Parsed(NamedTuple):
    work_out: _Step
    names: tuple[str, ...]


@dataclass(frozen=True)
class Formula:
    """A formula's text, and the `constants` that go with it. A faulty text raises InputError."""

    text: str
    constants: Numbers = ()

    def __post_init__(self) -> None:
        _parsed(self.text)

    @property
    def names(self) -> tuple[str, ...]:
        """The numbers that it names, in the order in which they appear."""
        return _parsed(self.text).names

    def given(self, constants: Mapping[str, float]) -> Self:
        return replace(self, constants=tuple(constants.items()))

    def __call__(self, values: Mapping[str, Any]) -> np.ndarray:
        """Its result for these numbers or arrays. Where it has none, that is nan or infinite."""
        known = {**dict(self.constants), **values}
        floats = {name: np.asarray(known[name], dtype=float) for name in self.names}
        with np.errstate(all="ignore"):
            return np.asarray(_parsed(self.text).work_out(floats), dtype=float)


def first_fault(results: np.ndarray) -> tuple[int, ...] | None:
    """The index of the first result that is not finite, or is too large to work with."""
    is_sound = np.abs(results) <= MAX_RESULT
    return None if is_sound.all() else tuple(np.argwhere(~is_sound)[0].tolist())


@lru_cache(maxsize=256)
def _parsed(text: str) -> _Parsed:
    """Each message goes on from the name of the key that holds the formula."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    text = " ".join(text.split())
    if not text:
        raise InputError(f"is empty; {_ALLOWED}")
    if mark := re.search(r"[^\w +\-*/()<>=!.,]|²", text):
        advice = f"write {_IN_PLACE_OF[mark[0]]}" if mark[0] in _IN_PLACE_OF else _ALLOWED
        raise InputError(f"has {mark[0]!r}; {advice}")
    if word := next(filter(keyword.iskeyword, re.findall(r"\w+", text)), None):
        raise InputError(
            f'has the reserved word "{word}"; give a number another name, and write a condition '
            "as a factor, as in flight * (channels > 0)"
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval")
    except (SyntaxError, RecursionError, MemoryError) as error:
        place = max(0, (getattr(error, "offset", None) or len(text)) - 1)
        raise InputError(
            f'cannot be read near "{text[max(0, place - 10) : place + 10]}"; check its brackets, '
            "and write every product with *"
        ) from None
    names: list[str] = []
    work_out = _step(tree.body, names, 1)
    return _Parsed(work_out, tuple(dict.fromkeys(names)))


def _step(node: ast.expr, names: list[str], depth: int) -> _Step:
    """What works out this part of the tree. The names that it meets are added to `names`."""
    if depth > MAX_NESTING:
        raise InputError(
            f"has operations nested more than {MAX_NESTING} deep; write it more simply"
        )

    def applying(function: Callable[..., Any], *arguments: ast.expr) -> _Step:
        steps = [_step(argument, names, depth + 1) for argument in arguments]
        return lambda values: function(*(step(values) for step in steps))

    match node:
        case ast.Constant(value=int() | float() as number):
            if number > MAX_RESULT:
                raise InputError(f"has a number above {MAX_RESULT:g}")
            return lambda _: np.float64(number)
        case ast.Name(id=name):
            if name in FUNCTIONS:
                raise InputError(f"has the function {name} without brackets; write {name}(...)")
            names.append(name)
            return lambda values: values[name]
        case ast.UnaryOp(op=sign) if type(sign) in _SIGNS:
            return applying(_SIGNS[type(sign)], node.operand)
        case ast.BinOp(op=operation) if type(operation) in _OPERATIONS:
            if isinstance(operation, ast.Pow):
                _check_power(node.right)
            return applying(_OPERATIONS[type(operation)], node.left, node.right)
        case ast.Compare():
            tests = [_COMPARISONS[type(test)] for test in node.ops]
            return applying(lambda *sides: _all_hold(tests, sides), node.left, *node.comparators)
        case ast.Call(func=ast.Name(id=name), keywords=[]):
            return applying(_function(name, len(node.args)), *node.args)
    found = re.sub(r"\s+", " ", ast.unparse(node) if _is_shallow(node) else "such a part")
    raise InputError(f'cannot have "{found[:40]}"; {_ALLOWED}')


def _is_shallow(node: ast.AST) -> bool:
    """Whether it can be shown, which takes recursion."""
    return sum(1 for _ in ast.walk(node)) <= MAX_NESTING


def _check_power(exponent: ast.expr) -> None:
    """Any other power is worked out in floats, and is refused if its result is too large."""
    match exponent:
        case ast.UnaryOp(operand=inner):
            if isinstance(inner, ast.Constant):
                _check_power(inner)
        case ast.Constant(value=int() | float() as power) if power > MAX_POWER:
            raise InputError(f"has a power above {MAX_POWER}, which is the limit")


def _all_hold(tests: list[Any], sides: tuple[Any, ...]) -> np.ndarray:
    """1 or 0 for a chain such as a < b <= c; nan if a side is, so that no fault is hidden."""
    holds = reduce(np.logical_and, (t(*p) for t, p in zip(tests, pairwise(sides), strict=True)))
    return np.where(reduce(np.logical_or, map(np.isnan, sides)), np.nan, holds)


def _function(name: str, arguments: int) -> Callable[..., Any]:
    if name not in FUNCTIONS:
        close = ["log"] if name == "ln" else get_close_matches(name.lower(), list(FUNCTIONS), n=1)
        advice = f"did you mean {close[0]}?" if close else f"for a product, write {name} * (...)"
        raise InputError(f"calls {name}, which is not one of {' '.join(FUNCTIONS)}; {advice}")
    function = FUNCTIONS[name]
    if function.nin == 2:
        if arguments < 2:
            raise InputError(f"gives {name} too few numbers; it takes two or more")
        return lambda *numbers: reduce(function, numbers)
    if arguments != 1:
        raise InputError(f"gives {name} {arguments} numbers; it takes one")
    return function
