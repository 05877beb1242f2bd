"""The instructor's own catalogues: files to start from, loading one, and deleting one."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response
from fastapi.responses import JSONResponse

from ..language import reading
from ..play.data.points import Value
from ..refusals import NotFound, NotNow
from .access import require_instructor
from .downloads import attachment

router = APIRouter(dependencies=[Depends(require_instructor)])


class Unwanted(Value):
    name: str


@router.get("/teach/catalogue/{name}")
async def download(name: str) -> Response:
    files = {file.name: file for file in reading.FOLDER.glob("*.po*")}
    if name not in files:
        raise NotFound(f"There is no such download. There are {', '.join(sorted(files))}.")
    return attachment(name, files[name].read_bytes())


@router.post("/api/teach/catalogue")
async def load(request: Request, name: Annotated[str, Query(max_length=300)]) -> Response:
    """The body is the file itself."""
    host = request.app.state.host
    catalogue, notes = host.languages.add(await request.body(), name)
    await host.store.flush()
    counts = {"translated": len(catalogue.messages), "sentences": len(reading.template())}
    return JSONResponse({"language": catalogue.name, "notes": notes} | counts, 201)


@router.post("/api/teach/catalogue/delete")
async def delete(request: Request, body: Unwanted) -> Response:
    host = request.app.state.host
    if body.name not in host.languages.own:
        raise NotFound("You have loaded no catalogue of that name.")
    users = [code for code, live in host.games.items() if live.game.settings.language == body.name]
    if users:
        raise NotNow(f"These games use {body.name}: {', '.join(users)}. Delete them first.")
    host.languages.remove(body.name)
    await host.store.flush()
    return JSONResponse({})
