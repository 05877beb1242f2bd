"""The comprehension check."""

from ...play.rules.game import Question

QUESTIONS = (
    Question(
        "As an operator, you take an option that is worth 300 to you and costs 280. "
        "What do you score?",
        ("300 points", "20 points", "280 points"),
        1,
        "An operator scores what the option is worth, less its price.",
    ),
    Question(
        "You are the manager, and every operator refuses your menu. What do you score?",
        ("0 points", "The lowest price", "It depends on their loads"),
        0,
        "A manager is paid only for the options that operators take.",
    ),
    Question(
        "Can the manager keep a cheap option for the operators with a low load?",
        ("Yes", "No, anyone may take any option"),
        1,
        "The manager never learns who has which load, so all see the same menu.",
    ),
)
