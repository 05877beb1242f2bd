"""All the classes of one data file, and what touches both a class and its games."""

import sqlite3
from collections.abc import Iterable
from pathlib import Path

from ..language.words import say
from ..play.hosting import codes
from ..play.hosting.host import Host
from ..play.rules import actions
from ..play.rules.game import Game
from ..play.storage.store import unusable
from ..refusals import NotFound, Refusal
from .course import Course
from .records import Entry, Student, Terms


class Register:
    def __init__(self, host: Host, data: Path) -> None:
        self._host, self.courses = host, dict[str, Course]()
        try:
            for code, terms, students in host.store.classes():
                self.courses[code] = Course(
                    code,
                    Terms.model_validate_json(terms),
                    map(Student.model_validate_json, students),
                    host.store,
                )
        except (sqlite3.Error, ValueError) as error:
            host.store.close()
            raise unusable(data, error) from None

    def find(self, code: str) -> Course:
        if course := self.courses.get(codes.plain(code)):
            return course
        raise NotFound(say("There is no class with that code. Check it, or ask your instructor."))

    def course_of(self, game: Game) -> Course | None:
        return self.find(game.created.course) if game.created.course else None

    def create(self, name: str, entry: Entry) -> Course:
        name = " ".join(name.split())
        if not (name and name.isprintable()):
            raise Refusal("Give the class a name, with no hidden characters.")
        code = codes.public_code(codes.CLASS_LENGTH, self.courses)
        course = self.courses[code] = Course(code, Terms(name=name), (), self._host.store)
        course.set_terms(entry=entry)
        return course

    def idle(self, course: Course) -> list[str]:
        """The keys of those who are on no roster, and have passed no game's check."""
        games = self._host.games_of(course.code)
        games += [solo for live in games for solo in self._host.solos[live.game.code].values()]
        active = {key for live in games for key, who in live.game.devices.items() if who.attempts}
        return [s.key for s in course.students.values() if not (s.listed or s.key in active)]

    def set_extra_time(self, course: Course, key: str, percent: int) -> None:
        """For the rest of the term, and in the live games that the student is in now."""
        course.set_extra_time(key, percent)
        for live in self._host.games_of(course.code):
            if (player := live.game.devices.get(key)) and not live.game.ended:
                live.record(actions.set_extra_time(live.game, player.number, percent))

    async def remove(self, course: Course, keys: Iterable[str]) -> None:
        """Their homework goes too. A live game keeps their earlier choices, under the nickname."""
        games = self._host.games_of(course.code)
        for key in keys:
            course.drop(course.student(key).key)
            for live in games:
                if player := live.game.devices.get(key):
                    live.record(actions.remove(live.game, player.number))
                if solo := self._host.solos[live.game.code].get(key):
                    self._host.discard(solo)
        await self._host.store.scrub()

    async def delete(self, course: Course) -> None:
        """With its students, games and homework, in one transaction."""
        for live in self._host.games_of(course.code):
            self._host.discard(live)
        del self.courses[course.code]
        self._host.store.delete_class(course.code)
        await self._host.store.scrub()
