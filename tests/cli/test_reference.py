"""The manual's page of commands, against the commands themselves."""

import re
from pathlib import Path

from typer.main import get_command

from uavmarket.cli.main import app

PAGE = (Path(__file__).parents[2] / "docs/reference/commands.md").read_text(encoding="utf-8")
COMMANDS = get_command(app).commands


def test_the_reference_lists_just_the_commands_that_exist():
    assert set(re.findall(r"^\| `uavmarket (\w+)", PAGE, re.MULTILINE)) == set(COMMANDS)


def test_the_reference_gives_each_command_just_its_own_flags():
    rows = re.findall(r"^\| `(--[\w-]+)[^|]*\| ([^|]*) \|", PAGE, re.MULTILINE)
    documented = {(name, flag) for flag, names in rows for name in names.split(", ")}
    assert documented == {
        (name, flag)
        for name, command in COMMANDS.items()
        for parameter in command.params
        for flag in parameter.opts
        if flag.startswith("--")
    }
