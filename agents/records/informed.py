"""Sets a policy beside the informed manager, who knows every operator's actual load."""

from typing import Any

from ...market.base_contract import Earnings
from ...market.open_markets.populations import Types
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
        return self.contract(rounds_done).earnings_from(queue)

    def note_belief(self, policy: object, rounds: int) -> None:
        if not self.beliefs or rounds >= 1.2 * self.beliefs[-1][0]:
            belief = getattr(policy, "belief", None)
            if isinstance(belief, Types):
                self.beliefs.append((rounds, belief))
