"""The one error that users are meant to see."""


class InputError(ValueError):
    """A value or a file that cannot be used. The message names the cause and what would do."""
