// What a student sees as an operator, in any game.

import { counted, describe, h, number, onSubmit, signed, table } from "./common.js";

const TICKS = 10;
const POINTS_A_USER = 10;

export function loadCard({ load, chances }) {
  return h("div", { class: "card load" },
    h("div", {},
      h("p", { class: "eyebrow" }, "Your load"),
      h("p", { class: "big", id: "load" }, number(load)),
      h("p", { class: "soft" }, "users a tick,", h("br"), "on average")),
    chanceChart(chances, load));
}

/** The menu to pick from. `nothing` names its first option, which is to take no channels. */
export function optionForm({ menu, profits, worth, choice, draft }, move, nothing) {
  const best = profits && Math.max(...profits);
  const isTie = profits?.filter((profit) => profit === best).length > 1;
  const options = menu.map(([channels, price], index) =>
    h("label", { class: "pick option" },
      h("input", { type: "radio", name: "option", value: index, required: true, checked: index === (choice ?? draft) }),
      h("span", {}, channels ? counted(channels, "channel") : nothing),
      h("span", {}, h("i", { class: "unseen" }, "price "), number(price)),
      profits && h("span", {}, h("i", { class: "unseen" }, "expected profit "),
        isTie && profits[index] === best && h("small", { class: "tie" }, "tie "), h("b", {}, signed(profits[index])))));
  const aid = h("p", { class: "soft", hidden: true });
  function onchange({ target }) {
    move.draft(Number(target.value));
    aid.hidden = Boolean(profits || worth) || target.value === "0";
    aid.textContent = breakEven(menu[target.value]);
  }
  const form = h("form", { class: "stack", onchange },
    h("fieldset", { class: "menu", disabled: Boolean(move.sent) },
      h("legend", {}, h("span", { class: "option" },
        h("span", {}, "Pick an option"), h("span", {}, "Price"), profits && h("span", {}, "Expected profit"))),
      options),
    h("p", { class: "problem", role: "alert" }),
    move.sent || [h("button", { class: "primary" }, "Confirm my choice"), aid, move.status]);
  return onSubmit(form, (fields) => move.send(Number(fields.get("option"))));
}

function breakEven([channels, price]) {
  const needed = Math.ceil(price / POINTS_A_USER) / TICKS;
  return `To cover this price, you must serve ${counted(needed, "user")} a tick, on average. You can never serve more than ${channels}.`;
}

/** What would have been best for this load, and how the choice stood to it. */
export function bestChoice({ load, best, best_profit, expected, shortfall, missing }, nothing) {
  const names = best.map((lot) => (lot[0] ? describe(lot) : nothing)).join(" or ");
  const verdict = shortfall ? `You gave up ${counted(shortfall, "point")}` : "You made a best choice";
  return h("div", { class: "card", id: "best" },
    !missing && h("h2", { class: shortfall ? "bad" : "good" }, verdict),
    h("p", {}, `For load ${number(load)}, the best was `, h("b", {}, names), best.length > 1 && ", a tie",
      `: an expected profit of ${signed(best_profit)}.`, shortfall > 0 && ` Yours was ${signed(expected)}.`));
}

export function usersCard({ held: [channels, price], users, served, profit }) {
  const came = users.reduce((sum, count) => sum + count);
  const key = (kind, text) => h("span", {}, h("i", { class: kind }), text);
  return h("div", { class: "card stack" },
    h("p", { class: "eyebrow" }, `You held ${channels ? counted(channels, "channel") : "no channels"}`),
    h("p", { class: "big", id: "profit" }, signed(profit), h("small", {}, " points this time")),
    h("p", { class: "soft" }, "This depends on luck, so it does not count."),
    usersChart(users, channels),
    h("p", { class: "key soft" }, key("served", "served"), key("lost", "turned away"), key("idle", "idle channel")),
    table({ class: "sums" }, null, null, [
      ["Users who came", number(came)],
      [`Served: ${served}, at ${POINTS_A_USER} points`, number(profit + price)],
      ["Price", number(-price)],
      ["Profit this time", signed(profit)],
    ]));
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
