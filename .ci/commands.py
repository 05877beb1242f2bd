"""Runs every command of the installed uavmarket in the current folder, as a user would.

To cover another input, add its file to FILES and a line to COMMANDS.
"""

import gzip
import json
import re
import shlex
import subprocess
import sys
import sysconfig
import time
import urllib.error
import urllib.request
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from html import unescape
from pathlib import Path
from typing import Any

import openpyxl

UAVMARKET = str(Path(sysconfig.get_path("scripts"), "uavmarket"))
FIXTURES = Path(__file__).resolve().parents[1] / "tests" / "fixtures"
PATIENCE_SECONDS = 180
SHORT = "--set run.rounds=4 --set run.ticks=200"
SWEEP = f"sweep logit {SHORT} --vary contract.margin=0,0.1 --vary mbs.load=90,120 --replications 2"

FILES: dict[str, str | bytes] = {
    "types.csv": "load;count\n2,5;1\n6;2\n",
    "menu.csv": "channels,price\n3,1.5\n8,4\n",
    "sites.csv": "name,lat,lon,density_per_km2\npier,55.619,12.44,12\npark,55.61,12.456,15\n",
    "counts.csv.gz": gzip.compress(
        b"time,site,users\n"
        + b"".join(
            b"2025-06-02 09:%02d,%s,%d\n" % (minute, site, users)
            for minute in range(60)
            for site, users in ((b"pier", 30 * (minute % 5 == 0)), (b"park", 6 + minute % 3))
        )
    ),
    "recorded.toml": "mbs = {channels = 40, load = 10}\n"
    'demand = {kind = "trace", file = "counts.csv.gz", known = true, holdout = 0.5}\n',
}
# The arguments, the exit status, and a file that must appear or words that must be printed.
COMMANDS: list[tuple[str, int, str]] = [
    ("--version", 0, "uavmarket"),
    ("run --help", 0, "--overwrite"),
    ("scenarios", 0, "light-load"),
    ("scenarios pooling", 0, "[mbs]"),
    ("solve --json", 0, '"revenue"'),
    ("solve pooling --set types=types.csv --csv", 0, "2.5,"),
    ("solve pooling --set types=types.xlsx --csv", 0, "3.5,"),
    (
        "solve uav-ring --set uavs=sites.csv --set mbs.latitude=55.61 --set mbs.longitude=12.44",
        0,
        "Coverage",
    ),
    ("solve pooling --set types.1.count=300 --set contract.rationing=true", 0, "quota"),
    (f"run recorded.toml {SHORT} --out recorded", 0, "recorded/report.html"),
    ("solve --set mbs.load=-1", 2, "mbs.load"),
    ("inspect counts.csv.gz", 0, "pier"),
    ("run --check --out run", 0, "run/report.html"),
    (f"run {SHORT} --menu menu.csv --save-arrivals --out run --overwrite", 0, "run/arrivals.csv"),
    ("run run/scenario.toml --json", 0, '"verdict"'),
    (f"run uav-ring {SHORT} --out map", 0, "map/report.html"),
    ("run {fixtures}/scenario-format-1/trace.toml --out trace", 0, "trace/replayed.csv"),
    ("compare --out run", 0, "run/comparison.pdf"),
    (
        "compare pooling --vary mbs.channels=20,40 --out varied --for-print pdf",
        0,
        "varied/comparison.pdf",
    ),
    (f"run pooling {SHORT} --out printed --for-print svg", 0, "printed/report.html"),
    ("reproduce", 2, "Missing option '--out'"),
    ("reproduce --out paper", 0, "paper/fig7.pdf"),
    (SWEEP, 2, "Missing option '--out'"),
    (f"{SWEEP} --out local", 0, "local/report.html"),
    (f"{SWEEP} --out local --json", 0, "already holds 8 of the 8 runs"),
    (f"{SWEEP} --out dask --scheduler {{scheduler}}", 0, "dask/report.html"),
]
GAMES = {"operator": "classroom", "manager": "classroom-manager"}  # and a scenario for each


def main() -> None:
    for name, content in FILES.items():
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    book = openpyxl.Workbook()
    for row in ("load", "count"), (3.5, 2):
        book.worksheets[0].append(row)
    book.save("types.xlsx")
    listed = re.findall(r"^  (\w+)  ", run("--help").partition("Commands:")[2], re.MULTILINE)
    tried = {arguments.split()[0] for arguments, _, _ in COMMANDS} | {"serve"}
    assert listed and set(listed) <= tried, f"{listed} are the commands, but only {tried} are run"

    with cluster() as scheduler:
        for arguments, status, sign in COMMANDS:
            fixtures = shlex.quote(str(FIXTURES))
            printed = run(arguments.format(scheduler=scheduler, fixtures=fixtures), status)
            assert Path(sign).is_file() if "/" in sign else sign in printed, f"{sign}?\n{printed}"
    assert Path("dask/results.csv").read_bytes() == Path("local/results.csv").read_bytes()
    serve()
    print("Every command works.")


def run(arguments: str, status: int = 0) -> str:
    print("uavmarket", arguments, flush=True)
    command = [UAVMARKET, *shlex.split(arguments)]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    assert ran.returncode == status, f"exit status {ran.returncode}\n{ran.stderr}"
    assert_quiet(ran.stderr)
    return ran.stdout + ran.stderr


def assert_quiet(errors: str) -> None:
    assert not re.search(r"Traceback|\wWarning:", errors), errors


@contextmanager
def started(log: str, ready: str, *command: str) -> Iterator[str]:
    """Yields the first group of the pattern `ready`, once the process has printed it."""
    with (
        Path(log).open("wb") as output,
        subprocess.Popen(command, stdout=output, stderr=output) as process,
    ):

        def look() -> re.Match[str] | None:
            printed = Path(log).read_text()
            assert process.poll() is None, printed
            return re.search(ready, printed)

        try:
            yield eventually(look)[1]
        except BaseException:
            print(Path(log).read_text())
            raise
        finally:
            process.kill()


def eventually(look: Callable[[], Any]) -> Any:
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (seen := look()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return seen


@contextmanager
def cluster() -> Iterator[str]:
    dask = sys.executable, "-m", "dask"
    local = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
    with ExitStack() as stack:
        scheduler = *dask, "scheduler", *local, "--port=0"
        address = stack.enter_context(started("scheduler.log", r"(tcp://\S+)\s", *scheduler))
        worker = *dask, "worker", address, *local, "--nthreads=1", "--no-nanny"
        stack.enter_context(started("worker.log", "(Registered to)", *worker))
        yield address


def browser(origin: str) -> Callable[..., Any]:
    """A function that asks the server, with cookies of its own. Any refusal raises."""
    handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    opener = urllib.request.build_opener(*handlers)

    def ask(path: str, file: bytes | None = None, **body: Any) -> Any:
        data = json.dumps(body).encode() if body else file
        kind = "application/octet-stream" if file else "application/json"
        request = urllib.request.Request(origin + path, data, {"content-type": kind})
        try:
            with opener.open(request, timeout=PATIENCE_SECONDS) as reply:
                content = reply.read()
        except urllib.error.HTTPError as refusal:
            raise AssertionError(f"{path}: {refusal.code} {refusal.read()[:500]}") from None
        assert content, path
        return json.loads(content) if path.startswith("/api/") else content

    return ask


def serve() -> None:
    print("uavmarket serve", flush=True)
    with started("serve.log", r"(http\S+secret=\S+)\s", UAVMARKET, "serve", "--port=0") as link:
        origin, _, secret = link.partition("/signin")
        instructor = browser(origin)
        for path in (f"/signin{secret}", "/", "/teach", "/static/app.css", "/static/play.js"):
            instructor(path)
        for game in GAMES:
            play(instructor, browser(origin), game)
        explore(instructor)
        teach_a_class(instructor, browser(origin))
    assert_quiet(Path("serve.log").read_text())


def play(instructor: Callable[..., Any], student: Callable[..., Any], game: str) -> None:
    """The first round of a rehearsal, which a student joins, and all its downloads."""
    settings = {"game": game, "scenario": GAMES[game], "rounds": 2, "rehearsal_students": 6}
    settings["language"] = "zh"  # Matplotlib has no font for it, and must not complain
    code = instructor("/api/teach", **settings)["code"]
    student(f"/play/{code}")
    student(f"/api/play/{code}/join", nickname="Ada")
    assert student(f"/api/play/{code}")["nickname"] == "Ada"
    api = f"/api/teach/{code}"
    instructor(api, action="open", number=1)
    instructor(api, action="close", number=1)
    eventually(lambda: instructor(api)["phase"] in ("results", "finished"))
    instructor(f"/teach/{code}")
    for name in ("projector", "debrief", "report.html", "markets.csv", "results.xlsx"):
        instructor(f"/teach/{code}/{name}")
    assert b"nickname" in instructor(f"/teach/{code}/choices.csv")


def teach_a_class(instructor: Callable[..., Any], student: Callable[..., Any]) -> None:
    """A roster, a homework that one student opens, the gradebook, a backup, and deleting it all."""
    course = instructor("/api/teach/class", name="Econ 101")["code"]
    api = f"/api/teach/class/{course}"
    assert instructor(f"{api}/roster?entry=id", b"ID,Name\n007,Wren\n")["count"] == 1
    deadline = {"local": "2099-01-01T12:00", "zone": "Europe/Paris"}
    code = instructor("/api/teach", course=course, deadline=deadline)["code"]
    student(f"/class/{course}")
    student(f"/api/class/{course}/join", nickname="Wren", student_id="007")
    student(f"/play/{code}")
    for path in (code, f"class/{course}", f"class/{course}/gradebook.xlsx", "backup.sqlite"):
        instructor(f"/teach/{path}")
    assert b"007" in instructor(f"/teach/class/{course}/gradebook.csv")
    instructor(api, action="delete")


def explore(visitor: Callable[..., Any]) -> None:
    page = unescape(visitor("/explorer").decode())
    start = page.index('"knobs":', page.index('"classroom":')) + len('"knobs":')
    knobs, _ = json.JSONDecoder().raw_decode(page[start:].lstrip())
    for job in ("view", "scenario.toml", "report.html"):
        assert visitor(f"/api/explorer/{job}", knobs=knobs, played=1)


if __name__ == "__main__":
    main()
