"""The part of a run's page that sets a trace against the paper's assumption."""

from ...scenarios.planning.plan import Plan
from ..figures.counts import MOST_PANELS, counts_figure
from ..figures.style import Plot


def recording_figures(plan: Plan) -> list[tuple[str, str, Plot]]:
    """Each figure, with its heading and what to look for in it."""
    if not plan.recording:
        return []
    caption = (
        "The paper assumes that the numbers of users follow the black curve. Where they spread "
        "wider, a site's first channels serve fewer users than predicted, and its later ones more."
    )
    if len(plan.recording.known.columns) > MOST_PANELS:
        caption += f" {MOST_PANELS} columns are shown, from the quietest to the busiest."
    if not plan.scenario.demand.holdout:
        caption += (
            " This menu was designed and tested on the same counts. Set demand.holdout = 0.5 to "
            "test it on counts that the manager never saw."
        )
    return [("Is the recorded demand Poisson?", caption, counts_figure(plan.recording))]
