"""Plays each game in a browser, in any language, and stops at every kind of screen."""

from uavmarket.classroom.games import GAMES

MENU = [[2, 180], [6, 480]]


class Tour:
    """`look(name, page)` is called at each screen. No step reads the words on a page."""

    def __init__(self, site, new_page, language, look):
        self.site, self.new_page, self.language, self.look = site, new_page, language, look
        self.phone = new_page(site.origin, phone=True)
        self.projector = new_page(site.link)

    def operator(self):
        code = self.create("operator", rounds=2, round_seconds=600)
        self.show(f"/teach/{code}/opening", "opening", ".slide")
        self.join(self.phone, code, "operator")
        others = [self.site.student(code, f"{n}") for n in range(2, 9)]
        self.look("waiting", self.phone)
        self.show(f"/teach/{code}/projector", "lobby", "#players li")
        for number in (1, 2):
            self.site.command(code, "open", number)
            self.see(self.phone, "#load", f"turn-{number}")
            self.phone.locator("[name=option]").nth(2).check()
            self.see(self.phone, "#draft:not(:empty)", f"chosen-{number}")
            self.phone.locator("#stage button").click()
            self.phone.locator("#stage .notice").wait_for()
            if number == 1:
                self.site.command(code, "pause")
                self.see(self.phone, "#paused:not(:empty)", "paused")
                self.site.command(code, "resume")
                self.see(self.projector, "#more:visible", "choosing")
            for option, other in enumerate(others):
                other.choose(number, option % 5)
            self.see(self.phone, "#profit", f"result-{number}")
        self.see(self.projector, "#interlude .bars", "interlude")
        self.finish(code)

    def manager(self):
        code = self.create("manager", rounds=1, round_seconds=600, scenario="classroom-manager")
        self.join(self.phone, code, "manager")
        other = self.site.student(code, "2", "manager")
        self.site.command(code, "open", 1)
        other.choose(1, [[5, 400]])
        self.type_menu(self.phone, [[2, "282,5"], [6, 48]])
        self.see(self.phone, "#fault-0:not(:empty)", "mistyped")
        self.post_menu(self.phone)
        self.see(self.phone, "#score", "result")
        self.finish(code)

    def face_to_face(self):
        settings = {"rounds": 1, "round_seconds": 600, "scenario": "classroom-face-to-face"}
        code = self.create("face_to_face", **settings)
        phones = [self.phone, self.new_page(self.site.origin, phone=True)]
        self.join(phones[0], code, "face_to_face")
        self.join(phones[1], code, "face_to_face", nickname="2", is_shown=False)
        self.site.command(code, "open", 1)
        for phone in phones:
            phone.locator("#stage input").first.wait_for()
        manager, operator = sorted(phones, key=lambda phone: phone.locator("#load").count())
        self.look("operator-waits", operator)
        self.look("manager-writes", manager)
        self.show(f"/teach/{code}/projector", "writing", "#players li")
        self.post_menu(manager)
        self.see(manager, ".taken", "manager-watches")
        operator.locator("[name=option]").first.check()
        self.look("operator-chooses", operator)
        operator.locator("#stage button").click()
        self.see(manager, "#sales", "manager-result")
        self.see(operator, "#best", "operator-result")
        self.finish(code)

    def homework(self):
        course, phone = self.site.course("101", entry="id"), self.phone
        settings = {"rounds": 1, "language": self.language}
        codes = {game: course.homework(game, **settings) for game in ("operator", "manager")}
        self.show(f"/teach/class/{course.code}/projector", "class-projector", ".finding")
        phone.goto(f"{self.site.origin}/class/{course.code}")
        self.see(phone, "#student-id", "class-join")
        phone.locator("#student-id").fill("007")
        phone.locator("#name").fill("1")
        phone.locator("#join button").click()
        self.see(phone, "#games .card", "class")
        for game, code in codes.items():
            phone.goto(f"{self.site.origin}/play/{code}")
            self.answer(phone, game, f"{game}-rules")
            if game == "manager":
                self.post_menu(phone)
            else:
                phone.locator("[name=option]").nth(2).check()
                self.look("turn", phone)
                phone.locator("#stage button").click()
            self.see(phone, "#grade", f"{game}-grade")
            phone.goto(f"{self.site.origin}/play/{code}/explanation")
            self.see(phone, "table", f"{game}-explained")
        self.slides(codes["operator"])

    def doors(self):
        """Pages outside any game, which follow the student's own choice."""
        tag = self.site.host.languages.find(self.language).tag
        self.phone.goto(f"{self.site.origin}/?language={tag}&code=XXXXX")
        self.see(self.phone, "#wrong-code", "wrong-code")
        self.phone.goto(f"{self.site.origin}/nowhere")
        self.see(self.phone, ".notice", "no-page")
        self.projector.goto(f"{self.site.origin}/explorer?language={tag}")
        self.projector.locator("#step").click()
        self.see(self.projector, "#checks li", "explorer")

    def create(self, game, **settings):
        return self.site.create(game=game, language=self.language, **settings)

    def join(self, phone, code, game, nickname="1", is_shown=True):
        phone.goto(f"{self.site.origin}/play/{code}")
        phone.locator("#name").fill(nickname)
        if game == "operator":
            self.look("join", phone)
        phone.locator("#join button").first.click()
        self.answer(phone, game, "rules" if is_shown else None)

    def answer(self, phone, game, name):
        for number, question in enumerate(GAMES[game].questions, 1):
            phone.locator(f"[name=q{number}]").nth(question.right).check()
        if name:
            self.look(name, phone)
        phone.locator("#read button").click()
        phone.locator("#heading").wait_for()

    def type_menu(self, phone, menu):
        for place, text in enumerate(cell for option in menu for cell in option):
            phone.locator(".offer input").nth(place).fill(str(text))

    def post_menu(self, phone):
        phone.once("dialog", lambda dialog: dialog.accept())
        self.type_menu(phone, MENU)
        phone.locator("#stage form button").click()

    def finish(self, code):
        self.projector.goto("about:blank")  # or it would open the slides by itself
        heading = self.phone.locator("#heading").element_handle()
        self.site.command(code, "end")
        heading.wait_for_element_state("hidden")  # each screen has a new one
        self.look("finished", self.phone)
        self.slides(code)

    def slides(self, code):
        self.projector.goto(f"{self.site.origin}/teach/{code}/debrief")
        for number in range(1, self.projector.locator(".slide").count() + 1):
            self.see(self.projector, f"#slide-{number}:focus", f"slide-{number}")
            self.projector.keyboard.press("ArrowRight")

    def show(self, path, name, sign):
        self.projector.goto(self.site.origin + path)
        self.see(self.projector, sign, name)

    def see(self, page, sign, name):
        page.locator(sign).first.wait_for()
        self.look(name, page)
