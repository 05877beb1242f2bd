"""The economics: demand, utility, menus and the solver. Numbers in, numbers out."""

from .contract import Contract
from .errors import InputError
from .laws import Calls, Law, Overdispersed, Poisson
from .logit import logit_outcome, recommend_margin
from .menu import STAY_OUT, Menu, Option
from .solver import frontier, optimal_menu

__all__ = [
    "STAY_OUT",
    "Calls",
    "Contract",
    "InputError",
    "Law",
    "Menu",
    "Option",
    "Overdispersed",
    "Poisson",
    "frontier",
    "logit_outcome",
    "optimal_menu",
    "recommend_margin",
]
