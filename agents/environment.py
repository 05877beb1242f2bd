"""The manager's side of the market as a Gymnasium environment. It needs the extra `rl`.

Importing this module registers the environment as "uavmarket/Manager-v0".
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

try:
    import gymnasium
except ModuleNotFoundError as error:
    error.add_note('The environment needs Gymnasium: pip install "uavmarket[rl]"')
    raise

from ..market.errors import InputError
from ..market.laws import Law, running_total
from ..market.menu import Menu, Option
from ..market.problem import checked
from ..scenarios.reading.loading import ScenarioSource, load_scenario
from ..scenarios.schema.run_settings import MAX_SEED
from .model import SpectrumMarket
from .policies import ManagerBriefing
from .population import Behaviours
from .records.history import RoundTotals
from .records.regret import Regret

_SELDOM = 0.01  # by default, no option has a channel that is busy in a smaller share of the ticks


class _FromOutside:
    """A policy that posts the `menu` that it is handed, and keeps the `orders`."""

    def __init__(self, briefing: ManagerBriefing) -> None:
        self.briefing = briefing
        self.menu = Menu([])
        self.orders: Mapping[Option, int] = {}

    def post(self, mbs: Law) -> Menu:
        return self.menu

    def learn(self, orders: Mapping[Option, int]) -> None:
        self.orders = orders


class ManagerEnvironment(gymnasium.Env[np.ndarray, np.ndarray]):
    """A step is a trading round, and an episode is the scenario's `run.rounds`.

    Action: a number for each further channel, from -1 (it is free) to 1 (it costs one user).
    Observation: the MBS's load in the coming round, as a share of its highest; then the share of
    the operators who ordered 0, 1, 2 ... channels in the last round.
    Reward: the round's realised revenue or welfare per tick, whichever is the scenario's objective.

    Args:
        config: a scenario, or anything that `load_scenario` reads.
        max_channels: the largest option, and so the length of an action. By default, it is the
            channels that an operator with `manager.max_load` would use in at least 1% of the ticks.
        regret: whether `info` has the exact regret, which may take most of a step's time.
        behaviour: as for `SpectrumMarket`.
        kwargs: keys of the scenario to override, such as `**{"run.ticks": 100}`.

    The attribute `model` is the episode's `SpectrumMarket`.
    """

    def __init__(
        self,
        config: ScenarioSource = "open-market",
        *,
        max_channels: int | None = None,
        regret: bool = True,
        behaviour: Behaviours = None,
        render_mode: None = None,  # some trainers pass it to every environment
        **kwargs: Any,
    ) -> None:
        if render_mode is not None:
            raise TypeError(
                "got an unexpected render_mode; to draw an episode, pass env.unwrapped.model to a "
                "function of uavmarket.analysis.figures"
            )
        scenario = load_scenario(config, kwargs)
        # An episode needs no verdict, so its length does not adapt to the market.
        length = {"run.rounds": scenario.run.rounds, "run.ticks": scenario.run.ticks}
        self._scenario = load_scenario(scenario, length | {"run.warmup_rounds": 0})
        self._behaviour = behaviour
        self.model = self._new_model(scenario.run.seed)

        briefing = self._policy.briefing
        if max_channels is None:
            busiest = briefing.family.at(briefing.max_load)
            max_channels = max(1, len(busiest.gains_above(_SELDOM, briefing.channels)))
        most = int(checked("max_channels", max_channels, 1, briefing.channels, whole=True))
        self._sizes = np.arange(most + 1)
        self.action_space = gymnasium.spaces.Box(-1, 1, (most,), np.float32)
        self.observation_space = gymnasium.spaces.Box(0, 1, (most + 2,), np.float32)

        self._mbs_loads = [market.mbs.load for market in self.model.plan.markets]
        self._informed = self.model.ledger.informed
        assert self._informed
        self._regret = Regret(self._informed, most) if regret else None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[np.ndarray, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: gives the same operators and users as `uavmarket run --seed`.
            options: is ignored.

        Returns:
            The first observation, and an empty dict.
        """
        super().reset(seed=seed)
        if seed is None or seed > MAX_SEED:
            seed = int(self.np_random.integers(MAX_SEED))
        self.model = self._new_model(seed)
        self.model.ledger.informed = self._informed  # which keeps the menus that it solved
        return self._observation(), {}

    def step(self, action: np.ndarray) -> tuple[np.ndarray, float, bool, bool, dict[str, Any]]:
        """Post a menu, and play a round.

        Args:
            action: a number from -1 to 1 for each further channel; see `menu_for`.

        Returns:
            The observation, the reward, False (an episode never ends early), whether that was the
            last round, and `info`. `info` is for you and not for the agent. It has the round's
            `revenue` and `welfare`, and `regret`, `informed` and `informed_is_optimal`.
        """
        rounds_done = self.model.ledger.rounds
        menu = self._policy.menu = self.menu_for(action)
        self.model.step()
        totals = dict(zip(RoundTotals._fields, self.model.ledger.history.latest, strict=False))
        info = {name: float(totals[name]) for name in ("revenue", "welfare")}
        if self._regret:
            info |= self._regret.of(menu, rounds_done)._asdict()
        reward = info[self._scenario.contract.objective]
        return self._observation(), reward, False, not self.model.running, info

    def menu_for(self, action: np.ndarray) -> Menu:
        """Work out the menu that an action describes.

        Args:
            action: a number for each further channel, from -1 (it is free) to 1 (it costs one user
                per tick). A number outside that range counts as the nearer end.

        Returns:
            A menu with every size, each at the sum of its channels' prices.
        """
        try:
            numbers = np.asarray(action, dtype=float)
        except (TypeError, ValueError):
            numbers = np.array(np.nan)
        if numbers.shape != self.action_space.shape or np.isnan(numbers).any():
            raise InputError(
                f"an action is {len(self._sizes) - 1} numbers from -1 to 1, one for each further "
                f"channel, not {action!r:.80}"
            )
        prices = running_total((numbers.clip(-1, 1) + 1) / 2)
        return Menu(zip(self._sizes.tolist(), prices.tolist(), strict=True))

    @property
    def _policy(self) -> _FromOutside:
        policy = self.model.manager.policy
        assert isinstance(policy, _FromOutside)
        return policy

    def _new_model(self, seed: int) -> SpectrumMarket:
        return SpectrumMarket(self._scenario, seed, behaviour=self._behaviour, policy=_FromOutside)

    def _observation(self) -> np.ndarray:
        loads, policy = self._mbs_loads, self._policy
        seen = np.zeros(1 + len(self._sizes), dtype=np.float32)
        seen[0] = loads[self.model.ledger.rounds % len(loads)] / (max(loads) or 1)
        for option, count in policy.orders.items():
            seen[1 + option.channels] = count / policy.briefing.operators
        return seen


gymnasium.register("uavmarket/Manager-v0", entry_point=f"{__name__}:ManagerEnvironment")
