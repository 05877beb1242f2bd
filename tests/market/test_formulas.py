"""A formula is arithmetic, and can be nothing else."""

import math
import random

import numpy as np
import pytest

from uavmarket.market import InputError
from uavmarket.market.formulas import Formula

PLAIN = {name: getattr(math, name) for name in ("sqrt", "exp", "log", "log2", "log10")}


def random_formula(rng, depth):
    if not depth or rng.random() < 0.2:
        return rng.choice(["x", "θ", "2", "0.5", "3e-1"])
    a, b, c = (random_formula(rng, depth - 1) for _ in range(3))
    sign = rng.choice(["+", "-", "*", "/", "<", "<=", ">", ">=", "==", "!="])
    return rng.choice(
        [
            f"{a} {sign} {b}",
            f"({a} {sign} {b})",
            f"-{a} ** 2",
            f"{rng.choice([*PLAIN, 'abs'])}({a})",
            f"{rng.choice(['min', 'max'])}({a}, {b}, {c})",
        ]
    )


def test_random_formulas_give_what_python_gives():
    rng, compared = random.Random(0), 0
    for _ in range(600):
        text, values = random_formula(rng, 3), {"x": 1.7, "θ": 0.3}
        ours = Formula(text)(values)
        try:
            expected = eval(text, PLAIN | values)
        except (ValueError, ArithmeticError):
            continue
        assert ours == pytest.approx(float(expected), rel=1e-9) or np.isnan(ours), text
        compared += not np.isnan(ours)
    assert compared > 400


def test_any_text_is_a_formula_or_gets_a_clear_error():
    pieces = [
        *"x1.e+-*/()<>=!,_ ^%[]{}'\"\\#@:;\n\0θ²٣",
        "**",
        "min(",
        "log(",
        "if",
        "1j",
        "//",
        "9" * 99,
    ]
    rng, accepted = random.Random(1), 0
    for _ in range(6_000):
        choices = rng.choice([pieces, pieces[:15] + pieces[-7:]])
        text = "".join(rng.choices(choices, k=rng.randint(0, 7)))
        try:
            formula = Formula(text)
        except InputError:
            continue
        assert formula(dict.fromkeys(formula.names, np.arange(3))).dtype == float
        accepted += 1
    assert accepted > 100


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("x.real", 'cannot have "x.real"'),
        ("open(x)", "calls open, which is not one of"),
        ("sqr(x)", "did you mean sqrt"),
        ("ln(x)", "did you mean log"),
        ("theta(1 + x)", r"write theta \* \(...\)"),
        ("2 x", "write every product with"),
        ("x^2", r"write \*\*"),
        ("lambda * x", 'reserved word "lambda"'),
        ("1 if x else 0", "as a factor"),
        ("min(x)", "two or more"),
        ("log(x, 2)", "it takes one"),
        ("min(*x, x)", "cannot have"),
        ("x ** -101", "power above 100"),
        ("9" * 400, "number above"),
        ("x+" * 500 + "x", "limit is 1,000"),
        ("-" * 900 + "x", "more than 50 deep"),
        ("x" + ".x" * 450, "cannot have"),
        ("(" * 400 + "x" + ")" * 400, "cannot be read"),
        (" ", "is empty"),
    ],
    ids=lambda text: text[:20],
)
def test_what_is_not_allowed_is_named(text, complaint):
    with pytest.raises(InputError, match=complaint):
        Formula(text)


def test_a_tower_of_powers_overflows_at_once():
    assert Formula("9**9**9**9")({}) == math.inf
