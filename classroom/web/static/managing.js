// What a student sees as a manager, in any game.

import { counted, describe, h, number, onSubmit, setText, signed, table } from "./common.js";

const MAX_PRICE = 99_999;

/**
 * The whole number that was typed, or NaN. A number input would drop the comma from "282,5", and
 * no separator means the same everywhere, so the boxes take text and only digits will do.
 */
function wholeNumber(text) {
  const digits = text.normalize("NFKC").trim().replace(/[٠-٩۰-۹]/g, (digit) => digit.charCodeAt(0) % 16);
  return /^\d+$/.test(digits) ? Number(digits) : NaN;
}

export function bestChange(change) {
  if (!change) return "No change to a single price would have earned more.";
  const [channels, price] = change.option;
  return `The best single change: ${describe([channels, change.price])}, in place of ${number(price)}, would have earned ${number(change.revenue)}.`;
}

export function managing({ types, useful, costs, optimum }) {
  const loads = types.map(({ load }) => `Load ${number(load)}`);
  const all = costs.length - 1;

  /** A row as typed: its channels if they can be read, and its option or else what is wrong. */
  function read([size, cost]) {
    const [channels, price] = [wholeNumber(size), wholeNumber(cost)];
    if (!(size + cost).trim()) return {};
    if (!(channels >= 1 && channels <= all)) return { fault: `Channels must be a whole number from 1 to ${all}.` };
    if (!cost.trim()) return { channels, fault: "It needs a price.", isUnfinished: true };
    if (Number.isNaN(price)) return { channels, fault: `“${cost}” is not a whole price. Use digits only, with no comma or point.` };
    if (price > MAX_PRICE) return { channels, fault: `A price can be at most ${MAX_PRICE}.` };
    return { channels, lot: [channels, price] };
  }

  /** Why a price looks like a typing mistake, if it does. `sold` is what the rows above sell. */
  function doubt([channels, price], sold) {
    const distance = ({ load }) => Math.abs(load - channels);
    const { load, worth } = types.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    const cost = sold + channels > all ? costs[channels] : costs[sold + channels] - costs[sold];
    const lot = describe([channels, price]);
    if (price < worth[channels] / 2) return `${lot} is under half of the worth to load ${number(load)}, which is ${number(worth[channels])}.`;
    return price < cost ? `${lot} is below your cost of ${number(cost)}.` : undefined;
  }

  function editor({ choice, draft }, previous, move) {
    const kept = JSON.parse(sessionStorage.getItem(move.key));
    const start = choice ?? kept ?? draft ?? previous ?? [];
    const box = (row, column, label) =>
      h("input", {
        type: "text", inputmode: "numeric", autocomplete: "off", maxlength: 9, value: start[row]?.[column],
        "aria-label": `Option ${row + 1}: ${label}`,
      });
    const rows = types.map((_, row) => ({
      boxes: [box(row, 0, "channels"), box(row, 1, "price")],
      facts: h("p", { class: "facts" }),
      fault: h("p", { class: "problem" }),
      warning: h("p", { class: "warning" }),
    }));
    const total = h("p", { class: "soft" });
    const typed = () => rows.map(({ boxes }) => boxes.map((each) => each.value));

    function update() {
      const entries = typed().map(read);
      let sold = 0;
      for (const [row, entry] of entries.entries()) {
        const { channels, lot, fault, isUnfinished } = entry;
        entry.doubt = lot && !move.sent && doubt(lot, sold);
        setText(rows[row].fault, fault && !isUnfinished ? `${fault} Until then, this row does not count.` : "");
        setText(rows[row].warning, entry.doubt ? `${entry.doubt} It counts only if you post the menu.` : "");
        rows[row].facts.replaceChildren(...(channels ? facts(channels, sold) : []));
        if (!fault || isUnfinished) sold += channels ?? 0;
      }
      const cost = sold > all ? `but you have only ${all}` : `which cost you ${costs[sold]}`;
      setText(total, sold ? `If each option sells once, that is ${counted(sold, "channel")}, ${cost}.` : "");
      return entries;
    }

    function oninput() {
      const lots = update().flatMap(({ lot, doubt }) => (lot && !doubt ? [lot] : []));
      sessionStorage.setItem(move.key, JSON.stringify(typed()));
      move.draft(lots.length ? lots : null);
    }

    const form = h("form", { class: "card stack", oninput },
      h("fieldset", { class: "editor", disabled: Boolean(move.sent) },
        h("legend", {}, "Your menu"),
        rows.map(({ boxes, facts, fault, warning }, row) =>
          h("div", { class: "offer" },
            !row && ["Channels", "", "Price"].map((text) => h("small", { "aria-hidden": "true" }, text)),
            boxes[0], h("span", {}, "for"), boxes[1], facts, fault, warning))),
      total,
      h("p", { class: "problem", role: "alert" }),
      move.sent || [h("button", { class: "primary" }, "Post my menu"), move.status],
      h("p", { class: "soft" }, `Rows may stay empty. Worths are rounded, so leave a point to spare. The best menu earns ${number(optimum)} points.`));
    if (kept && !move.sent) oninput();
    else update();
    if (start === previous) setText(move.status, "This is your previous menu. It counts only if you change it or post it.");
    return onSubmit(form, () => {
      const entries = update();
      const wrong = entries.findIndex(({ fault }) => fault);
      if (wrong >= 0) throw new Error(`Option ${wrong + 1}: ${entries[wrong].fault}`);
      const doubts = entries.flatMap(({ doubt }) => doubt || []);
      if (doubts.length && !confirm(`${doubts.join("\n")}\n\nPost the menu anyway?`)) return;
      return move.send(entries.flatMap(({ lot }) => (lot ? [lot] : [])));
    });
  }

  /** What so many channels are worth to each type, and cost on top of those in the rows above. */
  function facts(channels, sold) {
    const fact = (name, value) => h("span", {}, h("small", {}, name), " ", h("b", {}, String(value)), " ");
    return [
      ...types.map(({ load, worth }) => fact(`Worth to load ${number(load)}`, worth[channels])),
      fact("Adds to your cost", sold + channels > all ? "–" : costs[sold + channels] - costs[sold]),
    ];
  }

  const panel = (caption, headers, rows) =>
    h("div", { class: "card scroll", role: "region", "aria-label": caption, tabindex: 0 },
      table({ class: "worth" }, caption, headers, rows));

  function tables() {
    const sizes = Array.from({ length: useful }, (_, i) => i + 1);
    const step = Math.ceil(all / 14);
    const totals = Array.from({ length: Math.ceil(all / step) }, (_, i) => Math.min(all, (i + 1) * step));
    return [
      panel("What channels are worth, to the nearest point", ["Channels", ...loads], [
        ["Operators", ...types.map(({ count }) => `× ${count}`)],
        ...sizes.map((size) => [String(size), ...types.map(({ worth }) => String(worth[size]))]),
      ]),
      panel(`What it costs you to sell some of your ${all} channels`, ["Sold in all", "Expected cost"],
        totals.map((sold) => [String(sold), String(costs[sold])])),
    ];
  }

  /** `profits` has a row a type. */
  function profitTable(caption, menu, profits, isMarked) {
    const cell = (t, index) =>
      h("td", { class: isMarked(t, index) && "taken" },
        isMarked(t, index) && h("i", { class: "unseen" }, "bold: "), signed(profits[t][index]));
    return panel(caption, ["Option", ...loads], menu.map(([channels, price], index) =>
      [channels ? `${channels} for ${price}` : "Nothing", ...loads.map((_, t) => cell(t, index))]));
  }

  /** The answer, which comes only with the last result. */
  const optimal = (result) => result?.optimal &&
    h("div", { class: "card", id: "optimal" },
      h("h2", {}, "The best menu, in theory"),
      h("ul", { class: "why" }, result.optimal.map((lot) => h("li", {}, describe(lot)))));

  return { loads, editor, tables, profitTable, optimal };
}
