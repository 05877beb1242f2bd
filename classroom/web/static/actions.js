// What the instructor's pages share: buttons that act on a row or a page, and a deadline's fields.

import { at, byId, h, request } from "./common.js";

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
