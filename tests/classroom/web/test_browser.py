import re

from uavmarket.classroom.games import GAMES

SET_ASLEEP = """(value) => {
  Object.defineProperty(document, "hidden", { value, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""

SLIDE_IS_WHOLE = """() => {
  const slide = document.querySelector(".slide:not([hidden])");
  return [...slide.querySelectorAll("img")].every((chart) => chart.naturalWidth > 0)
    && [...slide.children].every((part) => part.scrollHeight <= part.clientHeight)
    && [...slide.querySelectorAll(".ranking")].every((t) =>
      t.offsetWidth < t.parentNode.clientWidth);
}"""


def create_game(new_page, site, audit, game, rounds):
    console = new_page(site.link)
    console.get_by_label(GAMES[game].title).check()
    scenario = console.get_by_label("Scenario")
    assert (scenario.input_value() == "classroom") == (game == "operator")  # or it tells the answer
    if game == "manager":
        scenario.select_option("classroom")
    console.get_by_label("Rounds", exact=True).fill(str(rounds))
    audit(console)
    console.get_by_role("button", name="Create the game").click()
    console.wait_for_url("**/teach/*")
    with console.expect_popup() as popup:
        console.get_by_role("button", name="Open the projector page").click()
    return console, popup.value, popup.value.locator(".code").inner_text()


def join(new_page, site, audit, code, nickname, game):
    """By keyboard alone."""
    phone = new_page(site.origin, phone=True)
    phone.locator("#code:focus").wait_for()
    phone.keyboard.type(f"{code.lower()}\n")
    phone.locator("#name:focus").wait_for()
    phone.keyboard.type(f"{nickname}\n")
    phone.locator("#read h1:focus").wait_for()
    audit(phone)
    for question in GAMES[game].questions:
        for key in ["Tab", "Space", *["ArrowDown"] * question.right]:
            phone.keyboard.press(key)
    phone.keyboard.press("Enter")
    phone.locator("#heading:focus").wait_for()
    return phone


def pick(phone, option):
    phone.get_by_label(re.compile(f"^{option}")).tap()
    phone.get_by_role("button", name="Confirm my choice").dblclick()


def test_a_class_plays_the_operators_game(site, new_page, expect, audit):
    console, projector, code = create_game(new_page, site, audit, "operator", rounds=2)
    first, second = (
        join(new_page, site, audit, code, name, "operator") for name in ("Wren", "<i>Otter")
    )
    expect(projector.get_by_role("listitem")).to_have_text(["Wren", "<i>Otter"])
    audit(console, projector)
    projector.get_by_role("button", name="Start round 1").click()

    expect(first.locator("#load")).to_be_visible()
    expect(first.locator("#stage").get_by_text("Expected profit")).to_have_count(0)
    tab = first.context.new_page()
    tab.goto(first.url)
    expect(tab.locator("#load")).to_have_text(first.locator("#load").inner_text())
    pick(first, "4 channels")
    expect(tab.get_by_text("Saved.")).to_be_visible()
    first.reload()
    expect(first.get_by_label(re.compile("^4 channels"))).to_be_checked()
    late = join(new_page, site, audit, code, "W" * 20, "operator")
    expect(console.locator("#count")).to_have_text("1 of 3 have chosen")
    audit(first, late, console, projector)
    pick(late, "Stay out")

    second.evaluate(SET_ASLEEP, True)
    console.get_by_role("button", name="Close round 1").click()
    expect(late.locator("#profit")).to_have_text("0 points this time")
    served = first.locator("circle.served")
    expect(served.first).to_be_visible()
    profit = f"{10 * served.count() - 371:+}".replace("-", "−")
    expect(first.locator("#profit")).to_have_text(f"{profit} points this time")
    audit(first)
    console.get_by_role("button", name="Start round 2").dblclick()
    expect(first.locator("#heading")).to_have_text("Round 2 of 2")
    expect(second.locator("#heading")).to_have_text("Round 1 of 2")
    second.evaluate(SET_ASLEEP, False)
    expect(second.locator("#history")).to_contain_text("missed")
    expect(second.locator("#stage").get_by_text("Expected profit", exact=True)).to_be_visible()
    audit(second)
    second.set_viewport_size({"width": 320, "height": 568})
    assert second.locator(".pick.option").evaluate_all(
        "(rows) => rows.every((row) => row.scrollWidth <= row.clientWidth)"
    )
    pick(first, "8 channels")
    pick(second, "1 channel")
    for key in ("Tab", "ArrowDown", "Enter"):
        late.keyboard.press(key)

    console.get_by_role("button", name="Finish the game").click()
    expect(first.get_by_text("Your place")).to_be_visible()
    expect(projector.get_by_text("5 choices by 3 students")).to_be_attached()
    for _ in range(7):
        assert projector.evaluate(SLIDE_IS_WHOLE)
        audit(projector)
        projector.keyboard.press("ArrowRight")
    expect(projector.get_by_role("cell", name="<i>Otter")).to_be_visible()
    assert projector.evaluate(SLIDE_IS_WHOLE)
    with console.expect_download() as download:
        console.get_by_role("link", name="Workbook").click()
    assert download.value.suggested_filename == f"{code}-results.xlsx"


def test_a_class_plays_the_managers_game(site, new_page, expect, audit):
    console, projector, code = create_game(new_page, site, audit, "manager", rounds=1)
    menus = {"Exact": [(1, 95), (4, 371), (8, 700), (13, 1021)], "Simple": [(8, 700)], "Rude": []}
    phones = {name: join(new_page, site, audit, code, name, "manager") for name in menus}
    console.get_by_role("button", name="Start round 1").click()
    console.on("dialog", lambda dialog: dialog.accept())
    console.get_by_role("button", name="Remove Rude").click()
    expect(phones.pop("Rude").get_by_text("has removed you")).to_be_visible()

    for name, phone in phones.items():
        for row, (channels, price) in enumerate(menus[name], 1):
            phone.get_by_label(f"Option {row}: channels").fill(str(channels))
            phone.get_by_label(f"Option {row}: price").fill(str(price))
        phone.reload()  # which must not lose the draft
        expect(phone.get_by_label("Option 1: price")).to_have_value(str(menus[name][0][1]))
        audit(phone)
        phone.get_by_role("button", name="Post my menu").tap()
    expect(phones["Exact"].locator("#score")).to_contain_text("99.7%")
    expect(phones["Simple"].get_by_text("Load 6 stayed out")).to_be_visible()
    expect(phones["Simple"].get_by_text("Load 12 took 8 channels for 700")).to_be_visible()
    audit(*phones.values())

    projector.get_by_role("button", name="Finish the game").click()
    for _ in range(5):
        projector.get_by_role("button", name="Next").click()
    expect(projector.locator(".winner")).to_contain_text("Exact")


def test_a_class_plays_face_to_face(site, new_page, expect, audit):
    code = site.create(game="face_to_face", scenario="classroom-face-to-face", rounds=1)
    phones = [join(new_page, site, audit, code, name, "face_to_face") for name in ("Wren", "Ibis")]
    projector = new_page(site.link)
    projector.goto(f"{site.origin}/teach/{code}/projector")
    projector.get_by_role("button", name="Start round 1").click()
    projector.wait_for_timeout(750)
    projector.locator("#next").dispatch_event("click")
    for phone in phones:
        expect(phone.locator("#heading")).to_have_text("Round 1 of 1")
    manager, operator = sorted(phones, key=lambda phone: phone.locator("#load").count())
    expect(operator.get_by_label("Meanwhile")).to_be_visible()

    manager.get_by_label("Option 1: channels").fill("3")
    expect(manager.locator(".facts").first).to_contain_text("Worth to load 4 265")
    price = manager.get_by_label("Option 1: price")
    price.press_sequentially("282,5\n")
    expect(manager.get_by_role("alert")).to_contain_text("“282,5” is not a whole price")
    expect(manager.get_by_text("If each option sells once")).to_have_count(0)
    audit(manager, operator)
    with manager.expect_response(lambda reply: "[[3,250]]" in (reply.request.post_data or "")):
        price.fill("250")
    projector.get_by_role("button", name="Send the menus").click()
    expect(manager.get_by_text("Your menu is out")).to_be_visible()
    pick(operator, "Refuse")

    expect(manager.get_by_text("what you had entered counted")).to_be_visible()
    expect(manager.locator("#sales td")).to_have_text(["1", "2"])
    expect(manager.locator("#total")).to_have_text("499.7 pts")  # six channels cost it 0.3
    expect(operator.locator("#best")).to_contain_text("the best was 3 channels for 250")
    expect(projector.locator("#interlude")).to_contain_text("1 of 1 refused")
    audit(manager, operator, projector)


def test_a_choice_made_while_the_server_is_down_arrives_when_it_is_back(
    launch, new_page, expect, audit
):
    site = launch()
    code = site.create()
    phone = join(new_page, site, audit, code, "Patient", "operator")
    site.command(code, "open", 1)
    expect(phone.locator("#load")).to_be_visible()
    site.process.kill()
    expect(phone.get_by_text("Reconnecting")).to_be_visible()
    pick(phone, "8 channels")
    launch(port=site.origin.rpartition(":")[2])
    expect(phone.get_by_text("You held 8 channels")).to_be_visible()
    expect(phone.get_by_text("Reconnecting")).to_be_hidden()


def test_a_choice_made_offline_is_locked_until_it_arrives(site, new_page, expect, audit):
    console, _, code = create_game(new_page, site, audit, "operator", rounds=2)
    phone = join(new_page, site, audit, code, "Tunnel", "operator")
    console.get_by_role("button", name="Start round 1").click()
    phone.get_by_label(re.compile("^8 channels")).tap()
    phone.context.set_offline(True)
    phone.get_by_role("button", name="Confirm my choice").tap()
    expect(phone.get_by_text("Sending…")).to_be_visible()
    expect(phone.get_by_label(re.compile("^1 channel"))).to_be_disabled()
    phone.context.set_offline(False)
    expect(phone.get_by_text("You held 8 channels")).to_be_visible()


def test_a_rehearsal_starts_at_the_press_of_its_button(site, new_page, expect):
    console = new_page(site.link)
    console.get_by_label("Be the manager").check()
    console.get_by_label("Rounds", exact=True).fill("1")
    console.get_by_role("button", name="Rehearse with bots").click()
    expect(console.get_by_role("button", name="Show the debrief")).to_be_visible(timeout=20_000)
