// The page that the room sees while a game is on.

import { byId, h, setText } from "./common.js";
import { conduct, openDebrief } from "./conduct.js";
import { number, say } from "./words.js";

const MOST_NAMES = 80;
let isLeaving = false;
let drawn;

conduct(({ phase, players, joining, interlude, doing }) => {
  if (phase === "finished" && !isLeaving) {
    isLeaving = true;
    openDebrief();
  }
  byId("invitation").hidden = !joining;
  byId("invitation").classList.toggle("aside", phase !== "lobby");
  byId("opening").hidden = phase !== "lobby";
  byId("interlude").hidden = !interlude;
  byId("players").hidden = byId("progress").hidden = Boolean(interlude);

  const chips = players.filter(({ due }) => due || phase === "lobby")
    .map(({ nickname, ready, chosen }) => ({ nickname, done: phase === "lobby" ? ready : chosen }));
  if (doing && phase !== "lobby") { // the names of those who are due would give away who plays which part
    chips.sort((a, b) => b.done - a.done);
    for (const chip of chips) chip.nickname = chip.done ? say("Done") : say("Thinking");
  }
  const key = JSON.stringify([interlude ?? chips, phase, joining, innerWidth, innerHeight]);
  if (key === drawn) return;
  drawn = key;
  if (interlude) showInterlude(interlude);
  else showNames(chips, phase);
});

/** All the names if they fit. If not, the latest to join, or those whom the round is waiting for. */
function showNames(chips, phase) {
  const list = byId("players");
  const chip = ({ nickname, done }) => h("li", { class: done && "done" }, h("bdi", {}, nickname));
  const overflows = () => list.scrollHeight > list.clientHeight;
  list.replaceChildren(...chips.slice(0, MOST_NAMES).map(chip));
  if (chips.length <= MOST_NAMES && !overflows()) return;

  const first = phase === "lobby" ? [...chips].reverse() : [...chips].sort((a, b) => a.done - b.done);
  const more = h("li", { class: "more" });
  list.replaceChildren(...first.slice(0, MOST_NAMES).map(chip), more);
  do {
    more.previousSibling.remove();
    setText(more, say("and {others} more", { others: chips.length - list.children.length + 1 }));
  } while (overflows() && more.previousSibling);
}

function showInterlude({ title, bars, ask }) {
  const most = Math.max(1, ...bars.map(([, count]) => count));
  byId("interlude").replaceChildren(
    h("h2", {}, title),
    h("dl", { class: "bars" }, bars.map(([label, count]) => [
      h("dt", {}, label),
      h("dd", {}, h("i", { style: `width: ${(85 * count) / most}%` }), number(count)),
    ])),
    h("p", { class: "ask" }, ask));
}
