"""A sweep with a policy or a behaviour from Python."""

import threading
from functools import partial

import pytest
from markets import played

from uavmarket.agents import Behaviour, Policy
from uavmarket.analysis import sweep, validate
from uavmarket.analysis.sweeps import running
from uavmarket.analysis.sweeps.jobs import perform
from uavmarket.market import InputError

MARKET = {
    "types": [{"load": 2}, {"load": 6}],
    "population": {"operators": 3},
    "mbs": {"channels": 30, "load": 5},
    "run": {"rounds": 4, "ticks": 5},
}


def selling_at(price):
    class Flat(Policy):
        def __init__(self, briefing, most=8):
            self.sizes = range(1, most)

        def post(self, mbs):
            return [(size, price * size) for size in self.sizes]

    return Flat


@pytest.mark.usefixtures("shared_worker")
def test_local_classes_reach_the_workers_and_each_row_repeats_alone():
    class Smallest(Behaviour):
        def __init__(self, briefing):
            pass

        def choose(self, menu):
            return menu[1]

    own = {"policy": selling_at(0.5), "behaviour": Smallest}
    for row in sweep(MARKET, replications=2, jobs=1, **own).itertuples():
        alone = validate(played(MARKET, seed=row.seed, **own)).realised
        assert (row.realised_revenue, row.realised_welfare) == (alone.revenue, alone.welfare)
        assert row.realised_revenue == pytest.approx(3 * 0.5)


def test_a_folder_resumes_only_with_the_same_code(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "run_locally", lambda jobs, _: ((r, perform(j)) for r, j in jobs))
    first = sweep(MARKET, out=tmp_path, policy=selling_at(0.5))
    more = sweep(MARKET, out=tmp_path, policy=selling_at(0.5), replications=2)
    assert more.head(1).equals(first)
    assert "the policy Flat" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for other in None, selling_at(0.6), partial(selling_at(0.5), most=3):
        with pytest.raises(InputError, match="a different sweep: it has the policy Flat"):
            sweep(MARKET, out=tmp_path, policy=other, replications=2)


@pytest.mark.parametrize(
    ("own", "words"),
    [
        ({"policy": "learning"}, "key manager.policy"),
        ({"behaviour": {2: "logit"}}, "key operators.behaviour"),
        ({"policy": selling_at(threading.Lock())}, "cannot be sent"),
    ],
)
def test_what_cannot_run_is_refused_before_any_folder_is_made(own, words, tmp_path):
    with pytest.raises(InputError, match=words):
        sweep(MARKET, out=tmp_path / "out", **own)
    assert not (tmp_path / "out").exists()
