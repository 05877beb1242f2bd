"""Sweeps: a grid of scenarios, each run several times, on this machine or on a cluster."""
