// The instructor's switch for the explorer.

import { byId, request } from "./common.js";

const box = byId("explorer-open");
let [saved, turn, reported] = [box.checked, Promise.resolve(), box.checked];

/** A game shuts the explorer by itself when its first student joins, and opens it as it ends. */
export function showExplorer(open) {
  if (open !== reported) box.checked = saved = reported = open;
}

async function save(open) {
  try {
    saved = (await request("/api/explorer/switch", { open })).open;
    byId("explorer-problem").textContent = "";
  } catch (error) {
    byId("explorer-problem").textContent = error.message;
    box.checked = saved;
  }
}

// One after another, so that the last click is the one that stands.
box.addEventListener("change", () => (turn = turn.then(() => save(box.checked))));
