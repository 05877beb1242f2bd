"""The slides of the logit model, which are shown only where it has earned the right to advise."""

import math
from collections.abc import Sequence

from ....analysis.experiments.shares import Estimate
from ....analysis.tables import Table
from ...language.words import number, phrase, say, sentences, whole_percent
from ...play.rules.game import Slide
from . import charts
from .model import REVENUE_TOLERANCE, Model, Verdict
from .treatments import label

_VERDICTS: dict[Verdict, str] = {
    "fits": phrase("the logit model reproduces what you did."),
    "misses": phrase("the logit model does not reproduce what you did, so it gives no advice."),
    "unsure": phrase(
        "these choices neither confirm the logit model nor rule it out, so it gives no advice."
    ),
    "scarce": phrase(
        "the logit model leaves out that channels can run short here, so it gives no advice."
    ),
}


def fit_slide(models: Sequence[Model]) -> Slide:
    cells = [cell for model in models for cell in model.condition.cells.values()]
    rows = [
        (
            label(cell.treatment),
            points(cell.revenue),
            points(model.revenues[menu]),
            _precision(model.precision),
            whole_percent(model.fit.distance),
        )
        for model in models
        for menu, cell in model.condition.cells.items()
    ]
    headers = (
        say("Treatment"),
        say("From your choices"),
        say("Model"),
        say("Precision"),
        say("Misplaced"),
    )
    predicted = [revenue for model in models for revenue in model.revenues.values()]
    return Slide(
        say("A model that describes you"),
        say(
            "The logit model says that people make mistakes, but seldom costly ones. "
            "It reproduces what you did in the treatments shown here."
        ),
        Table("", headers, rows),
        charts.revenue_chart(cells, say("The logit model"), predicted),
        sentences(
            *map(model_note, models),
            say(
                "To pass, it must match who took what, each revenue to {points} points, and which "
                "menu earned more.",
                points=round(REVENUE_TOLERANCE * cells[0].game.created.optimum),
            ),
        ),
        say("Which mistakes cost you little, but the manager a lot?"),
    )


def model_note(model: Model) -> str:
    return sentences(
        model.condition.saying(say(_VERDICTS[model.verdict])),
        say(
            "Its precision, from 0 (at random) to ∞ (no mistakes), is {precision}, with the 95% "
            "interval. It misplaces {share} of the choices.",
            precision=_precision(model.precision),
            share=whole_percent(model.fit.distance),
        ),
    )


def margin_slide(models: Sequence[Model]) -> Slide:
    rows = [
        (str(margin), *(points(model.curve[margin].revenue) for model in models))
        for margin in models[0].curve
    ]
    ask = say("What would a class have to do for a margin to pay?")
    if any(model.best_margin for model in models):
        ask = say("A margin gives points away. What does the manager buy with them?")
    return Slide(
        say("The best margin, by the model"),
        "\n".join(model.condition.saying(_advice(model)) for model in models),
        Table("", (say("Margin"), *(model.condition.label for model in models)), rows),
        charts.margin_chart(models),
        say(
            "A margin is the least by which each own option beats all others. Only the dots were "
            "played; the rest of the curve is the model's forecast."
        ),
        ask,
    )


def _advice(model: Model) -> str:
    margin, zero = model.best_margin, round(model.curve[0].revenue)
    if not margin:
        return say("zero margin should earn most: {zero}.", zero=zero)
    return say(
        "a margin of {margin} should earn most: {revenue}, against {zero} with none.",
        margin=margin,
        revenue=round(model.curve[margin].revenue),
        zero=zero,
    )


def points(revenue: float | None) -> str:
    return say("too few") if revenue is None else number(revenue, 0)


def _precision(fit: Estimate | None) -> str:
    if not fit:
        return say("unknown")
    value, low, high = (
        "∞" if math.isinf(x) else number(x, 1) for x in (fit.value, fit.low, fit.high)
    )
    return say("{value} ({low} to {high})", value=value, low=low, high=high)
