"""The comprehension checks. Their numbers are made up, so they give nothing of a game away."""

from collections.abc import Sequence
from typing import NamedTuple

from .refusal import Refusal


class Question(NamedTuple):
    text: str
    answers: tuple[str, ...]
    right: int
    hint: str


QUESTIONS = {
    "operator": (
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
    ),
    "manager": (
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
    ),
}


def hints(game: str, answers: Sequence[int]) -> list[str | None]:
    """For each question, a hint if its answer is wrong."""
    questions = QUESTIONS[game]
    if len(answers) != len(questions):
        raise Refusal(422, f"Answer all {len(questions)} questions.")
    return [None if a == q.right else q.hint for q, a in zip(questions, answers, strict=True)]
