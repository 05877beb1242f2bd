// The form that creates a game.

import { byId, onSubmit, request } from "./common.js";

const form = byId("new");
// The scenarios differ because the operators' menu is the managers' answer.
const SUGGESTED = {
  operator: { rounds: 8, round_seconds: 60, scenario: "classroom" },
  manager: { rounds: 4, round_seconds: 180, scenario: "classroom-manager" },
};
const REHEARSAL_BREAK_SECONDS = 2;
const hasOwnScenario = form.elements.scenario.options[0].value !== SUGGESTED.operator.scenario;
const edited = new Set(hasOwnScenario ? ["scenario"] : []);

function fitToGame() {
  const game = form.elements.game.value;
  byId("treatments").hidden = byId("treatments").disabled = game === "manager";
  for (const [name, value] of Object.entries(SUGGESTED[game])) {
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
  location.href = `/teach/${code}`;
});
