"""The slower, independent ways to do the same work. The tests use them as oracles too."""

import mesa
import numpy as np
from scipy import sparse, stats
from scipy.optimize import Bounds, LinearConstraint, milp

from uavmarket.market.laws import Observed, Poisson
from uavmarket.market.problem import Market, OperatorType


def tables(
    loads: list[float], counts: list[int], channels: int, mbs_load: float, objective: str
) -> tuple[np.ndarray, np.ndarray]:
    """G_t(k) of equation (21), or N_t U for welfare, and C(m) of (10), for k, m = 0 ... M."""
    tails = stats.poisson.sf(np.arange(channels), np.array([*loads, mbs_load])[:, None])
    served = np.pad(tails.cumsum(axis=1), ((0, 0), (1, 0)))
    utility, costs = served[:-1], served[-1, -1] - served[-1, ::-1]
    if objective == "welfare":
        return np.array(counts)[:, None] * utility, costs
    from_here_up = np.cumsum(counts[::-1])[::-1, None]
    values = from_here_up * utility
    values[:-1] -= from_here_up[1:] * utility[1:]
    return values, costs


def algorithm_1(
    loads: list[float],
    counts: list[int],
    channels: int,
    mbs_load: float,
    objective: str = "revenue",
) -> np.ndarray:
    """G_max - C(W) for each W, by Algorithm 1 as printed: a new table of (25) and (26) for each.

    The loop over w and the maximum over l are NumPy's.
    """
    values, costs = tables(loads, counts, channels, mbs_load, objective)
    by_total = np.empty(channels + 1)
    for total in range(channels + 1):
        sizes = np.arange(total + 1)
        fits = sizes >= counts[-1] * sizes[:, None]
        best = np.where(fits, values[-1, : total + 1, None], -np.inf)
        for t in reversed(range(len(loads) - 1)):
            above, best = best, np.full_like(best, -np.inf)
            for k in range(total // counts[t] + 1):
                weight = k * counts[t]
                best[k, weight:] = values[t, k] + above[k:, : total + 1 - weight].max(axis=0)
        by_total[total] = best[:, total].max() - costs[total]
    return by_total


def integer_programme(
    loads: list[float], counts: list[int], channels: int, mbs_load: float
) -> float:
    """The best revenue by HiGHS, in the tight "staircase" formulation.

    Binary y[t, k] says that type t gets a k-th channel, so that y[t, k + 1] <= y[t, k] and
    y[t, k] <= y[t + 1, k]: network constraints, beside one knapsack row. The cost is convex, so
    each channel given up is a continuous variable. Channels that add nothing are left out.
    """
    values, costs = tables(loads, counts, channels, mbs_load, "revenue")
    sizes = min(channels, int(stats.poisson.isf(1e-12, loads[-1])))
    types = len(loads)

    def differences(n: int) -> sparse.csr_array:
        return sparse.csr_array(sparse.eye(n - 1, n, k=1) - sparse.eye(n - 1, n))

    stairs = sparse.vstack(
        [
            sparse.kron(sparse.eye(types), differences(sizes)),
            -sparse.kron(differences(types), sparse.eye(sizes)),
        ]
    )
    stairs = sparse.hstack([stairs, sparse.csr_array((stairs.shape[0], channels))])
    balance = np.concatenate([np.repeat(counts, sizes), -np.ones(channels)])
    result = milp(
        np.concatenate([-np.diff(values[:, : sizes + 1]).ravel(), np.diff(costs)]),
        constraints=[LinearConstraint(stairs, ub=0), LinearConstraint(balance, ub=0)],
        integrality=np.arange(types * sizes + channels) < types * sizes,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 1e-9},
    )
    return -result.fun


class PlainOperator(mesa.Agent):
    def __init__(self, model: mesa.Model, load: float, channels: int) -> None:
        super().__init__(model)
        self.load, self.channels, self.served = load, channels, 0

    def step(self) -> None:
        self.served = min(self.model.rng.poisson(self.load), self.channels)


class PlainMarket(mesa.Model):
    """The obvious Mesa model: a step a tick, a draw an agent, and DataCollector rows for the
    model and for each agent."""

    def __init__(self, loads: list[float], channels: list[int], rng: int) -> None:
        super().__init__(rng=rng)
        for load, size in zip(loads, channels, strict=True):
            PlainOperator(self, load, size)
        self.datacollector = mesa.DataCollector(
            {"users_served": lambda model: sum(agent.served for agent in model.agents)},
            {"served": "served"},
        )

    def step(self) -> None:
        self.agents.do("step")
        self.datacollector.collect(self)


def recorded_market(columns: int, channels: int, seed: int = 0) -> Market:
    """Synthetic counts for a week, each column with a daily cycle and bursts of its own."""
    rng = np.random.default_rng(seed)
    hours, laws = np.arange(2016) * 2 * np.pi / 288, []
    for _ in range(columns):
        cycle = 1 + rng.uniform(0.2, 1) * np.sin(hours + rng.uniform(0, 2 * np.pi))
        shape = rng.uniform(2, 20)
        users = rng.poisson(rng.uniform(2, 20) * cycle * rng.gamma(shape, 1 / shape, len(hours)))
        laws.append(Observed.of(users.mean(), users))
    laws.sort(key=lambda law: law.load)
    return Market(
        tuple(map(OperatorType.of, laws)), (1,) * columns, channels, Poisson(0.6 * channels)
    )
