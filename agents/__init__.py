"""The Mesa model: a manager, operators, and the ways in which they may choose."""

from .behaviours import Behaviour, Briefing, Outcome
from .model import SpectrumMarket

__all__ = ["Behaviour", "Briefing", "Outcome", "SpectrumMarket"]
