import contextlib
import os
import re
import shutil
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest
from classroom_clients import PATIENCE, Site

from uavmarket.classroom.explorer.lanes import Lanes
from uavmarket.classroom.games import GAMES
from uavmarket.classroom.play.data.events import RULES, Settled
from uavmarket.classroom.play.data.settings import Settings
from uavmarket.classroom.play.hosting import live
from uavmarket.classroom.play.rules import actions, rehearsal
from uavmarket.classroom.web import app, pages
from uavmarket.classroom.web.server import Server
from uavmarket.scenarios import load_scenario

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
PROJECTOR = {"viewport": {"width": 1280, "height": 720}}
# Chromium draws its address bar's lists as web pages, at a second of work for every window.
# This flag replaces Playwright's own list, so the rest repeats what our tests need of that.
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,SpareRendererForSitePerProcess,"
    "AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,DestroyProfileOnBrowserClose,HttpsUpgrades,"
    "LensOverlay,MediaRouter,NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,"
    "PreconnectToSearch",
]

# What is wrong with the page as it stands: unlabelled controls, faint text, sideways scrolling.
AUDIT = r"""() => {
  const faults = [];
  const shown = [...document.body.querySelectorAll("*")].filter((e) => e.checkVisibility());
  const light = (colour) => colour.match(/[\d.]+/g).slice(0, 3).map((c) => c / 255)
    .map((c) => (c <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4))
    .reduce((sum, c, i) => sum + c * [0.2126, 0.7152, 0.0722][i], 0.05);
  const behind = (e) => {
    const colour = getComputedStyle(e).backgroundColor;
    return colour === "rgba(0, 0, 0, 0)" ? behind(e.parentElement) : colour;
  };
  for (const e of shown) {
    const isNamed = e.labels?.length || e.ariaLabel || e.alt;
    if (e.matches("input, select, img, svg[role=img]") && !isNamed)
      faults.push(`no label: ${e.outerHTML}`);
    if (![...e.childNodes].some((node) => node.nodeType === 3 && node.data.trim())) continue;
    const [a, b] = [light(getComputedStyle(e).color), light(behind(e))];
    if (Math.max(a / b, b / a) < 4.5) faults.push(`faint: ${e.outerHTML}`);
  }
  if (document.documentElement.scrollWidth > screen.width) faults.push("wider than the screen");
  return faults;
}"""


class Tabletop:
    """A game played by its rules alone, with no server and a fixed seed."""

    def __init__(self, students=0, source="classroom", seed=1, rules=RULES, **settings):
        settings = Settings(**{"game": "operator"} | settings)
        kind = GAMES[settings.game]
        created = actions.create(kind, settings, load_scenario(source), seed)
        self.game = kind("BCDFG", created.model_copy(update={"rules": rules}))
        self.do(rehearsal.enrol(self.game))
        self.students = [self.join(f"Student {n}") for n in range(1, students + 1)]

    def do(self, events):
        for event in events:
            self.game.apply(event)

    def join(self, nickname):
        self.do(actions.join(self.game, nickname, device=nickname))
        player = self.game.devices[nickname]
        self.do(actions.pass_check(self.game, player, attempts=1))
        return player

    def open(self):
        self.do(actions.open_round(self.game, len(self.game.rounds) + 1))

    def seat(self, player):
        """The player's type and offer in the latest round."""
        market, seat = player.place
        dealt = self.game.round.deals[market]
        return self.game.types[dealt.operators[seat]], self.game.created.offers[
            dealt.treatment.menu
        ]

    def play(self, strategy=lambda player, t, offer: offer.own[t]):
        """The rest of a round. A strategy returns a choice, or None to make none."""
        game = self.game
        if game.phase != "choosing":
            self.open()
        while game.phase == "choosing":
            for bot in rehearsal.undecided(game):
                self.do(rehearsal.play(game, bot))
            for player in list(game.awaited()):
                seat = self.seat(player) if game.settings.game == "operator" else (None, None)
                if (choice := strategy(player, *seat)) is not None:
                    self.do(actions.choose(game, player, game.round.number, choice))
            self.do(actions.close_stage(game, game.round.number))
        self.do([Settled(outcomes=tuple(game.settle()))])
        return game.round


@pytest.fixture
def tabletop():
    return Tabletop


@pytest.fixture
def undrawn(monkeypatch):
    """For a test that reads a debrief's text: its figures are made, but not turned into pixels."""
    monkeypatch.setitem(pages._TEMPLATES.filters, "embedded", lambda _: "data:,")


@pytest.fixture
def quick_clocks(monkeypatch):
    clock = live.Clock
    monkeypatch.setattr(live, "Clock", lambda seconds, running: clock(seconds / 20, running))


@contextlib.contextmanager
def running(data, wait, port=0, **options):
    """The real server, on a thread and a loopback port. `wait` gets the thread as it stops."""
    server = Server("127.0.0.1", port, data, **options)
    thread = threading.Thread(target=server.run, args=([server.listener],))
    thread.start()
    while thread.is_alive() and not server.started:
        time.sleep(0.002)
    try:
        yield server
    finally:
        server.should_exit = True
        wait(thread)


@contextlib.contextmanager
def visiting(server):
    """The server's site, reached with no proxy."""
    with contextlib.ExitStack() as stack:
        site = Site(server.instructor_link.replace(server.origin, server.own_origin), stack)
        site.host = server.host
        yield site


@pytest.fixture(scope="module")
def stopping():
    """uvicorn idles for 0.2 s as it stops, which the next test need not wait for."""
    threads = []
    yield threads
    for thread in threads:
        thread.join()


@pytest.fixture(scope="session")
def lanes():
    """The explorer's processes are slow to start, and an answer depends on its question alone."""
    with contextlib.closing(Lanes()) as shared:
        yield SimpleNamespace(for_job=shared.for_job, close=lambda: None)


@pytest.fixture
def server(tmp_path, stopping, lanes, monkeypatch):
    monkeypatch.setattr(app, "Lanes", lambda: lanes)
    with running(tmp_path / "games.sqlite", stopping.append) as server:
        yield server


@pytest.fixture
def site(server):
    with visiting(server) as site:
        yield site


@pytest.fixture
def serving(tmp_path):
    """For a test that stops a server and starts another, or needs one with options."""

    @contextlib.contextmanager
    def serve(name="games.sqlite", **options):
        with (
            running(tmp_path / name, threading.Thread.join, **options) as server,
            visiting(server) as site,
        ):
            yield site

    return serve


@pytest.fixture
def launch(tmp_path):
    """Starts `uavmarket serve` as a process of its own, which takes seconds."""
    with contextlib.ExitStack() as stack:

        def start(*arguments):
            command = [sys.executable, "-c", "from uavmarket.cli.main import main; main()", "serve"]
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            process = stack.enter_context(
                subprocess.Popen([*command, "--port", "0", *arguments], cwd=tmp_path, **pipes)
            )
            stack.callback(process.kill)
            greeting = ""
            while "Ctrl-C" not in greeting and (line := process.stdout.readline()):
                greeting += line
            site = Site(re.search(r"http\S+secret\S+", greeting)[0], stack)
            site.process, site.greeting = process, greeting
            return site

        yield start


def without(tool, reason):
    if os.environ.get(variable := f"UAVMARKET_REQUIRE_{tool.upper()}"):
        pytest.fail(f"{variable} is set, but {reason}")
    pytest.skip(f"{tool} test skipped: {reason}")


@pytest.fixture
def nginx():
    path = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not (path and shutil.which("openssl")):
        without("nginx", "nginx or openssl is not installed")
    return path


@pytest.fixture(scope="module")
def browser():
    """For one module only: while Playwright runs, nothing else on this thread can use asyncio."""
    try:
        from playwright.sync_api import expect, sync_playwright
    except ImportError:
        without("browser", "playwright is not installed")
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not path:
        without("browser", "there is no chromium on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


@pytest.fixture
def new_page(browser):
    """Opens a phone or a projector, each with its own cookies.

    The test fails if a script throws, or if a page asks for anything beyond loopback.
    """
    contexts, troubles = [], []

    def watch(request):
        if not request.url.startswith(("http://127.0.0.1:", "https://127.0.0.1:", "data:")):
            troubles.append(request.url)

    def open_page(url, phone=False, **options):
        context = browser.new_context(**(PHONE if phone else PROJECTOR), **options)
        contexts.append(context)
        context.set_default_timeout(1000 * PATIENCE)
        context.on("weberror", lambda error: troubles.append(error.error))
        context.on("request", watch)
        page = context.new_page()
        page.goto(url)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert troubles == []


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def press():
    """Clicks a game's main button once it has that label, without sitting out its guard."""

    def click(page, label):
        button = page.get_by_role("button", name=label)
        button.evaluate("(button) => button.removeAttribute('aria-disabled')")
        button.click()

    return click


@pytest.fixture
def audit():
    def check(*shown):
        assert [fault for page in shown for fault in page.evaluate(AUDIT)] == []

    return check
