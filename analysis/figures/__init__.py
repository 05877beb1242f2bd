"""Figures. Each function returns a Matplotlib figure, to show in a notebook or to `savefig`."""

from .choices import choice_figure, profit_figure
from .convergence import convergence_figure
from .history import accounts_figure, learning_figure
from .menus import comparison_figure, menu_figure
from .policies import regret_figure

__all__ = [
    "accounts_figure",
    "choice_figure",
    "comparison_figure",
    "convergence_figure",
    "learning_figure",
    "menu_figure",
    "profit_figure",
    "regret_figure",
]
