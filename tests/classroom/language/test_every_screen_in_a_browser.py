"""Every kind of screen meets WCAG 2.1 AA, and shows no word that is not from the catalogue.

The games are played in a made-up language: English in Cyrillic letters, and a little longer.
"""

import io
import re
from importlib.resources import files

import pytest
from babel.messages import Catalog
from babel.messages.pofile import write_po
from classroom_tour import Tour

from uavmarket.classroom.language.reading import template

AXE = files("axe_playwright_python").joinpath("axe.min.js").read_text(encoding="utf-8")
VIOLATIONS = """async () => {
  const runOnly = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"];
  const { violations } = await axe.run({ runOnly, resultTypes: ["violations"], preload: false });
  return violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
}"""
# All the text on the page, shown or not, with what is read out, and the words in its charts.
TEXT = """() => {
  const page = document.documentElement.cloneNode(true);
  for (const e of page.querySelectorAll("script, noscript, .languages, [lang=en]")) e.remove();
  const spoken = [...page.querySelectorAll("*")].flatMap((e) => [e.ariaLabel, e.alt]);
  const charts = [...page.querySelectorAll(".exhibit img")].flatMap(({ src }) => {
    const chart = new DOMParser().parseFromString(atob(src.split(",")[1]), "image/svg+xml");
    return [...chart.querySelectorAll("text")].map((text) => text.textContent);
  });
  return [page.textContent, ...spoken, ...charts].join(" ");
}"""
# What runs off a phone's screen. A wide table may scroll sideways inside its own card.
OVERFLOWING = """(width) =>
  [...document.body.querySelectorAll(":not(.scroll *, .unseen, .unseen *)")]
  .filter((e) => e.checkVisibility() && e.getBoundingClientRect().right > width + 1)
  .map((e) => e.outerHTML.slice(0, 80))
  .concat(document.documentElement.scrollWidth > width ? ["the page"] : [])"""
NOT_WORDS = re.compile(r"uavmarket|http\S+|/(play|class)/|classroom[a-z-]*|Europe/Berlin|[A-Z]{2,}")
CYRILLIC = str.maketrans("abcdefghijklmnopqrstuvwxyz", "абсдефгнижклмпорчятзувшхуз")


def made_up(english):
    parts = re.split(r"(\{\w+\})", english)
    parts[::2] = [part.lower().translate(CYRILLIC).replace("е ", "еее ") for part in parts[::2]]
    return "".join(parts)


@pytest.fixture
def language(site):
    catalogue, file = Catalog("ru", fuzzy=False), io.BytesIO()
    for english, entry in template().items():
        forms = [made_up(entry.id[1])] * 3 if entry.pluralizable else made_up(english)
        catalogue.add(entry.id, forms)
    write_po(file, catalogue)
    headers = {"content-type": "application/octet-stream"}
    url = "/api/teach/catalogue?name=made-up.po"
    return site.instructor.post(url, content=file.getvalue(), headers=headers).json()["language"]


def violations(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE)
    return page.evaluate(VIOLATIONS)


def faults_of(page):
    found = violations(page) + re.findall("[A-Za-z]{2,}", NOT_WORDS.sub("", page.evaluate(TEXT)))
    size = page.viewport_size
    if size["width"] < 400:  # a phone, which is now zoomed to 200%
        page.set_viewport_size({"width": size["width"] // 2, "height": size["height"] // 2})
        found += page.evaluate(OVERFLOWING, size["width"] // 2)
        page.set_viewport_size(size)
    return found


@pytest.mark.parametrize("part", ["operator", "manager", "face_to_face", "homework", "doors"])
def test_what_students_see(site, new_page, language, part):
    faults = {}

    def look(name, page):
        faults[name] = faults_of(page)

    getattr(Tour(site, new_page, language, look), part)()
    assert faults
    assert {name: found for name, found in faults.items() if found} == {}


def test_what_the_instructor_sees(site, new_page):
    course, code = site.course(), site.create(rounds=1, menu="paper", table="hidden")
    student, homework = site.student(code, "Wren"), course.homework("manager")
    course.member("Ibis")
    site.command(code, "open", 1)
    student.choose(1, 1)
    student.wait_for("results", 1)
    page, faults = new_page(f"{site.origin}/teach"), {}
    faults["signing in"] = violations(page)
    page.goto(site.link)
    for path in ("", f"/{code}", f"/{homework}", f"/class/{course.code}"):
        page.goto(f"{site.origin}/teach{path}")
        page.locator("details").evaluate_all("(all) => all.forEach((each) => each.open = true)")
        page.locator("tbody tr").first.wait_for()
        faults[path] = violations(page)
    page.goto("about:blank")
    page.set_content(site.instructor.get(f"/teach/{code}/report.html").text)
    faults["report"] = violations(page)
    assert {name: found for name, found in faults.items() if found} == {}


def test_an_instructor_loads_a_story_and_it_stays_chosen(site, new_page, expect):
    page = new_page(site.link)
    page.get_by_text("a story of your own").click()
    story = b'msgid "Join"\nmsgstr "<i>Sit down"\n\nmsgid "Round {round}: result"\nmsgstr "Done"'
    file = {"name": "seats.po", "mimeType": "text/plain", "buffer": story}
    page.get_by_label("Your catalogue").set_input_files(file)
    page.get_by_role("button", name="Load the catalogue").click()
    expect(page.locator("#loaded")).to_contain_text("line 4 stays in English")
    page.goto(f"{site.origin}/teach")
    page.get_by_role("button", name="Create the game").click()
    page.wait_for_url("**/teach/*")
    page.goto(page.url.replace("/teach/", "/play/"))
    expect(page.get_by_role("button", name="<i>Sit down")).to_be_visible()


def test_the_checks_can_fail(site, new_page):
    page = new_page(site.origin, phone=True)
    page.evaluate(
        """document.body.insertAdjacentHTML("beforeend", "<img src='data:,'><hr width=300>")"""
    )
    found = faults_of(page)
    assert {"Continue", "the page"} <= set(found)
    assert found[0].startswith("image-alt")


@pytest.fixture
def manager(site, new_page):
    """A phone that is writing a menu, and whose clock runs only when it is told to."""
    tour = Tour(site, new_page, "en", lambda *_: None)
    code = tour.create("manager", round_seconds=120)
    tour.phone.clock.install()
    tour.join(tour.phone, code, "manager")
    site.command(code, "open", 1)
    tour.phone.locator(".offer").first.wait_for()
    return tour.phone


def test_the_time_is_announced_now_and_then_but_not_every_second(manager):
    told, region = [], manager.locator("#time-left[aria-live]")
    manager.context.set_offline(True)  # or the server would put the clock right
    for _ in range(23):
        if (text := region.text_content()) not in told:
            told.append(text)
        manager.clock.run_for(5_000)
    assert told[1:] == ["60 seconds left.", "30 seconds left.", "10 seconds left."]
    assert int(told[0].split()[0]) > 60


def test_a_shorter_stage_is_announced_as_it_begins(site, new_page, expect):
    tour = Tour(site, new_page, "en", lambda *_: None)
    code = tour.create("face_to_face", round_seconds=1800)
    phones = [tour.phone, new_page(site.origin, phone=True)]
    for nickname, phone in enumerate(phones):
        tour.join(phone, code, "face_to_face", str(nickname))
    site.command(code, "open", 1)
    for phone in phones:
        expect(phone.locator("#time-left")).to_have_text(re.compile(r"^1,\d{3} seconds"))
    operator = max(phones, key=lambda phone: phone.locator("#load").count())
    site.command(code, "close", 1)
    expect(operator.locator("#time-left")).to_have_text(re.compile(r"^\d{3} seconds"))


def test_a_rows_fault_is_announced_and_tied_to_its_field(manager, expect):
    channels, price = (manager.get_by_label(f"Option 1: {name}") for name in ("channels", "price"))
    channels.fill("3")
    price.fill("282,5")
    expect(manager.locator("[aria-live=assertive]").first).to_contain_text("not a whole price")
    expect(price).to_have_accessible_description(re.compile("“282,5” is not a whole price"))
    expect(manager.locator("[aria-invalid=true]")).to_have_value("282,5")
    manager.get_by_role("button", name="Post my menu").click()
    expect(price).to_be_focused()
    price.fill("282")
    expect(manager.locator("[aria-invalid=true]")).to_have_count(0)


def test_a_price_is_read_in_any_digits_and_never_guessed(site, new_page):
    whole = [
        "282",
        " 282 ",
        "0282",
        "２８２",
        "٢٨٢",
        "۲۸۲",
        "२८२",
        "২৮২",
        "๒๘๒",
        "\u200f282",
        "𝟐𝟖𝟐",
    ]
    unsure = ["282,5", "282.5", "1,021", "1.021", "1 021", "1'021", "٢٨٢٫٥", "28²", "2e2", "-5", ""]
    read = """async (texts) => {
      const { wholeNumber } = await import("/static/typing.js");
      return texts.map((text) => String(wholeNumber(text)));
    }"""
    expected = ["282"] * len(whole) + ["NaN"] * len(unsure)
    assert new_page(site.origin).evaluate(read, whole + unsure) == expected
