"""What goes into a run's folder."""

import gc

import pandas as pd

from ...agents.model import SpectrumMarket
from ...agents.records.open_ledger import OpenLedger
from ...scenarios.planning.recording import saved_copy
from ..validation.notes import unrepeatable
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
    scenario, trace = model.as_played(), {}
    if model.plan.recording:  # with its own copy of the trace, the folder repeats the run anywhere
        scenario, trace["replayed.csv"] = saved_copy(scenario, model.plan.recording, "replayed.csv")
    return trace | {
        "scenario.toml": "".join(f"# {n}\n" for n in unrepeatable(model)) + scenario.to_toml(),
        "summary.json": json_text(result.to_dict() | {"versions": library_versions()}),
        "menu.csv": csv_text(_menu_table(model)),
        "rounds.csv": csv_text(model.ledger.by_round()),
        "operators.csv": csv_text(_operator_table(model)),
        "report.html": _report(model, result),
    }


def _report(model: SpectrumMarket, result: Validation) -> str:
    """Matplotlib makes so many objects that collecting garbage meanwhile is much of its time."""
    was_collecting = gc.isenabled()
    gc.disable()
    try:
        from .run_page import report_html  # Matplotlib is slow to import

        return report_html(model, result)
    finally:
        if was_collecting:
            gc.enable()


def _menu_table(model: SpectrumMarket) -> pd.DataFrame:
    contracts = model.ledger.posted
    rows = [(load, *row) for load, contract in contracts.items() for row in contract.menu_rows]
    table = pd.DataFrame(rows, columns=["mbs_load", "load", "channels", "price", "quota"])
    table = table.astype({"quota": "Int64"})
    if not any(contract.menu.stock for contract in contracts.values()):
        table = table.drop(columns="quota")
    return table if len(contracts) > 1 else table.drop(columns="mbs_load")


def _operator_table(model: SpectrumMarket) -> pd.DataFrame:
    """A row an operator that traded after the warm-up, with its means a tick since then."""
    ledger, rows = model.ledger, []
    if isinstance(ledger, OpenLedger):
        return _last_cast_table(ledger, model.config.run.ticks)
    everyone = zip(ledger.operators, model.plan.seats, ledger.accounts, strict=True)
    some_left = bool(ledger.departed)
    for number, (operator, seat, account) in enumerate(everyone, 1):
        if not (rounds := account.rounds):
            continue
        ticks = rounds * model.config.run.ticks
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
                **({"rounds": rounds} if some_left else {}),
            }
        )
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["operator", "load"])


def _last_cast_table(ledger: OpenLedger, ticks: int) -> pd.DataFrame:
    """A row for each operator of the last round. Nothing is kept of those who left before it."""
    rows = [
        {
            "operator": operator.number + 1,
            "load": operator.seat.load,
            "actual_load": operator.load,
            "behaviour": type(operator.behaviour).__name__.lower(),
            "own_option_share": stay.own_choices / stay.rounds,
            "last_channels": operator.choice.channels,
            "last_price": operator.choice.price,
            "orders_refused": stay.refused,
            "users": stay.users / (stay.rounds * ticks),
            "users_served": stay.served / (stay.rounds * ticks),
            "paid": stay.paid / stay.rounds,
            "profit": (stay.served / ticks - stay.paid) / stay.rounds,
            "rounds": stay.rounds,
        }
        for operator, stay in ledger.stays.items()
        if stay.rounds
    ]
    return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["operator", "load"])
