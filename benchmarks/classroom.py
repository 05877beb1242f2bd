"""A whole class chooses at the same instant, against a real `uavmarket serve` on loopback.

    python benchmarks/classroom.py [--students 300] [--rounds 3] [--game manager]
                                   [--drafts 2] [--downloading] [--language es]

Each student does what the page does: it holds a long poll on one connection, and sends its choice
on another. The clients are bare sockets, since they share the processor with the server. In a
round of several stages, each has its line, which ends when all have seen the next.
"""

import argparse
import asyncio
import contextlib
import json
import math
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from uavmarket.classroom.games import GAMES
from uavmarket.classroom.web.server import allow_connections

LONGEST_RUN_SECONDS = 300


Moment = tuple[int, float]  # a round, and a stage of it


def moment_of(view: dict[str, Any]) -> Moment:
    is_open = view["phase"] in ("choosing", "settling")
    return view["round"], view["stage"] if is_open else math.inf


class Connection:
    """One kept-alive connection. Any status from 400 up ends the benchmark."""

    def __init__(self, port: int, cookie: str = "") -> None:
        self.port, self.cookie = port, cookie
        self.streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def ask(self, path: str, body: Any = None) -> Any:
        if self.streams and self.streams[0].at_eof():  # the server closes one that is long idle
            self.close()
        self.streams = self.streams or await asyncio.open_connection("127.0.0.1", self.port)
        reader, writer = self.streams
        data = "" if body is None else json.dumps(body)
        writer.write(
            f"{'POST' if data else 'GET'} {path} HTTP/1.1\r\nhost: 127.0.0.1\r\n"
            f"cookie: {self.cookie}\r\ncontent-type: application/json\r\n"
            f"content-length: {len(data)}\r\n\r\n{data}".encode()
        )
        status, *lines = (await reader.readuntil(b"\r\n\r\n")).decode().strip().split("\r\n")
        headers = dict(line.split(": ", 1) for line in lines)
        reply = await reader.readexactly(int(headers["content-length"]))
        if int(status.split()[1]) >= 400:
            raise RuntimeError(f"{path}: {status} {reply!r}")
        self.cookie = headers.get("set-cookie", self.cookie).partition(";")[0]
        return json.loads(reply) if path.startswith("/api/") else reply

    def close(self) -> None:
        if self.streams:
            self.streams[1].close()
        self.streams = None


class Student:
    def __init__(self, port: int, code: str, number: int) -> None:
        self.code, self.api, self.number = code, f"/api/play/{code}", number
        self.sender, self.listener = Connection(port), Connection(port)
        self.view: dict[str, Any] = {}
        self.news = asyncio.Condition()

    async def join(self, game: str) -> None:
        await self.sender.ask(f"/play/{self.code}")
        self.listener.cookie = self.sender.cookie
        await self.sender.ask(f"{self.api}/join", {"nickname": f"Student {self.number}"})
        answers = [question.right for question in GAMES[game].questions]
        self.view = await self.sender.ask(f"{self.api}/check", {"answers": answers})

    async def follow(self) -> None:
        while self.view["phase"] != "finished":
            self.view = await self.listener.ask(f"{self.api}?after={self.view['version']}")
            async with self.news:
                self.news.notify_all()

    async def passes(self, moment: Moment) -> float:
        """When this phone has first shown anything later."""
        async with self.news:
            await self.news.wait_for(lambda: moment_of(self.view) > moment)
        return time.perf_counter()

    def choice(self) -> Any:
        """An option if it has a load, or else a menu; None if it is not this student's turn."""
        turn = self.view["turn"]
        if "load" in turn:
            return self.number % len(turn["menu"]) if turn["menu"] else None
        menu = [[4, 300 + self.number % 70], [9, 600 + self.number]]
        return menu if turn["choice"] is None else None

    async def choose(self, number: int, drafts: int) -> float:
        choice = self.choice()
        for left in reversed(range(drafts)):  # each unlike the last, so that each is stored
            draft = None if left % 2 else choice
            await self.sender.ask(f"{self.api}/draft", {"round": number, "choice": draft})
        await self.sender.ask(f"{self.api}/choice", {"round": number, "choice": choice})
        return time.perf_counter()


async def play_stage(
    instructor: Connection, students: list[Student], moment: Moment, options: argparse.Namespace
) -> None:
    code, (number, stage) = students[0].code, moment
    await asyncio.gather(*(student.passes((number, stage - 1)) for student in students))
    await asyncio.sleep(0.5)  # to read the menu
    report = f"/teach/{code}/report.html" if options.downloading else f"/api/teach/{code}"
    meanwhile = asyncio.create_task(instructor.ask(report))
    due = [student for student in students if student.choice() is not None]
    if not due:  # a market's bot is its manager
        await meanwhile
        return
    results = asyncio.gather(*(student.passes(moment) for student in students))
    start = time.perf_counter()
    acknowledged = sorted(await asyncio.gather(*(s.choose(number, options.drafts) for s in due)))
    last_result = max(await results)
    await meanwhile
    # All choices are made at `start`, so both figures include the wait in the queue.
    median, slow = (acknowledged[int(share * (len(due) - 1))] - start for share in (0.5, 0.95))
    print(f"{number:5}{stage:7}{median:12.3f}{slow:12.3f}{last_result - start:14.3f}")


async def play_round(
    instructor: Connection, students: list[Student], number: int, options: argparse.Namespace
) -> None:
    await instructor.ask(f"/api/teach/{students[0].code}", {"action": "open", "number": number})
    for stage in range(1, len(GAMES[options.game].stages) + 1):
        await play_stage(instructor, students, (number, stage), options)
    if not all(len(s.view["history"]) == number for s in students) or any(
        s.view["history"][-1]["missing"] for s in students
    ):
        raise RuntimeError("an acknowledged choice is not in the results")


async def play(port: int, sign_in: str, options: argparse.Namespace) -> None:
    instructor = Connection(port)
    await instructor.ask(sign_in)
    settings = {"game": options.game, "rounds": options.rounds, "round_seconds": 0}
    settings["language"] = options.language
    code = (await instructor.ask("/api/teach", settings))["code"]
    students = [Student(port, code, number) for number in range(options.students)]
    await asyncio.gather(*(student.join(options.game) for student in students))
    print(f"{options.students:,} students in {GAMES[options.game].title!r}; seconds from choosing")
    print("round  stage  median ack    95% acks   all results")
    async with asyncio.timeout(LONGEST_RUN_SECONDS), asyncio.TaskGroup() as phones:
        for student in students:
            phones.create_task(student.follow())
        for number in range(1, options.rounds + 1):
            await play_round(instructor, students, number, options)
        await instructor.ask(f"/api/teach/{code}", {"action": "end"})
    for connection in [instructor, *(c for s in students for c in (s.sender, s.listener))]:
        connection.close()
    print("No errors.")


@contextlib.contextmanager
def serving(data: Path | None = None) -> Iterator[tuple[int, str]]:
    """The port of a new server, and the path that signs its instructor in. It is killed at last."""
    allow_connections()
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-c", "from uavmarket.cli.main import main; main()", "serve"]
        command += ["--port", "0", "--data", str(data or Path(folder, "games.sqlite"))]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                links = (re.search(r":(\d+)(/signin\S+)", line) for line in server.stdout or ())
                port, sign_in = next(filter(None, links)).groups()
                yield int(port), sign_in
            finally:
                server.kill()


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--students", type=int, default=300, choices=range(1, 1201), metavar="N")
    parser.add_argument("--rounds", type=int, default=3, choices=range(2, 31), metavar="N")
    parser.add_argument("--game", choices=list(GAMES), default="operator")
    parser.add_argument("--drafts", type=int, default=0, help="sent just before each choice")
    parser.add_argument("--downloading", action="store_true", help="draw a report in every rush")
    parser.add_argument("--language", default="en")
    options = parser.parse_args()
    with serving() as (port, sign_in):
        asyncio.run(play(port, sign_in, options))


if __name__ == "__main__":
    main()
