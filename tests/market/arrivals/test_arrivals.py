import numpy as np
import pytest
from markets import played, played_with_users
from scipy import signal, stats

from uavmarket.analysis import validate
from uavmarket.market import Overdispersed
from uavmarket.market.arrivals import sampling
from uavmarket.market.arrivals.calls import CallStream
from uavmarket.market.arrivals.dependence import correlation_span


@pytest.mark.parametrize(("channels", "erlangs"), [(5, 1.657), (9, 4.345), (21, 14.036)])
def test_calls_are_blocked_as_the_erlang_b_table_says(channels, erlangs):
    scenario = {
        "mbs": {"channels": 30, "load": 0},
        "types": [{"load": erlangs}],
        "menu": [{"channels": channels, "price": 0}],
        "demand": {"kind": "calls", "holding_ticks": 2},
        "validation": {"alpha": 1e-4},
    }
    (only,) = validate(played(scenario, rounds=1, ticks=int(3e6 / erlangs))).types
    low, high = only.utility_interval
    assert low < 0.98 * erlangs < high
    assert high < only.predicted_utility  # narrow enough to tell Erlang's answer from Poisson's


def test_calls_stay_for_their_holding_time():
    users = CallStream(6, 8, np.random.SeedSequence(1)).next_block(200_000, 0, 0).users
    assert np.corrcoef(users[8:], users[:-8])[0, 1] == pytest.approx(np.exp(-1), abs=0.03)


@pytest.mark.parametrize(
    ("load", "low", "high"), [(10, 0, 30), (10, 0, 8), (10, 12, 16), (40, 48, 70)]
)
def test_the_allowance_for_correlation_covers_what_calls_show(load, low, high):
    stream = CallStream(load, 4, np.random.SeedSequence(2))
    blocks = [stream.next_block(300, low, high) for _ in range(400)]
    means = np.array([each.served / 300 for each in blocks])
    variance = sum(each.squares for each in blocks) / 120_000 - means.mean() ** 2
    assert 1.5 < 300 * means.var() / variance < stream.dependence.span


def test_the_correlation_span_of_an_autoregression_is_recovered():
    series = signal.lfilter([1], [1, -0.8], np.random.default_rng(1).normal(size=200_000))
    assert correlation_span(series) == pytest.approx(1.8 / 0.2, rel=0.1)


def test_a_trace_is_replayed_in_order_without_its_gaps(tmp_path):
    (tmp_path / "users.csv").write_text("a,mbs\n3,9\n,7\n1,8\n5,6\n")
    demand = {"kind": "trace", "file": tmp_path / "users.csv"}
    _, users = played_with_users({"mbs": {"channels": 12}, "demand": demand}, rounds=3, ticks=2)
    assert users.T.tolist() == [[9, 7, 8, 6, 9, 7], [3, 1, 5, 3, 1, 5]]


@pytest.mark.parametrize("ticks", [1, 30, 3_000])
@pytest.mark.parametrize("dispersion", [1, 4])
def test_changing_laws_are_inverted_exactly_however_the_draws_are_cut(
    ticks, dispersion, monkeypatch
):
    monkeypatch.setattr(sampling, "_RARE", 1e-4)  # so that some draws lie beyond the tables
    loads = np.resize([0.01, 7.5, 300, 300, 2], 150_000 // ticks)
    lengths = ticks * np.resize([1, 3, 2], len(loads))

    def drawn(*cuts):
        sampler = sampling.ChangingSampler(np.random.SeedSequence(4))
        sampler.follow(lambda load: Overdispersed(load, dispersion), loads, lengths)
        return np.concatenate([*map(sampler.draw, np.diff([0, *cuts, lengths.sum()]))])

    users, means = drawn().astype(int), loads.repeat(lengths)
    assert (drawn(1, 2, 9, 7_000) == users).all()
    for load in set(loads):
        excess = dispersion - 1
        law = stats.nbinom(load / excess, 1 / dispersion) if excess else stats.poisson(load)
        counts = np.bincount(users[means == load])
        gaps = counts.cumsum() / counts.sum() - law.cdf(np.arange(len(counts)))
        # Kolmogorov's test, and the greatest draw's own law: a false alarm in 1e-4 each.
        assert np.abs(gaps).max() < 2.3 / np.sqrt(counts.sum())
        assert law.cdf(len(counts) - 1) ** counts.sum() > 1e-4
