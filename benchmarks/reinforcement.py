"""PPO beside the learning manager: python benchmarks/reinforcement.py [seconds of training]

It needs Stable-Baselines3, whose PPO is taken with all its defaults. Both managers are scored on
the same ten episodes, by the exact expected revenue of the menus that they post.
"""

import sys
import time
from statistics import fmean

import gymnasium
import numpy as np
import torch
from stable_baselines3 import PPO
from stable_baselines3.common.callbacks import BaseCallback

from uavmarket.agents import SpectrumMarket
from uavmarket.agents.records.regret import Regret
from uavmarket.scenarios import load_scenario

NAME = "uavmarket.agents.environment:uavmarket/Manager-v0"
ROUNDS = 100
SCENARIO = load_scenario("learning-manager", {"run.rounds": ROUNDS, "run.ticks": 100})
SEEDS = range(1001, 1011)


class UntilTimeIsUp(BaseCallback):
    def __init__(self, seconds: float) -> None:
        super().__init__()
        self._end = time.process_time() + seconds

    def _on_step(self) -> bool:
        return time.process_time() < self._end


def shares_of_ppo(agent: PPO, env: gymnasium.Env, seed: int) -> list[float]:
    """For each round of an episode, the share of the informed manager's revenue."""
    observation, _ = env.reset(seed=seed)
    shares = []
    for _ in range(ROUNDS):
        action, _ = agent.predict(observation, deterministic=True)
        observation, *_, info = env.step(action)
        shares.append(1 - info["regret"] / info["informed"])
    return shares


def shares_of_the_learner(seed: int) -> list[float]:
    model = SpectrumMarket(SCENARIO, seed)
    regret, shares = Regret(model.ledger.informed, SCENARIO.mbs.channels), []
    for rounds_done in range(ROUNDS):
        model.step()
        found = regret.of(model.manager.contract.menu, rounds_done)
        shares.append(1 - found.regret / found.informed)
    return shares


def report(name: str, episodes: list[list[float]]) -> None:
    late = [fmean(shares[ROUNDS // 2 :]) for shares in episodes]
    spread = f"{min(late):.1%} to {max(late):.1%}"
    print(f"{name:36}{np.mean(episodes):12.1%}{fmean(late):16.1%}{spread:>20}", flush=True)


def main(seconds: float) -> None:
    torch.set_num_threads(1)
    env = gymnasium.make(NAME, config=SCENARIO)
    agent = PPO(
        "MlpPolicy", gymnasium.make(NAME, config=SCENARIO, regret=False), seed=1, device="cpu"
    )
    print(f"{'':36}{'all rounds':>12}{'rounds 51-100':>16}{'by episode':>20}")
    report("PPO, untrained", [shares_of_ppo(agent, env, seed) for seed in SEEDS])
    agent.learn(10**9, UntilTimeIsUp(seconds))
    trained = f"PPO, after {agent.num_timesteps:,} rounds"
    report(trained, [shares_of_ppo(agent, env, seed) for seed in SEEDS])
    report("the learner, new in each episode", [shares_of_the_learner(seed) for seed in SEEDS])


if __name__ == "__main__":
    main(float(sys.argv[1]) if sys.argv[1:] else 180)
