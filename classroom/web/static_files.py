"""The scripts and styles. Every phone asks for a dozen at once, so they are served from memory."""

from functools import cache
from pathlib import Path

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from .. import games

# Not the system's table: Windows's registry may call these plain text, which browsers then refuse.
_TYPES = {".css": "text/css", ".js": "text/javascript"}


async def _serve(request: Request) -> Response:
    name = request.path_params["name"]
    if name not in _files():
        raise HTTPException(404)
    content, kind = _files()[name]
    return Response(content, media_type=kind)


@cache
def _files() -> dict[str, tuple[bytes, str]]:
    folders = {f"games/{name}/": games.FOLDER / name / "static" for name in games.GAMES}
    folders[""] = Path(__file__).parent / "static"
    return {
        prefix + file.relative_to(folder).as_posix(): (file.read_bytes(), kind)
        for prefix, folder in folders.items()
        for suffix, kind in _TYPES.items()
        for file in folder.rglob(f"*{suffix}")
    }


ROUTE = Route("/static/{name:path}", _serve)
