"""An open market as the page's numbers. Its types are the ranges of load that share an option."""

from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from ...agents.model import SpectrumMarket
from ...analysis.figures.style import type_colours
from ...analysis.inputs import input_notes
from ...market.open_markets.contract import OpenContract
from .views import result_of, split

_LEARNS = "The manager sets its own prices, from the orders that it has seen."
_DRAWN = "A price moves the cut-offs between loads. Each range stands at its mean."


def open_view(model: SpectrumMarket, optimal: OpenContract, users: np.ndarray) -> dict[str, Any]:
    """As `view`. A learning manager's figures are those of the menu that it posted last."""
    contract, learns = model.manager.contract, model.manager.policy is not None
    if learns:
        contract = OpenContract(optimal.market, contract.menu)
    menu, result = contract.menu, result_of(model) if model.ledger.counted_rounds else None
    seen = result["summary"]["types"] if result else []
    rows = {each["channels"]: row for row, each in enumerate(seen)}
    colours = map(to_hex, type_colours(len(contract.types)))
    return {
        "played": model.ledger.rounds,
        "mbs_load": contract.market.mbs.load,
        "channels_sold": round(contract.channels_sold, 1),
        "tolerance": model.config.validation.tolerance,
        "types": [
            terms._asdict()
            | {"count": round(terms.count, 2), "colour": colour, "quota": None}
            | {"row": rows.get(terms.channels, -1)}
            for terms, colour in zip(contract.types, colours, strict=True)
        ],
        "menu": [option._asdict() for option in menu],
        "prices": [
            {"channels": channels, "optimal": price, "price": dict(menu.options)[channels]}
            for channels, price in (() if learns else optimal.menu.options[1:])
        ],
        "remark": _LEARNS if learns else _DRAWN,
        "informed": split(optimal.revenue, optimal.welfare) if learns else None,
        "predicted": split(contract.revenue, contract.welfare),
        "curves": [
            {
                "type": t,
                "load": terms.load,
                "profits": (contract.utilities(t) - menu.prices).tolist(),
                "own": menu.places[terms.option],
                "best": menu.places[terms.option],
                "true_profit": None,
            }
            for t, terms in enumerate(contract.types)
        ],
        "rational": None,
        "map": None,
        "operators": [
            {
                "type": contract.range_of(operator.load),
                "load": operator.load,
                "own": contract.option_for(operator.load).channels,
                "chosen": operator.choice.channels,
                "held": operator.held.channels,
                "users": users[:, 1 + operator.number].tolist(),
            }
            for operator in sorted(model.operators, key=lambda operator: operator.load)
        ],
        "result": result,
        "notes": input_notes(model.plan, [contract]),
    }
