"""Every sentence in the classroom's source goes through the catalogue, or is for the instructor.

This reads the source, so it reaches rare branches too. The browser's tour finds single words.
"""

import ast
import re
from html.parser import HTMLParser
from pathlib import Path

import jinja2
import pytest

from uavmarket.classroom.language import reading, update

SOURCE = Path(update.__file__).parents[1]
SAYING = {"say", "say_count", "phrase"}
PROSE = re.compile(r"\b[A-Z][a-z]+\b.* [a-z]{2,}|^[A-Z][a-z]{2,}[.…]?$|[a-z]{2,} [a-z ]+[.?]$")
STRING = r'"(?:\\.|[^"\\\n])*"'
SAID = re.compile(rf"\bsay\(\s*{STRING}|\bsayCount\(\s*{STRING},\s*{STRING}")
# Files, or names within them, whose text no student reads.
FOR_THE_INSTRUCTOR = """
    courses/course.py:identify courses/course_systems.py courses/gradebook.py courses/rosters.py
    courses/homework.py:move_deadline courses/homework.py:restart courses/register.py:create
    courses/assignments.py explorer/lesson.py language/ play/storage/ results/exports.py
    games/operator/game.py:prepare games/operator/homework.py:own_offer :pitch
    play/hosting/catalogue.py play/hosting/host.py:create play/hosting/host.py:_keep_deadlines
    play/hosting/languages.py play/hosting/live.py:run play/rules/actions.py:create
    play/rules/actions.py:_player play/rules/deadlines.py:deadline play/rules/rehearsal.py
    web/accepting.py web/access.py:sign_in web/access.py:require_instructor web/catalogue_routes.py
    web/class_routes.py web/guard.py web/instructor_routes.py web/invitations.py web/proxy.py
    web/pages.py:_chart web/projector_routes.py:_shown web/server.py
    web/static/actions.js web/static/catalogues.js web/static/console.js web/static/course.js
    web/static/homework.js web/static/new_game.js web/static/signin.js web/static/switch.js
    web/static/explorer/lesson.js /settings.html web/templates/console.html
    web/templates/course.html web/templates/fields.html web/templates/homework.html
    web/templates/new_game.html web/templates/report.html web/templates/signin.html
    web/templates/parts.html web/student_api.py:Body
""".split()  # noqa: SIM905


def is_exempt(place):
    return any(name in place for name in FOR_THE_INSTRUCTOR)


def in_python(node, place=""):
    match node:
        case ast.Call(func=ast.Name(id=name)) if name in SAYING:
            children = [keyword.value for keyword in node.keywords]
        case ast.Expr(value=ast.Constant()) | ast.keyword(arg="cmap"):  # a docstring, or colours
            children = []
        case ast.Constant(value=str(text)):
            return [text] if PROSE.search(text) and not is_exempt(place) else []
        case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name):
            place, children = f"{place}:{name}", ast.iter_child_nodes(node)
        case ast.Assign(targets=[ast.Name(id=name)]):
            place, children = f"{place}:{name}", [node.value]
        case _:
            children = ast.iter_child_nodes(node)
    return [text for child in children for text in in_python(child, place)]


def in_script(text):
    text = SAID.sub("", re.sub(r"(?s)/\*.*?\*/|(?<!:)//[^\n]*", "", text))
    strings = re.findall(f"{STRING}|`[^`]*`", text)
    parts = [part for string in strings for part in re.split(r"\$\{.*?\}", string[1:-1])]
    return [part for part in parts if PROSE.search(part)]


class Markup(HTMLParser):
    """Collects the words between tags, except in an element that is marked as English."""

    def __init__(self):
        super().__init__()
        self.words, self.english = [], []

    def handle_starttag(self, tag, attributes):
        if ("lang", "en") in attributes or tag in self.english:
            self.english.append(tag)
        for name, value in attributes:
            if name in ("alt", "aria-label", "title", "placeholder"):
                self.handle_data(value)

    def handle_endtag(self, tag):
        if tag in self.english:
            self.english.pop()

    def handle_data(self, data):
        if not self.english and re.search("[A-Za-z]{2}", data.replace("uavmarket", "")):
            self.words.append(data.strip())


def in_template(text):
    text = re.sub(r"(?m)^\{% (block medium|block layout|macro limits).*", "", text)  # in tags
    markup = Markup()
    markup.feed("".join(part for _, kind, part in jinja2.Environment().lex(text) if kind == "data"))
    return markup.words


def bypassing(name, text):
    if name.endswith(".py"):
        return in_python(ast.parse(text), name)
    return in_script(text) if name.endswith(".js") else in_template(text)


def test_no_sentence_for_students_bypasses_the_catalogue():
    found = {}
    for path in (path for kind in ("py", "js", "html") for path in SOURCE.rglob(f"*.{kind}")):
        name = path.relative_to(SOURCE).as_posix()
        if not is_exempt(name) and (texts := bypassing(name, path.read_text(encoding="utf-8"))):
            found[name] = texts
    assert found == {}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.py", 'raise Refusal("It is too late.")'),
        ("a.py", 'x = f"Round {n} has closed."'),
        ("a.py", 'say("Hello, {who}", who="Student")'),
        ("a.js", 'notice(say("Saved."), "Please wait here")'),
        ("a.js", "notice(`You earned ${points}`)"),
        ("a.html", '<p>{{ say("Hello") }} again</p>'),
        ("a.html", '<img alt="a chart">'),
    ],
)
def test_the_search_finds_a_sentence_that_does(name, text):
    assert len(bypassing(name, text)) == 1


def test_the_template_has_just_the_sentences_of_the_source():
    """If this fails, run `python -m uavmarket.classroom.language.update`."""

    def listed(entries):
        return {entry.id: {file for file, _ in entry.locations} for entry in entries if entry.id}

    assert listed(reading.template().values()) == listed(update.collected())


@pytest.mark.parametrize("name", reading.SHIPPED)
def test_a_shipped_catalogue_is_whole_and_says_who_made_it(name):
    text = (reading.FOLDER / f"{name}.po").read_text(encoding="utf-8")
    catalogue, notes = reading.read_catalogue(text, name)
    assert (notes, reading.template().keys() - catalogue.messages.keys()) == ([], set())
    assert "model-made, and has not been reviewed by a native speaker" in text
    for english, forms in catalogue.messages.items():
        assert {form.count("**") for form in forms} == {english.count("**")}, english
