"""A row of totals for every round. It is all that grows with a run, so it is kept compressed."""

import zlib
from array import array
from typing import NamedTuple

import numpy as np
import pandas as pd

_ROWS_AT_ONCE = 256


class RoundTotals(NamedTuple):
    """A round in one row. Money and users are per tick."""

    round: int
    mbs_load: float
    channels_sold: int
    orders_refused: int
    own_option_share: float
    payments: float
    cost: float
    users_served: float
    revenue: float
    welfare: float
    predicted_revenue: float
    predicted_welfare: float


class History:
    """A row has the fields of `RoundTotals`, and then a number for each of `more_columns`."""

    def __init__(self, *more_columns: str) -> None:
        self._types = RoundTotals.__annotations__ | dict.fromkeys(more_columns, float)
        self._packed: list[bytes] = []
        self._recent = array("d")
        self.latest: tuple[float, ...] = ()

    def append(self, row: tuple[float, ...]) -> None:
        self.latest = row
        self._recent.extend(row)
        if len(self._recent) == _ROWS_AT_ONCE * len(row):
            self._packed.append(zlib.compress(self._recent, 1))
            self._recent = array("d")

    def columns(self, start: int = 0) -> dict[str, np.ndarray]:
        """The columns of the rounds after the first `start`."""
        numbers = np.frombuffer(b"".join([*map(zlib.decompress, self._packed), self._recent]))
        return dict(zip(self._types, numbers.reshape(-1, len(self._types))[start:].T, strict=True))

    def table(self) -> pd.DataFrame:
        return pd.DataFrame({n: each.astype(self._types[n]) for n, each in self.columns().items()})
