"""The bundled scenarios' names and descriptions, as the catalogues have them."""

from ..language.words import phrase

DESCRIPTIONS = {
    phrase("bandits"): phrase(
        "Operators who know only their past profits, and learn the menu by trial and error."
    ),
    phrase("calls"): phrase(
        "Users keep a channel for several ticks, and are lost if none is free, as in Erlang B."
    ),
    phrase("classroom"): phrase(
        "Four operators and a short menu, for the class game in which students are operators."
    ),
    phrase("classroom-face-to-face"): phrase(
        "Three operators, for the class game in which students trade face to face."
    ),
    phrase("classroom-manager"): phrase(
        "Three operators, for the class game in which each student is the manager."
    ),
    phrase("day-cycle"): phrase(
        "The base station's load changes hour by hour through a day, and so does the menu."
    ),
    phrase("estimators"): phrase(
        "Operators who must estimate their own load, and so often choose the wrong option."
    ),
    phrase("estimators-margin"): phrase(
        "Operators who estimate their load, and a margin of 0.05 that keeps their choices right."
    ),
    phrase("exclusion"): phrase(
        "The best menu sells nothing to the smallest operators, so that the others pay more."
    ),
    phrase("festival"): phrase(
        "A map of a festival, with eight UAVs over its stages, campsites and gates."
    ),
    phrase("heavy-load"): phrase(
        "The paper's Fig. 4(c): a busier base station sells fewer channels."
    ),
    phrase("learning-manager"): phrase(
        "A manager who does not know the operators' loads, and learns them from their orders."
    ),
    phrase("light-load"): phrase(
        "The paper's Fig. 4(a): ten types, and a base station with channels to spare."
    ),
    phrase("logit"): phrase(
        "Operators who sometimes make mistakes, and the margin that earns the most from them."
    ),
    phrase("mistaken-manager"): phrase(
        "The manager thinks that one operator has half a user more than it has, so the run fails."
    ),
    phrase("open-market"): phrase(
        "Ten new operators in every round. The manager knows only how their loads are distributed."
    ),
    phrase("overdispersed"): phrase(
        "Users come in bursts that nobody expects, and the small operators lose money."
    ),
    phrase("pooling"): phrase("A rare type is offered the same option as the type below it."),
    phrase("social-optimum"): phrase(
        "The paper's Fig. 4(b): the menu that serves the most users in all, whoever profits."
    ),
    phrase("uav-ring"): phrase(
        "The paper's Fig. 7: ten UAVs in a ring, at the height that earns the most."
    ),
}
