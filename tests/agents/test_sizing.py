import json
import pickle
import re
import tomllib

import pytest

from uavmarket.agents import Behaviour, SpectrumMarket
from uavmarket.agents.run_length.lengths import MOST_DRAWS
from uavmarket.analysis import validate
from uavmarket.analysis.reports import duration
from uavmarket.analysis.sweeps.grid import SweepGrid, described
from uavmarket.analysis.sweeps.manifest import manifest_of, verify_manifest
from uavmarket.market import InputError
from uavmarket.scenarios import load_scenario

BURSTY = {
    "mbs": {"channels": 100, "load": 20},
    "types": [{"load": 10}],
    "demand": {"kind": "overdispersed", "dispersion": 4, "known": True},
}


def length(source, overrides=None):
    run = SpectrumMarket(load_scenario(source, overrides)).config.run
    return run.rounds, run.ticks


def test_only_a_noisier_market_gets_more_and_only_more_rounds():
    assert length("light-load") == (100, 10_000)
    rounds, ticks = length(BURSTY)
    # A variance near 40 takes (3.1 + 2.6)² × 40 / 0.02² = 3.2 million ticks.
    assert 250 <= rounds <= 400 and ticks == 10_000


@pytest.mark.parametrize("behaviour", ["estimator", "bandit"])
def test_a_learners_rounds_are_never_made_shorter(behaviour):
    rounds, ticks = length("light-load", {"operators.behaviour": behaviour})
    assert rounds > 900 and ticks == 10_000  # it takes so many choices to show 99%


def test_a_crowd_that_does_not_learn_plays_just_what_the_verdict_needs():
    crowd = {"mbs": {"channels": 5000, "load": 500}, "types": [{"load": 2, "count": 2000}]}
    model = SpectrumMarket(crowd)
    assert model.config.run.rounds * model.config.run.ticks < 50_000
    model.run_model()
    assert validate(model).verdict == "pass" and not duration.long_run_warning(model, False)
    cycle = [500.0 + n for n in range(24)]
    assert length(crowd, {"mbs.load": cycle})[0] >= len(cycle)
    assert length(crowd, {"operators.behaviour": "estimator"}) == (100, 10_000)


def test_a_run_that_cannot_reach_a_verdict_says_so_at_once_with_a_tolerance_that_can():
    source = BURSTY | {"demand": {"kind": "overdispersed", "dispersion": 300, "known": True}}
    source["validation"] = {"tolerance": 0.001}
    warning = duration.long_run_warning(SpectrumMarket(source), is_stated=False)
    (tolerance,) = re.findall(r"probably be inconclusive.*validation.tolerance=(\S+)", warning)
    wider = SpectrumMarket(source, **{"validation.tolerance": float(tolerance)})
    assert "inconclusive" not in duration.long_run_warning(wider, is_stated=False)


def test_a_long_run_is_announced_with_a_shorter_length_that_passes():
    class Honest(Behaviour):
        def __init__(self, briefing):
            self.payoff = briefing.payoff

        def choose(self, menu):
            return menu.best(self.payoff)

    crowd = {"mbs": {"channels": 5000, "load": 500}, "types": [{"load": 2, "count": 2000}]}
    model = SpectrumMarket(crowd, behaviour=Honest)
    warning = duration.long_run_warning(model, is_stated=False)
    assert "100 rounds of 10,000 ticks for 2,000 operators, and may take about 20 s" in warning
    assert "--set" not in duration.long_run_warning(model, is_stated=True)
    shorter = SpectrumMarket(crowd, **{k: int(n) for k, n in re.findall(r"(\S+)=(\d+)", warning)})
    shorter.run_model()
    assert validate(shorter).verdict == "pass" and not duration.long_run_warning(shorter, True)


def test_the_command_warns_apart_from_its_result(command, monkeypatch):
    monkeypatch.setattr(duration, "_DRAWS_A_SECOND", 100_000)
    ran = command("run", "--json")
    assert "may take about 2 minutes" in ran.err and json.loads(ran.out)["rounds"] == 100


def test_a_stated_length_is_kept_even_if_it_is_the_usual_one():
    assert length(BURSTY, {"run.rounds": 100}) == length(BURSTY, {"run.ticks": 10_000})
    assert length(BURSTY, {"run.rounds": 100}) == (100, 10_000)


@pytest.mark.parametrize("tolerance", [3e-3, 1e-3, 1e-6])
def test_the_work_is_limited(tolerance):
    rounds, ticks = length(BURSTY, {"validation.tolerance": tolerance})
    assert rounds >= 100 and 2 * rounds * ticks <= MOST_DRAWS


@pytest.mark.parametrize("stated", [{}, {"run.ticks": 10_000, "validation.tolerance": 0.02}])
def test_what_is_stated_stays_so_through_every_kind_of_copy(stated):
    scenario = load_scenario(BURSTY, stated)
    for copy in (
        load_scenario(scenario, {"run.seed": 3}),
        load_scenario(tomllib.loads(scenario.to_toml())),
        pickle.loads(pickle.dumps(scenario)),
    ):
        assert copy.run.is_stated == copy.validation.is_stated == bool(stated)
        assert (copy.run.rounds, copy.run.ticks, copy.validation.tolerance) == (100, 10_000, 0.02)


def test_the_saved_scenario_states_the_length_that_a_loop_of_steps_plays():
    model = SpectrumMarket(BURSTY)
    while model.running:
        model.step()
    assert tomllib.loads(model.config.to_toml())["run"]["rounds"] == model.steps > 100


def test_a_sweep_tells_a_stated_default_from_none_and_takes_a_released_manifest(tmp_path):
    def grid(settings):
        return SweepGrid(load_scenario(BURSTY, settings), settings, {}, 1, (), "digest", ())

    unstated, stated, path = grid({}), grid({"run.rounds": 100}), tmp_path / "sweep.json"
    assert described(unstated.first) == described(stated.first)
    manifest = manifest_of(unstated)
    path.write_text(json.dumps(manifest))
    assert verify_manifest(path, unstated) == []
    with pytest.raises(InputError, match="it states no length"):
        verify_manifest(path, stated)
    del manifest["adaptive"]
    path.write_text(json.dumps(manifest))
    assert "run.rounds=100" in verify_manifest(path, unstated)[0]


@pytest.mark.parametrize("name", ["light-load", "learning-manager"])
def test_a_run_of_no_stated_length_is_sized_to_follow_a_long_warm_up(name):
    assert SpectrumMarket(name, **{"run.warmup_rounds": 150}).config.run.rounds >= 250
