"""The error that a browser is meant to see."""

from ..market.errors import InputError


class Refusal(InputError):
    """A request that cannot be met, with its HTTP status and a sentence for whoever made it."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status
