"""Signing the instructor in and out."""

from fastapi import APIRouter, Request, Response
from fastapi.responses import JSONResponse

from ..play.data.points import Value
from .pages import redirect

router = APIRouter()


class Secret(Value):
    secret: str


@router.get("/signin")
async def follow_link(request: Request, secret: str = "") -> Response:
    """It redirects at once, so that the secret does not stay in a projected address bar.

    A browser sends no `#secret=`, but carries it on to the sign-in page, whose script posts it.
    """
    response = redirect(request, "/teach")
    if secret:
        await request.app.state.gate.sign_in(request, secret, response)
    return response


@router.post("/api/signin")
async def sign_in(request: Request, body: Secret) -> Response:
    """Proxies log addresses, but not bodies."""
    response = JSONResponse({})
    await request.app.state.gate.sign_in(request, body.secret, response)
    return response


@router.post("/api/teach/signout")
async def sign_out(request: Request) -> Response:
    response = JSONResponse({})
    await request.app.state.gate.sign_out(request, response)
    return response
