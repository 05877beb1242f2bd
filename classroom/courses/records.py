"""What is stored of a class and of its students. The field names are the stored format."""

import unicodedata
from typing import Literal

from ...scenarios.tables.cells import tidy
from ..language.words import say
from ..play.data.points import Value
from ..refusals import Refusal

MAX_STUDENTS = 5_000
MAX_ID_LENGTH = 100

# What a newcomer must give: a nickname alone, a student ID too, or a personal code.
Entry = Literal["nickname", "id", "code"]


class Terms(Value):
    name: str
    entry: Entry = "nickname"
    joining: bool = True


class Student(Value):
    key: str  # random, so it can stand for the student in games and in research exports
    code: str  # the personal code
    student_id: str = ""
    name: str = ""
    nickname: str = ""
    listed: bool = False  # on a roster
    joined: bool = False  # from then on, the ID opens nothing
    devices: tuple[str, ...] = ()  # hashes of cookies, the latest last
    extra_time: int = 0  # percent, in every live round


def cleaned_id(typed: str) -> str:
    """An ID is text. A course system may export it after a #, and a spreadsheet as '007."""
    text = tidy(unicodedata.normalize("NFKC", typed))
    if text.startswith('="') and text.endswith('"'):
        text = text[2:-1]
    text = " ".join(text.lstrip("#'").split())
    if not 1 <= len(text) <= MAX_ID_LENGTH or not text.isprintable():
        raise Refusal(say("A student ID has 1 to {most} characters.", most=MAX_ID_LENGTH))
    return text


def id_key(student_id: str) -> str:
    """Case and spaces do not count. Leading zeros do."""
    return student_id.casefold().replace(" ", "")
