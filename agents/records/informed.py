"""Sets a policy beside the informed manager, who knows every operator's actual load."""

from collections import Counter
from typing import Any

from ...market.contract import Contract, Earnings
from ...market.open_markets.populations import Types
from ...market.open_markets.sales import sold_in_turn
from ...market.solver import solve
from ...scenarios.planning.plan import Plan, truly_known
from ..trading import Trades


class InformedBenchmark:
    def __init__(self, plan: Plan) -> None:
        self._markets = truly_known(plan)
        self._goal = plan.scenario.contract.goal
        self._contracts: dict[float, Any] = {}  # by the MBS's load
        self.beliefs: list[tuple[int, Types]] = []  # of a learning manager, ever more rarely

    def contract(self, rounds_done: int) -> Any:
        market = self._markets[rounds_done % len(self._markets)]
        if market.mbs.load not in self._contracts:
            self._contracts[market.mbs.load] = solve(market, self._goal)
        return self._contracts[market.mbs.load]

    def earnings_from(self, trades: Trades, rounds_done: int) -> Earnings:
        """What the informed menu would have earned from this round's operators."""
        queue = [trades.operators[place].payoff for place in trades.queue or ()]
        contract = self.contract(rounds_done)
        if isinstance(contract, Contract):
            return (
                contract.earnings
                if len(queue) == sum(contract.market.counts)
                else _fewer(contract, queue)
            )
        options = [contract.option_for(payoff) for payoff in queue]
        orders = [
            (p, o, float(p.utilities(o.channels)[-1])) for p, o in zip(queue, options, strict=True)
        ]
        return sold_in_turn(
            contract.menu, orders, contract.market.costs, contract.market.costs_each
        )

    def note_belief(self, policy: object, rounds: int) -> None:
        if not self.beliefs or rounds >= 1.2 * self.beliefs[-1][0]:
            belief = getattr(policy, "belief", None)
            if isinstance(belief, Types):
                self.beliefs.append((rounds, belief))


def _fewer(contract: Contract, queue: list[Any]) -> Earnings:
    present = Counter(payoff.law.load for payoff in queue)
    counts = []
    for load, count in zip(contract.market.loads, contract.market.counts, strict=True):
        counts.append(min(count, present[load]))
        present[load] -= counts[-1]
    return contract.for_those_present(counts).earnings
