"""Reading a million rows of a trace, beside pandas: python benchmarks/tables.py"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import tomli_w
import xlsxwriter

from uavmarket.scenarios.tables.traces import Selection, read_trace

ROWS, SITES, TURNS = 1_000_000, 10, 5
SCENARIO = '[mbs]\nchannels = 200\nload = 120\n[demand]\nkind = "trace"\nfile = "{}"\n'
# A process inherits its parent's peak memory, so a small one starts the command.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=-3); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def tables() -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng(1)
    users = rng.poisson(np.linspace(2, 20, SITES), (ROWS, SITES))
    times = pd.date_range("2024-01-01", periods=ROWS, freq="min", name="time")
    wide = pd.DataFrame(users, times, [f"site {number}" for number in range(SITES)])
    stacked = wide[: ROWS // SITES].rename_axis(columns="site").stack()
    starts = times[0] + pd.to_timedelta(np.sort(rng.integers(0, 30 * 86_400, ROWS)), "s")
    ends = starts + pd.to_timedelta(rng.integers(1, 1_200, ROWS), "s")
    log = pd.DataFrame({"end": ends, "site": rng.integers(0, SITES, ROWS)}, starts.rename("start"))
    return {"wide": wide, "long": stacked.to_frame("users"), "sessions": log}


def solve_megabytes(path: Path, keys: dict[str, str]) -> float:
    """The peak memory of a whole `uavmarket solve`, start-up included. Not for Windows."""
    scenario = path.with_suffix(".toml")
    scenario.write_text(SCENARIO.format(path.name) + tomli_w.dumps(keys))
    solve = [sys.executable, "-c", "from uavmarket.cli.main import main; main()", "solve", scenario]
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK, *solve]))
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)


def compared(ours: Callable[[], object], pandas: Callable[[], object], turns: int) -> str:
    seconds = {ours: [], pandas: []}
    for _ in range(turns):
        for read, taken in seconds.items():
            start = time.process_time()
            read()
            taken.append(time.process_time() - start)
    mine, theirs = map(min, seconds.values())
    return f"{mine:.2f} s of CPU, {mine / theirs:.2f}× pandas's {theirs:.2f} s"


def write_workbook(path: Path) -> None:
    """Of one column, since a million rows of more would unpack to over the limit."""
    with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
        users = np.random.default_rng(1).poisson(4, ROWS * 9 // 10).tolist()
        book.add_worksheet().write_column(0, 0, ["users", *users])


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables().items():
            path = Path(folder) / f"{name}.csv"
            table.to_csv(path)
            keys = {"start_column": "start", "end_column": "end"} if name == "sessions" else {}
            ours = partial(read_trace, path, Selection(**keys))
            print(
                f"{name}, {path.stat().st_size / 1e6:.0f} MB: "
                f"{compared(ours, partial(pd.read_csv, path), TURNS)}; "
                f"`uavmarket solve` peaks at {solve_megabytes(path, keys):.0f} MB"
            )
        write_workbook(path := Path(folder) / "users.xlsx")
        times = compared(partial(read_trace, path), partial(pd.read_excel, path), 1)
        print(f"workbook: {times}; `uavmarket solve` peaks at {solve_megabytes(path, {}):.0f} MB")


if __name__ == "__main__":
    main()
