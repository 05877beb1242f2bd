"""How a manager prices when it does not know the loads: a class made from a `ManagerBriefing`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ..market.errors import InputError
from ..market.laws import Law
from ..market.menu import Menu, Option
from ..market.open_markets.learner import Learner
from ..market.problem import Goal, Objective, checked
from ..scenarios.planning.beliefs import demand_family
from ..scenarios.planning.plan import Plan
from .streams import Purpose, Streams


@dataclass(frozen=True)
class ManagerBriefing:
    """All that a policy is told. A policy's class is called with it.

    Attributes:
        max_load: the highest load that it need expect.
        operators, channels: how many there are in a round.
        objective, margin, max_options: the scenario's goal, which nothing enforces.
        family: `family.at(load)` is the demand of an operator with that load.
        rng: its own random numbers.
    """

    max_load: float
    operators: int
    channels: int
    objective: Objective
    margin: float
    max_options: int | None
    family: Law
    rng: np.random.Generator


class Policy(Protocol):
    """Each round, the model calls `post` and then `learn`. Subclass this to leave `learn` out."""

    def post(self, mbs: Law) -> Menu | Iterable[tuple[int, float]]:
        """The round's (channels, price) options, when the MBS's own demand is `mbs`."""
        ...

    def learn(self, orders: Mapping[Option, int]) -> None:
        """How many ordered each option, staying out included, whether or not they got it."""
        return


PolicyFactory = Callable[[ManagerBriefing], Policy]


class Learning(Learner):
    """The manager of `policy = "learning"`."""

    def __init__(self, briefing: ManagerBriefing) -> None:
        goal = Goal(briefing.objective, briefing.margin, max_options=briefing.max_options)
        market = briefing.max_load, briefing.operators, briefing.channels
        super().__init__(*market, goal, briefing.rng, briefing.family)


def new_policy(factory: PolicyFactory | None, plan: Plan, streams: Streams) -> Policy | None:
    """The user's, or else the scenario's; None for an informed manager."""
    scenario, goal = plan.scenario, plan.scenario.contract
    if factory is None:
        if scenario.manager.policy != "learning":
            return None
        factory = Learning
    if not callable(factory):
        raise InputError("policy takes a class; a name goes in the key manager.policy")
    if scenario.has_own_payoffs:
        raise InputError(
            "a policy is told only of loads, so it cannot price for values or payoffs that the "
            "scenario states; leave those out, or let the informed manager post the menu"
        )
    if scenario.menu or goal.rationing:
        raise InputError(
            "a policy posts its own menus, without quotas; "
            "leave the scenario's menu and contract.rationing out"
        )
    briefing = ManagerBriefing(
        scenario.manager.max_load,
        max(1, plan.operators),
        scenario.mbs.channels,
        goal.objective,
        goal.margin,
        goal.max_options,
        demand_family(scenario),
        streams.generator(Purpose.POLICY),
    )
    policy = factory(briefing)
    if not all(callable(getattr(policy, name, None)) for name in ("post", "learn")):
        raise InputError(f"a policy has the methods post and learn, but {policy!r} does not")
    return policy


def checked_menu(policy: Policy, mbs: Law, channels: int) -> Menu:
    """What the policy posts, if that is a menu that this market can sell from."""
    posted: Any = policy.post(mbs)
    name = f"{type(policy).__name__}.post"
    try:
        options = [(size, price) for size, price in posted]
    except (TypeError, ValueError):
        raise InputError(
            f"{name} returned {posted!r:.80}; it must return a Menu, or (channels, price) pairs"
        ) from None
    if isinstance(posted, Menu) and posted.stock:
        raise InputError(
            f"{name} returned a menu with quotas, but a policy can set none: what an operator "
            "orders would depend on who came before it, and no option would be meant for its load"
        )
    for size, price in options:
        checked(f"in the menu of {name}, an option's channels", size, 0, channels, whole=True)
        checked(f"in the menu of {name}, a price", price, 0, 1_000_000)
        if price and not size:
            raise InputError(f"{name} asks {price} for no channels, but staying out is free")
    return Menu(options)
