"""The Mesa model: a manager, operators, and the ways in which they may choose."""

import warnings

with warnings.catch_warnings():
    # Importing Mesa in a notebook warns of a progress widget that this package never uses.
    warnings.filterwarnings("ignore", message="IProgress not found")
    from .behaviours import Behaviour
    from .briefing import Briefing, Outcome
    from .model import SpectrumMarket
    from .policies import ManagerBriefing, Policy

__all__ = ["Behaviour", "Briefing", "ManagerBriefing", "Outcome", "Policy", "SpectrumMarket"]
