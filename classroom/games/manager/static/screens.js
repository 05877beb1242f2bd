// The screens of "Be the manager".

import { h, table, tableCard } from "../../common.js";
import { bestChange, managing } from "../../managing.js";
import { describe, placeCard, play } from "../../play.js";
import { number, percent, say, sayCount } from "../../words.js";

function screens(briefing) {
  const manager = managing(briefing);

  function turn({ turn, history }, move) {
    const previous = history.filter((each) => each.menu).pop();
    const reminder = previous?.types && h("details", {},
      h("summary", {}, say("What happened last round")), h("div", { class: "stack" }, result(previous)));
    return [manager.editor(turn, previous?.menu.slice(1), move), reminder, ...manager.tables()];
  }

  function result(outcome) {
    const { missing, menu, types, payments, sold, expected, revenue, score, mark, change } = outcome;
    if (missing) return [manager.optimal(outcome)];
    return [
      h("div", { class: "card stack" },
        h("p", { class: "eyebrow" }, say("Your score")),
        h("p", { class: "big", id: "score" }, percent(score), " ", h("small", {}, say("of the best"))),
        mark !== undefined && h("p", { id: "mark" }, say("That is a mark of {mark}. A revenue of {par} gets 50.", { mark, par: briefing.par })),
        table({ class: "sums" }, null, null, [
          [say("Payments"), number(payments)],
          [sayCount("Cost of {count} channel", "Cost of {count} channels", sold), number(expected - payments)],
          [say("Expected revenue"), number(expected)],
        ]),
        change !== undefined && h("p", { id: "change" }, bestChange(change)),
        h("p", { class: "soft" },
          say("The best menu earns {optimum}. With the users who came this time, you earned {revenue}.", { optimum: briefing.optimum, revenue }))),
      manager.optimal(outcome),
      h("div", { class: "card" },
        h("h2", {}, say("Who took what, and why")),
        h("ul", { class: "why" }, types.map((buyer) => h("li", {}, reason(buyer, menu), " ", shortage(buyer))))),
      manager.profitTable(say("Profit from each option; those taken are in bold"), menu,
        types.map(({ shown }) => shown), say("taken"), (t, index) => index === types[t].choice),
    ];
  }

  return {
    turn,
    result,
    score: (score) => say("best {score}", { score: percent(score) }),
    history: (history) =>
      tableCard({}, say("Your rounds"), [say("Round"), say("Revenue"), say("Score")],
        history.map(({ round, missing, expected, score }) =>
          missing ? [number(round), say("missed"), ""] : [number(round), number(expected), percent(score)])),
    standing: (standing, last) =>
      [placeCard(standing, say("Your best menu earned {score} of the best revenue.", { score: percent(standing.score) })), manager.optimal(last)],
  };
}

function reason({ load, choice, shown, count }, menu) {
  const others = shown.map((_, index) => index).filter((index) => index !== choice);
  const second = others.reduce((a, b) => (shown[b] > shown[a] ? b : a));
  const lead = shown[choice] - shown[second];
  const values = {
    who: count > 1 ? say("Load {load} ({operators} operators)", { load, operators: count }) : say("Load {load}", { load }),
    option: describe(menu[choice]),
    rival: second ? describe(menu[second]) : say("staying out"),
    gap: lead ? sayCount("{count} point", "{count} points", lead) : say("a fraction of a point"),
  };
  if (!choice) return say("{who} stayed out: even {rival} would lose it {gap}.", values);
  if (!lead) return say("{who} took {option}, which all but tied with {rival}.", values);
  return say("{who} took {option}, which beat {rival} by {gap}.", values);
}

const shortage = ({ refused }) =>
  refused > 0 && sayCount("But you ran out of channels, and refused {count} order.", "But you ran out of channels, and refused {count} orders.", refused);

play(screens);
