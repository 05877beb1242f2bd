// What a student sees as an operator, in any game.

import { h, onSubmit, setText, table } from "./common.js";
import { describe } from "./play.js";
import { either, number, percent, say, sayCount, signed } from "./words.js";

const TICKS = 10;
const POINTS_A_USER = 10;
const ALWAYS_BUSY = TICKS * POINTS_A_USER; // what a channel earns in a round if it is never idle
const [WIDE, TALL] = [200, 80]; // the chart of how busy the channels are

export function loadCard({ load, chances }) {
  return h("div", { class: "card load" },
    h("div", {},
      h("p", { class: "eyebrow" }, say("Your load")),
      h("p", { class: "big", id: "load" }, number(load)),
      h("p", { class: "soft" }, say("users per tick, on average"))),
    busyChart(chances));
}

/** The menu to pick from. `nothing` names its first option, which is to take no channels. */
export function optionForm({ menu, profits, worth, choice, draft }, move, nothing) {
  const best = profits && Math.max(...profits);
  const isTie = profits?.filter((profit) => profit === best).length > 1;
  const unseen = (text) => h("i", { class: "unseen" }, text, " ");
  const options = menu.map(([channels, price], index) =>
    h("label", { class: "pick option" },
      h("input", { type: "radio", name: "option", value: index, required: true, checked: index === (choice ?? draft) }),
      h("span", {}, channels ? sayCount("{count} channel", "{count} channels", channels) : nothing),
      h("span", {}, unseen(say("Price")), number(price)),
      profits && h("span", {}, unseen(say("Expected profit")),
        isTie && profits[index] === best && h("small", { class: "tie" }, say("tie"), " "), h("b", {}, signed(profits[index])))));
  const needsAid = !(profits || worth || move.sent);
  const aid = h("p", { class: "aid", id: "aid", role: "status" },
    say("A channel that is always busy earns {points} points. Tap an option to weigh it.", { points: ALWAYS_BUSY }));
  function onchange({ target }) {
    move.draft(Number(target.value));
    if (needsAid) setText(aid, weigh(menu, Number(target.value)));
  }
  const form = h("form", { class: "stack", onchange },
    needsAid && aid,
    h("fieldset", { class: "menu", disabled: Boolean(move.sent) },
      h("legend", {}, h("span", { class: "option" },
        h("span", {}, say("Pick an option")), h("span", {}, say("Price")), profits && h("span", {}, say("Expected profit")))),
      options),
    h("p", { class: "problem", role: "alert" }),
    move.sent || [h("button", { class: "primary" }, say("Confirm my choice")), move.status]);
  return onSubmit(form, (fields) => move.send(Number(fields.get("option"))));
}

/** A way to reason that leaves the judgement to the student: do the extra channels pay their price? */
function weigh(menu, index) {
  const [[fewer, cheaper], [channels, price]] = [menu[Math.max(0, index - 1)], menu[index]];
  const [extra, cost] = [channels - fewer, price - cheaper];
  const needed = index ? cost / extra / ALWAYS_BUSY : 0;
  markChannels(fewer, channels, needed);
  if (!index) return say("Staying out earns 0 points.");
  const values = { first: fewer + 1, last: channels, cost, share: percent(Math.round(100 * needed)) };
  return extra === 1
    ? say("Channel {last} adds {cost} to the price. It pays if it is busy over {share} of the time.", values)
    : say("Channels {first} to {last} add {cost} to the price. They pay if they are busy over {share} of the time, on average.", values);
}

/** In the chart, pick out the extra channels, and draw the line that they must beat. */
function markChannels(fewer, channels, needed) {
  const bars = [...document.querySelectorAll("#busy rect")];
  for (const [below, bar] of bars.entries()) bar.classList.toggle("other", channels > 0 && (below < fewer || below >= channels));
  const y = TALL * (1 - Math.min(1.08, Math.max(0, needed)));
  document.querySelector("#busy .needed").setAttribute("d", channels ? `M0 ${y}H${WIDE}` : "");
}

/** What would have been best for this load, and how the choice stood to it. */
export function bestChoice({ load, best, best_profit, expected, shortfall, missing }, nothing) {
  const values = { load, option: either(best.map((lot) => (lot[0] ? describe(lot) : nothing))), profit: signed(best_profit) };
  const verdict = shortfall ? sayCount("You gave up {count} point", "You gave up {count} points", shortfall) : say("You made a best choice");
  return h("div", { class: "card", id: "best" },
    !missing && h("h2", { class: shortfall ? "bad" : "good" }, verdict),
    h("p", {},
      best.length > 1
        ? say("For load {load}, the best was a tie: {option}. Each has an expected profit of {profit}.", values)
        : say("For load {load}, the best was {option}, with an expected profit of {profit}.", values),
      shortfall > 0 && [" ", say("Yours was {profit}.", { profit: signed(expected) })]));
}

export function usersCard({ held: [channels, price], users, served, profit }) {
  const came = users.reduce((sum, count) => sum + count);
  const key = (kind, text) => h("span", {}, h("i", { class: kind }), text);
  return h("div", { class: "card stack" },
    h("p", { class: "eyebrow" }, sayCount("You held {count} channel", "You held {count} channels", channels)),
    h("p", { class: "big", id: "profit" }, signed(profit), " ", h("small", {}, say("points this time"))),
    h("p", { class: "soft" }, say("This depends on luck, so it does not count.")),
    usersChart(users, channels),
    h("p", { class: "key soft" }, key("served", say("served")), key("lost", say("turned away")), key("idle", say("idle channel"))),
    table({ class: "sums" }, null, null, [
      [say("Users who came"), number(came)],
      [say("Served: {served}, at {points} points", { served, points: POINTS_A_USER }), number(profit + price)],
      [say("Price"), number(-price)],
      [say("Profit this time"), signed(profit)],
    ]));
}

/** A bar for each channel. The k-th is busy in a tick if k or more users come. */
function busyChart(chances) {
  let busy = 1;
  const shares = chances.slice(0, -1).map((chance) => {
    busy -= chance;
    return Math.max(0, busy);
  });
  const width = WIDE / shares.length;
  const every = shares.length > 30 ? 10 : shares.length > 12 ? 4 : shares.length > 8 ? 2 : 1;
  const spoken = shares.map((share, below) => `${below + 1}: ${percent(Math.round(100 * share))}`).join("; ");
  const title = say("How often each channel is busy");
  return h("figure", {},
    h("svg", { id: "busy", viewBox: `-42 -8 ${WIDE + 48} ${TALL + 23}`, role: "img", "aria-label": `${title}. ${spoken}` },
      [25, 50, 75, 100].map((level) => [
        h("path", { class: "level", d: `M0 ${TALL * (1 - level / 100)}H${WIDE}` }),
        h("text", { x: -22, y: 5 + TALL * (1 - level / 100) }, percent(level)),
      ]),
      shares.map((share, below) => [
        h("rect", { class: "served", x: below * width + 0.5, y: TALL * (1 - share), width: width - 1, height: TALL * share }),
        (below + 1) % every === 0 && h("text", { x: (below + 0.5) * width, y: TALL + 14 }, number(below + 1)),
      ]),
      h("path", { class: "needed" })),
    h("figcaption", { class: "soft", "aria-hidden": "true" }, title));
}

/** A column for each tick, and a mark for each user or idle channel. */
function usersChart(users, channels) {
  const rows = Math.max(channels, ...users, 1);
  const step = Math.min(16, 130 / rows);
  const floor = rows * step;
  const title = say("Users in each of the 10 ticks");
  function mark(tick, row) {
    const [cx, cy, r] = [15 + tick * 30, floor - (row + 0.5) * step, step * 0.4];
    if (row >= channels) return h("path", { class: "lost", d: `M${cx - r} ${cy + r}h${2 * r}l${-r} ${-2 * r}z` });
    return h("circle", { class: row < users[tick] ? "served" : "idle", cx, cy, r });
  }
  return h("figure", {},
    h("svg", { viewBox: `0 0 300 ${floor + 16}`, role: "img", "aria-label": `${title}: ${users.join(", ")}` },
      users.map((count, tick) => [
        Array.from({ length: Math.max(count, channels) }, (_, row) => mark(tick, row)),
        h("text", { x: 15 + tick * 30, y: floor + 13 }, number(count)),
      ])),
    h("figcaption", { class: "soft", "aria-hidden": "true" }, title));
}
