// The page that the room sees while a game is on.

import { byId, h } from "./common.js";
import { conduct, openDebrief, showPlayers } from "./conduct.js";

let isLeaving = false;

conduct(({ phase, players, joining }) => {
  if (phase === "finished" && !isLeaving) {
    isLeaving = true;
    openDebrief();
  }
  byId("invitation").hidden = !joining;
  byId("invitation").classList.toggle("aside", phase !== "lobby");
  const chips = players.map(({ number, nickname, ready, chosen }) =>
    ({ number, nickname, done: phase === "lobby" ? ready : chosen }));
  showPlayers(byId("players"), chips, ({ nickname, done }) =>
    h("li", { class: done && "done" }, h("bdi", {}, nickname)));
});
