// The forms that create a game and a class.

import { offerZones } from "./actions.js";
import { at, byId, onSubmit, request } from "./common.js";

const form = byId("new");
const REHEARSAL_BREAK_SECONDS = 2;
const suggested = (radio) => JSON.parse(radio.dataset.suggested);
const hasOwnScenario = form.elements.scenario.options[0].value !== suggested(form.elements.game[0]).scenario;
const edited = new Set(hasOwnScenario ? ["scenario"] : []);

function fitToGame() {
  const game = form.querySelector("[name=game]:checked");
  byId("alone").hidden = form.elements.alone.disabled = !(form.elements.course.value && "solo" in game.dataset);
  const isHomework = form.elements.alone.checked && !form.elements.alone.disabled;
  byId("due").hidden = byId("due").disabled = !isHomework;
  for (const part of form.querySelectorAll("[data-game], [data-live]")) {
    part.hidden = part.disabled = isHomework || (part.dataset.game ?? game.value) !== game.value;
  }
  byId("naming-field").hidden = form.elements.name.disabled = !form.elements.course.value;
  for (const [name, value] of Object.entries({ ...suggested(game), ...(isHomework && { rounds: game.dataset.solo }) })) {
    if (!edited.has(name)) form.elements[name].value = value;
  }
}

form.addEventListener("input", ({ target }) => {
  edited.add(target.name);
  fitToGame();
});
// A browser cannot point at a wrong value that is folded away.
form.addEventListener("invalid", ({ target }) => target.closest("details")?.setAttribute("open", ""), true);
addEventListener("pageshow", fitToGame);
offerZones(form);

onSubmit(form, async (fields, button) => {
  const { alone, local, zone, ...settings } = { ...Object.fromEntries(fields), redeal: fields.has("redeal") };
  if (alone) settings.deadline = { local, zone };
  const { market } = form.elements.scenario.selectedOptions[0].dataset;
  if (market) settings.market = JSON.parse(market);
  if (button?.name !== "rehearse") settings.rehearsal_students = 0;
  else settings.course = null;
  if (settings.rehearsal_students && settings.break_seconds === "0") settings.break_seconds = REHEARSAL_BREAK_SECONDS;
  const { code } = await request("/api/teach", settings);
  if (settings.rehearsal_students) await request(`/api/teach/${code}`, { action: "open", number: 1 });
  location.href = at(`/teach/${code}`);
});

onSubmit(byId("classes").querySelector("form"), async (fields) => {
  const { code } = await request("/api/teach/class", Object.fromEntries(fields));
  location.href = at(`/teach/class/${code}`);
});
