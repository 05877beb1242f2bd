"""The bundled scenario `calls`, against SimPy, Ciw and a bare loop: python benchmarks/calls.py

It needs `pip install numba simpy ciw`. Times are CPU time on one thread, the best of a few turns.
Each rival plays the same stations as loss systems, for the one option that each holds. Its share
of lost calls is checked against Erlang B, as ours is by the validation.
"""

import random
import time
from collections.abc import Callable, Iterator
from functools import partial

import ciw
import numba
import numpy as np
import simpy
from scipy import stats
from timing import in_turns

from uavmarket.agents import SpectrumMarket
from uavmarket.analysis import validate
from uavmarket.market.arrivals.call_loops import choice
from uavmarket.market.arrivals.parallel.threads import one_thread
from uavmarket.scenarios import load_scenario

SCENARIO = load_scenario("calls")
HOLDING = SCENARIO.demand.holding_ticks
TICKS = SCENARIO.run.rounds * SCENARIO.run.ticks
TURNS = 5

# From a station's load and channels, and a number of ticks, to its calls and those that were lost.
Rival = Callable[[float, int, int], tuple[int, int]]


def in_simpy(load: float, channels: int, ticks: int) -> tuple[int, int]:
    """A counter and one timeout a call: faster than a `Resource` and a process for each call."""
    world, rng = simpy.Environment(), random.Random(1)
    calls = lost = busy = 0

    def hang_up(event: simpy.Event) -> None:
        nonlocal busy
        busy -= 1

    def callers() -> Iterator[simpy.Event]:
        nonlocal calls, lost, busy
        while True:
            yield world.timeout(rng.expovariate(load / HOLDING))
            calls += 1
            if busy == channels:
                lost += 1
            else:
                busy += 1
                world.timeout(rng.expovariate(1 / HOLDING)).callbacks.append(hang_up)

    world.process(callers())
    world.run(ticks)
    return calls, lost


def in_ciw(load: float, channels: int, ticks: int) -> tuple[int, int]:
    ciw.seed(1)
    network = ciw.create_network(
        arrival_distributions=[ciw.dists.Exponential(load / HOLDING)],
        service_distributions=[ciw.dists.Exponential(1 / HOLDING)],
        number_of_servers=[channels],
        queue_capacities=[0],
    )
    simulation = ciw.Simulation(network)
    simulation.simulate_until_max_time(ticks)
    door = simulation.nodes[0]
    return door.number_of_individuals, door.number_of_individuals - door.number_accepted_individuals


@numba.njit
def in_a_bare_loop(load: float, channels: int, ticks: int) -> tuple[int, int]:
    """The limit: it keeps no ticks, and says nothing of any other number of channels."""
    np.random.seed(1)  # noqa: NPY002
    busy_until = np.zeros(channels)
    now, calls, lost = 0.0, 0, 0
    while now < ticks:
        now += np.random.exponential(HOLDING / load)  # noqa: NPY002
        calls += 1
        for channel in range(channels):
            if busy_until[channel] < now:
                busy_until[channel] = now + np.random.exponential(HOLDING)  # noqa: NPY002
                break
        else:
            lost += 1
    return calls, lost


def stations() -> list[tuple[float, int]]:
    """The load and channels of each UAV that buys, and of the MBS."""
    types = SpectrumMarket(SCENARIO).manager.contract.types
    uavs = [(each.load, each.channels) for each in types for _ in range(each.count)]
    left = SCENARIO.mbs.channels - sum(channels for _, channels in uavs)
    return [*(each for each in uavs if each[1]), (SCENARIO.mbs.load, left)]


def rival_seconds(rival: Rival, ticks: int) -> float:
    """For one call."""
    played = stations()
    start = time.process_time()
    counts = [rival(load, channels, ticks) for load, channels in played]
    seconds = time.process_time() - start
    for (load, channels), (calls, lost) in zip(played, counts, strict=True):
        erlang_b = stats.poisson.pmf(channels, load) / stats.poisson.cdf(channels, load)
        # Losses come in bursts, within which about `load` calls are alike.
        if abs(lost / calls - erlang_b) > 5 * np.sqrt(erlang_b * load / calls):
            raise SystemExit(f"{rival.__name__} differs from Erlang B")
    return seconds / sum(calls for calls, _ in counts)


def use_numba(is_used: bool) -> None:
    choice.loops.__init__()
    choice.WORTH_COMPILING = 0 if is_used else np.inf
    choice.loops.expect(0, 0)


def our_seconds(with_numba: bool, results: list[object]) -> float:
    """For one call, from building the model to its verdict."""
    use_numba(with_numba)
    start = time.process_time()
    model = SpectrumMarket(SCENARIO)
    with one_thread():
        model.run_model()
    results.append(validate(model))
    seconds = time.process_time() - start
    return seconds / (TICKS * (model.plan.total_load + SCENARIO.mbs.load) / HOLDING)


if __name__ == "__main__":
    start = time.process_time()
    use_numba(True)
    print(f"Compiling, once Numba is imported, takes {time.process_time() - start:.1f} s")
    in_a_bare_loop(1.0, 1, 1)
    results = []
    works = {
        "uavmarket": partial(our_seconds, False, results),
        "uavmarket[fast]": partial(our_seconds, True, results),
        "SimPy": partial(rival_seconds, in_simpy, TICKS // 20),
        "Ciw": partial(rival_seconds, in_ciw, TICKS // 200),
        "a bare Numba loop": partial(rival_seconds, in_a_bare_loop, TICKS),
    }
    times = in_turns(*works.values(), turns=TURNS)
    if any(each != results[0] or each.verdict != "pass" for each in results):
        raise SystemExit("the results differ")
    for name, seconds in zip(works, times, strict=True):
        ratios = f"{seconds / times[0]:.2f}x ours without Numba, {seconds / times[1]:.2f}x with"
        print(f"{name:18}{1e9 * seconds:7,.0f} ns a call: {ratios}")
