"""A step of the Gymnasium environment, beside a round under a policy that posts the same menus.

python benchmarks/environment.py
"""

import time
from functools import partial
from itertools import cycle

import gymnasium
import numpy as np
from timing import in_turns

from uavmarket.agents import Policy, SpectrumMarket

NAME = "uavmarket.agents.environment:uavmarket/Manager-v0"
ROUNDS = 20
LENGTH = {"run.rounds": ROUNDS, "run.ticks": 100}


class Replay(Policy):
    def __init__(self, menus: list) -> None:
        self._coming = cycle(menus)

    def post(self, mbs: object) -> list:
        return next(self._coming)


def environment_seconds(env: gymnasium.Env, actions: np.ndarray) -> float:
    env.reset(seed=1)
    start = time.process_time()
    for action in actions:
        env.step(action)
    return time.process_time() - start


def policy_seconds(scenario: str, menus: list) -> float:
    model = SpectrumMarket(scenario, rng=1, policy=lambda _: Replay(menus), **LENGTH)
    start = time.process_time()
    for _ in menus:
        model.step()
    return time.process_time() - start


def main() -> None:
    for scenario in "light-load", "open-market":
        envs = [gymnasium.make(NAME, config=scenario, regret=on, **LENGTH) for on in (False, True)]
        actions = np.random.default_rng(1).uniform(-0.2, 0.6, (ROUNDS, *envs[0].action_space.shape))
        menus = [envs[0].unwrapped.menu_for(action) for action in actions]
        steps = [partial(environment_seconds, env, actions) for env in envs]
        policy, plain, full = in_turns(partial(policy_seconds, scenario, menus), *steps, turns=7)
        print(
            f"{scenario}: a round takes {1000 * policy / ROUNDS:.2f} ms; a step takes "
            f"{plain / policy:.2f} times that without the regret, and {full / policy:.2f} with it"
        )


if __name__ == "__main__":
    main()
