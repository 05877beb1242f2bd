"""The comprehension check."""

from ...language.words import phrase
from ...play.rules.game import Question

QUESTIONS = (
    Question(
        phrase(
            "Option A is worth 200 and costs 150. B is worth 400 and costs 380. Which is taken?"
        ),
        (phrase("A"), phrase("B"), phrase("Neither")),
        0,
        phrase("An operator takes the larger profit: what an option is worth, less its price."),
    ),
    Question(
        phrase("Can you reserve an option for low loads?"),
        (phrase("Yes"), phrase("No")),
        1,
        phrase("You cannot tell the operators apart, so anyone may take any option."),
    ),
    Question(
        phrase("Operators pay 900, and the channels cost you 100. Your revenue?"),
        (1000, 900, 800),
        2,
        phrase("Revenue is the payments less your cost."),
    ),
)
