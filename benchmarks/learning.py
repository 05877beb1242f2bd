"""The learning manager beside simpler rules: python benchmarks/learning.py [markets of each kind]

Markets are drawn at random. Each rule meets the same operators, and is scored by the exact expected
value of every fifth menu that it posts, as a share of the informed manager's.

`python benchmarks/learning.py limits` shows instead what misleads the learner: an operator who
pretends, and loads that change.
"""

import itertools
import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from uavmarket.agents import Behaviour, Briefing, SpectrumMarket
from uavmarket.market import Law, Menu, Option, Overdispersed, Poisson
from uavmarket.market import solver as fixed
from uavmarket.market.open_markets.contract import OpenContract, OpenMarket
from uavmarket.market.open_markets.learner import Learner
from uavmarket.market.open_markets.linear_price import linear_price
from uavmarket.market.open_markets.populations import Gamma, LoadDistribution, Types, Uniform
from uavmarket.market.open_markets.sales import sold_in_turn
from uavmarket.market.open_markets.solver import best_contract
from uavmarket.market.payoffs import Payoff, UsersServed
from uavmarket.market.problem import Goal

ROUNDS, OPERATORS, EXPLORING = 200, 10, 20


class FixedPrice:
    """The best price per channel if loads were uniform up to `max_load`."""

    def __init__(self, guess: OpenMarket, goal: Goal, rng: np.random.Generator) -> None:
        self.menu = linear_price(guess).menu

    def post(self, mbs: Law) -> Menu:
        return self.menu

    def learn(self, orders: Mapping[Option, int]) -> None:
        pass


class ExploreThenCommit:
    """At half a user per channel, an order tells its load to within one. Then it solves, once."""

    def __init__(self, guess: OpenMarket, goal: Goal, rng: np.random.Generator) -> None:
        most = 1 + int(guess.population.load_at(0.0))
        self.menu = Menu((size, size / 2) for size in range(most + 1))
        self._guess, self._goal, self._rounds = guess, goal, 0
        self._orders = Counter[Option]()

    def post(self, mbs: Law) -> Menu:
        return self.menu

    def learn(self, orders: Mapping[Option, int]) -> None:
        self._orders.update(orders)
        self._rounds += 1
        if self._rounds == EXPLORING:
            ranges = OpenContract(self._guess, self.menu).types
            loads = [np.linspace(each.low, each.high, 17)[1::2] for each in ranges]
            counts = np.repeat([self._orders[each.option] for each in ranges], 8)
            laws = [self._guess.mbs.at(load) for load in np.ravel(loads)[counts > 0].tolist()]
            seen = replace(self._guess, population=Types.of(laws, counts[counts > 0].tolist()))
            self.menu = best_contract(seen, replace(self._goal, margin=0.0)).menu


def learner(guess: OpenMarket, goal: Goal, rng: np.random.Generator) -> Learner:
    top = guess.population.payoffs_at(np.zeros(1))[0].law
    return Learner(top.load, guess.operators, guess.channels, goal, rng, top)


def menus(manager: Any, mbs: Law, turnouts: list[list[Payoff]]) -> Iterator[Menu]:
    for present in turnouts:
        yield (menu := manager.post(mbs))
        manager.learn(Counter(map(menu.best, present)))


def uniform(rng: np.random.Generator, mean: float, family: Law) -> LoadDistribution:
    half = mean * rng.uniform(0.2, 1)
    return Uniform(mean - half, mean + half, family=UsersServed(family))


def gamma(rng: np.random.Generator, mean: float, family: Law) -> LoadDistribution:
    return Gamma(mean, mean * rng.uniform(0.2, 1), family=UsersServed(family))


def types(rng: np.random.Generator, mean: float, family: Law) -> LoadDistribution:
    loads = mean * rng.uniform(0.1, 2, rng.integers(2, 7))
    return Types.of(list(map(family.at, loads)), rng.integers(1, 6, len(loads)).tolist())


def random_market(
    rng: np.random.Generator, shape: Callable[..., LoadDistribution]
) -> tuple[Any, Any]:
    """The market, and the one that a manager would guess from `max_load` alone."""
    mean = float(np.exp(rng.uniform(np.log(2), np.log(20))))
    family = Overdispersed(1, 2) if rng.random() < 0.2 else Poisson(1)
    population = shape(rng, mean, family)
    channels = int(OPERATORS * mean * rng.uniform(0.6, 4))
    market = OpenMarket(
        population, OPERATORS, channels, family.at(channels * rng.uniform(0.2, 0.9))
    )
    max_load = float(population.load_at(0.001)) * rng.uniform(1, 5)
    return market, replace(market, population=Uniform(0, max_load, family=UsersServed(family)))


def value_to_operators(market: OpenMarket, present: list[Payoff], menu: Menu, rng: Any) -> float:
    """The revenue from these operators, in a random order."""
    queue = [(present[i], menu.best(present[i]), 0.0) for i in rng.permutation(len(present))]
    return sold_in_turn(menu, queue, market.costs).revenue


def trial(
    seed: int, shape: Callable[..., LoadDistribution], goal: Goal, stay: float, rules: list[Any]
) -> Any:
    """For each rule: its share in rounds 101 to 200, in all rounds, and its seconds."""
    rng = np.random.default_rng([seed, *shape.__name__.encode()])
    market, guess = random_market(rng, shape)
    turnouts = [[market.population.draw(rng) for _ in range(OPERATORS)]]
    while len(turnouts) < ROUNDS:
        turnouts.append(
            [
                market.population.draw(rng) if rng.random() < 1 / stay else law
                for law in turnouts[-1]
            ]
        )
    if stay == np.inf:
        counts = Counter(sorted(turnouts[0], key=lambda payoff: payoff.law.load))
        known = replace(market.one_of_each(list(counts)), counts=tuple(counts.values()))
        informed = fixed.best_contract(known, goal).value
    else:
        informed = best_contract(market, goal).value
    scores = []
    for rule in rules:
        start = time.process_time()
        posted = list(menus(rule(guess, goal, rng), market.mbs, turnouts))
        seconds, posted = time.process_time() - start, posted[2::5]
        if stay == np.inf:
            values = [value_to_operators(market, turnouts[0], menu, rng) for menu in posted]
        else:
            worth = {menu: OpenContract(market, menu, goal).value for menu in set(posted)}
            values = [worth[menu] for menu in posted]
        scores.append((np.mean(values[20:]) / informed, np.mean(values) / informed, seconds))
    return scores


def main(count: int) -> None:
    shapes, everyone = (uniform, gamma, types), [learner, ExploreThenCommit, FixedPrice]
    rows = [(shape.__name__, [shape] * count, Goal(), 1, everyone) for shape in shapes]
    mixed = [shapes[i % 3] for i in range(count // 2)]
    rows += [
        ("a fixed population", mixed, Goal(), np.inf, everyone),
        ("stays of 10 rounds", mixed, Goal(), 10, everyone),
        ("welfare", mixed, Goal("welfare"), 1, [learner]),
        ("a margin of 0.05", mixed, Goal(margin=0.05), 1, [learner]),
        ("3 options", mixed, Goal(max_options=3), 1, [learner]),
    ]
    print(f"{'':40}{'rounds 101-200':>16}{'worst':>8}{'all rounds':>12}{'seconds':>9}")
    for name, each, goal, stay, rules in rows:
        scores = np.array([trial(i, shape, goal, stay, rules) for i, shape in enumerate(each)])
        for rule, (late, whole, seconds) in zip(rules, scores.transpose(1, 2, 0), strict=True):
            shares = f"{late.mean():16.1%}{late.min():8.1%}{whole.mean():12.1%}"
            print(f"{name:20}{rule.__name__:20}{shares}{seconds.mean():9.1f}", flush=True)


class Pretender(Behaviour):
    """Orders in every round as if it had another load."""

    def __init__(self, load: float, briefing: Briefing) -> None:
        self.law = briefing.law.at(load)

    def choose(self, menu: Menu) -> Option:
        return menu.best(self.law)


def pretending(policy: str, load: float) -> tuple[float, float]:
    """The mean profit of the operator with load 12 if it acts as `load`, and the mean revenue."""
    scenario = {
        "mbs": {"channels": 200, "load": 120},
        "types": [{"load": 3}, {"load": 6}, {"load": 12}],
        "manager": {"policy": policy},
        "run": {"rounds": ROUNDS},
    }
    model, profits = SpectrumMarket(scenario, behaviour={12: partial(Pretender, load)}), []
    while model.running:
        model.step()
        profits.append(model.operators[-1].profit)
    return float(np.mean(profits)), float(np.mean(model.datacollector.model_vars["revenue"]))


def recovery(before: Uniform, after: Uniform, seed: int) -> tuple[float, float]:
    """After 300 rounds the loads change. Its share in the next 50, and its rounds to regain 95%."""
    rng, market = np.random.default_rng(seed), OpenMarket(after, OPERATORS, 200, Poisson(120))
    populations = [before] * 300 + [after] * 1_500
    turnouts = [[each.draw(rng) for _ in range(OPERATORS)] for each in populations]
    posted = menus(Learner(30, OPERATORS, 200, Goal(), rng), market.mbs, turnouts)
    informed, shares = best_contract(market, Goal()).value, []
    for menu in itertools.islice(posted, 300, None, 5):
        shares.append(OpenContract(market, menu).value / informed)
        if len(shares) >= 10 and np.mean(shares[-10:]) >= 0.95:
            return float(np.mean(shares[:10])), 5 * len(shares)
    return float(np.mean(shares[:10])), np.inf


def limits() -> None:
    for policy, load in itertools.product(("informed", "learning"), (12, 7)):
        profit, revenue = pretending(policy, load)
        print(f"{policy}: load 12 acts as {load}; profit {profit:.2f}, revenue {revenue:.2f}")
    high, low = Uniform(8, 16), Uniform(2, 6)
    for name, before, after in (("fall", high, low), ("rise", low, high)):
        for seed in range(3):
            share, rounds = recovery(before, after, seed)
            print(
                f"loads {name}: {share:.0%} in the next 50 rounds, 95% after {rounds}", flush=True
            )


if __name__ == "__main__":
    if sys.argv[1:] == ["limits"]:
        limits()
    else:
        main(int(sys.argv[1]) if sys.argv[1:] else 12)
