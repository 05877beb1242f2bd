"""What to say before a run that will take long, or that cannot reach a verdict."""

from ...agents.model import SpectrumMarket
from ...agents.run_length.needs import shorter_length, tolerance_within_reach, work_of
from ...scenarios.words import counted

_DRAWS_A_SECOND = 120_000_000  # on one core of an ordinary computer
_LONG = 15  # seconds


def long_run_warning(model: SpectrumMarket, is_stated: bool) -> str:
    """Usually empty. `is_stated` says whether the user chose the run's length."""
    said = _how_long(model, is_stated)
    wider = not is_stated and tolerance_within_reach(model.plan, model.manager, model.operators)
    if wider:
        said += (
            " This run will probably be inconclusive. The number of users varies so much that even "
            "the longest automatic run would not meet the tolerance. To reach a verdict, add "
            f"--set validation.tolerance={wider:g}"
        )
    return said.strip()


def _how_long(model: SpectrumMarket, is_stated: bool) -> str:
    run, plan = model.config.run, model.plan
    work = work_of(plan, model.manager.policy is not None).of(run.rounds, run.ticks)
    if (seconds := work / _DRAWS_A_SECOND) < _LONG:
        return ""
    text = (
        f"This run has {counted(run.rounds, 'round')} of {counted(run.ticks, 'tick')} for "
        f"{counted(plan.operators, 'operator')}, and may take {_roughly(seconds)}."
    )
    if is_stated:
        return text
    if shorter := shorter_length(plan, model.manager, model.operators):
        rounds, ticks = shorter
        return (
            f"{text} A shorter one should reach a verdict too: "
            f"--set run.rounds={rounds} --set run.ticks={ticks}"
        )
    return f"{text} To shorten it, at the cost of precision, state run.rounds and run.ticks."


def _roughly(seconds: float) -> str:
    if seconds < 55:
        return f"about {round(seconds, -1):.0f} seconds"
    unit, size = ("minute", 60) if seconds < 5400 else ("hour", 3600)
    return f"about {counted(round(seconds / size), unit)}"
