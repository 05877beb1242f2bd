"""One self-contained page on a run."""

from matplotlib.figure import Figure

from ...agents.model import SpectrumMarket
from .. import figures
from ..figures.coverage import coverage_map
from ..inputs import input_tables
from ..tables import Table
from ..validation.causes import all_rational
from ..validation.results import Validation
from .pages import render_page
from .recording_section import recording_figures
from .versions import library_versions


def report_html(model: SpectrumMarket, result: Validation) -> str:
    return render_page(
        "run.html",
        result=result,
        scenario=model.config,
        operators=len(model.operators),
        setting=[*_quota_tables(model), *input_tables(model.plan)],
        figures=_figures(model),
        versions=library_versions(),
    )


def _quota_tables(model: SpectrumMarket) -> list[Table]:
    first = next(iter(model.ledger.contracts.values()))
    rows = [
        [str(o.channels), f"{o.price:.3f}", str(quota or "-"), str(first.planned[o])]
        for o, quota in zip(first.menu.options[1:], first.menu.quotas[1:], strict=True)
    ]
    headers = ["channels", "price", "quota", "planned sales"]
    return (
        [Table("The menu as posted, with its quotas a round", headers, rows)] if first.stock else []
    )


def _figures(model: SpectrumMarket) -> list[tuple[str, str, Figure]]:
    """Each figure, with its heading and what to look for in it."""
    shown = recording_figures(model.plan)
    if model.plan.coverage:
        caption = "Each point on the ground goes to the transmitter with the best signal there."
        shown.append(("The map", caption, coverage_map(model.plan.coverage)))
    if all(len(contract.menu) == 1 for contract in model.ledger.contracts.values()):
        return shown
    first, *later = model.ledger.contracts.values()
    which = f" This is the menu for an MBS load of {first.market.mbs.load:g}." * bool(later)
    some = " Ten of the types are shown." * (len(first.types) > 10)
    worst = " Ten are shown; any that did not pass come first." * (len(first.types) > 10)
    shown += [
        (
            "The menu",
            "The option meant for each type; a rationed type has several. Operators see the "
            f"options, not the types.{which}",
            figures.menu_figure(first),
        ),
        (
            "Profit from every option",
            "The menu works if each type's own option is at the top of its curve. The points are "
            f"what each option would have earned on the users that came.{worst}{which}",
            figures.profit_figure(model),
        ),
        (
            "Realised utility converges on the prediction, if the theory holds",
            "Users served a tick on the type's own option, less U(λ, w). It passes if the last "
            "interval lies inside the tolerance, fails if it lies outside, and is otherwise "
            f"inconclusive.{worst}",
            figures.convergence_figure(model),
        ),
        (
            "Revenue and welfare by round",
            "Revenue is payments less the users that the MBS lost; welfare counts the users that "
            "operators served in place of the payments. "
            "The tolerance is for the mean of all rounds.",
            figures.accounts_figure(model),
        ),
        (
            "Who chose what",
            "Each row is a type. A frame, where there is one, marks the option meant for it.",
            figures.choice_figure(model),
        ),
    ]
    if not all_rational(model.operators):
        caption = f"How often operators found the option meant for them, as rounds went by.{some}"
        shown.append(("Learning curves", caption, figures.learning_figure(model)))
    return shown
