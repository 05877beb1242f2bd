import json

import pytest

from uavmarket.classroom.explorer.knobs import ExplorerRequest, Knobs
from uavmarket.classroom.explorer.runs import Runs
from uavmarket.classroom.explorer.worker import scenario_file


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("open-market", {"stay_rounds": 3, "prices": [{"channels": 2, "price": 1.9}]}),
        ("learning-manager", {"behaviour": "logit"}),
    ],
)
def test_an_open_market_plays_as_its_download_does(name, changes, command, tmp_path):
    asked, runs = ExplorerRequest(knobs=Knobs.of(name).model_dump() | changes, played=6), Runs()
    while (view := runs.answer(asked))["played"] < 6:
        pass
    view = json.loads(json.dumps(view, allow_nan=False))
    (tmp_path / "saved.toml").write_text(scenario_file(asked)["text"], encoding="utf-8")
    summary = view["result"]["summary"]
    assert summary == json.loads(command("run", tmp_path / "saved.toml", "--json").out)
    for each in view["types"]:
        assert each["row"] < 0 or summary["types"][each["row"]]["channels"] == each["channels"]
    assert len(view["operators"]) == 10
