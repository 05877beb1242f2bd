"""The errors that a student or an instructor is meant to see, by their cause."""

from ..market.errors import InputError


class Refusal(InputError):
    """A request that cannot be met as it stands, with a sentence for whoever made it."""


class NotAllowed(Refusal):
    """Not for this person."""


class NotFound(Refusal):
    """There is no such thing."""


class NotNow(Refusal):
    """Too early, too late, or at odds with what has already happened."""


class Busy(Refusal):
    """Too much is being asked at once."""


class Unavailable(Refusal):
    """The computer could not do it, and may next time."""
