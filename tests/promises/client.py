"""A client of `uavmarket serve`, which knows only the command and the routes.

Later changes may add to these tests, but not alter them.
"""

import contextlib
import re
import shutil
import subprocess
import sysconfig
import time

import httpx

PATIENCE_SECONDS = 120


def eventually(look, is_ready):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not is_ready(seen := look()):
        assert time.monotonic() < deadline, seen
        time.sleep(0.02)
    return seen


@contextlib.contextmanager
def started(folder, flags, link_pattern):
    """Runs the installed `uavmarket serve` in `folder`. Gives the match of the link it prints."""
    program = shutil.which("uavmarket", path=sysconfig.get_path("scripts")) or "uavmarket"
    log = folder / "server.log"
    with contextlib.ExitStack() as stack:
        output = stack.enter_context(log.open("wb"))
        process = stack.enter_context(
            subprocess.Popen([program, "serve", *flags], cwd=folder, stdout=output, stderr=output)
        )
        stack.callback(process.kill)

        def link():
            printed = log.read_text(errors="replace")
            assert process.poll() is None, printed
            return re.search(link_pattern, printed)

        yield eventually(link, bool)


@contextlib.contextmanager
def serving(folder, *flags):
    """The installed command, started in `folder` on a free loopback port."""
    flags = "--host", "127.0.0.1", "--port", "0", *flags
    pattern = r"(http://127\.0\.0\.1:\d+)/signin\?secret=(\S+)\s"
    with started(folder, flags, pattern) as link, contextlib.ExitStack() as stack:
        yield Site(*link.groups(), stack)


class Site:
    def __init__(self, origin, secret, stack):
        self.origin, self.secret, self._stack = origin, secret, stack
        self.instructor = self.browser()
        self.instructor.get("/signin", params={"secret": secret})

    def browser(self):
        """A client with cookies of its own, which follows no redirect."""
        # Plain HTTP needs no certificates, and loading them is slow.
        options = {"timeout": PATIENCE_SECONDS, "trust_env": False, "verify": False}
        return self._stack.enter_context(httpx.Client(base_url=self.origin, **options))


class Game:
    """One game, as its instructor sees it."""

    def __init__(self, site, code):
        self.site, self.code = site, code

    def view(self):
        return self.site.instructor.get(f"/api/teach/{self.code}").raise_for_status().json()

    def send(self, action, **number):
        return self.site.instructor.post(
            f"/api/teach/{self.code}", json={"action": action} | number
        )

    def do(self, action, **number):
        return self.send(action, **number).raise_for_status().json()

    def wait_for(self, phase):
        return eventually(self.view, lambda view: view["phase"] == phase)

    def get(self, name, **query):
        return self.site.instructor.get(f"/teach/{self.code}/{name}", params=query)

    def visitor(self):
        return Student(self.site.browser(), self.code)

    def student(self, nickname):
        student = self.visitor()
        student.post("join", nickname=nickname).raise_for_status()
        student.pass_check()
        return student


class Student:
    def __init__(self, browser, code):
        self.browser, self._api = browser, f"/api/play/{code}"
        browser.get(f"/play/{code}").raise_for_status()

    def view(self, **query):
        return self.browser.get(self._api, params=query).raise_for_status().json()

    def post(self, action, **body):
        return self.browser.post(f"{self._api}/{action}", json=body)

    def choose(self, number, choice):
        return self.post("choice", round=number, choice=choice)

    def pass_check(self):
        """The questions belong to the lesson, so their number and answers are found from hints."""
        answers = [0]
        for _ in range(50):
            reply = self.post("check", answers=answers)
            if reply.status_code == 200:
                return reply.json()
            assert (reply.status_code, "error" in reply.json()) == (422, True)
            if hints := reply.json().get("hints"):
                answers = [answer + bool(hint) for answer, hint in zip(answers, hints, strict=True)]
            else:
                answers.append(0)
        raise AssertionError("no answers pass the check")
