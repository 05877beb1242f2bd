"""Markets whose operators are drawn at random: populations, the best menu, and learning it."""
