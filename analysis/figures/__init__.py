"""Figures. Each function returns a Matplotlib figure, to show in a notebook or to `savefig`."""

from .choices import choice_figure, profit_figure
from .comparisons import comparison_figure
from .convergence import convergence_figure
from .history import accounts_figure, learning_figure
from .menus import menu_figure, overlay_figure
from .policies import regret_figure
from .style import column_width

__all__ = [
    "accounts_figure",
    "choice_figure",
    "column_width",
    "comparison_figure",
    "convergence_figure",
    "learning_figure",
    "menu_figure",
    "overlay_figure",
    "profit_figure",
    "regret_figure",
]
