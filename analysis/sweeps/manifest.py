"""sweep.json: which sweep a folder holds, and how another one differs from it."""

import json
from pathlib import Path
from typing import Any

from ...market.errors import InputError
from .grid import SweepGrid, adaptive_keys, described
from .versions import engine_versions

FORMAT = 1  # of the whole folder


def manifest_of(grid: SweepGrid) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "scenario": grid.first.name,
        "vary": [{"key": key, "values": list(values)} for key, values in grid.varied.items()],
        "first_point": described(grid.first),
        "adaptive": adaptive_keys(grid.first),
        "digest": grid.digest,
        "versions": engine_versions(),
    }


def verify_manifest(path: Path, grid: SweepGrid) -> list[str]:
    """Refuse the manifest of another sweep. Returns a note on each library that has changed."""
    try:
        stored = json.loads(path.read_bytes())
        if stored["format"] != FORMAT:
            problem = f"a sweep of format {stored['format']}, and this uavmarket reads {FORMAT}"
        elif difference := _difference(stored, manifest_of(grid)):
            problem = f"a different sweep ({difference})"
        else:
            return _fixed_before(stored, grid) + [
                f"This sweep began with {name} {stored['versions'][name]}, and this is {now}: "
                "its earlier rows may not repeat exactly."
                for name, now in engine_versions().items()
                if stored["versions"][name] != now
            ]
    except (ValueError, TypeError, KeyError, AttributeError):
        problem = f"a {path.name} that cannot be read"
    raise InputError(f"{path.parent} holds {problem}; choose another folder")


def _fixed_before(stored: dict[str, Any], grid: SweepGrid) -> list[str]:
    """A manifest without "adaptive" is from when an unstated length or tolerance was fixed."""
    if "adaptive" in stored or not (adaptive := adaptive_keys(grid.first)):
        return []
    settings = {"length": "run.rounds=100", "tolerance": "validation.tolerance=0.02"}
    return [
        f"This sweep began with a fixed {' and '.join(adaptive)}, which new runs adapt to the "
        f"market. To keep them alike, set {' and '.join(settings[key] for key in adaptive)}."
    ]


def _difference(stored: dict[str, Any], asked: dict[str, Any]) -> str | None:
    there, here = ({each["key"]: each["values"] for each in m["vary"]} for m in (stored, asked))
    if list(there) != list(here):
        return f"it varies {', then '.join(there) or 'nothing'}"
    for key, values in there.items():
        if values != here[key]:
            return f"it has {key}={','.join(map(str, values[:12]))}{',...' * (len(values) > 12)}"
    if stored["digest"] == asked["digest"]:
        was = stored.get("adaptive", asked["adaptive"])
        for key in sorted({*was} ^ {*asked["adaptive"]}):
            return f"it states {'no' if key in was else 'its'} {key}"
        return None
    there, here = _dotted(stored["first_point"]), _dotted(asked["first_point"])
    for key in there | here:
        if there.get(key) != here.get(key):
            return f"its {key} is {there.get(key, 'not set')}, not {here.get(key, 'the default')}"
    return "a table or trace that it reads has changed"


def _dotted(value: Any, prefix: str = "") -> dict[str, Any]:
    if not isinstance(value, dict | list):
        return {prefix[:-1]: value}
    parts = value.items() if isinstance(value, dict) else enumerate(value, 1)
    return {k: v for name, part in parts for k, v in _dotted(part, f"{prefix}{name}.").items()}
