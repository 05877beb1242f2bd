// The screens of "Be the operator".

import { counted, h, number, onSubmit, signed, table } from "../../common.js";
import { play } from "../../play.js";

const name = (channels) => (channels ? counted(channels, "channel") : "Stay out");

function turn({ turn: { load, chances, menu, profits, choice } }, send, sent) {
  const options = menu.map(([channels, price], index) =>
    h("label", { class: "pick option" },
      h("input", { type: "radio", name: "option", value: index, required: true, checked: index === choice }),
      h("span", {}, name(channels)),
      h("span", {}, h("i", { class: "unseen" }, "price "), number(price)),
      profits && h("span", {}, h("i", { class: "unseen" }, "expected profit "), h("b", {}, signed(profits[index])))));
  const form = h("form", { class: "stack" },
    h("fieldset", { class: "menu", disabled: Boolean(sent) },
      h("legend", {}, h("span", { class: "option" },
        h("span", {}, "Pick an option"), h("span", {}, "Price"), profits && h("span", {}, "Expected profit"))),
      options),
    h("p", { class: "problem", role: "alert" }),
    sent || h("button", { class: "primary" }, "Confirm my choice"));
  return [
    h("div", { class: "card load" },
      h("div", {},
        h("p", { class: "eyebrow" }, "Your load"),
        h("p", { class: "big", id: "load" }, number(load)),
        h("p", { class: "soft" }, "users a tick")),
      chanceChart(chances, load)),
    onSubmit(form, (fields) => send(Number(fields.get("option")))),
  ];
}

function chanceChart(chances, load) {
  const width = 200 / chances.length;
  const tallest = Math.max(...chances);
  const every = chances.length > 30 ? 10 : chances.length > 14 ? 4 : 2;
  const label = `The number of users varies from tick to tick, around ${load}.`;
  return h("svg", { viewBox: "-4 0 208 78", role: "img", "aria-label": label },
    chances.map((chance, users) => {
      const height = (48 * chance) / tallest;
      return [
        h("rect", { class: "served", x: users * width + 0.5, y: 50 - height, width: width - 1, height }),
        users % every === 0 && h("text", { x: (users + 0.5) * width, y: 62 }, String(users)),
      ];
    }),
    h("text", { x: 100, y: 75 }, "How often so many users come"));
}

function result({ held: [channels, price], users, served, profit, refused }) {
  const came = users.reduce((sum, count) => sum + count);
  const key = (kind, text) => h("span", {}, h("i", { class: kind }), text);
  return [
    refused && h("p", { class: "notice" }, "The channels ran out before your turn, so you paid nothing."),
    h("div", { class: "card stack" },
      h("p", { class: "eyebrow" }, channels ? `You held ${name(channels)}` : "You held no channels"),
      h("p", { class: `big ${profit < 0 ? "bad" : "good"}`, id: "profit" }, signed(profit), h("small", {}, " points")),
      usersChart(users, channels),
      h("p", { class: "key soft" }, key("served", "served"), key("lost", "turned away"), key("idle", "idle channel")),
      table({ class: "sums" }, null, null, [
        ["Users who came", number(came)],
        [`Served: ${served}, at 10 points`, number(profit + price)],
        ["Price", number(-price)],
        ["Profit", signed(profit)],
      ])),
  ];
}

/** A column a tick, and a dot for each user or idle channel. */
function usersChart(users, channels) {
  const rows = Math.max(channels, ...users, 1);
  const step = Math.min(16, 130 / rows);
  const floor = rows * step;
  const label = `Users in each tick: ${users.join(", ")}.`;
  return h("svg", { class: "users", viewBox: `0 0 300 ${floor + 29}`, role: "img", "aria-label": label },
    users.map((count, tick) => [
      Array.from({ length: Math.max(count, channels) }, (_, row) =>
        h("circle", {
          class: row >= count ? "idle" : row < channels ? "served" : "lost",
          cx: 15 + tick * 30, cy: floor - (row + 0.5) * step, r: step * 0.4,
        })),
      h("text", { x: 15 + tick * 30, y: floor + 13 }, String(count)),
    ]),
    h("text", { x: 150, y: floor + 26 }, "Users in each of the 10 ticks"));
}

const screens = {
  turn,
  result,
  total: (history) => `${number(history.reduce((sum, each) => sum + each.profit, 0))} pts`,
  history: (history) =>
    table({}, "Your rounds", ["Round", "Load", "Channels", "Profit"],
      history.map(({ round, load, missing, held, profit }) =>
        [String(round), number(load), missing ? "missed" : String(held[0] || "out"), signed(profit)])),
  standing: ({ rank, of, score }) =>
    h("div", { class: "card" },
      h("p", { class: "eyebrow" }, "Your place"),
      h("p", { class: "big" }, String(rank), h("small", {}, ` of ${of}`)),
      h("p", {}, score
        ? `Against the best option for your load, you gave up ${counted(score, "point")} of expected profit a round.`
        : "Every choice you made was a best one for your load.")),
};

play(() => screens);
