"""What came of each round, and who is which type. No trader reads any of it."""
