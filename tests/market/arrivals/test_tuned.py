"""Threads and Numba change no figure, and come into play only where they should."""

import copy
import os
import pickle
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from markets import played, played_with_users, rows_of

from uavmarket.agents import SpectrumMarket
from uavmarket.agents import ticks as ticks_module
from uavmarket.analysis import validate
from uavmarket.analysis.sweeps.jobs import perform
from uavmarket.market.arrivals.call_loops import by_numpy, choice
from uavmarket.market.arrivals.call_loops.choice import CallLoops, loops
from uavmarket.market.arrivals.calls import CallStream
from uavmarket.market.arrivals.parallel import sharing, threads
from uavmarket.scenarios import load_scenario

MARKET = {
    "mbs": {"channels": 90, "load": 30},
    "types": [{"load": 2, "count": 5}, {"load": 4.5}, {"load": 7, "count": 4}],
    "run": {"rounds": 3, "ticks": 2500},
}
CALLS = MARKET | {"demand": {"kind": "calls"}}
NEXT_BLOCK = CallStream.next_block


@pytest.fixture
def cores(monkeypatch):
    """Sets the number of cores, and makes even a small market worth threads."""
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr(sharing, "FEWEST_CALLS", 0)
    return lambda number: monkeypatch.setattr(threads, "usable_cores", lambda: number)


@pytest.fixture
def has_threads(monkeypatch):
    """For each block of calls that is drawn, whether a further thread has been started."""
    seen, before = set(), threading.active_count()

    def watched(*arguments):
        seen.add(threading.active_count() > before)
        return NEXT_BLOCK(*arguments)

    monkeypatch.setattr(CallStream, "next_block", watched)
    return seen


@pytest.fixture
def compile_loops(monkeypatch):
    """Starts from NumPy's loops, as a new process does, and gives a way to change to Numba's."""
    for name, value in vars(CallLoops()).items():
        monkeypatch.setattr(loops, name, value)

    def compile_them():
        pytest.importorskip("numba")
        loops.expect(choice.WORTH_COMPILING, 1)
        assert loops.are_compiled

    return compile_them


def figures(model):
    model.run_model()
    return rows_of(model).to_csv(), validate(model).to_dict()


@pytest.mark.parametrize(
    ("source", "settings", "uses_threads"),
    [
        (CALLS, {}, True),
        (CALLS, {"operators.behaviour": "estimator"}, True),
        (CALLS, {"population.stay_rounds": 2}, False),
        (MARKET, {}, False),
        ("uav-ring", {"demand.kind": "spatial", "radio.height_m": 674}, False),
    ],
)
def test_a_seed_gives_the_same_figures_on_any_number_of_cores(
    source, settings, uses_threads, cores, has_threads, compile_loops
):
    def result(number):
        cores(number)
        model, users = played_with_users(source, settings, rounds=3, ticks=2500)
        return users.tobytes(), figures(model)

    alone = result(1)
    assert not any(has_threads)
    compile_loops()
    assert result(2) == result(3) == alone
    assert any(has_threads) == uses_threads


@pytest.mark.parametrize(
    ("number", "stated", "expected"),
    [(1, "", 1), (3, "", 3), (64, "", 4), (3, "1", 1), (3, "2,1", 2), (2, "8", 2), (3, "0", 3)],
)
def test_threads_follow_the_cores_and_the_usual_limit(number, stated, expected, cores, monkeypatch):
    cores(number)
    monkeypatch.setenv("OMP_NUM_THREADS", stated)
    assert threads.usable_threads() == expected


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux says which cores may be used")
def test_only_the_cores_that_the_process_may_run_on_count():
    def confined():
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])  # for this thread alone
        return threads.usable_cores()

    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(confined).result() == 1


def test_a_sweeps_run_has_one_thread_in_whichever_worker_does_it(cores, has_threads, compile_loops):
    compile_loops()
    cores(2)
    assert perform(pickle.dumps((load_scenario(CALLS), 1, pickle.dumps({})))).error is None
    assert has_threads == {False}
    assert threads.usable_threads() == 2


def test_after_ctrl_c_among_threads_a_model_and_its_copies_go_on(cores, compile_loops, monkeypatch):
    compile_loops()
    cores(2)
    monkeypatch.setattr(ticks_module, "BLOCK_TICKS", 1000)
    whole, running = figures(SpectrumMarket(CALLS)), threading.active_count()
    presses = [signal.SIGINT]

    def interrupted(*arguments):
        if presses and model.ledger.rounds:
            signal.raise_signal(presses[0])
        return NEXT_BLOCK(*arguments)

    model = SpectrumMarket(CALLS)
    monkeypatch.setattr(CallStream, "next_block", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            model.run_model()
    finally:
        signal.signal(signal.SIGINT, before)
    presses.clear()
    assert model.ledger.rounds == 1
    assert threading.active_count() <= running
    for each in copy.deepcopy(model), pickle.loads(pickle.dumps(model)), model:
        assert figures(each) == whole


@pytest.mark.parametrize("in_the_caller", [False, True])
def test_an_error_in_either_thread_reaches_the_caller(in_the_caller, cores):
    cores(2)
    caller, both_working = threading.get_ident(), threading.Barrier(2, timeout=60)

    def work(item):
        both_working.wait()
        return item / ((threading.get_ident() == caller) != in_the_caller)

    with pytest.raises(ZeroDivisionError):
        threads.in_threads(work, [1, 2])


@pytest.mark.parametrize("is_compiled", [False, True])
@pytest.mark.parametrize("grain", [1e-12, 0.01])  # with the coarser, many times are equal
@pytest.mark.parametrize(("holding", "open_before"), [(0.01, 0), (0.05, 16), (0.5, 300)])
def test_each_call_takes_the_lowest_channel_that_is_free(
    holding, open_before, grain, is_compiled, compile_loops
):
    if is_compiled:
        compile_loops()
    rng = np.random.default_rng(3)
    starts = np.sort(rng.random(1500))
    times = starts, starts + rng.exponential(holding, 1500), rng.uniform(-1, 2, open_before)
    starts, ends, busy_until = (np.round(each / grain) for each in times)
    row, expected = np.concatenate((busy_until, np.full(1500, -1.0))), []
    for start, end in zip(starts, ends, strict=True):
        expected.append((row < start).argmax())
        row[expected[-1]] = end
    assert loops.lowest_free(starts, ends, busy_until).tolist() == expected


@pytest.mark.parametrize(("load", "holding"), [(0, 5), (0.01, 50), (6, 0.1), (40, 3), (3000, 200)])
def test_calls_are_the_same_with_numba_and_without(load, holding, compile_loops):
    def met():
        stream = CallStream(load, holding, np.random.SeedSequence(5))
        blocks = [stream.next_block(ticks, 2, 5 + int(load)) for ticks in (1, 1500, 7)]
        return blocks, stream.next_piece(20)

    without = met()
    compile_loops()
    np.testing.assert_equal(met(), without)


def test_numba_is_loaded_for_a_long_run_or_after_many_short_ones(compile_loops, monkeypatch):
    pytest.importorskip("numba")
    # A run has 3 × 2,500 ticks, in each of which (42.5 + 30) / 5 calls begin: 108,750 in all.
    monkeypatch.setattr(choice, "WORTH_COMPILING", 200_000)
    played(MARKET)
    played(MARKET, {"demand.kind": "calls"})
    assert not loops.are_compiled
    SpectrumMarket(MARKET, **{"demand.kind": "calls"}).step()
    assert loops.are_compiled


def test_without_numba_a_long_run_keeps_numpys_loops(compile_loops, monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    monkeypatch.delitem(sys.modules, f"{choice.__package__}.by_numba", raising=False)
    monkeypatch.delattr(sys.modules[choice.__package__], "by_numba", raising=False)
    loops.expect(choice.WORTH_COMPILING, 1)
    assert loops.lowest_free is by_numpy.lowest_free
    assert not loops.are_compiled


def test_the_bundled_run_of_calls_does_not_import_numba():
    program = (
        "import sys; from uavmarket.agents import SpectrumMarket; "
        "SpectrumMarket('calls').step(); sys.exit('numba' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
