"""The standards that a run is judged by, and how long it must be to reach a verdict."""
