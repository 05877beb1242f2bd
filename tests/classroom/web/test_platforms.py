"""What Windows does to a server, done here."""

import asyncio
import errno
import gc
import mimetypes
import select
import socket
import threading
import time
from asyncio.proactor_events import BaseProactorEventLoop

import httpx
import pytest

from uavmarket.classroom.web import accepting
from uavmarket.classroom.web.server import Server


class Proactor:
    """Stands in for Windows under Python's own proactor loop. Accepts first fail with `errors`."""

    def __init__(self, errors):
        self.errors, self.waiting = errors, {}

    def set_loop(self, loop):
        self.loop = loop

    def accept(self, listener):
        def finish():
            connection, address = listener.accept()
            if self.errors:
                connection.close()
                raise self.errors.pop()
            return connection, address

        async def accept_coro():  # as in asyncio.windows_events, where nobody awaits it
            await future

        future = self.when_readable(listener, finish)
        self.loop.create_task(accept_coro())
        return future

    def recv(self, connection, size):
        return self.when_readable(connection, lambda: connection.recv(size))

    def recv_into(self, connection, buffer):
        return self.when_readable(connection, lambda: connection.recv_into(buffer))

    def send(self, connection, data):
        future = self.loop.create_future()
        future.set_result(connection.send(data))
        return future

    def when_readable(self, connection, finish):
        self.waiting[connection] = self.loop.create_future(), finish
        return self.waiting[connection][0]

    def select(self, timeout):
        live = [s for s, (f, _) in self.waiting.items() if not f.done() and s.fileno() != -1]
        for connection in select.select(live, [], [], timeout)[0]:
            future, finish = self.waiting.pop(connection)
            try:
                future.set_result(finish())
            except OSError as error:
                future.set_exception(error)
        return []

    def _stop_serving(self, listener):
        pass

    def close(self):
        pass


@pytest.mark.parametrize(
    ("number", "count", "warnings"),
    [(errno.EINVAL, 1, 0), (errno.ECONNRESET, 3, 0), (errno.EMFILE, 7, 1)],
    ids=["WinError 64", "reset", "no files left"],
)
def test_connections_that_fail_to_be_accepted_end_no_class(
    tmp_path, caplog, monkeypatch, number, count, warnings
):
    monkeypatch.setattr(accepting, "_PATIENCE", 5)
    server = Server("127.0.0.1", 0, tmp_path / "games.sqlite")
    proactor = Proactor([OSError(number, "failed") for _ in range(count)])

    def run():
        with asyncio.Runner(loop_factory=lambda: BaseProactorEventLoop(proactor)) as runner:
            runner.get_loop().call_soon(runner.get_loop()._loop_self_reading)
            runner.run(server.serve([server.listener]))

    thread = threading.Thread(target=run)
    thread.start()
    try:
        while thread.is_alive() and not server.started:
            time.sleep(0.005)
        for _ in range(count):
            with socket.create_connection(server.listener.getsockname(), 90) as phone:
                assert phone.recv(1) == b""
        assert httpx.get(server.origin, timeout=90, verify=False, trust_env=False).is_success
    finally:
        server.should_exit = True
        thread.join()
    gc.collect(1)
    assert [record.name for record in caplog.records] == ["uavmarket"] * warnings


def test_styles_and_scripts_keep_their_types_whatever_the_registry_says(site, monkeypatch):
    mimetypes.guess_type("app.css")  # reads the system's table
    for suffix in (".css", ".js"):
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    assert mimetypes.guess_type("app.css")[0] == "text/plain"
    for name, kind in {"app.css": "css", "games/manager/screens.js": "javascript"}.items():
        reply = site.instructor.get(f"/static/{name}")
        assert reply.headers["content-type"] == f"text/{kind}; charset=utf-8"
