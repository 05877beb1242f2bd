"""The model's own DataCollector, with a column for each of a round's totals."""

from functools import partial
from typing import Any

import mesa

from ..records.history import History, RoundTotals

_LISTS: tuple[str, ...] = "model_vars", "_collection_steps"  # the second is Mesa 3.5's


class RoundCollector(mesa.DataCollector):
    """Mesa's reporters take as long as a short round, and its lists far more room than a history.

    So the lists are filled only when somebody first reads them, and from then on a row at a time.
    With reporters that the user has added, it collects as Mesa does.
    """

    def __init__(self, history: History) -> None:
        reporters = {name: partial(_latest, i) for i, name in enumerate(RoundTotals._fields)}
        super().__init__(reporters)
        self._as_built, self._history, self._unread = dict(self.model_reporters), history, 0
        self._put_off = [name for name in _LISTS if vars(self).pop(name, None) is not None]

    def __getattr__(self, name: str) -> Any:
        if name not in _LISTS or name not in self._put_off:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
        rows = self._history.table().head(self._unread)
        columns = {field: rows[field].tolist() for field in RoundTotals._fields}
        lists = dict(zip(_LISTS, (columns, [*map(float, columns["round"])]), strict=True))
        while self._put_off:
            vars(self).setdefault(each := self._put_off.pop(), lists[each])
        return vars(self)[name]

    def collect(self, model: Any) -> None:
        history = model.ledger.history
        if (
            self.agent_reporters
            or self.agenttype_reporters
            or self.model_reporters != self._as_built
        ):
            super().collect(model)
        elif (
            "model_vars" not in vars(self)
            and history is self._history
            and model.ledger.rounds == self._unread + 1
        ):
            self._unread += 1
        elif history.latest:
            for column, value in zip(self.model_vars.values(), history.latest, strict=False):
                column.append(value)
            if (times := vars(self).get("_collection_steps")) is not None:
                times.append(model.time)


def _latest(place: int, model: Any) -> float | None:
    row = model.ledger.history.latest
    return row[place] if row else None
