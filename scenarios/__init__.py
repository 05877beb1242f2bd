"""Scenarios: their schema, the readers of users' files, and the ones that come bundled."""

from .catalogue import bundled_scenarios
from .reading.loading import load_scenario
from .schema.scenario import Scenario

__all__ = ["Scenario", "bundled_scenarios", "load_scenario"]
