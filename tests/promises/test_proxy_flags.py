"""`serve --public-url` and `--proxy` keep working.

Later changes may add to these tests, but not alter them. Requests go only to the loopback port:
the public address and the visitors' addresses are text in flags and headers.
"""

import contextlib
import re
import socket

import httpx
import pytest
from promises.class_client import is_page
from promises.client import PATIENCE_SECONDS, started

PUBLIC = "https://example.edu/econ/"


@contextlib.contextmanager
def behind_proxy(folder, *flags):
    """A client in the proxy's place, and the secret from the link that was printed."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    flags = "--port", str(port), "--public-url", PUBLIC, *flags
    options = {"timeout": PATIENCE_SECONDS, "trust_env": False, "verify": False}
    with (
        started(folder, flags, re.escape(PUBLIC) + r"signin\S*secret=(\S+)\s") as link,
        httpx.Client(base_url=f"http://127.0.0.1:{port}", **options) as client,
    ):
        yield client, link[1]


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    flags = "--proxy", "127.0.0.0/8", "--proxy", "192.0.2.5"
    with behind_proxy(tmp_path_factory.mktemp("proxied"), *flags) as served:
        yield served


def wrong_secret(client, visitor):
    headers = {"x-forwarded-for": visitor}
    return client.get("/econ/signin", params={"secret": "wrong"}, headers=headers).status_code


def test_redirects_and_cookies_keep_to_the_public_address(served):
    client, secret = served
    reply = client.get("/econ/signin", params={"secret": secret})
    assert reply.status_code == 303
    assert httpx.URL(PUBLIC).join(reply.headers["location"]) == f"{PUBLIC}teach"
    cookie, *attributes = reply.headers.get_list("set-cookie")[0].split("; ")
    assert {"path=/econ", "secure", "httponly"} <= {each.lower() for each in attributes}
    assert is_page(client.get("/econ/teach", headers={"cookie": cookie}))


def test_a_proxy_may_pass_the_path_on_or_strip_it(served):
    client, _ = served
    for path in "/econ/", "/":
        page = client.get(path)
        assert is_page(page)
        files = re.findall(r'"(/econ/static/[^"]+)"', page.text)
        assert {client.get(file).status_code for file in files} == {200}


def test_visitors_whom_a_named_proxy_forwards_have_a_limit_each(served):
    client, _ = served
    assert [wrong_secret(client, "198.51.100.1") for _ in range(11)] == [401] * 10 + [429]
    assert wrong_secret(client, "198.51.100.2") == 401


@pytest.mark.parametrize(("hop", "last"), [("192.0.2.5", 401), ("192.0.2.6", 429)])
def test_only_a_named_proxy_is_believed(served, hop, last):
    """Visitors behind a hop that was not named count as that one address."""
    client, _ = served
    statuses = [wrong_secret(client, f"203.0.113.{n}, {hop}") for n in range(11)]
    assert statuses == [401] * 10 + [last]
