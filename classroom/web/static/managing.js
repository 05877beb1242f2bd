// What a student sees as a manager, in any game.

import { h, onSubmit, setText, tableCard } from "./common.js";
import { describe } from "./play.js";
import { wholeNumber } from "./typing.js";
import { say, sayCount, signed } from "./words.js";

const MAX_PRICE = 99_999;

export function bestChange(change) {
  if (!change) return say("No change to a single price would have earned more.");
  const [channels, price] = change.option;
  const values = { option: describe([channels, change.price]), price, revenue: change.revenue };
  return say("The best single change: {option}, in place of {price}, would have earned {revenue}.", values);
}

export function managing({ types, useful, costs, optimum }) {
  const loads = types.map(({ load }) => say("Load {load}", { load }));
  const all = costs.length - 1;

  /** A row as typed: its channels if they can be read, and its option or else what is wrong. */
  function read([size, cost]) {
    const [channels, price] = [wholeNumber(size), wholeNumber(cost)];
    if (!(size + cost).trim()) return {};
    if (!(channels >= 1 && channels <= all)) return { fault: say("Channels must be a whole number from 1 to {most}.", { most: all }) };
    if (!cost.trim()) return { channels, fault: say("It needs a price."), isUnfinished: true };
    if (Number.isNaN(price)) return { channels, fault: say("“{typed}” is not a whole price. Use digits only, with no comma or point.", { typed: cost }) };
    if (price > MAX_PRICE) return { channels, fault: say("A price can be at most {most}.", { most: String(MAX_PRICE) }) };
    return { channels, lot: [channels, price] };
  }

  /** Why a price looks like a typing mistake, if it does. `sold` is what the rows above sell. */
  function doubt([channels, price], sold) {
    const distance = ({ load }) => Math.abs(load - channels);
    const { load, worth } = types.reduce((a, b) => (distance(b) < distance(a) ? b : a));
    const cost = sold + channels > all ? costs[channels] : costs[sold + channels] - costs[sold];
    const values = { option: describe([channels, price]), load, worth: worth[channels], cost };
    if (price < worth[channels] / 2) return say("{option} is under half of the worth to load {load}, which is {worth}.", values);
    return price < cost ? say("{option} is below your cost of {cost}.", values) : undefined;
  }

  function editor({ choice, draft }, previous, move) {
    const kept = JSON.parse(sessionStorage.getItem(move.key));
    const start = choice ?? kept ?? draft ?? previous ?? [];
    const box = (row, column, label) =>
      h("input", {
        type: "text", inputmode: "numeric", autocomplete: "off", maxlength: 9, value: start[row]?.[column],
        "aria-label": label, "aria-describedby": `fault-${row} warning-${row}`,
      });
    const rows = types.map((_, row) => ({
      boxes: [box(row, 0, say("Option {row}: channels", { row: row + 1 })), box(row, 1, say("Option {row}: price", { row: row + 1 }))],
      facts: h("p", { class: "facts" }),
      fault: h("p", { class: "problem", id: `fault-${row}`, "aria-live": "assertive" }),
      warning: h("p", { class: "warning", id: `warning-${row}`, "aria-live": "polite" }),
    }));
    const total = h("p", { class: "soft" });
    const typed = () => rows.map(({ boxes }) => boxes.map((each) => each.value));
    const faultyBox = (row, { channels }) => rows[row].boxes[channels ? 1 : 0];

    function update() {
      const entries = typed().map(read);
      let sold = 0;
      for (const [row, entry] of entries.entries()) {
        const { channels, lot, fault, isUnfinished } = entry;
        entry.doubt = lot && !move.sent && doubt(lot, sold);
        const isWrong = Boolean(fault) && !(isUnfinished && rows[row].boxes.includes(document.activeElement));
        setText(rows[row].fault, isWrong ? say("{fault} This row does not count until you fix it.", { fault }) : "");
        setText(rows[row].warning, entry.doubt ? say("{doubt} It counts only if you post the menu.", { doubt: entry.doubt }) : "");
        for (const box of rows[row].boxes) box.ariaInvalid = String(isWrong && box === faultyBox(row, entry));
        rows[row].facts.replaceChildren(...(channels ? facts(channels, sold) : []));
        if (!fault || isUnfinished) sold += channels ?? 0;
      }
      setText(total, sold ? totalSold(sold) : "");
      return entries;
    }

    function oninput() {
      const lots = update().flatMap(({ lot, doubt }) => (lot && !doubt ? [lot] : []));
      sessionStorage.setItem(move.key, JSON.stringify(typed()));
      move.draft(lots.length ? lots : null);
    }

    const form = h("form", { class: "card stack", oninput, onfocusin: update },
      h("fieldset", { class: "editor", disabled: Boolean(move.sent) },
        h("legend", {}, say("Your menu")),
        rows.map(({ boxes, facts, fault, warning }, row) =>
          h("div", { class: "offer" },
            !row && [say("Channels"), say("Price")].map((text) => h("small", { "aria-hidden": "true" }, text)),
            boxes, facts, fault, warning))),
      total,
      h("p", { class: "problem", role: "alert" }),
      move.sent || [h("button", { class: "primary" }, say("Post my menu")), move.status],
      h("p", { class: "soft" }, say("Rows may stay empty. Worths are rounded, so leave a point to spare. The best menu earns {optimum} points.", { optimum })));
    if (kept && !move.sent) oninput();
    else update();
    if (start === previous) setText(move.status, say("This is your previous menu. It counts only if you change it or post it."));
    return onSubmit(form, () => {
      const entries = update();
      const wrong = entries.findIndex(({ fault }) => fault);
      if (wrong >= 0) {
        faultyBox(wrong, entries[wrong]).focus();
        throw new Error(say("Option {row}: {fault}", { row: wrong + 1, fault: entries[wrong].fault }));
      }
      const doubts = entries.flatMap(({ doubt }) => doubt || []);
      if (doubts.length && !confirm([...doubts, "", say("Post the menu anyway?")].join("\n"))) return;
      return move.send(entries.flatMap(({ lot }) => (lot ? [lot] : [])));
    });
  }

  function totalSold(sold) {
    if (sold > all) return say("If each option sells once, that is {sold} channels, but you have only {all}.", { sold, all });
    return sayCount("If each option sells once, that is {count} channel, which costs you {cost}.",
      "If each option sells once, that is {count} channels, which cost you {cost}.", sold, { cost: costs[sold] });
  }

  /** What so many channels are worth to each type, and cost on top of those in the rows above. */
  function facts(channels, sold) {
    const fact = (name, value) => h("span", {}, h("small", {}, name), " ", h("b", {}, String(value)), " ");
    return [
      ...types.map(({ load, worth }) => fact(say("Worth to load {load}", { load }), worth[channels])),
      fact(say("Adds to your cost"), sold + channels > all ? "–" : costs[sold + channels] - costs[sold]),
    ];
  }

  const panel = (caption, headers, rows) => tableCard({ class: "worth" }, caption, headers, rows);

  function tables() {
    const sizes = Array.from({ length: useful }, (_, i) => i + 1);
    const step = Math.ceil(all / 14);
    const totals = Array.from({ length: Math.ceil(all / step) }, (_, i) => Math.min(all, (i + 1) * step));
    return [
      panel(say("What channels are worth, to the nearest point"), [say("Channels"), ...loads], [
        [say("Operators"), ...types.map(({ count }) => `× ${count}`)],
        ...sizes.map((size) => [String(size), ...types.map(({ worth }) => String(worth[size]))]),
      ]),
      panel(say("What it costs you to sell channels, of the {all} that you have", { all }), [say("Sold in all"), say("Expected cost")],
        totals.map((sold) => [String(sold), String(costs[sold])])),
    ];
  }

  /** `profits` has a row for each type. A screen reader says `mark` for a cell that is in bold. */
  function profitTable(caption, menu, profits, mark, isMarked) {
    const cell = (t, index) =>
      h("td", { class: isMarked(t, index) && "taken" },
        isMarked(t, index) && h("i", { class: "unseen" }, mark, " "), signed(profits[t][index]));
    return panel(caption, [say("Option"), ...loads], menu.map(([channels, price], index) =>
      [channels ? say("{channels} for {price}", { channels, price }) : say("Nothing"), ...loads.map((_, t) => cell(t, index))]));
  }

  /** The answer, which comes only with the last result. */
  const optimal = (result) => result?.optimal &&
    h("div", { class: "card", id: "optimal" },
      h("h2", {}, say("The best menu, in theory")),
      h("ul", { class: "why" }, result.optimal.map((lot) => h("li", {}, describe(lot)))));

  return { loads, editor, tables, profitTable, optimal };
}
