"""From simulations to answers: validation, comparisons, sweeps, figures and reports."""

from .comparison import compare
from .saving import save_run
from .sweeps.running import sweep
from .validation.results import Validation
from .validation.verdict import validate

__all__ = ["Validation", "compare", "save_run", "sweep", "validate"]
