// The screens of "Be the operator".

import { counted, h, notice, number, table } from "../../common.js";
import { bestChoice, loadCard, optionForm, usersCard } from "../../operating.js";
import { placeCard, play } from "../../play.js";

/** In homework: all that is needed to work out each option's expected profit. */
const worthTable = ({ load, worth }) =>
  h("div", { class: "card" },
    table({ class: "worth", id: "worth" }, `What channels are worth at load ${number(load)}, to the nearest point`,
      ["Channels", "Worth", "The last one adds"],
      worth.slice(1).map((points, below) => [String(below + 1), number(points), number(points - worth[below])])));

play(() => ({
  turn: ({ turn }, move) => [loadCard(turn), optionForm(turn, move, "Stay out"), turn.worth && worthTable(turn)],
  result: (result) => [
    result.best ? bestChoice(result, "staying out") : notice("You will see the best options when you have finished."),
    !result.missing && usersCard(result),
  ],
  score: (score) => `Average given up: ${number(score)}`,
  history: (history) =>
    table({}, "Your rounds", ["Round", "Load", "Channels", "Given up"],
      history.map(({ round, load, missing, held, shortfall }) =>
        [String(round), number(load), missing ? "missed" : String(held[0] || "out"), shortfall === null ? "" : number(shortfall)])),
  standing: (standing) => [
    placeCard(standing, standing.score
      ? `Against the best option for your load, you gave up ${counted(standing.score, "point")} of expected profit a round.`
      : "You gave up nothing. Among equal scores, the quicker player comes first."),
  ],
}));
