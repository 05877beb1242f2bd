"""The model's own DataCollector, with a column for each of a round's totals."""

from functools import partial
from typing import Any

import mesa

from .ledger import RoundTotals


class RoundCollector(mesa.DataCollector):
    """Mesa calls and deep-copies each reporter in turn, which takes as long as a short round.

    So the ledger's row is copied whole, unless the user has added reporters.
    """

    def __init__(self) -> None:
        super().__init__({name: partial(_latest, name) for name in RoundTotals._fields})
        self._as_built = dict(self.model_reporters)

    def collect(self, model: Any) -> None:
        if (
            self.agent_reporters
            or self.agenttype_reporters
            or self.model_reporters != self._as_built
        ):
            super().collect(model)
        elif history := model.ledger.history:
            for column, value in zip(self.model_vars.values(), history[-1], strict=True):
                column.append(value)
            if (times := getattr(self, "_collection_steps", None)) is not None:  # Mesa 3.5
                times.append(model.time)


def _latest(name: str, model: Any) -> Any:
    return getattr(model.ledger.history[-1], name)
