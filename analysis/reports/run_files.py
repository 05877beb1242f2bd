"""What goes into a run's folder."""

import gc

import pandas as pd

from ...agents.model import SpectrumMarket
from ...market.words import Words
from ...scenarios.planning.recording import saved_copy
from ..validation.notes import unrepeatable
from ..validation.results import Validation
from .formats import csv_text, json_text
from .print_files import print_names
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
PRINT_FILES = print_names(
    figures=(
        *("counts", "map", "regret", "belief", "menu", "overlay"),
        *("profit", "convergence", "accounts", "choice", "learning"),
    ),
    tables=("menu", "types", "totals", "inputs", "holdout"),
)


def run_files(
    model: SpectrumMarket, result: Validation, for_print: str | None = None
) -> dict[str, str | bytes]:
    """The contents of each file, by name."""
    scenario, more = model.as_played(), dict[str, str | bytes]()
    if for_print:
        from .run_page import files_for_print  # Matplotlib is slow to import

        more = files_for_print(model, result, for_print)
    if model.plan.recording:  # with its own copy of the trace, the folder repeats the run anywhere
        scenario, more["replayed.csv"] = saved_copy(scenario, model.plan.recording, "replayed.csv")
    return more | {
        "scenario.toml": "".join(f"# {n}\n" for n in unrepeatable(model)) + scenario.to_toml(),
        "summary.json": json_text(result.to_dict() | {"versions": library_versions()}),
        "menu.csv": csv_text(_with_words(_menu_table(model), model.plan.words)),
        "rounds.csv": csv_text(_with_words(model.ledger.history.table(), model.plan.words)),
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
    if (own := model.config.menu) and not any(row.load for row in own):
        # With the loads of those who took its options, it would be read back as another menu.
        rows = [(load, None, r.channels, r.price, r.quota) for load in contracts for r in own]
    table = pd.DataFrame(rows, columns=["mbs_load", "load", "channels", "price", "quota"])
    table = table.astype({"quota": "Int64"})
    if not any(contract.menu.stock for contract in contracts.values()):
        table = table.drop(columns="quota")
    return table if len(contracts) > 1 else table.drop(columns="mbs_load")


def _operator_table(model: SpectrumMarket) -> pd.DataFrame:
    """A row for each operator that traded after the warm-up, with its means per tick since then.

    Where operators or menus change, it has those of the last round, with their last choices.
    """
    ledger, rows = model.ledger, []
    accounts, has_rounds = ledger.accounts(), not ledger.follows_types or ledger.departed
    for operator, orders in ledger.grouping.listed(ledger.present):
        seat, account = operator.seat, accounts[operator.number]
        if not (rounds := int(account.rounds)):
            continue
        ticks = rounds * model.config.run.ticks
        rows.append(
            {
                "operator": operator.number + 1,
                **({"uav": seat.uav + 1} if seat.uav is not None else {}),
                **({"column": seat.column} if seat.column else {}),
                "load": seat.load,
                "actual_load": seat.actual_load,
                **({"type": str(operator.payoff)} if operator.payoff.numbers else {}),
                "behaviour": type(operator.behaviour).__name__.lower(),
                "own_option_share": account.own_choices / rounds,
                **orders,
                "orders_refused": int(account.refused),
                "users": account.users / ticks,
                "users_served": account.served / ticks,
                "paid": account.paid / rounds,
                "profit": account.worth / ticks - account.paid / rounds,
                **({"rounds": rounds} if has_rounds else {}),
            }
        )
    table = pd.DataFrame(rows) if rows else pd.DataFrame(columns=["operator", "load"])
    return _with_words(table, model.plan.words)


def _with_words(table: pd.DataFrame, words: Words) -> pd.DataFrame:
    """Channels and prices keep their meaning in every market. This adds quantities and rewards."""
    for name in list(table):
        if name.endswith(("channels", "channels_sold")) and not words.in_channels:
            table[name.replace("channels", "quantity")] = words.amount(table[name])
        if name.endswith(("price", "payments")) and words.buys:
            turned = name.replace("price", words.price).replace("payments", words.payments)
            table[turned] = words.signed(table[name])
    return table
