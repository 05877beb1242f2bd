"""The comprehension check."""

from ...play.rules.game import Question

QUESTIONS = (
    Question(
        "To one operator, option A is worth 200 and costs 150; B is worth 400 and costs 380. "
        "Which does it take?",
        ("A", "B", "Neither"),
        0,
        "It takes the larger profit: what an option is worth, less its price.",
    ),
    Question(
        "Can you keep a cheap option for the operators with a low load?",
        ("Yes", "No, anyone may take any option"),
        1,
        "You cannot tell the operators apart, so all see the same menu.",
    ),
    Question(
        "Operators pay you 900 points, and the channels they take cost you 100. "
        "What is your revenue?",
        ("1,000 points", "900 points", "800 points"),
        2,
        "Revenue is the payments less your cost.",
    ),
)
