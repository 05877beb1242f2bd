"""Be the manager: each student writes a menu for simulated operators."""
