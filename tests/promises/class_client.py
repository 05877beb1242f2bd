"""A client of the routes for classes and homework, as first released.

Later changes may add to these tests, but not alter them.
"""

import io

import openpyxl
from promises.client import Game, Student, eventually
from promises.released import rows

NUMBER = int, float
NOTHING = type(None)
DEADLINE = {"local": "2099-03-05T23:59", "zone": "Europe/Berlin"}


def mistyped(found, **types):
    """The keys that are absent or of another type. Further keys are allowed."""
    return [key for key in types if key not in found or not isinstance(found[key], types[key])]


def picked(found, keys):
    return tuple(found[key] for key in keys.split())


def answer(reply):
    assert reply.is_success, reply.text
    return reply.json()


def refusal(reply):
    """The status of an answer that says what was wrong."""
    assert reply.json()["error"].strip()
    return reply.status_code


def is_page(reply):
    return reply.status_code == 200 and reply.headers["content-type"].startswith("text/html")


def downloaded(reply):
    assert reply.raise_for_status().headers["content-disposition"].startswith("attachment")
    return reply


def csv_rows(reply):
    assert downloaded(reply).headers["content-type"].startswith("text/csv")
    return rows(reply.text)


def sheets(reply):
    """The rows of each sheet, by the sheet's name."""
    book = openpyxl.load_workbook(io.BytesIO(downloaded(reply).content))
    return {sheet.title: list(sheet.values) for sheet in book}


def records(sheet):
    return [dict(zip(sheet[0], row, strict=True)) for row in sheet[1:]]


def create_game(site, **settings):
    untimed = {"rounds": 2, "round_seconds": 0, "break_seconds": 0}
    reply = site.instructor.post("/api/teach", json=untimed | settings)
    assert reply.status_code == 201, reply.text
    return Game(site, reply.json()["code"])


def create_class(site, **terms):
    reply = site.instructor.post("/api/teach/class", json={"name": "Markets"} | terms)
    assert reply.status_code == 201, reply.text
    return Course(site, reply.json()["code"])


def play_alone(student, number, choice):
    """Plays one round of a homework, and returns the view once it has been settled."""
    if student.view()["round"] < number:
        answer(student.post("next", round=number))
    answer(student.choose(number, choice))
    return eventually(student.view, lambda view: len(view["history"]) == number)


class Course:
    """One class, as its instructor sees it."""

    def __init__(self, site, code):
        self.site, self.code, self._api = site, code, f"/api/teach/class/{code}"

    def view(self):
        return answer(self.site.instructor.get(self._api))

    def key_of(self, nickname):
        (key,) = (each["key"] for each in self.view()["students"] if each["nickname"] == nickname)
        return key

    def send(self, action, **body):
        return self.site.instructor.post(self._api, json={"action": action} | body)

    def upload(self, content, **query):
        headers = {"content-type": "application/octet-stream"}
        path = f"{self._api}/roster"
        return self.site.instructor.post(path, content=content, headers=headers, params=query)

    def get(self, name, **query):
        return self.site.instructor.get(f"/teach/class/{self.code}/{name}", params=query)

    def visitor(self):
        return Member(self.site.browser(), self.code)

    def member(self, nickname, **student_id):
        member = self.visitor()
        answer(member.post("join", nickname=nickname, **student_id))
        return member

    def returning(self, personal_code):
        member = self.visitor()
        answer(member.post("resume", personal_code=personal_code))
        return member


class Member:
    """A browser on a class's page."""

    def __init__(self, browser, code):
        self.browser, self._api = browser, f"/api/class/{code}"
        assert is_page(browser.get(f"/class/{code}"))

    def view(self):
        return answer(self.browser.get(self._api))

    def post(self, action, **body):
        return self.browser.post(f"{self._api}/{action}", json=body)

    def enter(self, game):
        student = Student(self.browser, game.code)
        if student.view()["status"] == "reading":
            student.pass_check()
        return student
