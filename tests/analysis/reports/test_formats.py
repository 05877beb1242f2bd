import csv
import io

import numpy as np
import pandas as pd
from hypothesis import example, given
from hypothesis import strategies as st

from uavmarket.analysis.reports.formats import csv_text
from uavmarket.analysis.sweeps.rows import csv_line
from uavmarket.scenarios.tables.formulas import inert
from uavmarket.scenarios.tables.traces import Trace


@given(st.text("x;\t\r\n,\"' =+-@", max_size=8))
@example("x;=1+1;")
@example("x\t@a")
@example('x;"=1')
@example("x; =1")
@example("x\r-1")
def test_no_cell_is_a_formula_wherever_a_spreadsheet_splits(text):
    table = csv_text(pd.DataFrame({"n": [1], text: [text], "last": [text]}))
    line = csv_line([text, 1, text]).decode()
    trace = Trace({text: pd.Series([1]).to_numpy()}, {text: np.empty(0, dtype=int)}, ()).to_csv()
    for written in (table, line, trace):
        for separator in ",;\t":
            for row in csv.reader(io.StringIO(written, newline=""), delimiter=separator):
                assert not any(cell.startswith(("=", "+", "-", "@")) for cell in row)
                assert not any(cell.lstrip(" ").startswith("=") for cell in row)


def test_only_the_start_of_a_formula_is_marked():
    assert inert("x;=1+1;") == "x;'=1+1;"
    assert inert("-a") == "'-a"
    for plain in ("Zoë", "a;b", "a=b", "one; -3 dB", "O'Brien, A-B", ";)", "", -1.5, None):
        assert inert(plain) == plain
