"""An instructor and students, as clients of a running classroom server."""

import time

import httpx

from uavmarket.classroom.games import GAMES

PATIENCE = 90  # seconds. Nothing should take a tenth of that, even on a busy machine.
_UNVERIFIED = httpx.create_ssl_context(verify=False)  # one for all, since each is slow to make


class Site:
    """A running server, as its instructor sees it."""

    def __init__(self, link, stack):
        self.link, self.origin, self._stack = link, link.partition("/signin")[0], stack
        self.instructor = self.visitor()
        self.secret = link.partition("secret=")[2]
        self.sign_in(self.instructor)

    def sign_in(self, client):
        return client.post("/api/signin", json={"secret": self.secret})

    def visitor(self, cookies=None):
        options = {"timeout": PATIENCE, "verify": _UNVERIFIED, "trust_env": False}
        client = httpx.Client(base_url=self.origin, cookies=cookies, **options)
        return self._stack.enter_context(client)

    def create(self, **settings):
        reply = self.instructor.post("/api/teach", json={"round_seconds": 0} | settings)
        return reply.raise_for_status().json()["code"]

    def command(self, code, action, number=0, **more):
        body = {"action": action, "number": number} | more
        return self.instructor.post(f"/api/teach/{code}", json=body)

    def move_deadline(self, code, local, zone="UTC", **student):
        body = {"local": local, "zone": zone} | student
        return self.instructor.post(f"/api/teach/{code}/deadline", json=body)

    def state(self, code):
        return self.instructor.get(f"/api/teach/{code}").json()

    def wait_until(self, code, holds):
        deadline = time.monotonic() + PATIENCE
        while not holds(state := self.state(code)):
            assert time.monotonic() < deadline, state
            time.sleep(0.02)

    def student(self, code, nickname, game="operator"):
        student = Student(self.visitor(), code)
        student.post("join", nickname=nickname).raise_for_status()
        student.post("check", answers=[q.right for q in GAMES[game].questions]).raise_for_status()
        return student

    def stranger(self, code, cookies=None):
        return Student(self.visitor(cookies), code)

    def course(self, name="Econ 101", **terms):
        reply = self.instructor.post("/api/teach/class", json={"name": name} | terms)
        return Course(self, reply.raise_for_status().json()["code"])


class Course:
    """A class, as its instructor sees it."""

    def __init__(self, site, code):
        self.site, self.code, self.api = site, code, f"/api/teach/class/{code}"

    def do(self, action, **body):
        return self.site.instructor.post(self.api, json={"action": action} | body)

    def students(self):
        return self.site.instructor.get(self.api).json()["students"]

    def key_of(self, nickname):
        return next(each["key"] for each in self.students() if each["nickname"] == nickname)

    def upload(self, content, **params):
        headers = {"content-type": "application/octet-stream"}
        post = self.site.instructor.post
        return post(f"{self.api}/roster", content=content, headers=headers, params=params)

    def download(self, name, **params):
        reply = self.site.instructor.get(f"/teach/class/{self.code}/{name}", params=params)
        return reply.raise_for_status()

    def homework(self, game, local="2099-03-05T23:59", zone="Europe/Berlin", **settings):
        deadline = {"local": local, "zone": zone}
        return self.site.create(game=game, course=self.code, deadline=deadline, **settings)

    def visitor(self):
        return Student(self.site.visitor(), self.code, "class")

    def member(self, nickname, student_id=""):
        student = self.visitor()
        student.post("join", nickname=nickname, student_id=student_id).raise_for_status()
        return student


class Student:
    def __init__(self, client, code, place="play"):
        self.client, self.api = client, f"/api/{place}/{code}"
        client.get(f"/{place}/{code}")

    def enter(self, code, game="operator"):
        """From a class into one of its games, and through the check."""
        player = Student(self.client, code)
        player.post("check", answers=[q.right for q in GAMES[game].questions]).raise_for_status()
        return player

    def post(self, action, **body):
        return self.client.post(f"{self.api}/{action}", json=body)

    def choose(self, number, choice):
        return self.post("choice", round=number, choice=choice)

    def draft(self, number, choice):
        return self.post("draft", round=number, choice=choice)

    def view(self, after=-1):
        return self.client.get(self.api, params={"after": after}).json()

    def wait_for(self, phase, number):
        view, deadline = self.view(), time.monotonic() + PATIENCE
        while (view["phase"], view["round"]) != (phase, number):
            assert time.monotonic() < deadline, view
            view = self.view(after=view["version"])
        return view
