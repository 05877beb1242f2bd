"""The explorer's sliders, alone and in a full room, and a live game beside them; all on loopback.

    python benchmarks/explorer.py [--visitors 60] [--students 300]

A slider's time runs from its input event in Chromium until the new charts have been painted. Of the
visitors, half drag a slider without a rest and half play, as the page does; one more asks for
reports. They are bare sockets in a process of their own, and share the processor with the server.
"""

import argparse
import asyncio
import itertools
import multiprocessing
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from multiprocessing.connection import Connection as Pipe
from typing import Any
from urllib.parse import urlsplit

from playwright.sync_api import Page, sync_playwright

from classroom import Connection, play
from uavmarket.classroom.explorer.knobs import Knobs
from uavmarket.classroom.web.server import allow_connections

LONGEST_RUSH_SECONDS = 120
MOVES = 20
SLIDERS = [  # scenario, slider, first value, step
    ("light-load", "mbs_load", 100, 3),
    ("light-load", "channels", 150, 5),
    ("light-load", "margin", 0.005, 0.005),
    ("light-load", "dispersion", 1.1, 0.1),
    ("light-load", "nudge", -0.2, 0.02),
    ("day-cycle", "channels", 150, 5),
    ("uav-ring", "mbs_load", 100, 3),
    ("uav-ring", "height_m", 400, 20),
    ("festival", "height_m", 100, 10),
]
# Milliseconds until the charts are painted, and until nothing more is to come.
MOVE = """async ([id, value]) => {
  const byId = (id) => document.getElementById(id);
  const frame = () => new Promise((go) => requestAnimationFrame(() => setTimeout(go)));
  const drawn = new Promise((go) =>
    new MutationObserver(go).observe(byId("menu-chart"), { childList: true }));
  const start = performance.now();
  byId(id).value = value;
  byId(id).dispatchEvent(new Event("input", { bubbles: true }));
  await drawn.then(frame);
  const painted = performance.now() - start;
  while (byId("stage").ariaBusy === "true") await frame();
  if (byId("problem").textContent) throw new Error(byId("problem").textContent);
  return [painted, performance.now() - start];
}"""


def time_sliders(page: Page, title: str, sliders: list[Any]) -> None:
    print(f"\n{title}; seconds\n{'':22}  median  slowest  median to settle")
    for scenario, slider, first, step in sliders:
        page.select_option("#scenario", scenario)
        page.wait_for_selector("#stage[aria-busy=false]")
        moves = [page.evaluate(MOVE, [slider, first + i * step]) for i in range(MOVES)]
        painted, settled = ([ms / 1000 for ms in times] for times in zip(*moves, strict=True))
        figures = f"{statistics.median(painted):8.3f}{max(painted):9.3f}"
        print(f"{scenario + ' ' + slider:22}{figures}{statistics.median(settled):18.3f}")


async def visit(port: int, number: int, waits: list[float]) -> None:
    connection, tab = Connection(port), str(number)
    knobs = Knobs.of("uav-ring" if number % 4 == 1 else "light-load").model_dump()
    for i in itertools.count(number):
        if number % 2:
            moved = {"height_m": 400 + i % 300} if knobs["height_m"] else {"mbs_load": i % 200}
            question, rest = {"knobs": knobs | moved, "tab": tab}, 0
        else:
            question, rest = {"knobs": knobs, "played": (i - number) % 101, "tab": tab}, 0.15
        start = time.perf_counter()
        await connection.ask("/api/explorer/view", question)
        waits.append(time.perf_counter() - start)
        await asyncio.sleep(rest)


async def ask_for_reports(port: int) -> None:
    connection, knobs = Connection(port), Knobs.of("light-load").model_dump()
    while True:
        await connection.ask("/api/explorer/report.html", {"knobs": knobs, "played": 100})


def fill_room(port: int, visitors: int, pipe: Pipe) -> None:
    async def until_told() -> None:
        waits: list[float] = []
        async with asyncio.timeout(LONGEST_RUSH_SECONDS), asyncio.TaskGroup() as room:
            tasks = [room.create_task(visit(port, n, waits)) for n in range(visitors)]
            tasks.append(room.create_task(ask_for_reports(port)))
            pipe.send("started")
            while not pipe.poll():
                await asyncio.sleep(0.1)
            for task in tasks:
                task.cancel()
        pipe.send(waits)

    asyncio.run(until_told())


@contextmanager
def full_room(port: int, visitors: int) -> Iterator[None]:
    ours, theirs = multiprocessing.Pipe()
    spawning = multiprocessing.get_context("spawn")
    spawning.Process(target=fill_room, args=(port, visitors, theirs), daemon=True).start()
    theirs.close()
    ours.recv()
    yield
    ours.send("stop")
    waits = ours.recv()
    print(f"The visitors got {len(waits):,} answers, in a median {statistics.median(waits):.3f} s.")


@contextmanager
def running_server() -> Iterator[tuple[int, str]]:
    """Its port, and the path that signs the instructor in."""
    allow_connections()
    command = [sys.executable, "-c", "from uavmarket.cli.main import main; main()", "serve"]
    with (
        tempfile.TemporaryDirectory() as folder,
        subprocess.Popen([*command, "--port=0"], cwd=folder, stdout=subprocess.PIPE) as server,
    ):
        try:
            link = next(line for line in server.stdout or () if b"/signin" in line)
            parts = urlsplit(link.decode().strip())
            yield parts.port or 0, f"{parts.path}?{parts.query}"
        finally:
            server.terminate()


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--visitors", type=int, default=60, choices=range(1, 251), metavar="N")
    parser.add_argument("--students", type=int, default=300, choices=range(1, 1201), metavar="N")
    parser.set_defaults(game="operator", rounds=5, downloading=False)
    options = parser.parse_args()
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        parser.error("there is no chromium on PATH")
    with running_server() as (port, sign_in):
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
            page = browser.new_page(viewport={"width": 1280, "height": 720})
            page.goto(f"http://127.0.0.1:{port}/explorer")
            time_sliders(page, "One visitor's sliders", SLIDERS)
            page.goto(f"http://127.0.0.1:{port}{sign_in}")
            page.goto(f"http://127.0.0.1:{port}/explorer")
            page.wait_for_selector("#stage[aria-busy=false]")
            with full_room(port, options.visitors):
                title = f"The instructor's, beside {options.visitors} visitors"
                time_sliders(page, title, [SLIDERS[0], SLIDERS[-2]])
        print(f"\n{options.visitors} visitors on their own")
        with full_room(port, options.visitors):
            time.sleep(5)
        print("\nA live game, with the explorer idle")
        asyncio.run(play(port, sign_in, options))
        print(f"\nThe same, beside {options.visitors} visitors")
        with full_room(port, options.visitors):
            asyncio.run(play(port, sign_in, options))


if __name__ == "__main__":
    main()
