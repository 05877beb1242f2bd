import re
import shlex
import socket
import subprocess
import time
from pathlib import Path

import httpx
import pytest
import segno

from uavmarket.classroom.games import GAMES
from uavmarket.classroom.web.proxy import Proxy

MANUAL = (Path(__file__).parents[3] / "docs/teaching/hosting.md").read_text(encoding="utf-8")
# What a distribution's own nginx.conf would supply.
AROUND = """daemon off; master_process off; pid {0}/pid; error_log {0}/log; events {{}}
http {{ access_log {0}/log; client_body_temp_path {0}/body; proxy_temp_path {0}/proxy;
  fastcgi_temp_path {0}/f; uwsgi_temp_path {0}/u; scgi_temp_path {0}/s; include {0}/site.conf; }}"""


def documented(language, changes):
    text = re.search(rf"```{language}\n(.*?)```", MANUAL, re.DOTALL)[1]
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, str(new))
    return text


def reserved_port():
    """A connection that has just closed keeps its port from being handed out, for a minute."""
    with socket.create_server(("127.0.0.1", 0)) as listener:
        with socket.create_connection(listener.getsockname()):
            listener.accept()[0].close()
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture
def hosted(nginx, launch, tmp_path):
    """The manual's service behind the manual's nginx, with only host, ports and paths put in."""
    outer, inner = reserved_port(), reserved_port()
    certificate = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key"
    certificate += " -subj /CN=127.0.0.1 -out pem"
    subprocess.run(["openssl", *certificate.split()], cwd=tmp_path, check=True, capture_output=True)
    changes = {
        ":8000": f":{inner}",
        "listen 443": f"listen 127.0.0.1:{outer}",
        "/etc/ssl/certs/example.edu.pem": tmp_path / "pem",
        "/etc/ssl/private/example.edu.key": tmp_path / "key",
        "example.edu": "127.0.0.1",
        "    location ^~": "    location ~* \\.(js|css|png)$ { expires 30d; }\n    location ^~",
    }
    (tmp_path / "site.conf").write_text(documented("nginx", changes))
    (tmp_path / "nginx.conf").write_text(AROUND.format(tmp_path))
    changes = {"8000": inner, "example.edu": f"127.0.0.1:{outer}", "/var/lib/uavmarket/": ""}
    arguments = shlex.split(re.search(r"ExecStart=\S+ serve (.*)", documented("ini", changes))[1])
    with subprocess.Popen([nginx, "-e", tmp_path / "log", "-c", tmp_path / "nginx.conf"]) as proxy:
        try:
            while not is_listening(outer):
                assert proxy.poll() is None
                time.sleep(0.02)
            yield launch(*arguments)
        finally:
            proxy.terminate()


def test_a_whole_game_is_played_through_nginx_with_tls_and_no_log_has_the_secret(
    hosted, new_page, expect, press, tmp_path
):
    assert re.fullmatch(r"https://127.0.0.1:\d+/econ", hosted.origin)
    strays = []

    def note(reply):
        if reply.status >= 400 or not reply.url.startswith(hosted.origin):
            strays.append((reply.status, reply.url))

    def visit(url, phone=False):
        page = new_page("about:blank", phone, ignore_https_errors=True)
        page.context.on("response", note)
        page.goto(url)
        return page

    console = visit(hosted.link)
    console.get_by_label("Rounds", exact=True).fill("2")
    assert console.url == f"{hosted.origin}/teach"
    console.get_by_role("button", name="Create the game").click()
    console.wait_for_url("**/econ/teach/*")
    with console.expect_popup() as popup:
        console.get_by_role("button", name="Open the projector page").click()
    projector = popup.value
    code = projector.locator(".code").inner_text()
    qr = segno.make(f"{hosted.origin}/play/{code}", error="m", micro=False)
    expect(projector.get_by_role("img")).to_have_attribute(
        "src", qr.svg_data_uri(light="#fff", omitsize=True)
    )

    phone = visit(hosted.origin, phone=True)
    phone.get_by_label("The code").fill(code)
    phone.get_by_role("button", name="Continue").click()
    phone.get_by_label("Your nickname").fill("Wren")
    phone.get_by_role("button", name="Join").click()
    for number, question in enumerate(GAMES["operator"].questions, 1):
        phone.locator(f"[name=q{number}]").nth(question.right).check()
    phone.get_by_role("button", name="Check my answers").click()
    for number in (1, 2):
        press(projector, f"Start round {number}")
        phone.get_by_label("Stay out").check()
        expect(phone.get_by_text("Not confirmed yet")).to_be_visible()  # a late draft is refused
        phone.get_by_role("button", name="Confirm my choice").click()
        expect(phone.locator("#heading")).to_have_text(f"Round {number}: result")
    press(projector, "Finish the game")
    expect(projector.get_by_role("heading", name="The problem")).to_be_visible()
    expect(phone.locator("#heading")).to_have_text("The game is over")
    with console.expect_download() as download:
        console.get_by_role("link", name="Choices (.csv)").first.click()
    assert download.value.path().read_text().count("Wren") == 2

    cookies = phone.context.cookies() + console.context.cookies()
    assert [(c["path"], c["secure"], c["httpOnly"]) for c in cookies] == [("/econ", True, True)] * 2
    assert strays == [(401, f"{hosted.origin}/teach")]  # the sign-in page, which posts the secret

    old_link = hosted.link.replace("#", "?")
    assert hosted.visitor().get(old_link, follow_redirects=True).status_code == 200
    hosted.process.kill()
    hosted.process.wait()
    assert console.goto(hosted.link).status == 502
    assert hosted.visitor().get(old_link).status_code == 502
    assert hosted.sign_in(hosted.visitor()).status_code == 502
    log = (tmp_path / "log").read_text()
    assert ("/econ/api/signin" in log, hosted.secret in log) == (True, False)


def test_every_link_is_under_the_public_path_whether_or_not_the_proxy_strips_it(serving, undrawn):
    with serving(proxy=Proxy.of("http://example.edu/a/b/")) as site:
        reply = site.visitor().get("/signin", params={"secret": site.secret})
        assert reply.headers["location"] == "/a/b/teach"
        site.instructor.cookies = httpx.Cookies(dict(reply.cookies))
        code = site.create()
        course = site.course()
        homework = course.homework("operator")
        teaching = [f"/teach/{code}/{name}" for name in ("", "projector", "opening", "debrief")]
        shown = re.search(r"/show/[\w-]+", site.instructor.get(f"/teach/{code}").text)[0]
        teaching += [shown, f"{shown}/opening"]
        teaching += [f"/teach/{homework}", f"/class/{course.code}"]
        teaching += [f"/teach/class/{course.code}/{name}" for name in ("", "projector")]
        for path in ("/", "/teach", "/explorer", "/nothing", f"/play/{code}", *teaching):
            text = site.instructor.get(path, headers={"host": "elsewhere"}).text
            links = re.findall(r'\s(?:href|src|action)="(?!data:|[#?])([^"]*)', text)
            assert links
            assert [link for link in links if not link.startswith("/a/b/")] == []
            assert "elsewhere" not in text
            assert site.instructor.get(f"/a/b{path}").text == text


@pytest.mark.parametrize(
    ("proxy", "peer", "claim", "believed"),
    [
        (Proxy(), "127.0.0.1", "192.0.2.1", "127.0.0.1"),
        (Proxy.of("http://a"), "127.0.0.1", "192.0.2.9, 192.0.2.1", "192.0.2.1"),
        (Proxy.of("http://a"), "::ffff:127.0.0.1", "2001:db8::7", "2001:db8::/64"),
        (Proxy.of("http://a"), "127.0.0.1", "192.0.2.9:80, 192.0.2.1:4711", "192.0.2.1"),
        (Proxy.of("http://a"), "127.0.0.1", "192.0.2.1:4711, 127.0.0.1:80", "192.0.2.1"),
        (Proxy.of("http://a"), "127.0.0.1", "[2001:db8::7]:4711", "2001:db8::/64"),
        (Proxy.of("http://a"), "127.0.0.1", "[::ffff:192.0.2.1]", "192.0.2.1"),
        (Proxy.of("http://a"), "127.0.0.1", "192.0.2.9, nonsense", "127.0.0.1"),
        (Proxy.of("http://a"), "192.0.2.5", "192.0.2.1", "192.0.2.5"),
        (Proxy.of("http://a", ["192.0.2.5"]), "192.0.2.5", "192.0.2.1", "192.0.2.1"),
        (Proxy.of("http://a", ["192.0.2.5"]), "127.0.0.1", "192.0.2.1", "127.0.0.1"),
    ],
)
def test_a_forwarded_address_is_believed_only_from_the_proxy(proxy, peer, claim, believed):
    scope = {"client": (peer, 1), "headers": [(b"x-forwarded-for", claim.encode())]}
    assert proxy.visitor(scope) == believed


@pytest.mark.parametrize(
    "url", ["a/econ", "ftp://a", "https://", "https://a:x", "https://a/?b", "https://a/../b", ""]
)
def test_a_public_url_that_cannot_work_is_refused(command, url):
    ran = command("serve", "--port", 0, "--public-url", url)
    assert (ran.status, "should look like" in ran.err) == (2, True)
