"""A large class has homework open, against a real `uavmarket serve` on loopback.

    python benchmarks/homework.py [--students 1000] [--game manager] [--seconds 30]

All join from one address, and open the homework within so many seconds. Each then holds a long
poll, as the page does, and plays a round in each further such span. The server is killed before the
last round, which all play at one instant on a new server.
"""

import argparse
import asyncio
import random
import tempfile
import time
from collections.abc import Awaitable, Callable
from pathlib import Path

from classroom import Connection, Student, serving
from uavmarket.classroom.games import GAMES

ROUNDS = 2


class Solo(Student):
    async def enrol(self, course: str) -> None:
        await self.sender.ask(f"/class/{course}")
        self.listener.cookie = self.sender.cookie
        identity = {"nickname": f"Student {self.number}", "student_id": f"{self.number:07}"}
        await self.sender.ask(f"/api/class/{course}/join", identity)

    async def open(self, game: str) -> None:
        await self.sender.ask(f"/play/{self.code}")
        answers = [question.right for question in GAMES[game].questions]
        self.view = await self.sender.ask(f"{self.api}/check", {"answers": answers})

    async def play(self, number: int) -> None:
        """Until the result is on the phone."""
        self.view = await self.sender.ask(f"{self.api}/next", {"round": number})
        await self.choose(number, drafts=1)
        await self.passes((number, 1))
        if self.view["history"][number - 1]["missing"]:
            raise RuntimeError("an acknowledged choice is not in the results")

    def move_to(self, port: int) -> None:
        self.sender, self.listener = (Connection(port, self.sender.cookie) for _ in range(2))


async def timed(
    what: str, students: list[Solo], seconds: float, act: Callable[[Solo], Awaitable[None]]
) -> None:
    async def one(student: Solo) -> float:
        await asyncio.sleep(random.uniform(0, seconds))
        start = time.perf_counter()
        await act(student)
        return time.perf_counter() - start

    times = sorted(await asyncio.gather(*map(one, students)))
    median, slow = (times[int(share * (len(times) - 1))] for share in (0.5, 0.95))
    print(f"{what:44}{median:8.3f}{slow:8.3f}", flush=True)


async def run(data: Path, options: argparse.Namespace) -> None:
    print(f"{options.students:,} students in {GAMES[options.game].title!r}; seconds")
    print(f"{'':44}  median     95%")
    span = options.seconds
    with serving(data) as (port, sign_in):
        instructor = Connection(port)
        await instructor.ask(sign_in)
        course = (await instructor.ask("/api/teach/class", {"name": "A", "entry": "id"}))["code"]
        settings = {"game": options.game, "rounds": ROUNDS, "course": course}
        settings["scenario"] = GAMES[options.game].suggested["scenario"]
        settings["deadline"] = {"local": "2099-01-01", "zone": "UTC"}
        code = (await instructor.ask("/api/teach", settings))["code"]
        students = [Solo(port, code, number) for number in range(options.students)]
        await timed("joining the class, at one instant", students, 0, lambda s: s.enrol(course))
        await timed(
            f"a new market, within {span} s", students, span, lambda s: s.open(options.game)
        )
        polls = [asyncio.create_task(student.follow()) for student in students]
        await timed(f"a round to its result, within {span} s", students, span, lambda s: s.play(1))
        for poll, student in zip(polls, students, strict=True):
            poll.cancel()
            student.sender.close()
            student.listener.close()
        instructor.close()

    start = time.perf_counter()
    with serving(data) as (port, _):
        instructor = Connection(port, instructor.cookie)
        await instructor.ask(f"/api/teach/{code}")
        print(f"{'starting again after a kill':44}{time.perf_counter() - start:8.3f}")
        async with asyncio.TaskGroup() as phones:
            for student in students:
                student.move_to(port)
                phones.create_task(student.follow())
            await timed("a round to its result, at one instant", students, 0, lambda s: s.play(2))
        states = {
            each["state"] for each in (await instructor.ask(f"/api/teach/{code}"))["students"]
        }
        if states != {"finished"}:
            raise RuntimeError(f"not all have finished: {states}")
        paths = f"class/{course}/gradebook.xlsx", f"{code}/debrief", f"{code}/choices.csv"
        for path in (*paths, "backup.sqlite"):
            start = time.perf_counter()
            await instructor.ask(f"/teach/{path}")
            print(f"{path.rpartition('/')[2]:44}{time.perf_counter() - start:8.3f}")
        for connection in [instructor, *(c for s in students for c in (s.sender, s.listener))]:
            connection.close()
    print(f"No errors. The file has {data.stat().st_size / 1e6:.1f} MB.")


def main() -> None:
    parser = argparse.ArgumentParser(description=(__doc__ or "").partition("\n")[0])
    parser.add_argument("--students", type=int, default=1000, choices=range(1, 1201), metavar="N")
    parser.add_argument("--game", choices=["operator", "manager"], default="operator")
    parser.add_argument("--seconds", type=int, default=30, choices=range(51), metavar="S")
    with tempfile.TemporaryDirectory() as folder:
        asyncio.run(run(Path(folder, "games.sqlite"), parser.parse_args()))


if __name__ == "__main__":
    main()
