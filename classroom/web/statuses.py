"""The HTTP status of each refusal."""

from ..refusals import Busy, NotAllowed, NotFound, NotNow, Refusal, Unavailable

_BY_CAUSE = {NotAllowed: 403, NotFound: 404, NotNow: 409, Busy: 429, Unavailable: 503}


class HttpRefusal(Refusal):
    """A refusal whose cause lies in the request's headers, size or cookies."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


def status_of(error: Exception) -> int:
    return error.status if isinstance(error, HttpRefusal) else _BY_CAUSE.get(type(error), 422)
