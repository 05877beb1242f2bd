"""Chooses between NumPy's loops over the calls and Numba's, which give the same results.

Numba is the optional extra `fast`. Importing it and compiling takes a second or two, so that is
done only in a process that has enough calls to win the time back.
"""

from contextlib import suppress

from . import by_numpy

WORTH_COMPILING = 5_000_000  # calls


class CallLoops:
    """The loops in use. They belong to the process, so a copy of a model does not carry them."""

    def __init__(self) -> None:
        self.lowest_free = by_numpy.lowest_free
        self.count_calls = by_numpy.count_calls
        self.are_compiled = False
        self._has_tried = False
        self._played = 0.0

    def expect(self, calls_a_round: float, rounds_left: int) -> None:
        """A round begins. Earlier runs count too, since a sweep is made of many short ones."""
        if not self._has_tried and self._played + calls_a_round * rounds_left >= WORTH_COMPILING:
            self._has_tried = True
            self._compile()
        self._played += calls_a_round

    def _compile(self) -> None:
        with suppress(ImportError):  # Numba is missing, or does not suit this NumPy
            from . import by_numba

            self.lowest_free = by_numba.lowest_free
            self.count_calls = by_numba.count_calls
            self.are_compiled = True


loops = CallLoops()
