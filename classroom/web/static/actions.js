// What the instructor's pages share: buttons that act on a row or a page, and a deadline's fields.

import { at, byId, h, onSubmit, request } from "./common.js";

/** A button's `data-action` names its function, which gets its row's `data-student` and `data-name`. */
export function onAction(actions) {
  document.addEventListener("click", async ({ target }) => {
    try {
      await actions[target.dataset?.action]?.(target.closest("[data-student]")?.dataset ?? {});
    } catch (error) {
      alert(error.message);
    }
  });
}

/** Draw the page again, with its list of students open if it was. */
export function reload() {
  history.replaceState(byId("students").open, "");
  location.reload();
}

if (history.state === true) byId("students").open = true;

if (location.hash.includes("secret=")) history.replaceState(null, "", location.pathname); // the link, opened again

onAction({ sign_out: () => request("/api/teach/signout", {}).then(() => location.replace(at("/"))) });

/** The percentage of extra time that the instructor types, or null. */
export function askExtraTime(name, now) {
  const typed = prompt(`Extra time for ${name} in each live round, in percent. 50 is time and a half, and 0 is none.`, Number(now) || 50);
  if (typed === null) return null;
  if (!/^\s*\d+\s*%?\s*$/.test(typed)) throw new Error("Give a whole number, such as 50.");
  return Number.parseInt(typed, 10);
}

/** The form that names a game, if the page has one. */
export function offerName(code) {
  if (byId("naming")) onSubmit(byId("naming"), (fields) => request(`/api/teach/${code}/name`, Object.fromEntries(fields)).then(() => location.reload()));
}

export async function deleteFor(what, path, body = {}) {
  if (!confirm(`Delete ${what}, for good? Download first what you want to keep.`)) return;
  await request(path, body);
  location.assign(at("/teach"));
}

/** Start from this browser's time zone, and offer the others. */
export function offerZones(form) {
  form.elements.zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
  byId("zones").append(...(Intl.supportedValuesOf?.("timeZone") ?? []).map((value) => h("option", { value })));
}
