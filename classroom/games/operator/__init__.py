"""Be the operator: each student has a private load, and picks from the menu."""
