"""The comprehension check."""

from ...language.words import phrase
from ...play.rules.game import Question

QUESTIONS = (
    Question(
        phrase("You pay 280 for an option worth 300. Your score?"),
        (300, 20, 280),
        1,
        phrase("An operator scores what the option is worth, less its price."),
    ),
    Question(
        phrase("Every operator refuses your menu. Your score?"),
        (0, phrase("A loss"), phrase("It depends")),
        0,
        phrase("A manager is paid only for the options that operators take."),
    ),
    Question(
        phrase("Can a manager reserve an option for low loads?"),
        (phrase("Yes"), phrase("No")),
        1,
        phrase("The manager never learns who has which load, so anyone may take any option."),
    ),
)
