"""What all games share: events, state, rules, seats, clocks and the store.

Nothing here knows of HTTP, or of any one game. A game plugs in through `rules.game.Game`.
"""
