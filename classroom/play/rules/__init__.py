"""How a game is played: what it must define, what players may do, and how a round settles."""
