// The screens of "Be the manager".

import { counted, describe, h, number, table } from "../../common.js";
import { bestChange, managing } from "../../managing.js";
import { placeCard, play } from "../../play.js";

function screens(briefing) {
  const manager = managing(briefing);

  function turn({ turn, history }, move) {
    const previous = history.filter((each) => each.menu).pop();
    const reminder = previous?.types && h("details", {},
      h("summary", {}, "What happened last round"), h("div", { class: "stack" }, result(previous)));
    return [manager.editor(turn, previous?.menu.slice(1), move), reminder, ...manager.tables()];
  }

  function result(outcome) {
    const { missing, menu, types, payments, sold, expected, revenue, score, mark, change } = outcome;
    if (missing) return [manager.optimal(outcome)];
    return [
      h("div", { class: "card stack" },
        h("p", { class: "eyebrow" }, "Your score"),
        h("p", { class: "big", id: "score" }, `${number(score)}%`, h("small", {}, " of the best")),
        mark !== undefined && h("p", { id: "mark" }, "That is a mark of ", h("b", {}, number(mark)), `. A revenue of ${number(briefing.par)} gets 50.`),
        table({ class: "sums" }, null, null, [
          ["Payments", number(payments)],
          [`Cost of ${counted(sold, "channel")}`, number(expected - payments)],
          ["Expected revenue", number(expected)],
        ]),
        change !== undefined && h("p", { id: "change" }, bestChange(change)),
        h("p", { class: "soft" },
          `The best menu earns ${number(briefing.optimum)}. With the users who came this time, you earned ${number(revenue)}.`)),
      manager.optimal(outcome),
      h("div", { class: "card" },
        h("h2", {}, "Who took what, and why"),
        h("ul", { class: "why" }, types.map((buyer, t) => h("li", {}, h("b", {}, manager.loads[t]), reason(buyer, menu))))),
      manager.profitTable("Profit from each option; those taken are in bold", menu,
        types.map(({ shown }) => shown), (t, index) => index === types[t].choice),
    ];
  }

  return {
    turn,
    result,
    score: (score) => `best ${number(score)}%`,
    history: (history) =>
      table({}, "Your rounds", ["Round", "Revenue", "Score"],
        history.map(({ round, missing, expected, score }) =>
          missing ? [String(round), "missed", ""] : [String(round), number(expected), `${number(score)}%`])),
    standing: (standing, last) =>
      [placeCard(standing, `Your best menu earned ${number(standing.score)}% of the best revenue.`), manager.optimal(last)],
  };
}

function reason({ choice, shown, count, refused }, menu) {
  const others = shown.map((_, index) => index).filter((index) => index !== choice);
  const second = others.reduce((a, b) => (shown[b] > shown[a] ? b : a));
  const who = count > 1 ? ` (${count} operators)` : "";
  const lead = shown[choice] - shown[second];
  const gap = lead ? counted(lead, "point") : "a fraction of a point";
  if (!choice) return `${who} stayed out: even ${describe(menu[second])} would lose it ${gap}.`;
  const rival = second ? describe(menu[second]) : "staying out";
  const margin = lead ? `beat ${rival} by ${gap}` : `all but tied with ${rival}`;
  const shortage = refused ? ` But you ran out of channels, and refused ${counted(refused, "order")}.` : "";
  return `${who} took ${describe(menu[choice])}, which ${margin}.${shortage}`;
}

play(screens);
