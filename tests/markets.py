"""Short ways to set a market going in a test."""

import numpy as np

from uavmarket.agents import SpectrumMarket
from uavmarket.market.problem import Market, OperatorType
from uavmarket.scenarios import load_scenario


def played(source="light-load", settings=None, *, rounds=None, ticks=None, seed=None, **options):
    length = {"run.rounds": rounds, "run.ticks": ticks}
    overrides = {key: value for key, value in length.items() if value} | (settings or {})
    model = SpectrumMarket(load_scenario(source, overrides), rng=seed, **options)
    model.run_model()
    return model


def played_with_users(*arguments, **options):
    """The model, and its users: a row a tick, the MBS's column first."""
    blocks = []
    model = played(*arguments, on_users=blocks.append, **options)
    return model, np.concatenate(blocks)


def market_of(laws, counts, channels, mbs):
    return Market(tuple(map(OperatorType.of, laws)), counts, channels, mbs)


def rows_of(model):
    return model.datacollector.get_model_vars_dataframe()
