"""Which language a request is answered in.

A student's own choice comes first, and is kept in a cookie. Next is the game's language, and
where there is no game, the browser's. The instructor's pages stay in English.
"""

from starlette.requests import Request
from starlette.responses import Response

from ..courses.course import Course
from ..language.catalogue import ENGLISH, Catalogue
from ..language.words import speak, spoken
from ..play.hosting.languages import closest
from ..play.rules.game import Game
from .access import set_cookie

_COOKIE = "uavmarket_language"
_MOST_TAGS = 5  # of those that a browser asks for


def speak_to_student(request: Request, game: Game | None = None) -> None:
    languages = request.app.state.host.languages
    usual = languages.find(game.settings.language) if game else _browsers(request)
    request.state.languages = offered = languages.offered(usual)
    if asked := request.query_params.get("language"):
        speak(offered.get(asked) or closest(asked, list(offered.values())) or usual)
    else:
        speak(offered.get(request.cookies.get(_COOKIE), usual))


def speak_to_class(request: Request, course: Course) -> None:
    """A class has the language of its latest game."""
    games = request.app.state.host.games_of(course.code)
    speak_to_student(request, games[-1].game if games else None)


def speak_to_room(request: Request, game: Game) -> None:
    """The projector is in the game's language, whatever its browser chose as a student."""
    speak(request.app.state.host.languages.find(game.settings.language))


def keep_choice(request: Request, response: Response) -> None:
    if closest(request.query_params.get("language", ""), [spoken()]):
        set_cookie(request, response, _COOKIE, spoken().tag, days=200)


def _browsers(request: Request) -> Catalogue:
    known = list(request.app.state.host.languages.all().values())
    for asked in request.headers.get("accept-language", "").split(",")[:_MOST_TAGS]:
        if found := closest(asked.partition(";")[0].strip(), known):
            return found
    return ENGLISH
