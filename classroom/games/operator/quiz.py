"""The comprehension check."""

from ...play.rules.game import Question

QUESTIONS = (
    Question(
        "You hold 4 channels. In one tick, 7 users come. How many do you serve?",
        ("3", "4", "7"),
        1,
        "Each channel serves one user a tick. The other users are turned away.",
    ),
    Question(
        "You pay 250 points, and serve 30 users in the round. What is your profit?",
        ("50 points", "300 points", "−220 points"),
        0,
        "Each user earns 10 points. Then take off the price.",
    ),
    Question(
        "You stay out of a round. What is your profit?",
        ("It depends on my load", "I lose the lowest price", "0 points"),
        2,
        "With no channels, you serve nobody and pay nothing.",
    ),
)
