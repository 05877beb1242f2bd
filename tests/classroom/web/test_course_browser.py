from uavmarket.classroom.games import GAMES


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
    console.locator("[name=local]").fill("2099-03-05T23:59")
    console.get_by_role("button", name="Create the game").click()
    expect(console.get_by_text("5 Mar 2099, 23:59 (Asia/Tokyo)")).to_be_visible()
    address = console.url.replace("/teach/", "/play/")

    scanner = new_page(address, phone=True)
    scanner.get_by_label("Your student ID").fill("007")
    scanner.get_by_label("Your nickname").fill("Wren")
    scanner.get_by_role("button", name="Join the class").click()
    expect(scanner.locator("#personal-code")).to_be_visible()
    personal = scanner.locator("#personal-code").inner_text()
    audit(scanner)
    scanner.get_by_role("link", name="Play").click()
    for number, question in enumerate(GAMES["manager"].questions, 1):
        scanner.locator(f"[name=q{number}]").nth(question.right).check()
    scanner.get_by_role("button", name="Check my answers").click()
    scanner.get_by_label("Option 1: channels").fill("2")
    scanner.get_by_label("Option 1: price").fill("100")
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


def test_a_slow_script_loses_nothing_that_was_done_before_it_came(site, new_page, expect):
    page, held = new_page(site.link), []
    page.route("**/common.js", lambda route: held.append(route))
    with page.expect_request("**/common.js"):
        page.goto(f"{site.origin}/teach/class/{site.course().code}", wait_until="commit")
    expect(page.get_by_role("heading", name="Econ 101")).to_be_visible()
    roster = {"name": "list.csv", "mimeType": "text/csv", "buffer": b"Name,ID\nAa,007\n"}
    page.locator("[name=file]").set_input_files(roster)
    expect(page.locator("button:visible, input:visible, select:visible")).to_have_count(0)
    held.pop().continue_()
    expect(page.locator("#found")).to_have_text("1 student: 007 Aa")
    expect(page.get_by_role("button", name="Add these students")).to_be_visible()
