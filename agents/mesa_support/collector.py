"""The model's own DataCollector, with a column for each of a round's totals."""

from typing import Any

import mesa

_LISTS: tuple[str, ...] = "model_vars", "_collection_steps"  # the second came with Mesa 3.4.1
# Mesa 3.4's batch_run counts the steps that were collected from 0, and never asks for the last.
_STEP_LAG = int(mesa.__version__.startswith("3.4."))


class RoundCollector(mesa.DataCollector):
    """Mesa's reporters take as long as a short round, and its lists far more room than a history.

    So the lists are filled only when somebody first reads them, and from then on a row at a time.
    With reporters that the user has added, it collects as Mesa does.
    """

    def __init__(self, history: Any, columns: tuple[str, ...]) -> None:
        super().__init__({name: [_latest, [history, i]] for i, name in enumerate(columns)})
        self._as_built = dict(self.model_reporters)
        self._history = history
        self._unread = 0
        self._put_off = [name for name in _LISTS if vars(self).pop(name, None) is not None]

    def __getattr__(self, name: str) -> Any:
        if name not in _LISTS or name not in self._put_off:
            raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")
        rows = self._history.table().head(self._unread)
        columns = {field: rows[field].tolist() for field in self._as_built}
        steps = [float(number - _STEP_LAG) for number in columns["round"]]
        lists = dict(zip(_LISTS, (columns, steps), strict=True))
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
            if steps := vars(self).get("_collection_steps"):
                steps[-1] -= _STEP_LAG
        elif (
            "model_vars" not in vars(self)
            and history is self._history
            and model.ledger.rounds == self._unread + 1
        ):
            self._unread += 1
        elif history.latest:
            for column, value in zip(self.model_vars.values(), history.latest, strict=False):
                column.append(value)
            if (steps := vars(self).get("_collection_steps")) is not None:
                steps.append(model.time - _STEP_LAG)


def _latest(history: Any, place: int) -> float | None:
    return history.latest[place] if history.latest else None
