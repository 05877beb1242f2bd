"""What goes into a run's folder."""

import pandas as pd

from ...agents.model import SpectrumMarket
from ...scenarios.recording import saved_copy
from ..validation.notes import own_behaviours
from ..validation.results import Validation
from .formats import csv_text, json_text
from .versions import library_versions

FILES = (
    "summary.json",
    "report.html",
    "scenario.toml",
    "menu.csv",
    "rounds.csv",
    "operators.csv",
    "arrivals.csv",
    "replayed.csv",
)


def run_files(model: SpectrumMarket, result: Validation) -> dict[str, str]:
    """The text of each file, by name."""
    from .run_page import report_html  # Matplotlib is slow to import

    scenario, trace = model.config, {}
    if model.plan.recording:  # with its own copy of the trace, the folder repeats the run anywhere
        scenario, trace["replayed.csv"] = saved_copy(scenario, model.plan.recording, "replayed.csv")
    return trace | {
        "scenario.toml": "".join(f"# {n}\n" for n in own_behaviours(model)) + scenario.to_toml(),
        "summary.json": json_text(result.to_dict() | {"versions": library_versions()}),
        "menu.csv": csv_text(_menu_table(model)),
        "rounds.csv": csv_text(model.datacollector.get_model_vars_dataframe()),
        "operators.csv": csv_text(_operator_table(model)),
        "report.html": report_html(model, result),
    }


def _menu_table(model: SpectrumMarket) -> pd.DataFrame:
    contracts = model.ledger.contracts
    rows = [(load, *row) for load, contract in contracts.items() for row in contract.menu_rows]
    table = pd.DataFrame(rows, columns=["mbs_load", "load", "channels", "price", "quota"])
    table = table.astype({"quota": "Int64"})
    if not any(contract.stock for contract in contracts.values()):
        table = table.drop(columns="quota")
    return table if len(contracts) > 1 else table.drop(columns="mbs_load")


def _operator_table(model: SpectrumMarket) -> pd.DataFrame:
    """A row an operator, with its means a tick after the warm-up."""
    rounds = model.ledger.counted_rounds
    ticks, rows = rounds * model.config.run.ticks, []
    everyone = zip(model.operators, model.plan.seats, model.ledger.accounts, strict=True)
    for number, (operator, seat, account) in enumerate(everyone, 1):
        usual = account.choices.most_common(1)[0][0]
        rows.append(
            {
                "operator": number,
                **({} if seat.uav is None else {"uav": seat.uav + 1}),
                **({"column": seat.column} if model.plan.trace else {}),
                "load": seat.load,
                "actual_load": seat.actual_load,
                "behaviour": type(operator.behaviour).__name__.lower(),
                "own_option_share": account.own_choices / rounds,
                "usual_channels": usual.channels,
                "usual_price": usual.price,
                "orders_refused": account.refused,
                "users": account.users / ticks,
                "users_served": account.served / ticks,
                "paid": account.paid / rounds,
                "profit": account.served / ticks - account.paid / rounds,
            }
        )
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["operator", "load"])
