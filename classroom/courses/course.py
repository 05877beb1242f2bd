"""One class: who is in it, and how a browser comes to be one of them.

Changes are queued in the store. Whoever makes one flushes it before telling anybody.
"""

import secrets
from collections.abc import Iterable, Sequence
from typing import Any

from ..language.words import say
from ..play.hosting import codes
from ..play.rules import nicknames
from ..play.storage.store import Store
from ..refusals import NotAllowed, NotFound, NotNow, Refusal
from .records import MAX_STUDENTS, Student, Terms, cleaned_id, id_key

MAX_DEVICES = 10
_ON_ROSTER = {"student_id", "name", "listed"}


class Course:
    def __init__(self, code: str, terms: Terms, students: Iterable[Student], store: Store) -> None:
        self.code, self.terms, self._store = code, terms, store
        self.students: dict[str, Student] = {}
        self._index: dict[tuple[str, str], Student] = {}
        for student in students:
            self._hold(student)

    @property
    def has_roster(self) -> bool:
        return any(student.listed for student in self.students.values())

    def student_at(self, device: str | None) -> Student | None:
        return self._index.get(("device", device or ""))

    def student(self, key: str) -> Student:
        if key not in self.students:
            raise NotFound(say("There is no such student in this class."))
        return self.students[key]

    def set_terms(self, **changes: Any) -> None:
        self.terms = self.terms.model_copy(update=changes)
        self._store.put_class(self.code, self.terms.model_dump_json())

    def join(self, device: str, nickname: str, typed_id: str) -> Student:
        """One who came in by a personal code only picks a nickname here."""
        student = self.student_at(device) or self._newcomer(typed_id)
        if student.nickname:
            return student
        nickname = nicknames.cleaned(nickname)
        look, own_id = nicknames.look(nickname), id_key(student.student_id)
        if own_id and (own_id in id_key(look) if len(own_id) > 3 else own_id == id_key(look)):
            raise Refusal(say("The class sees your nickname, so keep your student ID out of it."))
        if ("nickname", look) in self._index:
            raise NotNow(
                say(
                    "Someone has that nickname already. Choose another or, if it is yours, "
                    "use your personal code."
                )
            )
        return self._attach(student.model_copy(update={"nickname": nickname}), device)

    def resume(self, device: str, personal_code: str) -> Student:
        if not (student := self._index.get(("code", codes.plain(personal_code)))):
            raise NotFound(say(codes.NO_SUCH_PERSON))
        if self.student_at(device) is student:
            return student
        self.leave(device)
        return self._attach(student, device)

    def leave(self, device: str) -> None:
        if student := self.student_at(device):
            self._save(student, devices=tuple(d for d in student.devices if d != device))

    def reset(self, key: str) -> Student:
        """Shut out whoever has the seat now. It keeps its results, and only a new code opens it."""
        return self._save(self.student(key), code=codes.personal_code(), devices=(), nickname="")

    def set_extra_time(self, key: str, percent: int) -> None:
        self._save(self.student(key), extra_time=percent)

    def identify(self, key: str, typed_id: str) -> None:
        """Give a student an ID, and with it the roster's row, if nobody has joined as that.

        A row that the student had taken by mistake is free again for its owner.
        """
        student, student_id = self.student(key), cleaned_id(typed_id)
        row = self._index.get(("id", id_key(student_id)))
        if not row:
            self._save(student, student_id=student_id)
        elif row is not student:
            if row.joined:
                raise NotNow("Another student has joined with that ID.")
            self.drop(row.key)
            # One who took another's row has seen its code, which may also have been sent out.
            code = row.code if student.listed else student.code
            extra_time = row.extra_time if student.listed else row.extra_time or student.extra_time
            self._save(
                student, code=code, extra_time=extra_time, **row.model_dump(include=_ON_ROSTER)
            )
            if student.listed:
                freed = student.model_dump(include=_ON_ROSTER | {"extra_time"})
                self._save(self._blank(), **freed)

    def enrol(self, rows: Sequence[tuple[str, str]]) -> None:
        """From a roster's IDs and names. Nobody is dropped, so a later roster loses no results."""
        known = [self._index.get(("id", id_key(student_id))) for student_id, _ in rows]
        self._make_room(known.count(None))
        for (student_id, name), found in zip(rows, known, strict=True):
            student = found or self._blank()
            self._save(student, student_id=student_id, name=name or student.name, listed=True)

    def drop(self, key: str) -> None:
        self._unindex(self.students.pop(key))
        self._store.delete_student(self.code, key)

    def _newcomer(self, typed_id: str) -> Student:
        if not self.terms.joining:
            raise NotAllowed(say("This class takes no new students. Ask your instructor."))
        if self.terms.entry == "code":
            raise NotAllowed(say("Sign in with the personal code that your instructor gave you."))
        student_id = cleaned_id(typed_id) if self.terms.entry == "id" else ""
        if student := self._index.get(("id", id_key(student_id))):
            if student.joined:
                raise NotNow(
                    say(
                        "Someone has joined with that ID. If it was you, use your personal code. "
                        "If not, tell your instructor."
                    )
                )
            return student
        if student_id and self.has_roster:
            raise NotFound(say("That ID is not on the class list. Type it with any leading zeros."))
        self._make_room(1)
        return self._blank().model_copy(update={"student_id": student_id})

    def _make_room(self, newcomers: int) -> None:
        if len(self.students) + newcomers > MAX_STUDENTS:
            raise NotAllowed(say("A class takes at most {most} students.", most=MAX_STUDENTS))

    def _blank(self) -> Student:
        return Student(key=f"S{secrets.token_hex(6)}", code=codes.personal_code())

    def _attach(self, student: Student, device: str) -> Student:
        devices = (*(d for d in student.devices if d != device), device)[-MAX_DEVICES:]
        return self._save(student, devices=devices, joined=True)

    def _save(self, student: Student, **changes: Any) -> Student:
        student = student.model_copy(update=changes)
        self._store.put_student(self.code, student.key, student.model_dump_json())
        self._hold(student)
        return student

    def _hold(self, student: Student) -> None:
        if before := self.students.get(student.key):
            self._unindex(before)
        self.students[student.key] = student
        self._index |= dict.fromkeys(_handles(student), student)

    def _unindex(self, student: Student) -> None:
        for handle in _handles(student):
            del self._index[handle]


def _handles(student: Student) -> list[tuple[str, str]]:
    """All by which a student is looked up. No two students share one."""
    handles = [
        ("code", codes.plain(student.code)),
        ("id", id_key(student.student_id)),
        ("nickname", nicknames.look(student.nickname)),
        *(("device", device) for device in student.devices),
    ]
    return [handle for handle in handles if handle[1]]
