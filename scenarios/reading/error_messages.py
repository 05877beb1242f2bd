"""Turns what the schema rejects into sentences that name the key and say what would do."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import Any, TypeVar, get_args

from pydantic import ValidationError

from ...market.errors import InputError
from ..schema.fields import Section
from ..schema.scenario import Scenario
from ..words import suggestion

S = TypeVar("S", bound=Section)
_MOST_SHOWN = 5
_SHAPES = {
    "model_type": "a table of keys",
    "tuple_type": "a list of tables, each under a [[heading]] in double brackets, or a CSV's name",
    "string_type": "text in quotes",
    "bool_type": "true or false",
}


def validated(section: type[S], data: Any, where: str) -> S:
    """`data` as a `section`, or an error that starts with `where`."""
    try:
        return section.model_validate(data)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing; the misspelling is the news.
        problems = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        lines = [f"{where}: {_sentence(problem)}" for problem in problems[:_MOST_SHOWN]]
        if len(problems) > _MOST_SHOWN:
            lines.append(f"... and {len(problems) - _MOST_SHOWN} more")
        raise InputError("\n".join(lines)) from None


def sections() -> dict[str, type[Section]]:
    """The class behind each table of a scenario."""
    return {
        name: kind
        for name, field in Scenario.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, Section)
    }


def _sentence(problem: Any) -> str:
    path = [str(part + 1) if isinstance(part, int) else part for part in problem["loc"]]
    key, found = ".".join(path) or "it", problem["input"]
    match problem["type"]:
        case "extra_forbidden":
            named = found if path[0] == "types" else ()  # by the operator's formula
            return f"unknown key {key}; {_where_it_belongs(path, named)}"
        case "missing":
            return f"{key} is missing"
        case "value_error":
            return f"{key} {problem['ctx']['error']}"
        case "literal_error":
            choices = problem["ctx"]["expected"].replace(" or ", ", ").replace("'", "").split(", ")
            return f'{key} cannot be "{found}"; {suggestion(str(found), choices)}'
        case shape if shape in _SHAPES:
            return f"{key} must be {_SHAPES[shape]}, not {str(found)[:60]}"
    return f"{key}: {problem['msg']}"


def _where_it_belongs(path: list[str], named: Sequence[str]) -> str:
    *table, word = path
    fields = (sections()[table[0]] if table else Scenario).model_fields
    here = list(dict.fromkeys([*fields, *named]))
    homes = [name for name, kind in sections().items() if word in kind.model_fields]
    if homes and not get_close_matches(word, here, cutoff=0.8):
        return f"did you mean {' or '.join(f'{name}.{word}' for name in homes)}?"
    if table[:1] == ["types"] and not get_close_matches(word.lower(), here):
        return f"{suggestion(word, here)}, or name it in payoffs.operator"
    return suggestion(word, here)
