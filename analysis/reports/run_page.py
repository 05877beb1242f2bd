"""One self-contained page on a run."""

from matplotlib.figure import Figure

from ...agents.model import SpectrumMarket
from ...agents.policies import Learning
from .. import figures
from ..figures.coverage import coverage_map
from ..figures.history import rounds_a_point
from ..figures.policies import belief_figure, regret_figure
from ..inputs import input_tables
from ..tables import Table
from ..validation.evidence import Evidence, all_rational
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
        manager=_manager(model),
        by_option=not model.ledger.follows_types,
        setting=[*_menu_tables(model), *input_tables(model.plan)],
        figures=_figures(model),
        versions=library_versions(),
    )


def _manager(model: SpectrumMarket) -> str:
    """What to say at the top of a manager who is not the paper's."""
    if (policy := model.manager.policy) is None:
        return ""
    who = f"The manager follows the policy {type(policy).__name__}"
    if isinstance(policy, Learning):
        who = "The manager is learning"
    return (
        f"{who}: it does not know the loads, and may post a new menu in every round. The verdict "
        "is on how operators chose from those menus, and not on how good the menus were."
    )


def _menu_tables(model: SpectrumMarket) -> list[Table]:
    first = next(iter(model.ledger.posted.values()))
    if model.manager.policy is not None:
        last = model.manager.contract.menu.options[1:]
        sizes, prices = [str(o.channels) for o in last], [f"{o.price:.3f}" for o in last]
        table = Table("The last menu that was posted", ["channels", *sizes], [["price", *prices]])
        return [table] if last else []
    if model.plan.open_markets:
        return [Table("The menu, with the loads that each option is meant for", *first.table())]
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
    evidence, ledger = Evidence(model), model.ledger
    if ledger.informed and evidence.choices:
        caption = (
            f"{model.config.contract.objective.capitalize()} as a share of what the informed menu "
            "would have brought from the same operators, so that the luck of the draw cancels. "
            "The gap is reported, and not judged."
        )
        shown.append(("Closing on the informed manager", caption, regret_figure(model)))
        if ledger.informed.beliefs:
            caption = (
                "The share of operators that the manager takes to have each load or less. It "
                "learns only where it posts cut-offs, so little of loads that are too low to serve."
            )
            shown.append(("Its belief and the truth", caption, belief_figure(model)))
    first, *later = ledger.posted.values()
    is_empty = all(len(each.menu) == 1 for each in (first, *later)) and not evidence.expects_sales
    if is_empty or not evidence.choices:
        return shown

    which = f" This is the menu for an MBS load of {first.market.mbs.load:g}." * bool(later)
    if first.types:
        caption = (
            f"The option meant for each load. Operators see the options, not the loads.{which}"
        )
        shown.append(("The menu", caption, figures.menu_figure(first)))
    if ledger.follows_types:
        worst = " At most ten are shown; any that did not pass come first." * (
            len(first.types) > 10
        )
        caption = (
            "The menu works if each type's own option is at the top of its curve. The points are "
            f"what each option would have earned on the users that came.{worst}{which}"
        )
        shown.append(("Profit from every option", caption, figures.profit_figure(model)))
        caption = (
            "Users served a tick on the type's own option, less U(λ, w). It passes if the last "
            "interval lies inside the tolerance, fails if it lies outside, and is otherwise "
            f"inconclusive.{worst}"
        )
        if model.plan.trace:
            caption += " The curves end with the recording, since replaying it adds no evidence."
        title = "Realised utility converges on the prediction, if the theory holds"
        shown.append((title, caption, figures.convergence_figure(model)))
    caption = (
        "Revenue is payments less the users that the MBS lost; welfare counts the users that "
        "operators served in place of the payments. The tolerance is for the mean of all rounds."
    )
    if (together := rounds_a_point(model)) > 1:
        caption += f" Each point is the mean of {together:,} rounds; single rounds vary more."
    if evidence.has_luck:
        caption += (
            " Rounds differ with the operators who were drawn, and the check allows for that."
        )
    shown.append(("Revenue and welfare by round", caption, figures.accounts_figure(model)))
    caption = "Each row is a row of the first table. A frame marks the option meant for it."
    shown.append(("Who chose what", caption, figures.choice_figure(model)))
    if not all_rational(evidence):
        caption = "How often operators found the option meant for them, as rounds went by."
        caption += " Ten of the types are shown." * (ledger.follows_types and len(first.types) > 10)
        shown.append(("Learning curves", caption, figures.learning_figure(model)))
    return shown
