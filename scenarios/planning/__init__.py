"""From a scenario to a plan: who the operators are, and what the manager believes."""
