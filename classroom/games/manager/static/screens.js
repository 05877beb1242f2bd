// The screens of "Be the manager".

import { counted, h, number, onSubmit, signed, table } from "../../common.js";
import { play } from "../../play.js";

const describe = ([channels, price]) => `${counted(channels, "channel")} for ${number(price)}`;
const tenths = (value) => Number(value.toFixed(Math.abs(value) < 1 ? 1 : 0));

function screens({ types, useful, costs, optimum }) {
  const loads = types.map(({ load }) => `Load ${number(load)}`);
  const draftKey = location.pathname;

  function turn({ turn: { choice }, history }, send, sent) {
    const previous = history.filter((each) => each.menu).pop();
    const lots = choice ?? JSON.parse(sessionStorage.getItem(draftKey)) ?? previous?.menu.slice(1) ?? [];
    const box = (row, column, label, min, max) =>
      h("input", {
        type: "number", inputmode: "numeric", min, max, value: lots[row]?.[column],
        "aria-label": `Option ${row + 1}: ${label}`,
      });
    const rows = types.map((_, row) =>
      [box(row, 0, "channels", 1, costs.length - 1), box(row, 1, "price", 0, 99_999)]);
    const typed = () => rows.map((boxes) => boxes.map((each) => each.value));
    const keepDraft = () => sessionStorage.setItem(draftKey, JSON.stringify(typed()));
    const form = h("form", { class: "card stack", oninput: keepDraft },
      h("fieldset", { disabled: Boolean(sent) },
        table({ class: "editor" }, "Your menu", ["Option", "Channels", "Price"],
          rows.map((boxes, row) => [String(row + 1), ...boxes]))),
      h("p", { class: "soft" }, `Rows may stay empty. Worths are rounded, so leave a point to spare. The best menu earns ${number(optimum)} points.`),
      h("p", { class: "problem", role: "alert" }),
      sent || h("button", { class: "primary" }, "Post my menu"));
    onSubmit(form, () => {
      const filled = typed().filter(([channels, price]) => channels || price);
      if (filled.flat().includes("")) throw new Error("Each option needs both channels and a price.");
      return send(filled.map((lot) => lot.map(Number)));
    });
    const reminder = previous?.types && h("details", {},
      h("summary", {}, "What happened last round"), h("div", { class: "stack" }, result(previous)));
    return [form, reminder, worthTable(), costTable()];
  }

  const panel = (label, content) =>
    h("div", { class: "card scroll", role: "region", "aria-label": label, tabindex: 0 }, content);

  function worthTable() {
    const sizes = Array.from({ length: useful }, (_, i) => i + 1);
    const caption = "What channels are worth, to the nearest point";
    return panel(caption, table({ class: "worth" }, caption, ["Channels", ...loads], [
      ["Operators", ...types.map(({ count }) => `× ${count}`)],
      ...sizes.map((size) => [String(size), ...types.map(({ worth }) => number(worth[size]))]),
    ]));
  }

  function costTable() {
    const all = costs.length - 1;
    const step = Math.ceil(all / 14);
    const totals = Array.from({ length: Math.ceil(all / step) }, (_, i) => Math.min(all, (i + 1) * step));
    const caption = `What it costs you to sell some of your ${all} channels`;
    return panel(caption, table({ class: "worth" }, caption, ["Sold in all", "Expected cost"],
      totals.map((sold) => [String(sold), number(costs[sold])])));
  }

  function result({ menu, types: buyers, payments, sold, expected, revenue, score }) {
    const profitCell = ({ profits, choice }, index) =>
      h("td", { class: index === choice && "taken" }, index === choice && h("i", { class: "unseen" }, "taken: "), signed(tenths(profits[index])));
    const caption = "Profit from each option; those taken are in bold";
    return [
      h("div", { class: "card stack" },
        h("p", { class: "eyebrow" }, "Your score"),
        h("p", { class: "big", id: "score" }, `${number(score)}%`, h("small", {}, " of the optimum")),
        table({ class: "sums" }, null, null, [
          ["Payments", number(payments)],
          [`Cost of ${counted(sold, "channel")}`, number(expected - payments)],
          ["Expected revenue", number(expected)],
        ]),
        h("p", { class: "soft" },
          `The optimum is ${number(optimum)}. With the users who came this time, you earned ${number(revenue)}.`)),
      h("div", { class: "card" },
        h("h2", {}, "Who took what, and why"),
        h("ul", { class: "why" }, buyers.map((buyer, t) => h("li", {}, h("b", {}, loads[t]), reason(buyer, menu))))),
      panel(caption, table({ class: "worth" }, caption, ["Option", ...loads],
        menu.map(([channels, price], index) =>
          [channels ? `${channels} for ${price}` : "Out", ...buyers.map((buyer) => profitCell(buyer, index))]))),
    ];
  }

  return {
    turn,
    result,
    total(history) {
      const scores = history.filter((each) => !each.missing).map((each) => each.score);
      return scores.length ? `best ${number(Math.max(...scores))}%` : "";
    },
    history: (history) =>
      table({}, "Your rounds", ["Round", "Revenue", "Score"],
        history.map(({ round, missing, expected, score }) =>
          missing ? [String(round), "missed", ""] : [String(round), number(expected), `${number(score)}%`])),
    standing: ({ rank, of, score }) =>
      h("div", { class: "card" },
        h("p", { class: "eyebrow" }, "Your place"),
        h("p", { class: "big" }, String(rank), h("small", {}, ` of ${of}`)),
        h("p", {}, `Your best menu earned ${number(score)}% of the optimum.`)),
  };
}

function reason({ choice, profits, count, refused }, menu) {
  const others = profits.map((_, index) => index).filter((index) => index !== choice);
  const second = others.reduce((a, b) => (profits[b] > profits[a] ? b : a));
  const who = count > 1 ? ` (${count} operators)` : "";
  const lead = Math.round(profits[choice] - profits[second]);
  const gap = lead ? counted(lead, "point") : "a fraction of a point";
  if (!choice) return `${who} stayed out: even ${describe(menu[second])} would lose it ${gap}.`;
  const rival = second ? describe(menu[second]) : "staying out";
  const shortage = refused ? ` But you ran out of channels, and refused ${counted(refused, "order")}.` : "";
  return `${who} took ${describe(menu[choice])}, which beat ${rival} by ${gap}.${shortage}`;
}

play(screens);
