"""Sentences, plurals and numbers in each language, and an instructor's own catalogue."""

import base64
import contextlib
import re

import pytest

from uavmarket.classroom.language import words
from uavmarket.classroom.language.catalogue import ENGLISH
from uavmarket.classroom.language.reading import TEMPLATE, read_catalogue, shipped
from uavmarket.market import InputError

SEATS = """msgid ""
msgstr ""
"Language: en\\n"

msgid "You fly a drone that gives people a mobile signal."
msgstr "You run a café's <script>alert(1)</script> seats."

msgid "{count} channel"
msgid_plural "{count} channels"
msgstr[0] "one </script> seat"
msgstr[1] "{count} seats"
"""
ROUND = 'msgid "Round {round} is over"\nmsgstr "%s"\n'


@contextlib.contextmanager
def speaking(catalogue):
    words.speak(catalogue)
    try:
        yield
    finally:
        words.speak(ENGLISH)


def header(language, more=""):
    return f'msgid ""\nmsgstr ""\n"Language: {language}\\n"\n{more}\n'


def upload(site, content, name="seats.po", client=None):
    return (client or site.instructor).post(
        "/api/teach/catalogue",
        params={"name": name},
        content=content,
        headers={"content-type": "application/octet-stream"},
    )


def language_of(reply):
    return re.search('<html lang="(.*?)"', reply.text)[1]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("en", ["1,021", "−282.5", "0.0", "2.50"]),
        ("es", ["1021", "−282,5", "0,0", "2,50"]),
        ("zh", ["1,021", "−282.5", "0.0", "2.50"]),
    ],
)
def test_numbers_are_written_as_the_language_writes_them(name, expected):
    with speaking(shipped()[name]):
        shown = [words.number(1021), words.number(-282.5), words.number(-0.01, 1)]
        assert [*shown, words.number(2.5, 2)] == expected


def test_a_header_needs_only_its_language():
    junk = '"PO-Revision-Date: today\\n"\n"Content-Type: text/plain; charset=CHARSET\\n"'
    catalogue, notes = read_catalogue(header("sr@latin", junk) + ROUND % "Kraj {round}", "sr.po")
    assert (catalogue.tag, len(catalogue.messages), notes) == ("sr", 1, [])


@pytest.mark.parametrize(("language", "lacks"), [("fr", ""), ("pt_BR", ""), ("ru", "msgstr[2]")])
def test_the_templates_two_plurals_are_enough_unless_small_counts_need_more(language, lacks):
    text = TEMPLATE.read_text(encoding="utf-8").replace('"Language: ', f'"Language: {language}')
    empty = 'msgid_plural "{count} channels"\nmsgstr[0] ""\nmsgstr[1] ""'
    filled = 'msgid_plural "{count} channels"\nmsgstr[0] "un canal"\nmsgstr[1] "{count} canaux"'
    catalogue, notes = read_catalogue(text.replace(empty, filled), "own.po")
    assert (str(catalogue.locale), len(catalogue.messages)) == (language, 0 if lacks else 1)
    assert [lacks in note for note in notes] == [True] * bool(lacks)
    shown = catalogue.translate_count("{count} channel", "{count} channels", 5)
    assert shown == ("{count} channels" if lacks else "{count} canaux")


def test_plurals_follow_the_catalogues_language():
    entry = 'msgid "{count} channel"\nmsgid_plural "{count} channels"\n'
    entry += 'msgstr[0] "канал"\nmsgstr[1] "канала"\nmsgstr[2] "каналов"\n'
    counts = {"канал": [1, 21, 1001], "канала": [2, 24, 1.5, 302], "каналов": [0, 5, 11, 1012]}
    with speaking(read_catalogue(header("ru") + entry, "ru.po").catalogue):
        for form, each in counts.items():
            assert {words.say_count("{count} channel", "{count} channels", n) for n in each} == {
                form
            }
        assert words.say_count("{count} point", "{count} points", 21) == "21 points"  # not in it


@pytest.mark.parametrize(
    ("entry", "cause"),
    [
        (ROUND % "La manche {manche} est finie", "its gaps must be {round}"),
        (ROUND % "La manche est finie", "its gaps must be {round}"),
        (ROUND % "{round.__class__}", "its gaps must be {round}"),
        ("#, fuzzy\n" + ROUND % "Fin de {round}", "fuzzy"),
    ],
)
def test_a_sentence_that_cannot_be_used_stays_in_english_with_the_reason(entry, cause):
    catalogue, (note,) = read_catalogue(header("fr") + entry, "fr.po")
    with speaking(catalogue):
        assert words.say("Round {round} is over", round=2) == "Round 2 is over"
    assert cause in note
    assert f"line {5 + entry.startswith('#')} " in note


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('msgid "Join"\nmsgstr "Entrer', "line 2"),
        ('msgid "Join"\nmsgstr “Entrer”', "straight quotes"),
        ('msgid "Join"\n\nmsgid "Play"\nmsgstr "Jouer"', "line 1"),
        ('"Entrer"', "line 1"),
        ("name,text\nJoin,Entrer", "line 1"),
        (header("French"), "Give a code such as fr"),
        (header("fr", '"Plural-Forms: nplurals=2; plural=n/0;\\n"'), "Plural-Forms"),
        (header("fr", '"Plural-Forms: nplurals=2; plural=n;\\n"'), "Plural-Forms"),
        (header("fr", '"Plural-Forms: nplurals=2; plural=print(n);\\n"'), "Plural-Forms"),
        (header("fr", '"Plural-Forms: nplurals=INTEGER; plural=EXPRESSION;\\n"'), "header"),
    ],
)
def test_a_broken_catalogue_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError, match=f"fr.po.*{cause}"):
        read_catalogue(text, "fr.po")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_story_is_told_as_text_however_its_file_was_saved(site, encoding):
    loaded = upload(site, SEATS.replace("\n", "\r\n").encode(encoding)).json()
    assert (loaded["language"], loaded["translated"]) == ("seats.po", 2)
    page = site.visitor().get(f"/play/{site.create(language='seats.po')}").text
    assert "You run a café&#39;s &lt;script&gt;alert(1)" in page
    assert r"one \u003c/script\u003e seat" in page
    assert "You pay the price once." in page  # which the catalogue leaves out


def test_a_catalogue_outlives_a_restart_and_is_kept_while_a_game_uses_it(serving):
    unwanted = {"url": "/api/teach/catalogue/delete", "json": {"name": "seats.po"}}
    with serving() as site:
        assert upload(site, SEATS, client=site.visitor()).status_code == 401
        upload(site, SEATS).raise_for_status()
        code = site.create(language="seats.po")
        assert "no sentence" in upload(site, header("en")).json()["error"]  # and replaces nothing
    with serving() as site:
        assert "You run a café" in site.visitor().get(f"/play/{code}").text
        assert "You run a café" not in site.visitor().get(f"/play/{site.create()}").text
        assert code in site.instructor.post(**unwanted).json()["error"]
        site.instructor.post(f"/api/teach/{code}/delete", json={}).raise_for_status()
        site.instructor.post(**unwanted).raise_for_status()
    with serving() as site:
        assert site.host.languages.own == {}


def test_a_downloaded_catalogue_can_be_loaded_again(site):
    spanish = site.instructor.get("/teach/catalogue/es.po").content
    loaded = upload(site, spanish, "es.po").json()
    assert (loaded["translated"], loaded["notes"]) == (loaded["sentences"], [])
    empty = site.instructor.get("/teach/catalogue/messages.pot").text
    edited = empty.replace('msgid "Join"\nmsgstr ""', 'msgid "Join"\nmsgstr "Go"')
    assert upload(site, edited, "messages.pot").json()["translated"] == 1


@pytest.mark.parametrize(
    ("asked", "tag"), [("es", "es"), ("es-MX", "es"), ("zh", "zh-Hans"), ("zh_CN", "zh-Hans")]
)
def test_a_game_has_a_language(site, asked, tag):
    code = site.create(language=asked)
    for path in (f"/play/{code}", f"/teach/{code}/projector"):
        assert language_of(site.instructor.get(path, headers={"accept-language": "en"})) == tag
    assert language_of(site.instructor.get(f"/teach/{code}")) == "en"


@pytest.mark.parametrize("asked", ["fr", "zh-TW", "", "../es", "\0"])
def test_a_language_that_the_server_lacks_is_refused(site, asked):
    reply = site.instructor.post("/api/teach", json={"language": asked})
    assert (reply.status_code, reply.json()["error"]) == (422, "Choose a language from en, es, zh.")


def test_a_student_switches_their_own_phone_and_nothing_else(site):
    code, too_early = site.create(language="es"), "Round {round} has not started."
    one, other = site.student(code, "One"), site.student(code, "Other")
    assert language_of(one.client.get(f"/play/{code}?language=zh")) == "zh-Hans"
    assert language_of(one.client.get(f"/play/{code}")) == "zh-Hans"
    for student, name in ((one, "zh"), (other, "es")):
        expected = shipped()[name].messages[too_early][0].format(round=1)
        assert student.choose(1, 0).json()["error"] == expected
    site.instructor.get(f"/play/{code}?language=en")
    assert language_of(site.instructor.get(f"/teach/{code}/projector")) == "es"


@pytest.mark.parametrize(
    ("asked", "tag"), [("fr-CH, es;q=0.8", "es"), ("zh-CN", "zh-Hans"), ("*", "en"), (";,=", "en")]
)
def test_outside_a_game_the_browser_decides(site, asked, tag):
    assert language_of(site.visitor().get("/", headers={"accept-language": asked})) == tag


def test_a_chart_leaves_its_chinese_for_the_browser_to_draw(site):
    page = site.instructor.get(f"/teach/{site.create(language='zh')}/opening").text
    chart = base64.b64decode(re.search('svg\\+xml;base64,(.*?)"', page)[1]).decode()
    assert f">{shipped()['zh'].translate('A busy operator')}</text>" in chart
