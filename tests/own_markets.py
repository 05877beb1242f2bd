"""Small random markets with payoffs of their own, and their answers by trying everything.

Formulas are worked out by Python's `eval`, a number at a time. No code is the product's.
"""

import itertools
import math
from typing import NamedTuple

import numpy as np

PLAIN = {"min": min, "max": max, "abs": abs, "sqrt": math.sqrt, "exp": math.exp, "log": math.log}
SHAPES = [
    "quantity",
    "sqrt(quantity)",
    "quantity**2 / 4",
    "log(1 + quantity)",
    "(channels > 0)",
    "(channels >= 2)",
    "min(channels, 2)",
    "abs(channels - 2)",
]
WITH_USERS = ["served", "users * (users <= channels)", "-max(users - channels, 0)", "sqrt(served)"]
TOTALS = ["0.05 * sold**2", "0.7 * sqrt(sold)", "-log(1 + sold)", "1.1 * (sold > 2)", "0.1 * sold"]


def random_scenario(seed):
    rng = np.random.default_rng(seed)

    def one_of(choices):
        return choices[rng.integers(len(choices))]

    def number():  # round numbers make ties
        return one_of([0.5, 1.0, 2.0]) if seed % 4 == 0 else round(rng.uniform(0.1, 2.5), 3)

    buys, draws, names = rng.random() < 0.4, rng.random() < 0.4, "ab"[: one_of([1, 1, 2])]
    shapes = SHAPES[:-1] + WITH_USERS[:1] * draws if buys else SHAPES + WITH_USERS * 3 * draws
    signs = ["-", "-"] if buys else ["+", one_of(["+", "-"])]
    terms = [
        f"{sign} {name} * ({one_of(shapes)})" for sign, name in zip(signs, names, strict=False)
    ]
    if rng.random() < 0.3:
        terms.append(f"- 0.3 * ({one_of(SHAPES[:-1])})")
    payoffs = {"operator": " ".join(terms), "step": one_of([1, 1, 0.5])}
    if buys or rng.random() < 0.5:
        factor = -rng.uniform(1, 5) if buys else rng.uniform(-0.3, 0.8)
        payoffs["cost_each"] = f"{factor:.3f} * {one_of(SHAPES)}"
    if rng.random() < 0.3:
        payoffs["cost_total"] = one_of(TOTALS)
    if buys and rng.random() < 0.6 and "served" not in payoffs["operator"]:
        payoffs["budget"] = 3 * number()
    types = [
        {"count": one_of([1, 1, 2, 3])}
        | {name: number() for name in names}
        | ({"load": one_of([1, 2.5, 4])} if draws else {})
        for _ in range(one_of([1, 2, 3, 3, 4]))
    ]
    scenario = {"payoffs": payoffs, "types": types}
    payoffs["max_quantity"] = payoffs["step"] * one_of([3, 4, 5])
    if rng.random() < 0.5:
        channels = int(rng.integers(3, 12))
        scenario["mbs"] = {"channels": channels, "load": channels / 2, "value": number()}
    goal = {"objective": one_of(["revenue", "welfare"]), "margin": one_of([0, 0, 0.013, 0.21])}
    scenario["contract"] = goal | {"max_options": one_of([None, None, 1, 2])}
    return scenario


def times(scenario, factor):
    """The same market with all its money multiplied."""
    payoffs, contract = dict(scenario["payoffs"]), dict(scenario["contract"])
    for key in payoffs.keys() & {"operator", "cost_each", "cost_total"}:
        payoffs[key] = f"{factor} * ({payoffs[key]})"
    if "budget" in payoffs:
        payoffs["budget"] *= factor
    contract["margin"] *= factor
    scaled = scenario | {"payoffs": payoffs, "contract": contract}
    if mbs := scenario.get("mbs"):
        scaled["mbs"] = mbs | {"value": mbs["value"] * factor}
    return scaled


def _poisson(load):
    return [(x, math.exp(-load) * load**x / math.factorial(x)) for x in range(45 if load else 1)]


class Tables(NamedTuple):
    """Worth by type and size, and the manager's costs. Types are in the product's order."""

    worth: list
    counts: list
    each: list
    total: list
    budget: float
    least_price: float

    @classmethod
    def of(cls, scenario):
        keys, mbs, counts = scenario["payoffs"], scenario.get("mbs"), {}
        step = keys["step"]
        for row in sorted(scenario["types"], key=lambda row: row.get("load", 0)):
            kind = tuple(pair for pair in row.items() if pair[0] != "count")
            counts[kind] = counts.get(kind, 0) + row["count"]
        most = round(keys["max_quantity"] / step)
        limit = mbs["channels"] if mbs else most * sum(counts.values())
        sizes = range(min(most, limit) + 1)

        def table(key, sizes, numbers):
            code = compile(keys.get(key, "0"), key, "eval")
            means = [
                sum(
                    chance * eval(code, PLAIN | names | {"users": x, "served": min(x, w)})
                    for x, chance in _poisson(numbers.get("load", 0))
                )
                for w in sizes
                for names in [numbers | {"channels": w, "quantity": step * w, "sold": step * w}]
            ]
            return [mean - means[0] for mean in means]

        worth = [table("operator", sizes, dict(kind)) for kind in counts]
        each, total = table("cost_each", sizes, {}), table("cost_total", range(limit + 1), {})
        if mbs and "cost_total" not in keys:
            kept = [sum(p * min(x, w) for x, p in _poisson(mbs["load"])) for w in range(limit + 1)]
            total = [mbs["value"] * (kept[-1] - users) for users in kept[::-1]]
        may_pay = min(each + total) < 0 or np.max(worth) <= 0
        budget = keys.get("budget", math.inf)
        return cls(worth, list(counts.values()), each, total, budget, -math.inf if may_pay else 0)

    def assignments(self, counts):
        """Each that fits, with what it costs the manager."""
        for sizes in itertools.product(range(len(self.each)), repeat=len(counts)):
            pairs = list(zip(counts, sizes, strict=True))
            if (sold := sum(n * w for n, w in pairs)) < len(self.total):
                yield sizes, self.total[sold] + sum(n * self.each[w] for n, w in pairs)

    def best(self, objective="revenue", margin=0.0, max_options=None):
        best = 0.0
        for sizes, cost in self.assignments(self.counts):
            rows = list(zip(self.counts, self.worth, sizes, strict=True))
            welfare = sum(n * row[w] for n, row, w in rows) - cost
            if welfare <= best or len(set(sizes) - {0}) > (max_options or len(sizes)):
                continue
            if prices := self._highest_prices(sizes, margin):
                paid = sum(n * prices[w] for n, _, w in rows)
                if -paid <= self.budget + 1e-9:
                    best = max(best, paid - cost if objective == "revenue" else welfare)
        return best

    def with_complete_information(self):
        rows = [row for row, n in zip(self.worth, self.counts, strict=True) for _ in range(n)]
        return max(
            paid - cost
            for sizes, cost in self.assignments([1] * len(rows))
            if -(paid := sum(row[w] for row, w in zip(rows, sizes, strict=True)))
            <= self.budget + 1e-9
        )

    def revenue_of(self, menu):
        """From operators who each take their best (channels, price); 0 if that breaks a limit."""
        taken = [
            max([(0, 0.0), *menu], key=lambda o, row=row: row[o[0]] - o[1] + 1e-9 * o[0])
            for row in self.worth
        ]
        sold, paid = np.array(self.counts) @ taken
        if sold >= len(self.total) or -paid > self.budget + 1e-9:
            return 0.0
        if min(price for _, price in taken) < self.least_price:
            return 0.0
        return paid - self.total[int(sold)] - np.dot(self.counts, [self.each[w] for w, _ in taken])

    def _highest_prices(self, sizes, margin):
        """Start too high, and cut any price that its buyer would refuse."""
        prices = dict.fromkeys(sizes, 1e9) | {0: 0.0}
        for _ in range(len(prices) + 1):
            before = dict(prices)
            for row, own in zip(self.worth, sizes, strict=True):
                for other in prices.keys() - {own}:
                    most = prices[other] + row[own] - row[other] - margin
                    if most < prices[own] - 1e-12:
                        prices[own] = most
            if prices == before:
                is_allowed = prices[0] == 0 and min(prices.values()) >= self.least_price - 1e-12
                return prices if is_allowed else None
        return None
