"""One self-contained page on a run."""

from collections.abc import Iterator
from dataclasses import replace

from ...agents.model import SpectrumMarket
from ...agents.policies import Learning
from .. import figures
from ..figures.coverage import coverage_map
from ..figures.history import rounds_a_point
from ..figures.menus import MOST_CURVES
from ..figures.policies import belief_figure, regret_figure
from ..figures.style import Plot
from ..inputs import input_tables
from ..legends import totals_legend, types_legend
from ..tables import Table
from ..validation.evidence import Evidence, all_rational
from ..validation.results import Validation
from .pages import render_page
from .print_files import print_files
from .recording_section import recording_figures
from .versions import library_versions


def report_html(model: SpectrumMarket, result: Validation) -> str:
    return render_page(
        "run.html",
        result=result,
        scenario=model.as_played(),
        operators=round(sum(each.count for each in result.types)),
        manager=_manager(model),
        market=model.plan.markets[0],
        has_users=_payoffs_draw_users(model) or model.plan.markets[0].has_mbs_users,
        by_option=not model.ledger.follows_types,
        setting=[*_menu_tables(model), *input_tables(model.plan)],
        types_legend=types_legend(result.words),
        totals_legend=totals_legend(result.words),
        figures=_figures(model),
        versions=library_versions(),
    )


def files_for_print(model: SpectrumMarket, result: Validation, kind: str) -> dict[str, str | bytes]:
    """The page's figures and tables, each as files of its own."""

    def drawn() -> Iterator[Plot]:
        yield from (figure for *_, figure in _figures(model))

    totals = replace(result.totals_table(), caption="Totals, predicted and realised")
    tables = {"types": result.type_table(), "totals": totals}
    tables.update(zip(("inputs", "holdout"), input_tables(model.plan)[::-1], strict=False))
    if (first := next(iter(model.ledger.posted.values()))).types:
        tables["menu"] = Table(f"The menu, in {model.plan.words.unit}", *first.table())
    elif last := _menu_tables(model):
        tables["menu"] = last[0]
    return print_files(drawn(), tables, kind)


def _payoffs_draw_users(model: SpectrumMarket) -> bool:
    return any(operator.payoff.draws_users for operator in model.ledger.operators)


def _manager(model: SpectrumMarket) -> str:
    """What to say at the top of a manager who is not the paper's."""
    if (policy := model.manager.policy) is None:
        return ""
    who = f"The manager follows the policy {type(policy).__name__}"
    if isinstance(policy, Learning):
        who = "The manager is learning"
    return (
        f"{who}: it does not know the loads, and may post a new menu in every round. The verdict "
        "judges how operators chose from those menus, not how good the menus were."
    )


def _menu_tables(model: SpectrumMarket) -> list[Table]:
    first = next(iter(model.ledger.posted.values()))
    if model.manager.policy is not None:
        last = model.manager.contract.menu.options[1:]
        rows = [[str(option.channels), f"{option.price:.3f}"] for option in last]
        return [Table("The last menu that was posted", ["channels", "price"], rows)] if last else []
    if model.plan.open_markets:
        return [Table("The menu, with those for whom each option is meant", *first.table())]
    words = first.market.words
    rows = [
        [
            f"{words.amount(option.channels):.10g}",
            words.money(words.signed(option.price), 3),
            str(quota or "-"),
            str(first.planned[option]),
        ]
        for option, quota in zip(first.menu.options[1:], first.menu.quotas[1:], strict=True)
    ]
    headers = [words.size, words.price, "quota", "planned"]
    return (
        [Table("The menu as posted, with its quotas per round", headers, rows)]
        if first.stock
        else []
    )


def _figures(model: SpectrumMarket) -> list[tuple[str, str, Plot]]:
    """Each figure, with its heading and what to look for in it."""
    shown = recording_figures(model.plan)
    if model.plan.coverage:
        caption = "Each point on the ground goes to the transmitter with the best signal there."
        shown.append(("The map", caption, coverage_map(model.plan.coverage)))
    evidence, ledger, words = Evidence(model), model.ledger, model.plan.words
    if ledger.informed and evidence.choices:
        caption = (
            f"{model.config.contract.objective.capitalize()} as a share of what an informed "
            "manager would have made from the same operators. An informed manager knows what loads "
            "to expect. The verdict does not depend on this gap."
        )
        shown.append(("Closing on the informed manager", caption, regret_figure(model)))
        if ledger.informed.beliefs:
            caption = (
                "The share of operators whose load is at most each value, as the manager believes "
                "and in truth. It learns only from orders, so it learns little about loads that "
                "are too low to buy anything."
            )
            shown.append(("What the manager believes", caption, belief_figure(model)))
    first, *later = ledger.posted.values()
    is_empty = all(len(each.menu) == 1 for each in (first, *later)) and not evidence.expects_sales
    if is_empty or not evidence.choices:
        return shown

    which = f" Here the base station's load is {first.market.mbs.load:g}." * bool(later)
    if first.types:
        caption = (
            f"The option meant for each type. Operators see the options, not the types.{which}"
        )
        shown.append(("The menu", caption, figures.menu_figure(first)))
        caption = (
            "Each curve is one type's predicted profit from every option, with a ring on its own. "
            "The menu works if each ring is at the top of its curve."
            f" At most {MOST_CURVES} types are drawn.{which}"
        )
        shown.append(("Every type against every option", caption, figures.overlay_figure(first)))
    worst = " Ten are shown; any that did not pass come first." * (len(first.types) > 10)
    if ledger.follows_types:
        caption = "The top of each curve, close up."
        if _payoffs_draw_users(model):
            caption += " The points are what each option would have earned on the users that came."
        caption += worst + which
        shown.append(("Profit from every option", caption, figures.profit_figure(model)))
    if ledger.follows_types and _payoffs_draw_users(model):
        caption = (
            f"How far each type's mean {words.utility} is from the prediction, as the run goes on. "
            "It passes if the last interval lies inside the tolerance."
        )
        caption += worst
        if model.plan.trace:
            caption += " The curves end with the recording, since replaying it adds no evidence."
        title = f"Does the realised {words.utility} approach the prediction?"
        shown.append((title, caption, figures.convergence_figure(model)))
    caption = (
        "The tolerance applies to the mean of all rounds, so single rounds may lie outside it."
    )
    if (together := rounds_a_point(model)) > 1:
        caption += f" Each point is the mean of {together:,} rounds."
    if evidence.has_luck:
        caption += (
            " Rounds differ with the operators who were drawn, and the check allows for that."
        )
    title = f"{words.revenue.capitalize()} and welfare by round"
    shown.append((title, caption, figures.accounts_figure(model)))
    caption = "How often each type chose each option. A frame marks its own option."
    shown.append(("Who chose what", caption, figures.choice_figure(model)))
    if not all_rational(evidence):
        caption = "How often operators found the option meant for them, as rounds went by."
        caption += " Ten of the types are shown." * (ledger.follows_types and len(first.types) > 10)
        shown.append(("Learning curves", caption, figures.learning_figure(model)))
    return shown
