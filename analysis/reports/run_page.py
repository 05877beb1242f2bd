"""One self-contained page on a run."""

from matplotlib.figure import Figure

from ...agents.model import SpectrumMarket
from ...agents.records.open_ledger import OpenLedger
from ...market.open_markets.contract import OpenContract
from .. import figures
from ..figures.coverage import coverage_map
from ..figures.policies import belief_figure, regret_figure
from ..inputs import input_tables, range_table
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
        scenario=model.as_played(),
        operators=round(sum(each.count for each in result.types)),
        by_option=isinstance(model.ledger, OpenLedger),
        setting=[*_menu_tables(model), *input_tables(model.plan)],
        figures=_figures(model),
        versions=library_versions(),
    )


def _menu_tables(model: SpectrumMarket) -> list[Table]:
    first = next(iter(model.ledger.posted.values()))
    if model.manager.policy is not None:
        last = model.manager.contract.menu.options[1:]
        sizes, prices = [str(o.channels) for o in last], [f"{o.price:.3f}" for o in last]
        table = Table("The last menu that was posted", ["channels", *sizes], [["price", *prices]])
        return [table] if last else []
    if isinstance(first, OpenContract):
        return [range_table("The menu, with the loads that each option is meant for", first)]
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
    if isinstance(model.ledger, OpenLedger) and model.ledger.choices:
        return shown + _open_figures(model, model.ledger)
    if not model.ledger.choices or all(len(c.menu) == 1 for c in model.ledger.posted.values()):
        return shown
    first, *later = model.ledger.posted.values()
    which = f" This is the menu for an MBS load of {first.market.mbs.load:g}." * bool(later)
    some = " Ten of the types are shown." * (len(first.types) > 10)
    worst = " At most ten are shown; any that did not pass come first." * (len(first.types) > 10)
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
    if not all_rational(model.ledger.operators):
        caption = f"How often operators found the option meant for them, as rounds went by.{some}"
        shown.append(("Learning curves", caption, figures.learning_figure(model)))
    return shown


def _open_figures(model: SpectrumMarket, ledger: OpenLedger) -> list[tuple[str, str, Figure]]:
    shown, first = [], next(iter(ledger.posted.values()))
    if ledger.has_policy:
        caption = (
            "Revenue as a share of what the informed menu would have earned from the same "
            "operators, so that the luck of the draw cancels. The gap is reported, and not judged."
        )
        shown.append(("Closing on the informed manager", caption, regret_figure(model)))
        if ledger.beliefs:
            caption = (
                "The share of operators that the manager takes to have each load or less. It "
                "learns only where it posts cut-offs, so little of loads that are too low to serve."
            )
            shown.append(("Its belief and the truth", caption, belief_figure(model)))
    elif len(first.menu) > 1:
        caption = (
            "Each range of loads stands at its mean. Operators see the options, not the loads."
        )
        shown.append(("The menu", caption, figures.menu_figure(first)))
    if not ledger.expects_sales:
        return shown
    caption = "The tolerance is for the mean of all rounds. " + (
        "Each round's prediction is for the menu that was posted, and the operators present."
        if ledger.has_policy
        else "Rounds differ with the operators who were drawn. The line is their expectation, and "
        "the check allows for the luck of the draw."
    )
    shown.append(("Revenue and welfare by round", caption, figures.accounts_figure(model)))
    caption = "Each row is the operators for whose loads so many channels were meant."
    return [*shown, ("Who chose what", caption, figures.choice_figure(model))]
