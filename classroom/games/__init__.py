"""The games. Each is a folder whose `game.py` names its subclass of `Game` as `GAME`."""

from importlib import import_module
from pathlib import Path

from ..play.rules.game import Game

_NAMES = ("operator", "manager", "face_to_face")  # the first is the default

FOLDER = Path(__file__).parent
GAMES: dict[str, type[Game]] = {
    name: import_module(f".{name}.game", __name__).GAME for name in _NAMES
}
