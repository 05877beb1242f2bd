"""A class over a term: its students, its homework and its gradebook. No HTTP, no game's name."""
