"""The comprehension check."""

from ...language.words import phrase
from ...play.rules.game import Question

QUESTIONS = (
    Question(
        phrase("You have 4 channels, and 7 users come. How many do you serve?"),
        (3, 4, 7),
        1,
        phrase("Each channel serves one user per tick. The other users are turned away."),
    ),
    Question(
        phrase("You pay 250, and serve 30 users. Your profit?"),
        (50, 300, -220),
        0,
        phrase("Each user earns 10 points. Then take off the price."),
    ),
    Question(
        phrase("You stay out. Your profit?"),
        (phrase("It depends"), phrase("A loss"), 0),
        2,
        phrase("With no channels, you serve nobody and pay nothing."),
    ),
)
