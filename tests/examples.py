"""Runs the examples on a page of the manual, and compares their output with what the page shows.

A page's fenced blocks run in order, in the current folder.

- A block with a file name after its language, such as `toml my.toml`, is saved as that file.
- In a `console` block, each line that starts with `$ ` is run, and the lines below it are its
  output. The commands are `uavmarket`, `cat`, `ls` and `echo $?`; `> FILE` saves the output.
- `pycon` blocks are doctests, and `python` blocks are run. They share their variables.
- Other blocks, such as `sh`, are not run.

Spaces and line breaks do not matter, and `...` stands for anything that is left out.
"""

import contextlib
import doctest
import io
import re
import shlex
import sys
from decimal import Decimal
from pathlib import Path
from unittest import mock

from uavmarket.cli.main import main

BLOCK = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
DECIMAL = re.compile(r"(-?\d+\.\d+(?:e[-+]?\d+)?)")


def same_number(shown, printed):
    """Whether two decimals differ by no more than another machine's arithmetic could explain.

    That is one in the last digit, if at least three digits are shown, or one part in a billion.
    """
    shown, printed = Decimal(shown), Decimal(printed)
    _, digits, exponent = shown.as_tuple()
    last_digit = Decimal(10) ** exponent if len(digits) >= 3 else 0
    return abs(shown - printed) <= max(last_digit, abs(shown) / 10**9)


def same_word(shown, printed):
    shown, printed = DECIMAL.split(shown), DECIMAL.split(printed)
    return shown[::2] == printed[::2] and all(map(same_number, shown[1::2], printed[1::2]))


def shows(shown, printed):
    """Whether the text on a page is a true copy of the text that was printed."""
    words = printed.split()
    reached = {0}  # how many of the printed words the page may have accounted for so far
    for word in shown.split():
        if word == "..." and reached:
            reached = set(range(min(reached), len(words) + 1))
        else:
            reached = {n + 1 for n in reached if n < len(words) and same_word(word, words[n])}
    return len(words) in reached


def run_uavmarket(words, out, err):
    with (
        mock.patch.object(sys, "argv", words),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        try:
            main()
        except SystemExit as stop:
            return stop.code or 0
    return 0


def run_command(line, last_status):
    """The exit status of one line of a `console` block, and what it puts on the screen."""
    words = shlex.split(line, comments=True)
    screen = io.StringIO()
    match words:
        case ["uavmarket", *arguments, ">", target]:
            with Path(target).open("w", encoding="utf-8") as file:
                status = run_uavmarket(["uavmarket", *arguments], file, screen)
            return status, screen.getvalue()
        case ["uavmarket", *_]:
            status = run_uavmarket(words, screen, screen)
            return status, screen.getvalue()
        case ["cat", name]:
            return 0, Path(name).read_text(encoding="utf-8")
        case ["ls", name]:
            return 0, "\n".join(sorted(path.name for path in Path(name).iterdir()))
        case ["echo", "$?"]:
            return 0, str(last_status)
    raise AssertionError(f"A console block cannot run `{line}`. Put it in an sh block.")


def console_faults(text):
    before, *commands = re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)
    if before.strip():
        yield f"A console block must start with `$ `:\n{text}"
    status = 0
    for command in commands:
        line, _, shown = command.partition("\n")
        status, printed = run_command(line, status)
        hides_an_error = status == 2 and "Error" not in shown
        if hides_an_error or not shows(shown, printed):
            tidy = "\n".join(row.rstrip() for row in printed.splitlines())
            yield f"The page shows something else. This is the real output:\n$ {line}\n{tidy}"


class Checker(doctest.OutputChecker):
    def check_output(self, want, got, optionflags):
        return shows(want.replace(doctest.BLANKLINE_MARKER, ""), got)


def doctest_faults(text, variables):
    test = doctest.DocTestParser().get_doctest(text, {}, "pycon", None, 0)
    test.globs = variables
    report = io.StringIO()
    doctest.DocTestRunner(Checker(), verbose=False).run(test, out=report.write, clear_globs=False)
    if report.getvalue():
        yield report.getvalue()


def faults_of(page_text):
    """Run a page's examples, and describe each one whose output is not what the page shows."""
    faults = []
    variables = {"__name__": "__main__"}
    for language, name, text in BLOCK.findall(page_text):
        if name:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text, encoding="utf-8")
        if language == "console":
            faults += console_faults(text)
        elif language == "pycon":
            faults += doctest_faults(text, variables)
        elif language == "python":
            exec(compile(text, name or "<python block>", "exec"), variables)
    return faults
