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
        max_load: the highest load that it should expect.
        operators: the number of operators in a round.
        channels: the number of the base station's channels.
        objective: "revenue" or "welfare", whichever the scenario asks it to maximise.
        margin: the margin that the scenario asks for. Nothing enforces it.
        max_options: the most options that the scenario asks for, or None. Nothing enforces it.
        family: `family.at(load)` is the demand of an operator with that load.
        rng: its own NumPy random generator.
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
    """The rule by which a manager sets prices without knowing the operators' loads.

    The model builds your class with one argument, a `ManagerBriefing`. In each round it calls
    `post` and then `learn`. If you subclass this, you may leave `learn` out.
    """

    def post(self, mbs: Law) -> Menu | Iterable[tuple[int, float]]:
        """Decide what to offer in this round.

        Args:
            mbs: the demand of the base station's own users in this round.

        Returns:
            A `Menu` without quotas, or (channels, price) pairs.
        """
        ...

    def learn(self, orders: Mapping[Option, int]) -> None:
        """Take note of the round that has just been played.

        Args:
            orders: how many operators ordered each option, whether or not they got it. Staying out
                is one of the options.
        """
        return


PolicyFactory = Callable[[ManagerBriefing], Policy]


class Learning(Learner):
    """The manager of `policy = "learning"`."""

    def __init__(self, briefing: ManagerBriefing) -> None:
        goal = Goal(briefing.objective, briefing.margin, max_options=briefing.max_options)
        market = briefing.max_load, briefing.operators, briefing.channels
        super().__init__(*market, goal, briefing.rng, briefing.family)


def new_policy(factory: PolicyFactory | None, plan: Plan, streams: Streams) -> Policy | None:
    """Build the user's policy, or else the scenario's. An informed manager has none."""
    scenario, goal = plan.scenario, plan.scenario.contract
    if factory is None:
        if scenario.manager.policy != "learning":
            return None
        factory = Learning
    if not callable(factory):
        raise InputError(
            "policy takes a class; to choose a built-in one by name, set the key manager.policy"
        )
    if scenario.has_own_payoffs:
        raise InputError(
            "a policy is told only of loads, so it cannot be used with this scenario's own values "
            "or payoffs; remove those, or let the informed manager post the menu"
        )
    if scenario.menu or goal.rationing:
        raise InputError(
            "a policy posts its own menus, without quotas; "
            "remove menu and contract.rationing from the scenario"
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
        raise InputError(f"a policy needs the methods post and learn, but {policy!r} lacks one")
    return policy


def checked_menu(policy: Policy, mbs: Law, channels: int) -> Menu:
    """Ask the policy for its menu, and check that this market can sell from it."""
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
            f"{name} returned a menu with quotas, but a policy cannot set quotas; "
            "return only (channels, price) pairs"
        )
    for size, price in options:
        checked(f"in the menu of {name}, an option's channels", size, 0, channels, whole=True)
        checked(f"in the menu of {name}, a price", price, 0, 1_000_000)
        if price and not size:
            raise InputError(f"{name} asks {price} for no channels, but staying out is free")
    return Menu(options)
