"""Every key of a scenario, with its range and its default."""
