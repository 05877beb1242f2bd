"""Puts the web app together."""

import contextlib
from collections.abc import AsyncIterator, Callable

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from starlette.exceptions import HTTPException

from ...market.errors import InputError
from ..courses.register import Register
from ..explorer.lanes import Lanes
from ..language.words import say
from ..play.hosting.host import Host
from . import (
    catalogue_routes,
    class_api,
    class_routes,
    explorer_routes,
    instructor_routes,
    projector_routes,
    signin_routes,
    static_files,
    student_api,
    student_routes,
)
from .access import Gate
from .guard import Guard
from .languages import speak_to_student
from .limits import Limits
from .pages import page
from .proxy import Proxy, Unprefixed
from .statuses import status_of


def create_app(
    host: Host, register: Register, proxy: Proxy, room_origins: Callable[[], list[str]]
) -> FastAPI:
    """`room_origins` gives the addresses at which phones can reach the app just now.

    Routes find the host and the register in `request.app.state`. An `InputError` raised in one
    becomes a 4xx: a sentence in JSON under /api/, and a page elsewhere.
    """
    app = FastAPI(lifespan=_running, openapi_url=None, redirect_slashes=False)
    app.state.gate, app.state.lanes = Gate(host), Lanes()
    app.state.host, app.state.proxy, app.state.room_origins = host, proxy, room_origins
    app.state.register, app.state.limits = register, Limits()
    app.router.routes.extend([*student_api.ROUTES, static_files.ROUTE])
    app.include_router(student_routes.router)
    app.include_router(class_api.router)
    app.include_router(catalogue_routes.router)
    app.include_router(class_routes.router)  # before a game's routes take "class" for a code
    app.include_router(signin_routes.router)
    app.include_router(projector_routes.router)
    app.include_router(instructor_routes.router)
    app.include_router(explorer_routes.router)
    app.add_middleware(Guard)
    app.add_middleware(Unprefixed, root=proxy.root)
    for kind in (InputError, RequestValidationError, HTTPException):
        app.add_exception_handler(kind, _explain)
    return app


@contextlib.asynccontextmanager
async def _running(app: FastAPI) -> AsyncIterator[None]:
    async with app.state.host.running():
        with contextlib.closing(app.state.lanes):
            yield


async def _explain(request: Request, error: Exception) -> Response:
    status, message = status_of(error), str(error)
    if isinstance(error, HTTPException):
        speak_to_student(request)
        status = error.status_code
        message = say("There is no such page.") if status == 404 else f"{error.detail}."
    elif isinstance(error, RequestValidationError):
        problem = error.errors()[0]
        where, *path = problem["loc"]
        message = f"{next((p for p in path if isinstance(p, str)), where)}: {problem['msg']}."
    message = message.encode(errors="replace").decode()
    if request.scope["path"].startswith("/api/"):
        return JSONResponse({"error": message}, status)
    is_door = status == 401 or request.scope["path"] == "/signin"
    return page(request, "signin.html" if is_door else "error.html", status, message=message)
