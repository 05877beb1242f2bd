"""Runs a scenario in a fresh process, with this checkout's code or with the release's.

As a script, it is that process: it reads a job a line, and answers with CPU seconds and figures.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

RELEASE = "adf2ff2"
ROOT = Path(__file__).resolve().parents[1]

Player = Callable[[str, dict[str, Any]], tuple[float, dict[str, list[float]]]]


@contextmanager
def player(commit: str | None = None) -> Iterator[Player]:
    """Plays a scenario with some overrides: by the code of that commit, or else as installed."""
    with tempfile.TemporaryDirectory() as folder:
        environment = dict(os.environ)
        if commit:
            command = ["git", "archive", "--prefix=uavmarket/", commit]
            archive = subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
            with tarfile.open(fileobj=io.BytesIO(archive)) as files:
                files.extractall(folder, filter="data")
            # A regular package comes before any installed one.
            Path(folder, "uavmarket", "__init__.py").touch()
            environment["PYTHONPATH"] = folder
        pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [sys.executable, __file__, folder if commit else ""]
        with subprocess.Popen(command, env=environment, **pipes) as process:

            def play(scenario: str, overrides: dict[str, Any]) -> Any:
                assert process.stdin and process.stdout
                print(json.dumps([scenario, overrides]), file=process.stdin, flush=True)
                return json.loads(process.stdout.readline())

            yield play


def serve(home: str) -> None:
    from uavmarket import agents
    from uavmarket.scenarios import load_scenario

    if not agents.__file__.startswith(home):
        raise SystemExit(f"{agents.__file__} was imported in place of the release")
    for line in sys.stdin:
        scenario = load_scenario(*json.loads(line))
        start = time.process_time()
        model = agents.SpectrumMarket(scenario)
        model.run_model()
        seconds = time.process_time() - start
        print(json.dumps([seconds, model.datacollector.model_vars]), flush=True)


if __name__ == "__main__":
    serve(sys.argv[1])
