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
    return console, console.url.rpartition("/")[2]


def join(new_page, site, audit, code, nickname, game):
    """By keyboard alone."""
    phone = new_page(site.origin, phone=True)
    phone.locator("#code:focus").wait_for()
    phone.keyboard.type(f"{code.lower()}\n")
    phone.locator("#name:focus").wait_for()
    phone.keyboard.type(f"{nickname}\n")
    phone.locator("#read h1:focus").wait_for()
    audit(phone)
    for _ in phone.locator("#read summary").all():
        phone.keyboard.press("Tab")
    for question in GAMES[game].questions:
        for key in ["Tab", "Space", *["ArrowDown"] * question.right]:
            phone.keyboard.press(key)
    phone.keyboard.press("Enter")
    phone.locator("#heading:focus").wait_for()
    return phone


def seated(new_page, site, code, nickname, game="operator"):
    """The phone of a student who has joined, and passed the check."""
    jar = site.student(code, nickname, game).client.cookies
    cookies = [{"name": name, "value": jar[name], "url": site.origin} for name in jar]
    return new_page(f"{site.origin}/play/{code}", phone=True, storage_state={"cookies": cookies})


def pick(phone, option):
    phone.get_by_label(re.compile(f"^{option}")).tap()
    phone.get_by_role("button", name="Confirm my choice").dblclick()


def test_a_class_plays_the_operators_game(site, new_page, expect, audit, press):
    console, code = create_game(new_page, site, audit, "operator", rounds=2)
    with console.expect_popup() as popup:
        console.get_by_role("button", name="Open the projector page").click()
    projector = popup.value
    expect(projector.locator(".code")).to_have_text(code)
    first = join(new_page, site, audit, code, "Wren", "operator")
    second = seated(new_page, site, code, "<i>Otter")
    expect(projector.get_by_role("listitem")).to_have_text(["Wren", "<i>Otter"])
    audit(console, projector)
    press(projector, "Start round 1")

    expect(first.locator("#load")).to_be_visible()
    expect(first.locator("#stage").get_by_text("Expected profit")).to_have_count(0)
    tab = first.context.new_page()
    tab.goto(first.url)
    expect(tab.locator("#load")).to_have_text(first.locator("#load").inner_text())
    pick(first, "4 channels")
    expect(tab.get_by_text("Saved.")).to_be_visible()
    first.reload()
    expect(first.get_by_label(re.compile("^4 channels"))).to_be_checked()
    late = seated(new_page, site, code, "W" * 20)
    expect(late.locator("#load")).to_be_visible()
    expect(console.locator("#count")).to_have_text("1 of 3 have chosen")
    audit(first, late, console, projector)
    pick(late, "Stay out")
    expect(late.get_by_text("Saved.")).to_be_visible()

    expect(second.locator("#heading")).to_have_text("Round 1 of 2")
    second.evaluate(SET_ASLEEP, True)
    press(console, "Close round 1")
    expect(late.locator("#profit")).to_have_text("0 points this time")
    served = first.locator("circle.served")
    expect(served.first).to_be_visible()
    profit = f"{10 * served.count() - 371:+}".replace("-", "−")
    expect(first.locator("#profit")).to_have_text(f"{profit} points this time")
    audit(first)
    press(console, "Start round 2")
    expect(first.locator("#heading")).to_have_text("Round 2 of 2")
    expect(second.locator("#heading")).to_have_text("Round 1 of 2")
    second.evaluate(SET_ASLEEP, False)
    expect(second.locator("#history")).to_contain_text("missed")
    expect(second.locator("#stage legend").get_by_text("Expected profit")).to_be_visible()
    audit(second)
    second.set_viewport_size({"width": 320, "height": 568})
    assert second.locator(".pick.option").evaluate_all(
        "(rows) => rows.every((row) => row.scrollWidth <= row.clientWidth)"
    )
    pick(first, "8 channels")
    pick(second, "1 channel")
    expect(late.locator("#heading:focus")).to_have_text("Round 2 of 2")
    for key in ("Tab", "ArrowDown", "Enter"):
        late.keyboard.press(key)

    press(console, "Finish the game")
    expect(first.get_by_text("Your place")).to_be_visible()
    expect(projector.get_by_text("Choices: 5. Students: 3.")).to_be_attached()
    projector.wait_for_load_state()  # the charts, and the script that turns the slides
    for _ in range(6):
        assert projector.evaluate(SLIDE_IS_WHOLE)
        audit(projector)
        projector.keyboard.press("ArrowRight")
    expect(projector.get_by_role("cell", name="<i>Otter")).to_be_visible()
    assert projector.evaluate(SLIDE_IS_WHOLE)
    with console.expect_download() as download:
        console.get_by_role("link", name="Workbook").click()
    assert download.value.suggested_filename == f"{code}-results.xlsx"


def test_a_class_plays_the_managers_game(site, new_page, expect, audit, press, undrawn):
    console, code = create_game(new_page, site, audit, "manager", rounds=1)
    menus = {"Exact": [(1, 95), (4, 371), (8, 700), (13, 1021)], "Simple": [(8, 700)]}
    phones = {"Exact": join(new_page, site, audit, code, "Exact", "manager")}
    phones |= {name: seated(new_page, site, code, name, "manager") for name in ("Simple", "Rude")}
    press(console, "Start round 1")
    expect(console.locator("#next")).to_have_text("Close round 1")  # the page has stopped moving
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

    press(console, "Finish the game")
    press(console, "Show the debrief")
    for _ in range(5):
        console.get_by_role("button", name="Next").click()
    expect(console.locator(".winner")).to_contain_text("Exact")


def test_a_class_plays_face_to_face(site, new_page, expect, audit, press):
    settings = {"scenario": "classroom-face-to-face", "rounds": 1, "round_seconds": 1800}
    code = site.create(game="face_to_face", **settings)
    phones = [
        join(new_page, site, audit, code, "Wren", "face_to_face"),
        seated(new_page, site, code, "Ibis", "face_to_face"),
    ]
    console = new_page(site.link)
    console.goto(f"{site.origin}/teach/{code}")
    projector = new_page(console.locator("#shown").inner_text())  # on a shared computer
    press(console, "Start round 1")
    expect(projector.get_by_role("button")).to_have_count(0)
    with console.expect_response(lambda reply: "add_time" in (reply.request.post_data or "")):
        console.get_by_role("button", name="Add 30 seconds").click()
    assert site.host.games[code].game.round.added_seconds == 30
    for phone in phones:
        expect(phone.locator("#heading")).to_have_text("Round 1 of 1")
    manager, operator = sorted(phones, key=lambda phone: phone.locator("#load").count())
    expect(operator.get_by_label("Meanwhile")).to_be_visible()
    expect(projector.locator("#players li")).to_have_text(["Thinking"])  # and no manager's name

    manager.get_by_label("Option 1: channels").fill("3")
    expect(manager.locator(".facts").first).to_contain_text("Worth to load 4 265")
    price = manager.get_by_label("Option 1: price")
    price.press_sequentially("282,5\n")
    expect(manager.get_by_role("alert")).to_contain_text("“282,5” is not a whole price")
    expect(manager.get_by_text("If each option sells once")).to_have_count(0)
    audit(manager, operator)
    with manager.expect_response(lambda reply: "[[3,251]]" in (reply.request.post_data or "")):
        price.fill("251")
    with manager.expect_response(lambda reply: "null" in (reply.request.post_data or "")):
        price.fill("25")  # which must not count if time runs out
    expect(manager.get_by_text("is under half of the worth to load 4")).to_be_visible()
    asked = []
    manager.once("dialog", lambda dialog: (asked.append(dialog.message), dialog.dismiss()))
    manager.get_by_role("button", name="Post my menu").tap()
    assert "3 channels for 25" in asked[0]
    assert not site.host.games[code].game.round.choices
    with manager.expect_response(lambda reply: "[[3,250]]" in (reply.request.post_data or "")):
        price.fill("250")
    press(console, "Send the menus")
    expect(manager.get_by_text("Your menu is out")).to_be_visible()
    pick(operator, "Refuse")

    expect(manager.get_by_text("what you had entered counted")).to_be_visible()
    expect(manager.locator("#sales td")).to_have_text(["1", "2"])
    expect(manager.locator("#total")).to_have_text("499.7 points")  # six channels cost it 0.3
    expect(operator.locator("#best")).to_contain_text("the best was 3 channels for 250")
    expect(projector.locator("#interlude")).to_contain_text("1 of 1 refused")
    audit(manager, operator, projector)


def test_a_second_click_on_start_does_not_end_the_round(site, new_page, expect):
    code = site.create()
    site.student(code, "Ready")
    console, sent = new_page(site.link), []
    console.on("request", lambda request: request.post_data and sent.append(request.post_data_json))
    console.clock.install(time=0)
    console.clock.pause_at(3_600)  # the page's timers now run only when they are told to
    console.goto(f"{site.origin}/teach/{code}")
    button = console.locator("#next")
    expect(button).to_have_text("Start round 1")
    console.clock.run_for(1_000)
    button.dblclick()
    expect(button).to_have_text("Close round 1")
    for wait in (750, 1_700):
        console.clock.run_for(wait)
        button.dispatch_event("click")
    expect(button).to_be_disabled()
    console.clock.run_for(50)
    with console.expect_response(lambda reply: "close" in (reply.request.post_data or "")):
        button.click()
    assert [command["action"] for command in sent[:-1]] in (["open"], ["open", "open"])
    site.wait_until(code, lambda state: state["phase"] == "results")


def test_a_choice_arrives_once_the_network_or_the_server_is_back(serving, new_page, expect):
    with serving() as site:
        code = site.create()
        phone = seated(new_page, site, code, "Patient")
        site.command(code, "open", 1)
        phone.get_by_label(re.compile("^8 channels")).tap()
        phone.context.set_offline(True)
        phone.get_by_role("button", name="Confirm my choice").tap()
        expect(phone.get_by_text("Sending…")).to_be_visible()
        expect(phone.get_by_label(re.compile("^1 channel"))).to_be_disabled()
        phone.context.set_offline(False)
        expect(phone.get_by_text("You held 8 channels")).to_be_visible()
        site.command(code, "open", 2)
        expect(phone.locator("#load")).to_be_visible()
    expect(phone.get_by_text("Reconnecting")).to_be_visible()
    pick(phone, "4 channels")
    with serving(port=int(site.origin.rpartition(":")[2])):
        expect(phone.get_by_text("You held 4 channels")).to_be_visible()
        expect(phone.get_by_text("Reconnecting")).to_be_hidden()


def test_a_rehearsal_starts_at_the_press_of_its_button(site, new_page, expect, quick_clocks):
    console = new_page(site.link)
    console.get_by_label("Be the manager").check()
    console.get_by_label("Rounds", exact=True).fill("1")
    console.get_by_text("The rehearsal's bots").click()
    console.get_by_label("How many").fill("3")
    console.get_by_role("button", name="Rehearse with bots").click()
    expect(console.get_by_role("button", name="Show the debrief")).to_be_visible()


def test_a_roster_a_homework_and_a_change_of_browser(site, new_page, expect, audit):
    console = new_page(site.link, timezone_id="Asia/Tokyo")
    console.get_by_text("Classes, for homework").click()
    console.get_by_label("A new class's name").fill("<b>Econ 101")
    console.get_by_role("button", name="Create the class").click()
    roster = {"name": "list.csv", "mimeType": "text/csv", "buffer": b"Name,Badge\nAa,007\nBb,008\n"}
    console.get_by_label("Your course system's export").set_input_files(roster)
    console.get_by_label("The column of IDs").select_option("Badge")
    expect(console.locator("#found")).to_have_text("2 students: 007 Aa; 008 Bb")
    console.get_by_label("Students join by ID").check()
    audit(console)
    console.get_by_role("button", name="Add these students").click()
    expect(console.get_by_text("2 students, of whom 0 joined")).to_be_visible()
    console.get_by_role("link", name="Set one").click()
    console.get_by_label(GAMES["manager"].title).check()
    console.get_by_label("Rounds", exact=True).fill("2")
    console.get_by_label("As homework").check()
    console.get_by_label("Its name in the gradebook").fill("Week 3")
    console.locator("[name=local]").fill("2099-03-05T23:59")
    console.get_by_role("button", name="Create the game").click()
    expect(console.get_by_text("5 Mar 2099, 23:59 (Asia/Tokyo)")).to_be_visible()
    console.get_by_text("Who has finished").click()
    console.get_by_role("button", name="Extend").first.click()
    console.locator("[name=local]").fill("2099-03-09T12:00")
    console.get_by_role("button", name="Move it").click()
    expect(console.get_by_role("cell", name="9 Mar 2099, 12:00")).to_have_count(1)
    address = console.url.replace("/teach/", "/play/")

    scanner = new_page(address, phone=True)
    scanner.get_by_label("Your student ID").fill("007")
    scanner.get_by_label("Your nickname").fill("Wren")
    scanner.get_by_role("button", name="Join the class").click()
    expect(scanner.locator("#personal-code")).to_be_visible()
    personal = scanner.locator("#personal-code").inner_text()
    expect(scanner.locator("#games")).to_contain_text(re.compile("Week 3.*9 Mar 2099"))
    audit(scanner)
    scanner.get_by_role("link", name="Play").click()
    for number, question in enumerate(GAMES["manager"].questions, 1):
        scanner.locator(f"[name=q{number}]").nth(question.right).check()
    scanner.get_by_role("button", name="Check my answers").click()
    scanner.get_by_label("Option 1: channels").fill("2")
    scanner.get_by_label("Option 1: price").fill("150")
    scanner.get_by_role("button", name="Post my menu").click()
    expect(scanner.locator("#score")).to_be_visible()

    safari = new_page(address, phone=True)
    safari.get_by_text("I have a personal code").click()
    safari.get_by_label("Your personal code").fill(personal)
    safari.get_by_role("button", name="Take my seat").click()
    safari.get_by_role("link", name="Continue").click()
    safari.get_by_role("button", name="Start round 2").click()
    safari.get_by_role("button", name="Post my menu").click()
    safari.get_by_role("link", name="See your market explained").click()
    expect(safari.get_by_role("heading", name="Your best menu")).to_be_visible()
    expect(scanner.locator("#grade")).to_be_visible()
    console.reload()
    expect(console.locator("#count")).to_have_text("1 of 2 students finished")
    audit(safari, scanner, console)

    console.get_by_role("link", name="The class").click()
    console.on("dialog", lambda dialog: dialog.accept())
    console.get_by_role("button", name="Delete the class").click()
    console.wait_for_url("**/teach")
    expect(console.get_by_text("Econ 101")).to_have_count(0)
    console.get_by_role("button", name="Sign out").click()
    console.get_by_role("link", name="Run a game").click()
    console.get_by_label("Secret").fill(site.secret)
    console.get_by_role("button", name="Sign in").click()
    expect(console.get_by_role("heading", name="Run a game")).to_be_visible()


def test_a_slow_script_loses_nothing_that_was_done_before_it_came(site, new_page, expect):
    page, held = new_page(site.link), []
    page.route("**/common.js", lambda route: held.append(route))
    with page.expect_request("**/common.js"):
        page.goto(f"{site.origin}/teach/class/{site.course().code}", wait_until="commit")
    expect(page.get_by_role("heading", name="Econ 101")).to_be_visible()
    roster = {"name": "list.csv", "mimeType": "text/csv", "buffer": b"Name,ID\nAa,007\n"}
    page.locator("[name=file]").set_input_files(roster)
    expect(page.locator("button:visible, input:visible, select:visible")).to_have_count(0)
    assert "Loading" in page.evaluate("getComputedStyle(document.body, '::after').content")
    held.pop().continue_()
    expect(page.locator("#found")).to_have_text("1 student: 007 Aa")
    expect(page.get_by_role("button", name="Add these students")).to_be_visible()
