// The instructor's switch for the explorer.

import { byId, request } from "./common.js";

const box = byId("explorer-open");
let [saved, turn] = [box.checked, Promise.resolve()];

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
