"""What a game is made of: its settings, its market in points, its events and its state."""
