"""The users who really come, tick by tick: drawn from a law, as calls, or from a recording."""
