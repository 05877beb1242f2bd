// The form that creates a game.

import { at, byId, onSubmit, request } from "./common.js";

const form = byId("new");
const REHEARSAL_BREAK_SECONDS = 2;
const suggested = (radio) => JSON.parse(radio.dataset.suggested);
const hasOwnScenario = form.elements.scenario.options[0].value !== suggested(form.elements.game[0]).scenario;
const edited = new Set(hasOwnScenario ? ["scenario"] : []);

function fitToGame() {
  const game = form.querySelector("[name=game]:checked");
  for (const part of form.querySelectorAll("[data-game]")) {
    part.hidden = part.disabled = part.dataset.game !== game.value;
  }
  for (const [name, value] of Object.entries(suggested(game))) {
    if (!edited.has(name)) form.elements[name].value = value;
  }
}

form.addEventListener("input", ({ target }) => (target.name === "game" ? fitToGame() : edited.add(target.name)));
// A browser cannot point at a wrong value that is folded away.
form.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
addEventListener("pageshow", fitToGame);

onSubmit(form, async (fields, button) => {
  const settings = { ...Object.fromEntries(fields), redeal: fields.has("redeal") };
  if (button?.name !== "rehearse") settings.rehearsal_students = 0;
  else if (settings.break_seconds === "0") settings.break_seconds = REHEARSAL_BREAK_SECONDS;
  const { code } = await request("/api/teach", settings);
  if (settings.rehearsal_students) await request(`/api/teach/${code}`, { action: "open", number: 1 });
  location.href = at(`/teach/${code}`);
});
