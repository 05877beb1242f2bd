"""Reading a million rows of a trace, beside pandas.read_csv: python benchmarks/tables.py"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from uavmarket.scenarios.tables.traces import read_trace

ROWS, SITES, TURNS = 1_000_000, 10, 5
SCENARIO = '[mbs]\nchannels = 200\nload = 120\n[demand]\nkind = "trace"\nfile = "{}"\n'
# A process inherits its parent's peak memory, so a small one starts the command.
PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=-3); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def tables() -> dict[str, pd.DataFrame]:
    users = np.random.default_rng(1).poisson(np.linspace(2, 20, SITES), (ROWS, SITES))
    times = pd.date_range("2024-01-01", periods=ROWS, freq="min", name="time")
    wide = pd.DataFrame(users, times, [f"site {number}" for number in range(SITES)])
    stacked = wide[: ROWS // SITES].rename_axis(columns="site").stack()
    return {"wide": wide, "long": stacked.to_frame("users")}


def solve_megabytes(path: Path) -> float:
    """The peak memory of a whole `uavmarket solve`, start-up included. Not for Windows."""
    scenario = path.with_suffix(".toml")
    scenario.write_text(SCENARIO.format(path.name))
    solve = [sys.executable, "-c", "from uavmarket.cli.main import main; main()", "solve", scenario]
    peak = int(subprocess.check_output([sys.executable, "-c", PEAK, *solve]))
    return peak / 1e6 * (1 if sys.platform == "darwin" else 1024)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, table in tables().items():
            path = Path(folder) / f"{name}.csv"
            table.to_csv(path)
            seconds = {read_trace: [], pd.read_csv: []}
            for _ in range(TURNS):
                for read, taken in seconds.items():
                    start = time.process_time()
                    read(path)
                    taken.append(time.process_time() - start)
            ours, theirs = map(min, seconds.values())
            print(
                f"{name}, {path.stat().st_size / 1e6:.0f} MB: {ours:.2f} s of CPU, "
                f"{ours / theirs:.1f}× pandas's {theirs:.2f} s; "
                f"`uavmarket solve` peaks at {solve_megabytes(path):.0f} MB"
            )


if __name__ == "__main__":
    main()
