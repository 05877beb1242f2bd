"""Scenarios: their schema, the readers of users' files, and the ones that come bundled."""

from .catalogue import bundled_scenarios
from .loading import load_scenario
from .schema import Scenario

__all__ = ["Scenario", "bundled_scenarios", "load_scenario"]
