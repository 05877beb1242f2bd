// The screens of "Be the operator".

import { notice, tableCard } from "../../common.js";
import { bestChoice, loadCard, optionForm, usersCard } from "../../operating.js";
import { placeCard, play } from "../../play.js";
import { number, say } from "../../words.js";

/** In homework: all that is needed to work out each option's expected profit. */
const worthTable = ({ load, worth }) =>
  tableCard({ class: "worth", id: "worth" }, say("What channels are worth at load {load}, to the nearest point", { load }),
    [say("Channels"), say("Worth"), say("The last one adds")],
    worth.slice(1).map((points, below) => [number(below + 1), number(points), number(points - worth[below])]));

play(() => ({
  turn: ({ turn }, move) => [loadCard(turn), optionForm(turn, move, say("Stay out")), turn.worth && worthTable(turn)],
  result: (result) => [
    result.best ? bestChoice(result, say("staying out")) : notice(say("You will see the best options when you have finished.")),
    !result.missing && usersCard(result),
  ],
  score: (score) => say("Average given up: {score}", { score }),
  history: (history) =>
    tableCard({}, say("Your rounds"), [say("Round"), say("Load"), say("Channels"), say("Given up")],
      history.map(({ round, load, missing, held, shortfall }) =>
        [number(round), number(load), missing ? say("missed") : number(held[0]), shortfall === null ? "" : number(shortfall)])),
  standing: (standing) => [
    placeCard(standing, standing.score
      ? say("Expected profit that you gave up per round, against the best option for your load: {score}.", standing)
      : say("You gave up nothing. Among equal scores, the quicker player comes first.")),
  ],
}));
